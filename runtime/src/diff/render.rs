//! A diff as a YANG Patch, as an `<edit-config>`, and as text.

use std::fmt;

use yang_schema::{InstanceIdentifier, NodeKind, Predicate, Schema, Value};

use super::{Change, ChangeKind, Diff, Placement};
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::attributes::{Insert, InsertKey, InsertValue, Operation, key_text};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::Format;
use crate::codec::write::write_children;
use crate::edit::{Patch, PatchEdit, PatchOperation};
use crate::tree::url::restconf_url;
use crate::tree::{Branch, Child, Hop, Tree};

impl Diff {
    /// The instance of a change as it was, as a document of its own; `None` if it is new.
    ///
    /// # Errors
    ///
    /// If it cannot be written in this format.
    pub fn old_instance(&self, change: &Change, format: Format) -> Result<Option<AnyData>> {
        change
            .before
            .as_ref()
            .map(|child| self.instance(&self.before, change, child, format))
            .transpose()
    }

    /// The instance of a change as it will be; `None` if it is deleted.
    ///
    /// # Errors
    ///
    /// As [`old_instance`](Self::old_instance).
    pub fn new_instance(&self, change: &Change, format: Format) -> Result<Option<AnyData>> {
        change
            .after
            .as_ref()
            .map(|child| self.instance(&self.after, change, child, format))
            .transpose()
    }

    /// The YANG Patch that makes the changes, with its values in `format`.
    ///
    /// # Errors
    ///
    /// If a value cannot be written in this format, or [has no place](crate::Data::diff).
    pub fn to_patch(&self, patch_id: &str, format: Format) -> Result<Patch> {
        self.require_place()?;
        let edit = |(number, change): (usize, &Change)| {
            let operation = match (change.kind, &change.placement) {
                (ChangeKind::Create, None) => PatchOperation::Create,
                (ChangeKind::Create, Some(_)) => PatchOperation::Insert,
                (ChangeKind::Delete, _) => PatchOperation::Delete,
                (ChangeKind::Replace, _) => PatchOperation::Replace,
                (ChangeKind::Move, _) => PatchOperation::Move,
            };
            let (place, point) = match &change.placement {
                Some(Placement::After(previous)) => {
                    (Some(Insert::After), Some(restconf_url("", previous)))
                }
                other => (other.as_ref().map(|_| Insert::First), None),
            };
            let value = if change.kind == ChangeKind::Move {
                None
            } else {
                self.new_instance(change, format)?
            };
            Ok(PatchEdit {
                id: number.to_string(),
                operation,
                target: restconf_url("", &change.path),
                point,
                place,
                value,
            })
        };
        Ok(Patch {
            id: patch_id.into(),
            comment: None,
            edits: (1..).zip(&self.changes).map(edit).collect::<Result<_>>()?,
        })
    }

    /// The content of an `<edit-config>` that makes the changes, under the default operation merge.
    ///
    /// # Errors
    ///
    /// If something other than configuration has changed, or the values [have no place](crate::Data::diff).
    pub fn to_edit(&self) -> Result<Tree> {
        self.require_place()?;
        let mut edit = Tree::new(&self.after.schema);
        for change in &self.changes {
            let hops = change.hops(&self.after.schema, &change.path);
            let Some((last, above)) = hops.split_last().filter(|(last, _)| last.node.is_config())
            else {
                return Err(Error::new(
                    ErrorTag::InvalidValue,
                    "an edit cannot change what is not configuration",
                )
                .with_path(&change.path));
            };
            let parent = above.iter().try_fold(&mut edit.root, Branch::enter_or_add)?;
            let child = match (change.kind, &change.after, &last.predicate) {
                (ChangeKind::Create | ChangeKind::Replace, Some(child), _) => Some(child.clone()),
                (_, _, Predicate::Value(value)) => Some(Child::Leaf(value.clone())),
                _ if last.node.kind().holds_data() => None,
                _ if last.node.kind() == NodeKind::Leaf => Some(Child::Leaf(Value::Empty)),
                _ => Some(Child::Any(AnyData::default())),
            };
            child.map_or(Ok(()), |child| parent.add(last, child))?;
            let mut annotations = change.annotations(last);
            if change.kind != ChangeKind::Delete && !last.node.kind().holds_data() {
                annotations.absorb(self.after.annotations(&change.path));
            }
            parent.annotate(last, &annotations)?;
        }
        Ok(edit)
    }

    fn require_place(&self) -> Result<()> {
        let message = "a value below a list entry, or of a type that several nodes share, does not \
                       know its place: compare with `diff` of its path";
        self.unplaced
            .as_ref()
            .map_or(Ok(()), |_| Err(Error::new(ErrorTag::OperationFailed, message)))
    }

    fn instance(
        &self,
        tree: &Tree,
        change: &Change,
        child: &Child,
        format: Format,
    ) -> Result<AnyData> {
        let above = self.unplaced.iter().flat_map(InstanceIdentifier::steps);
        let path: InstanceIdentifier = above.chain(change.path.steps()).cloned().collect();
        let (hops, mut holder) = (change.hops(&tree.schema, &path), Branch::default());
        let Some((last, parent)) =
            hops.last().and_then(|last| Some((last, last.node.data_parent()?)))
        else {
            return Ok(AnyData::default());
        };
        holder.add(last, child.clone())?;
        let own = tree.annotations(&path);
        if !last.node.kind().holds_data() && !own.is_empty() {
            holder.annotate(last, own)?;
        }
        AnyData::of_written(write_children(&holder, parent, format)?, format)
    }
}

impl Change {
    /// The steps of its whole `path`, with their nodes.
    fn hops<'s>(&self, schema: &'s Schema, path: &InstanceIdentifier) -> Vec<Hop<'s>> {
        let up = std::iter::successors(Some(self.node.of(schema)), |node| node.data_parent());
        let mut hops: Vec<_> = up
            .zip(path.steps().iter().rev())
            .map(|(node, step)| Hop { node, predicate: step.predicate().clone() })
            .collect();
        hops.reverse();
        hops
    }

    fn annotations(&self, last: &Hop<'_>) -> Annotations {
        let mut annotations = Annotations::default();
        match self.kind {
            ChangeKind::Create => annotations.set::<Operation>(Operation::Create),
            ChangeKind::Delete => annotations.set::<Operation>(Operation::Delete),
            ChangeKind::Replace => annotations.set::<Operation>(Operation::Replace),
            ChangeKind::Move => {}
        }
        match &self.placement {
            Some(Placement::After(previous)) => {
                annotations.set::<Insert>(Insert::After);
                match previous.steps().last().map(|step| step.predicate()) {
                    Some(Predicate::Value(value)) => {
                        annotations.set::<InsertValue>(value.to_string())
                    }
                    keys => annotations.set::<InsertKey>(key_text(
                        last.node,
                        keys.cloned().unwrap_or(Predicate::None),
                    )),
                }
            }
            Some(Placement::First) => annotations.set::<Insert>(Insert::First),
            None => {}
        }
        annotations
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for change in &self.changes {
            let shown = |child: &Option<Child>, tree| match child {
                Some(Child::Leaf(value)) => {
                    value.as_str().map_or_else(|| value.to_string(), |text| format!("{text:?}"))
                }
                Some(child) => {
                    let written = self
                        .instance(tree, change, child, Format::Json)
                        .or_else(|_| self.instance(tree, change, child, Format::Xml));
                    written.map_or_else(|error| error.to_string(), |content| content.text().into())
                }
                None => String::new(),
            };
            let (path, before, after) = (
                &change.path,
                || shown(&change.before, &self.before),
                || shown(&change.after, &self.after),
            );
            let line = match change.kind {
                ChangeKind::Create => format!("+ {path} {}", after()),
                ChangeKind::Delete => format!("- {path} {}", before()),
                ChangeKind::Replace => format!("~ {path} {} -> {}", before(), after()),
                ChangeKind::Move => format!("> {path}"),
            };
            let line = match &change.placement {
                Some(Placement::After(previous)) => format!("{line} after {previous}"),
                Some(Placement::First) => format!("{line} first"),
                None => line,
            };
            // A key must not end the line, or give commands to a terminal.
            for c in line.trim_end().chars() {
                match c.is_control()
                    || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
                {
                    true => write!(f, "{}", c.escape_debug())?,
                    false => write!(f, "{c}")?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
