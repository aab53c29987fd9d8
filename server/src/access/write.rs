//! What one user may change (RFC 8341 sections 3.2.5 to 3.2.8).

use yang_runtime::schema::Node;
use yang_runtime::{
    ChangeKind, Diff, Error, ErrorTag, InstanceIdentifier, Operation, Result, Trail, Tree,
};

use super::path::NodePath;
use super::rules::Access;
use super::{MODULE, Policy};

/// A non-presence container comes and goes with its children, and a key with its entry.
fn stands_alone(trail: &Trail<'_>) -> bool {
    trail.node().is_some_and(|node| !node.is_non_presence_container() && !node.is_key())
}

impl Policy {
    /// Checks each instance that differs, but for those that go as a side effect.
    pub(crate) fn check_write(&self, before: &Tree, after: &Tree) -> Result<()> {
        if self.rules.is_some() {
            self.check_diff(&before.diff(after)?)?;
        }
        self.check_new_rules(before, after)
    }

    fn check_diff(&self, diff: &Diff) -> Result<()> {
        for change in diff.changes() {
            let path = change.path();
            match change.kind() {
                ChangeKind::Create => self.check_all(diff.after(), path, |_| Some(Access::Create)),
                ChangeKind::Delete => self.check_all(diff.before(), path, |trail| {
                    let is_exempt =
                        self.permits(Access::Delete, trail) || diff.is_displaced(&trail.path());
                    (!is_exempt).then_some(Access::Delete)
                }),
                _ => self.check_all(diff.after(), path, |trail| {
                    (trail.steps().len() == path.steps().len()).then_some(Access::Update)
                }),
            }?;
        }
        // An annotation such as `inactive` changes what becomes of a whole subtree.
        for path in diff.reannotated() {
            let is_key = Trail::new(&self.control.schema, &path)?.node().is_some_and(Node::is_key);
            let path = path.parent().filter(|_| is_key).unwrap_or(path);
            self.check_all(diff.after(), &path, |_| Some(Access::Update))?;
        }
        Ok(())
    }

    /// Checks the hidden instances that an edit names as if it changed them.
    pub(crate) fn check_edit(&self, target: &Tree, edit: &Tree) -> Result<()> {
        if self.rules.is_none() {
            return Ok(());
        }
        let visible = self.readable(edit);
        self.check_all(edit, &InstanceIdentifier::default(), |trail| {
            let path = Some(trail.path()).filter(|path| !visible.contains(path))?;
            Some(match edit.annotations(&path).get::<Operation>() {
                Some(Operation::Delete | Operation::Remove) => Access::Delete,
                _ if target.contains(&path) => Access::Update,
                _ => Access::Create,
            })
        })
    }

    /// Refuses the first instance at or below `path` that lacks the access that it `needs`.
    fn check_all(
        &self,
        tree: &Tree,
        path: &InstanceIdentifier,
        needs: impl Fn(&Trail<'_>) -> Option<Access>,
    ) -> Result<()> {
        let mut denied = None;
        tree.walk(path, |trail| {
            if denied.is_none() && stands_alone(trail) {
                let lacking = needs(trail).filter(|&access| !self.permits(access, trail));
                denied = lacking.map(|access| (access, trail.path()));
            }
        })?;
        let Some((access, path)) = denied else { return Ok(()) };
        self.control.denied_data_writes.count();
        let verb = match access {
            Access::Create => "create",
            Access::Delete => "delete",
            _ => "update",
        };
        Err(Error::new(ErrorTag::AccessDenied, format!("the user may not {verb} this node"))
            .with_path(path))
    }

    /// A rule with a slip in its path would protect nothing, and no one would notice.
    fn check_new_rules(&self, before: &Tree, after: &Tree) -> Result<()> {
        if !self.control.has_rules {
            return Ok(());
        }
        let mut paths = Vec::new();
        after.walk(crate::model::Root::path().nacm().as_ref(), |trail| {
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
