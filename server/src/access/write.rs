//! Whether a user may have made the difference between two trees (RFC 8341 sections 3.2.5 to 3.2.8).

use yang_runtime::schema::{Builtin, Node, Type};
use yang_runtime::{
    ChangeKind, Diff, Error, ErrorTag, InstanceIdentifier, Result, Trail, Tree, Value,
};

use super::path::NodePath;
use super::rules::Access;
use super::{MODULE, Policy};

/// A non-presence container comes and goes with its children, and a key with its entry.
pub(super) fn stands_alone(trail: &Trail<'_>) -> bool {
    trail.node().is_some_and(|node| !node.is_non_presence_container() && !node.is_key())
}

/// Whether a value of this type may be an instance-identifier whose instance has to exist.
fn probes(ty: Type<'_>) -> bool {
    let ty = ty.resolved();
    (ty.builtin() == Builtin::InstanceIdentifier && ty.requires_instance())
        || ty.members().any(probes)
}

/// An access that is not permitted. The least is reported: which that is depends neither on hidden
/// data nor, as the order of a diff does, on whether a container has any.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Denial {
    is_hidden: bool,
    is_deletion: bool,
    path: InstanceIdentifier,
    verb: &'static str,
}

struct Audit<'a> {
    policy: &'a Policy,
    /// Whether anything is changed by right, and so can have side effects.
    has_permitted_change: bool,
    denials: Vec<Denial>,
}

impl Audit<'_> {
    fn need(&mut self, access: Access, trail: &Trail<'_>) {
        if !stands_alone(trail) {
            return;
        }
        if self.policy.permits(access, trail) {
            self.has_permitted_change = true;
            return;
        }
        let verb = match access {
            Access::Create => "create",
            Access::Delete => "delete",
            _ => "update",
        };
        let (is_hidden, is_deletion) = (!self.policy.sees(trail), access == Access::Delete);
        self.denials.push(Denial { is_hidden, is_deletion, path: trail.path(), verb });
    }

    /// Validation would say whether a hidden instance exists, and with a predicate what it holds.
    fn need_target(&mut self, tree: &Tree, trail: &Trail<'_>) {
        if trail.node().and_then(Node::ty).is_some_and(probes)
            && let Ok(Some(Value::InstanceIdentifier(target))) = tree.value(trail.path())
            && !self.policy.sees_path(&target)
        {
            let (is_hidden, verb) = (!self.policy.sees(trail), "point to unreadable data with");
            self.denials.push(Denial { is_hidden, is_deletion: false, path: trail.path(), verb });
        }
    }

    fn diff(&mut self, diff: &Diff) -> Result<()> {
        for change in diff.changes() {
            let (path, after) = (change.path(), diff.after());
            match change.kind() {
                ChangeKind::Create => after.walk(path, |trail| {
                    self.need(Access::Create, trail);
                    self.need_target(after, trail);
                })?,
                ChangeKind::Delete => {
                    diff.before().walk(path, |trail| self.need(Access::Delete, trail))?;
                }
                _ => {
                    let trail = Trail::new(after.schema(), path)?;
                    self.need(Access::Update, &trail);
                    self.need_target(after, &trail);
                }
            }
        }
        // An annotation such as `inactive` changes what becomes of a whole subtree.
        for path in diff.reannotated() {
            let is_key = Trail::new(diff.after().schema(), &path)?.node().is_some_and(Node::is_key);
            let path = path.parent().filter(|_| is_key).unwrap_or(path);
            diff.after().walk(&path, |trail| self.need(Access::Update, trail))?;
        }
        Ok(())
    }
}

impl Policy {
    /// Checks each instance that differs, but for those that go as a side effect of a permitted change.
    pub(crate) fn check_write(&self, before: &Tree, after: &Tree) -> Result<()> {
        if self.rules.is_some() {
            let diff = before.diff(after)?;
            let mut audit =
                Audit { policy: self, has_permitted_change: false, denials: Vec::new() };
            audit.diff(&diff)?;
            audit.denials.sort();
            let is_side_effect = |denial: &&Denial| {
                denial.is_deletion
                    && audit.has_permitted_change
                    && yang_runtime::__private::is_displaced(&diff, &denial.path)
            };
            if let Some(Denial { verb, path, .. }) =
                audit.denials.iter().find(|d| !is_side_effect(d))
            {
                return Err(self.deny_write(verb, path));
            }
        }
        self.check_new_rules(before, after)
    }

    pub(super) fn deny_write(&self, verb: &str, path: &InstanceIdentifier) -> Error {
        self.control.denied_data_writes.count();
        let what = if path.steps().is_empty() { "the datastore" } else { "this node" };
        Error::new(ErrorTag::AccessDenied, format!("the user may not {verb} {what}"))
            .with_path(path)
    }

    /// A rule with a slip in its path would protect nothing, and no one would notice.
    fn check_new_rules(&self, before: &Tree, after: &Tree) -> Result<()> {
        if !self.control.has_rules {
            return Ok(());
        }
        let mut paths = Vec::new();
        after.walk(yang_protocol::standard::Root::path().nacm().as_ref(), |trail| {
            if trail
                .node()
                .is_some_and(|node| node.name() == "path" && node.module().name() == MODULE)
            {
                paths.push(trail.path());
            }
        })?;
        for path in paths {
            let old = before.value(&path)?;
            let Some(new) = after.value(&path)?.filter(|new| Some(new) != old.as_ref()) else {
                continue;
            };
            if let Err(fault) = NodePath::parse(&new.to_string(), &self.control.schema, "") {
                let message = format!("the path of the rule is invalid: {fault}");
                return Err(Error::new(ErrorTag::InvalidValue, message).with_path(path));
            }
        }
        Ok(())
    }
}
