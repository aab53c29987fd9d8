//! YANG Patch (RFC 8072).

mod check;
mod text;

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Value};

use super::apply;
use super::proposal::in_edit;
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::attributes::{Insert, InsertKey, InsertValue, Operation, key_text};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::json::Json;
use crate::base::kinds::Content;
use crate::base::stream::Source;
use crate::codec::context::Top;
use crate::codec::reader::Reader;
use crate::tree::{Branch, Builder, Child, Hop, Tree, locate, path_of};

/// A `yang-patch` document: edits to apply in order, all or none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patch {
    pub(crate) id: String,
    pub(crate) comment: Option<String>,
    pub(crate) edits: Vec<PatchEdit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PatchEdit {
    pub(crate) id: String,
    pub(crate) operation: PatchOperation,
    pub(crate) target: String,
    pub(crate) point: Option<String>,
    pub(crate) place: Option<Insert>,
    pub(crate) value: Option<AnyData>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PatchOperation {
    Create,
    Delete,
    Insert,
    Merge,
    Move,
    Replace,
    Remove,
}

crate::__enumeration!(PatchOperation: Create "create", Delete "delete", Insert "insert", Merge "merge", Move "move", Replace "replace", Remove "remove");

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorTag::InvalidValue, message).with_rule("RFC 8072 2")
}

impl Patch {
    /// Its `patch-id`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its `comment`.
    pub fn comment(&self) -> Option<&str> {
        self.comment.as_deref()
    }
}

impl Tree {
    /// Applies a patch whose targets start at the root. Otherwise as [`edit`](Self::edit).
    ///
    /// # Errors
    ///
    /// If an edit fails; [`ErrorInfo::EditId`](crate::ErrorInfo::EditId) says which. The tree is then unchanged.
    pub fn patch(&mut self, patch: &Patch) -> Result<()> {
        self.patch_at(InstanceIdentifier::default(), patch)
    }

    /// Applies a patch whose targets start at the instance `base`.
    ///
    /// # Errors
    ///
    /// As [`patch`](Self::patch).
    pub fn patch_at(&mut self, base: impl AsRef<InstanceIdentifier>, patch: &Patch) -> Result<()> {
        self.settle(self.patched(base.as_ref(), patch)?, &Tree::clone)
    }

    /// The tree after a patch, with the nodes whose `when` that makes false.
    pub(super) fn patched(&self, base: &InstanceIdentifier, patch: &Patch) -> Result<Tree> {
        let (base, mut new) = (locate(&self.schema, base)?, self.clone());
        for edit in &patch.edits {
            let applied = edit.apply(&mut new.root, self.schema.root(), &base);
            applied.map_err(|error| in_edit(error, &edit.id))?;
        }
        Ok(new)
    }
}

impl PatchEdit {
    fn locate<'s>(root: Node<'s>, base: &[Hop<'s>], url: &str) -> Result<Vec<Hop<'s>>> {
        let hops = [base, &crate::tree::url::parse(base.last().map_or(root, |hop| hop.node), url)?]
            .concat();
        let is_open = |hop: &Hop<'_>| {
            matches!(hop.node.kind(), NodeKind::List | NodeKind::LeafList)
                && hop.predicate == Predicate::None
        };
        if hops.is_empty() || hops.iter().any(is_open) {
            return Err(invalid(format!("{url:?} does not name one data resource")));
        }
        Ok(hops)
    }

    fn apply<'s>(&self, tree: &mut Branch, root: Node<'s>, base: &[Hop<'s>]) -> Result<()> {
        use PatchOperation::*;
        let hops = Self::locate(root, base, &self.target)?;
        let found = hops.split_last().and_then(|(last, above)| tree.descend(above)?.select(last));
        match self.operation {
            Remove if found.is_none() => Ok(()),
            Delete | Move if found.is_none() => {
                Err(Error::new(ErrorTag::DataMissing, "the target does not exist")
                    .with_rule("RFC 8072 2.5")
                    .with_path(path_of(&hops)))
            }
            _ => apply::children(tree, &self.as_edit(root, base)?, root, Some(Operation::Merge)),
        }
    }

    /// The `<edit-config>` that does the same, if the target exists where it has to.
    pub(super) fn as_edit<'s>(&self, root: Node<'s>, base: &[Hop<'s>]) -> Result<Branch> {
        use PatchOperation::*;
        let hops = Self::locate(root, base, &self.target)?;
        let (path, Some((last, above))) = (path_of(&hops), hops.split_last()) else {
            return Ok(Branch::default());
        };
        let operation = match self.operation {
            Create | Insert => Operation::Create,
            Merge | Move => Operation::Merge,
            Replace => Operation::Replace,
            Delete | Remove => Operation::Delete,
        };
        let mut edit = Branch::default();
        let parent = edit.descend_or_create(above)?;
        let mut annotations = self
            .put_value(parent, last)
            .map_err(|error| if error.path().is_some() { error } else { error.with_path(&path) })?;
        annotations.set::<Operation>(operation);
        self.place(&mut annotations, root, base, &hops).map_err(|error| error.with_path(&path))?;
        parent.annotate(last, &annotations)?;
        Ok(edit)
    }

    /// Puts the target into its parent. Returns the annotations that the value gives a leaf.
    fn put_value(&self, parent: &mut Branch, target: &Hop<'_>) -> Result<Annotations> {
        let (node, name) = (target.node, self.operation.name());
        let needs_value = !matches!(
            self.operation,
            PatchOperation::Delete | PatchOperation::Remove | PatchOperation::Move
        );
        let value = match (&self.value, needs_value, &target.predicate) {
            (Some(value), true, _) => value,
            (Some(_), false, _) => {
                return Err(invalid(format!("the operation {name} takes no value")));
            }
            (None, true, _) => {
                return Err(invalid(format!("the operation {name} needs a value"))
                    .with_tag(ErrorTag::MissingElement));
            }
            (None, false, _) if node.kind().holds_data() => return Ok(Annotations::default()),
            (None, false, predicate) => {
                let value = if let Predicate::Value(value) = predicate {
                    value.clone()
                } else {
                    Value::Empty
                };
                return parent.replace(target, Child::Leaf(value)).map(|()| Annotations::default());
            }
        };
        let (mut builder, reader) =
            (Builder::default(), Reader::new().format(value.format()).content(Content::Config));
        reader
            .read_into(qualified(value, node).text().as_bytes(), Top::Instance(node), &mut builder)
            .map_err(Error::without_positions)?;
        let read = builder.into_branch();
        let instance = read
            .select(target)
            .filter(|_| read.get(node).is_some_and(|child| child.values().len() <= 1));
        parent.replace(
            target,
            instance
                .ok_or_else(|| invalid("the value is not the instance that the target names"))?,
        )?;
        Ok(read
            .annotations()
            .children()
            .next()
            .map(|(_, annotations)| annotations.clone())
            .unwrap_or_default())
    }

    fn place<'s>(
        &self,
        annotations: &mut Annotations,
        root: Node<'s>,
        base: &[Hop<'s>],
        target: &[Hop<'s>],
    ) -> Result<()> {
        let is_ordering = matches!(self.operation, PatchOperation::Insert | PatchOperation::Move);
        let place = self.place.unwrap_or(Insert::Last);
        if self.point.is_some() != (is_ordering && matches!(place, Insert::Before | Insert::After))
            || (self.place.is_some() && !is_ordering)
        {
            return Err(invalid(
                "`where` belongs to insert and move, and `point` to before and after",
            ));
        }
        if is_ordering {
            annotations.set::<Insert>(place);
        }
        let Some(point) = &self.point else { return Ok(()) };
        let point = Self::locate(root, base, point)?;
        let is_sibling = |last: &&Hop<'s>| {
            target.last().is_some_and(|own| own.node == last.node)
                && path_of(&point).parent() == path_of(target).parent()
        };
        match point
            .last()
            .filter(is_sibling)
            .ok_or_else(|| invalid("the point is not an entry of the target's list"))?
        {
            Hop { predicate: Predicate::Value(value), .. } => {
                annotations.set::<InsertValue>(value.to_string())
            }
            Hop { node, predicate } => {
                annotations.set::<InsertKey>(key_text(*node, predicate.clone()))
            }
        }
        Ok(())
    }
}

/// The examples of RFC 8072 leave the module off the name in a JSON value, and so do its users.
fn qualified(value: &AnyData, node: Node<'_>) -> AnyData {
    let Some(Json::Object(members)) = value.json() else { return value.clone() };
    let member = |(name, value): &(String, Json)| {
        (if name == node.name() { node.qname().to_string() } else { name.clone() }, value.clone())
    };
    AnyData::of_json(Json::Object(members.iter().map(member).collect()))
}
