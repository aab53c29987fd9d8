//! A change that a client asks for, in the steps between which a server checks its rights.

use yang_schema::{InstanceIdentifier, Node, Predicate};

use super::order::Anchor;
use super::{Combine, DefaultOperation, Patch, apply};
use crate::base::annotations::{Annotations, NONE};
use crate::base::attributes::{Attribute, Operation};
use crate::base::error::{Error, ErrorInfo, Result};
use crate::base::stream::Source;
use crate::tree::{Branch, Child, Hop, Retain, Trail, Tree};
use crate::validate::cases::check_cases;

/// A change to a tree, in any of the forms that protocols have for one.
pub enum Proposal {
    /// As in `<edit-config>`.
    Edit(Tree, DefaultOperation),
    /// A patch whose targets start at this instance.
    Patch(InstanceIdentifier, Patch),
    /// All that the tree is to hold, as in `<copy-config>`.
    Whole(Tree),
}

/// An instance that a proposal names.
pub struct Named<'n, 's> {
    /// The way to it.
    pub trail: &'n Trail<'s>,
    /// The operation that it has, not one that it inherits.
    pub operation: Option<Operation>,
    /// Whether it is given an annotation that is to stay on it.
    pub is_annotated: bool,
    /// Whether it is given a place among its siblings.
    pub is_placed: bool,
    /// The sibling that it is to be placed beside.
    pub beside: Option<Trail<'s>>,
}

/// Gets each instance, parents first, and says whether to go on below it.
type Visit<'v, 's> = dyn FnMut(&Named<'_, 's>) -> Result<Retain> + 'v;

impl Proposal {
    /// Visits what it names, which takes no look at the tree that it is for. After each edit of
    /// a patch, and at the end, `finish` is called.
    ///
    /// # Errors
    ///
    /// The first of `visit` or `finish`, or if an edit of a patch does not fit the schema.
    pub fn visit<'s, S>(
        &self,
        root: Node<'s>,
        state: &mut S,
        mut visit: impl FnMut(&mut S, &Named<'_, 's>) -> Result<Retain>,
        mut finish: impl FnMut(&mut S) -> Result<()>,
    ) -> Result<()> {
        let mut walk = |edit: &Branch, operation| {
            let mut walk =
                Walk { trail: Trail::default(), visit: &mut |named| visit(state, named) };
            let (trail, is_annotated, is_placed) = (&walk.trail, false, false);
            if (walk.visit)(&Named { trail, operation, is_annotated, is_placed, beside: None })?
                == Retain::Part
            {
                walk.children(root, edit)?;
            }
            finish(state)
        };
        match self {
            Self::Edit(edit, DefaultOperation::Replace) | Self::Whole(edit) => {
                walk(&edit.root, Some(Operation::Replace))
            }
            Self::Edit(edit, _) => walk(&edit.root, None),
            Self::Patch(base, patch) => {
                let base = crate::tree::locate(root.schema(), base)?;
                patch.edits.iter().try_for_each(|edit| {
                    let walked = edit.as_edit(root, &base).and_then(|edit| walk(&edit, None));
                    walked.map_err(|error| in_edit(error, &edit.id))
                })
            }
        }
    }

    /// Makes the change, unless `check` refuses. That gets the tree before and after the change
    /// itself: no `when` has been evaluated yet, so none has had an effect or caused an error.
    /// They are evaluated on what `combine` makes of the tree.
    ///
    /// # Errors
    ///
    /// That of `check`, or as [`Tree::edit`]. The tree is then unchanged.
    pub fn apply(
        &self,
        tree: &mut Tree,
        combine: &Combine<'_>,
        check: impl FnOnce(&Tree, &Tree) -> Result<()>,
    ) -> Result<()> {
        let new = match self {
            Self::Edit(edit, default) => tree.edited(edit, *default)?,
            Self::Patch(base, patch) => tree.patched(base, patch)?,
            Self::Whole(whole) => {
                let new = Tree::new(&tree.schema).edited(whole, DefaultOperation::Merge)?;
                return check(tree, &new).map(|()| *tree = new);
            }
        };
        check(tree, &new)?;
        tree.settle(new, combine)
    }
}

impl Tree {
    /// The tree after an edit, with the nodes whose `when` that makes false.
    pub(crate) fn edited(&self, edit: &Tree, default: DefaultOperation) -> Result<Tree> {
        self.same_schema(edit)?;
        check_cases(edit)?;
        let operation = match default {
            DefaultOperation::Merge => Some(Operation::Merge),
            DefaultOperation::Replace => Some(Operation::Replace),
            DefaultOperation::None => None,
        };
        let mut new = self.clone();
        apply::children(&mut new.root, &edit.root, self.schema.root(), operation)?;
        Ok(new)
    }
}

/// Says which edit of a patch the faults are in.
pub(super) fn in_edit(mut error: Error, id: &str) -> Error {
    error.for_each_mut(|fault| *fault = fault.clone().with_info(ErrorInfo::EditId(id.into())));
    error
}

struct Walk<'w, 's> {
    trail: Trail<'s>,
    visit: &'w mut Visit<'w, 's>,
}

impl<'s> Walk<'_, 's> {
    fn children(&mut self, parent: Node<'s>, edit: &Branch) -> Result<()> {
        edit.iter(parent).try_for_each(|(node, child)| match child {
            Child::Container(inner) => {
                self.instance(node, Predicate::None, inner.annotations(), Some(inner))
            }
            Child::List(entries) => entries.iter().try_for_each(|(_, entry)| {
                self.instance(node, entry.predicate(node), entry.annotations(), Some(entry))
            }),
            Child::LeafList(values) => {
                let each = edit.annotations().of_entries(node, values);
                values.iter().enumerate().try_for_each(|(at, value)| {
                    let annotations = each.get(at).copied().unwrap_or(&NONE);
                    self.instance(node, Predicate::Value(value.clone()), annotations, None)
                })
            }
            Child::Leaf(_) | Child::Any(_) => {
                self.instance(node, Predicate::None, edit.annotations().of(node), None)
            }
        })
    }

    fn instance(
        &mut self,
        node: Node<'s>,
        predicate: Predicate,
        annotations: &Annotations,
        content: Option<&Branch>,
    ) -> Result<()> {
        // A faulty place is refused when the edit is applied.
        let anchor = Anchor::of(annotations, node).ok().flatten();
        let is_placed = anchor.is_some();
        let beside = anchor.and_then(|anchor| match anchor {
            Anchor::Before(predicate) | Anchor::After(predicate) => {
                Some(Trail([&self.trail.0[..], &[Hop { node, predicate }]].concat()))
            }
            Anchor::First | Anchor::Last => None,
        });
        self.trail.0.push(Hop { node, predicate });
        let verdict = (self.visit)(&Named {
            trail: &self.trail,
            operation: annotations.get::<Operation>(),
            is_annotated: annotations
                .iter()
                .any(|(name, _)| Attribute::named(name.as_str()).is_none()),
            is_placed,
            beside,
        })?;
        if let Some(content) =
            content.filter(|_| verdict == Retain::Part && !annotations.is_removal())
        {
            self.children(node, content)?;
        }
        self.trail.0.pop();
        Ok(())
    }
}
