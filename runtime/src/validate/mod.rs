//! Validation (RFC 7950 section 8), in full and after a change.

pub(crate) mod cases;
mod check;
mod index;
mod part;
mod unions;
mod update;

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use check::{Checker, Scope};
pub(crate) use unions::later_members;
use update::Update;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Schema};

use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::Content;
use crate::base::stream::step;
use crate::tree::{Branch, Child, Index, Indexed, Tree, path_of};
use crate::xpath::analysis::{Analysis, Kind};
use crate::xpath::{Accessible, Holds, Instance, Judge, Veil};

/// A tree that has been validated. It dereferences to the tree.
#[derive(Clone)]
pub struct Valid {
    tree: Tree,
    content: Content,
    warnings: Arc<[Error]>,
    evaluated: u64,
    indexed: Arc<Indexed>,
}

fn distinct(errors: Vec<Error>) -> Vec<Error> {
    let mut seen = foldhash::HashSet::default();
    errors.into_iter().filter(|error| seen.insert(error.to_string())).collect()
}

fn scope(content: Content) -> Scope {
    if content == Content::Config { Scope::Config } else { Scope::All }
}

impl Tree {
    /// Checks every constraint that applies to this kind of content.
    ///
    /// For [`Content::Operational`], broken constraints are only [warnings](Valid::warnings). An
    /// edit is checked only for nodes of different cases. For a message, constraints that read a
    /// datastore are left out; [`validate_message`](Self::validate_message) checks those too.
    ///
    /// # Errors
    ///
    /// With every constraint that is broken.
    pub fn validate(&self, content: Content) -> Result<Valid> {
        self.validate_as(content, false)
    }

    fn validate_as(&self, content: Content, is_json: bool) -> Result<Valid> {
        let mut checker = Checker::new(Accessible::new(&self.schema, &self.root), scope(content));
        checker.is_json = is_json;
        match (content, self.message_hops()) {
            (Content::Edit, _) => checker.errors.extend(cases::check_cases(self).err()),
            (_, Some(hops)) => {
                checker.alone = hops.last().map(|hop| hop.node);
                checker.scope = Scope::All;
                checker.tree.descend(&hops).iter().for_each(|message| checker.instance(message));
            }
            (Content::Rpc | Content::Reply | Content::Notification, None) => {
                return Err(no_message());
            }
            (_, None) => checker.instance(&checker.tree.root.clone()),
        }
        let Checker { errors, evaluated, .. } = checker;
        let (warnings, errors) = if content == Content::Operational {
            (errors, Vec::new())
        } else {
            (Vec::new(), errors)
        };
        Error::gather(errors)?;
        Ok(Valid {
            warnings: warnings.into(),
            ..Valid::new(self, content, OnceLock::new(), evaluated)
        })
    }

    /// Checks the input, output or notification that the tree consists of, in the context of the
    /// operational state (RFC 8342 section 6).
    ///
    /// # Errors
    ///
    /// With every constraint that is broken, or if the node that an action is called on is missing.
    pub fn validate_message(&self, operational: &Tree) -> Result<()> {
        self.validate_message_for(operational, None)
    }

    /// With a judge, the state is what that lets a reader see.
    pub(crate) fn validate_message_for(
        &self,
        operational: &Tree,
        judge: Option<&Judge>,
    ) -> Result<()> {
        self.same_schema(operational)?;
        let (hops, mut root) =
            (self.message_hops().ok_or_else(no_message)?, operational.root.clone());
        let (Some((last, above)), Some(message)) = (hops.split_last(), self.root.descend(&hops))
        else {
            return Err(no_message());
        };
        if last.node.kind() == NodeKind::Input
            && Accessible::new(&self.schema, &root).descend(above).is_none()
        {
            let error = Error::new(
                ErrorTag::DataMissing,
                "the node that the action is called on does not exist",
            );
            return Err(error.with_rule("RFC 8342 6.2").with_path(path_of(above)));
        }
        root.descend_or_create(above)?.put(last.node, Child::Container(message.clone()));
        let mut tree = Accessible::new(&self.schema, &root);
        tree.veil = judge
            .map(|judge| Box::new(Veil::new(Accessible::new(&self.schema, &root), judge, &[])));
        let mut checker = Checker::new(tree, Scope::All);
        checker.tree.descend(&hops).iter().for_each(|message| checker.instance(message));
        Error::gather(checker.errors)
    }

    pub(crate) fn same_schema(&self, other: &Tree) -> Result<()> {
        if Arc::ptr_eq(&self.schema, &other.schema) {
            return Ok(());
        }
        Err(Error::new(
            ErrorTag::OperationFailed,
            "the two trees have to share one schema: make both from the same `Arc<Schema>`",
        ))
    }
}

fn no_message() -> Error {
    Error::new(ErrorTag::MissingElement, "the data is not one input, output or notification")
}

impl Indexed {
    fn index(&self, schema: &Schema) -> Index {
        let new = || Index::of(&Checker::new(Accessible::new(schema, &self.root), Scope::All));
        self.index.get_or_init(new).clone()
    }

    /// The start of checking `new`, whose index follows from this one.
    fn update<'t>(&'t self, new: &'t Tree, scope: Scope) -> Update<'t> {
        let mut tree = Accessible::new(&new.schema, &new.root);
        tree.index = Some(self.index(&new.schema));
        Update::new(Checker::new(tree, scope), &self.root)
    }
}

/// [`Valid::update`], with the number of constraints that it evaluated.
pub fn update_counted(old: &Valid, new: &Tree) -> (Result<Valid>, u64) {
    old.update_counted(new)
}

impl Valid {
    fn new(tree: &Tree, content: Content, index: OnceLock<Index>, evaluated: u64) -> Self {
        let indexed = Arc::new(Indexed { root: tree.root.clone(), index });
        let is_of_use =
            content == Content::Config && Analysis::of(&tree.schema).has_joined_conditions();
        let tree = Tree { ancestor: is_of_use.then(|| indexed.clone()), ..tree.clone() };
        Self { tree, content, warnings: Arc::default(), evaluated, indexed }
    }

    /// Validates another tree as this one was, at a cost that follows what they do not share.
    /// The verdict is that of [`Tree::validate`].
    ///
    /// # Errors
    ///
    /// With every constraint that is broken.
    pub fn update(&self, new: &Tree) -> Result<Valid> {
        self.update_counted(new).0
    }

    fn update_counted(&self, new: &Tree) -> (Result<Valid>, u64) {
        let is_incremental = matches!(self.content, Content::Config | Content::Data)
            && self.tree.same_schema(new).is_ok();
        if !is_incremental || [&self.tree, new].iter().any(|tree| tree.message_hops().is_some()) {
            let result = new.validate(self.content);
            let evaluated = result.as_ref().map_or(0, |valid| valid.evaluated);
            return (result, evaluated);
        }
        let Checker { errors, evaluated, tree, .. } =
            self.indexed.update(new, scope(self.content)).check();
        let valid = Valid::new(
            new,
            self.content,
            tree.index.map(OnceLock::from).unwrap_or_default(),
            evaluated,
        );
        (Error::gather(distinct(errors)).map(|()| valid), evaluated)
    }

    /// The constraints that operational data breaks.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

impl Deref for Valid {
    type Target = Tree;

    fn deref(&self) -> &Tree {
        &self.tree
    }
}

impl std::fmt::Debug for Valid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Valid").field(&self.tree).finish()
    }
}

/// Checks an instance of `node` without the data round it.
pub(crate) fn alone(node: Node<'_>, branch: &Branch) -> Result<()> {
    fn has_state(branch: &Branch, node: Node<'_>) -> bool {
        node.is_state()
            || branch.iter(node).any(|(node, child)| match child {
                Child::Container(inner) => has_state(inner, node),
                Child::List(entries) => entries.iter().any(|(_, entry)| has_state(entry, node)),
                _ => node.is_state(),
            })
    }
    fn place<'t>(root: &Instance<'t>, node: Node<'t>, branch: &'t Branch) -> Instance<'t> {
        node.data_parent().map_or(root.clone(), |parent| {
            place(root, parent, Branch::empty()).child(node, 0, Holds::Branch(branch), false)
        })
    }
    let mut root = if node.parent().is_none() { branch.clone() } else { Branch::default() };
    if node.is_document() {
        root.put(node, Child::Container(branch.clone()));
    }
    let tree = Accessible::new(node.schema(), &root);
    let mut checker =
        Checker::new(tree, if has_state(branch, node) { Scope::All } else { Scope::Config });
    checker.alone = node.parent().map(|_| node);
    checker.instance(&place(&checker.tree.root, node, branch));
    Error::gather(checker.errors)
}

/// A node that is there though its `when` is false.
pub(crate) struct Unwanted {
    pub(crate) path: InstanceIdentifier,
    pub(crate) error: Error,
    /// Another such node is among those that its `when` reads, so removing that may change it.
    pub(crate) may_recover: bool,
}

/// The nodes of `new` whose `when` is false, given that `old` had none.
pub(crate) fn unwanted(old: &Tree, new: &Tree) -> Vec<Unwanted> {
    let mut tree = Accessible::new(&new.schema, &new.root);
    tree.index =
        old.ancestor.as_ref().and_then(|valid| valid.update(old, Scope::Conditions).into_index());
    let checker = Update::new(Checker::new(tree, Scope::Conditions), &old.root).check();
    let nodes: foldhash::HashSet<Node<'_>> =
        checker.unwanted.iter().map(|&(_, node)| node).collect();
    let readers = |node: Node<'_>| {
        checker.tree.analysis.facts(node).links().readers.iter().map(|reader| reader.constraint)
    };
    let waiting: foldhash::HashSet<NodeId> = nodes
        .iter()
        .flat_map(|&node| {
            readers(node)
                .filter(move |c| c.kind == Kind::When && c.node != node.id())
                .map(|c| c.node)
        })
        .collect();
    let errors = checker.errors.iter().filter(|error| error.tag() == ErrorTag::UnknownElement);
    let each = |((parent, node), error): (&(Instance<'_>, Node<'_>), &Error)| Unwanted {
        path: parent.path().join(step(*node)),
        error: error.clone(),
        may_recover: waiting.contains(&node.id()),
    };
    checker.unwanted.iter().zip(errors).map(each).collect()
}
