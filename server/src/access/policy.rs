//! What one user may read, run and receive (RFC 8341 sections 3.4.4 to 3.4.6).

use std::collections::BTreeSet;
use std::iter::successors;
use std::sync::Arc;

use yang_runtime::datastore::Datastore;
use yang_runtime::schema::{Node, NodeKind};
use yang_runtime::{Error, ErrorTag, InstanceIdentifier, Result, Retain, Trail, Tree, Value};

use super::Control;
use super::rules::{Access, Rules};

/// What one user may do, by the rules of one instant.
pub(crate) struct Policy {
    pub(super) control: Arc<Control>,
    /// `None` if everything is permitted.
    pub(super) rules: Option<Rules>,
}

/// The operation of NETCONF that a read or write by another route counts as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Equivalent {
    Get,
    GetConfig,
    EditConfig,
    #[cfg_attr(not(feature = "restconf"), allow(dead_code))]
    CopyConfig,
}

impl Equivalent {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Get => "get",
            Self::GetConfig => "get-config",
            Self::EditConfig => "edit-config",
            Self::CopyConfig => "copy-config",
        }
    }
}

/// Whether `get-config` and `copy-config` can name it.
fn is_conventional_source(datastore: &Datastore) -> bool {
    matches!(datastore, Datastore::Running | Datastore::Candidate | Datastore::Startup)
}

/// The name of a base operation of NETCONF.
fn base_operation(node: Node<'_>) -> Option<&str> {
    (node.module().name() == "ietf-netconf" && node.mounted_in().is_none())
        .then(|| node.instance_name())
}

impl Policy {
    pub(super) fn new(control: Arc<Control>, rules: Option<Rules>) -> Self {
        Self { control, rules }
    }

    /// Whether an access to one instance is permitted, whatever holds for its ancestors.
    pub(super) fn permits(&self, access: Access, trail: &Trail<'_>) -> bool {
        let (Some(rules), Some(node)) = (&self.rules, trail.node()) else { return true };
        let marks = &self.control.marks;
        rules.verdict(access, trail).unwrap_or_else(|| {
            let takes_a_rule = match access {
                Access::Read => false,
                Access::Execute => {
                    matches!(base_operation(node), Some("kill-session" | "delete-config"))
                }
                Access::Create | Access::Update | Access::Delete => marks.is_guarded(node),
            };
            !takes_a_rule && !marks.is_secret(node) && rules.permits_by_default(access)
        })
    }

    /// Whether the user may read the data nodes on a way, with their keys.
    pub(super) fn sees(&self, trail: &Trail<'_>) -> bool {
        let is_data =
            |trail: &Trail<'_>| trail.node().is_some_and(|n| n.is_config() || n.is_state());
        let mut lineage = successors(Some(trail.clone()), Trail::parent).filter(is_data);
        lineage.all(|trail| {
            let mut keys = trail.node().into_iter().flat_map(Node::keys);
            self.permits(Access::Read, &trail)
                && keys.all(|key| self.permits(Access::Read, &trail.child(key)))
        })
    }

    /// As [`sees`](Self::sees), for as much of a path as fits the schema.
    pub(crate) fn sees_path(&self, path: &InstanceIdentifier) -> bool {
        let mut lineage = successors(Some(path.clone()), InstanceIdentifier::parent);
        let trail = lineage.find_map(|path| Trail::new(&self.control.schema, &path).ok());
        trail.is_none_or(|trail| self.sees(&trail))
    }

    /// Whether the user reads the same under both.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.rules == other.rules
    }

    pub(crate) fn permits_everything(&self) -> bool {
        self.rules.is_none()
    }

    pub(crate) fn readable(&self, data: &Tree) -> Tree {
        data.retain(|trail| self.judge(trail))
    }

    /// How much of an instance the user may read, given that it may read the parent.
    pub(crate) fn judge(&self, trail: &Trail<'_>) -> Retain {
        match &self.rules {
            _ if !self.permits(Access::Read, trail) => Retain::Nothing,
            Some(rules) if !self.reads_all_below(rules, trail) => Retain::Part,
            _ => Retain::All,
        }
    }

    /// Whether a subtree can be passed without a look inside. When in doubt, it cannot.
    fn reads_all_below(&self, rules: &Rules, trail: &Trail<'_>) -> bool {
        let Some(node) = trail.node() else {
            return self.top_nodes().all(|top| self.judge(&top) == Retain::All);
        };
        let is_mixed = self.control.marks.is_mixed(node);
        let decisive = rules.about(Access::Read).find(|rule| match rule.permits {
            true => rule.matches_all_below(trail, is_mixed),
            false => rule.may_match_below(trail, is_mixed),
        });
        decisive.map_or_else(
            || rules.permits_by_default(Access::Read) && !self.control.marks.has_secret(node),
            |rule| rule.permits,
        )
    }

    fn top_nodes(&self) -> impl Iterator<Item = Trail<'_>> {
        let nodes = self.control.schema.root().data_children().filter(|node| node.is_config());
        nodes.map(|node| Trail::default().child(node))
    }

    /// Whether the user may write nothing at or below an instance, and some of it may be hidden.
    pub(crate) fn is_blind_reader(&self, trail: &Trail<'_>) -> bool {
        let Some(rules) = &self.rules else { return false };
        let sees_all = self.sees(trail) && self.judge(trail) == Retain::All;
        !sees_all && !self.writes_below(rules, trail)
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| !self.writes_below(rules, &Trail::default()))
    }

    /// Whether anything at or below an instance may be written. When in doubt, it may.
    pub(super) fn writes_below(&self, rules: &Rules, trail: &Trail<'_>) -> bool {
        let Some(node) = trail.node() else {
            return self.top_nodes().any(|top| self.writes_below(rules, &top));
        };
        let (marks, is_mixed) = (&self.control.marks, self.control.marks.is_mixed(node));
        [Access::Create, Access::Update, Access::Delete].into_iter().any(|access| {
            let decisive = rules.about(access).find(|rule| match rule.permits {
                true => rule.may_match_below(trail, is_mixed),
                false => rule.matches_all_below(trail, is_mixed),
            });
            decisive.map_or_else(
                || {
                    rules.permits_by_default(access)
                        && !marks.is_secret(node)
                        && !marks.is_guarded(node)
                },
                |rule| rule.permits,
            )
        })
    }

    /// Checks the operation that stands for a request which is no RPC (section 3.2.3).
    pub(crate) fn check_equivalent(
        &self,
        operation: Equivalent,
        datastore: &Datastore,
    ) -> Result<()> {
        let Some(rules) = &self.rules else { return Ok(()) };
        let name = operation.name();
        let (nmda, is_within_reach) = match operation {
            Equivalent::Get => ("get-data", *datastore == Datastore::Running),
            Equivalent::GetConfig => ("get-data", is_conventional_source(datastore)),
            Equivalent::EditConfig => {
                ("edit-data", matches!(datastore, Datastore::Running | Datastore::Candidate))
            }
            Equivalent::CopyConfig => ("edit-data", is_conventional_source(datastore)),
        };
        let is_permitted = rules
            .about_rpc("ietf-netconf", name)
            .map_or(rules.permits_by_default(Access::Execute), |rule| rule.permits);
        // Over NETCONF it takes RFC 8526 to get there, so a rule against that holds here too.
        let ban = rules.about_rpc("ietf-netconf-nmda", nmda);
        let is_banned =
            !is_within_reach && ban.is_some_and(|rule| !rule.permits && !rule.is_catch_all());
        if is_permitted && !is_banned {
            return Ok(());
        }
        self.control.denied_operations.count();
        let name = if is_permitted { nmda } else { name };
        Err(Error::new(ErrorTag::AccessDenied, format!("the user may not run `{name}`")))
    }

    /// An action also takes the right to read the nodes above it (section 3.1.3).
    pub(crate) fn check_operation(&self, request: &Tree) -> Result<()> {
        let trail = Trail::of_message(request).unwrap_or_default();
        let Some(input) = trail.node().filter(|node| node.kind() == NodeKind::Input) else {
            return Err(Error::new(
                ErrorTag::MissingElement,
                "the request is not one RPC or action",
            ));
        };
        if base_operation(input) == Some("close-session")
            || self.sees(&trail) && self.permits(Access::Execute, &trail)
        {
            return Ok(());
        }
        self.control.denied_operations.count();
        let error = Error::new(ErrorTag::AccessDenied, "the user may not run this operation");
        Err(error.with_path(trail.path()))
    }

    /// An output without the parameters that are marked `default-deny-all`, unless a rule permits.
    pub(crate) fn readable_output(&self, output: Tree) -> Tree {
        let Some(rules) = &self.rules else { return output };
        let is_secret = |node| self.control.marks.is_secret(node);
        output.retain(|trail| {
            // The right to run an operation that is itself marked goes for its output too.
            let top = trail.steps().find(|(node, _)| node.kind() == NodeKind::Output);
            let is_marked =
                top.is_some_and(|(top, _)| !is_secret(top)) && trail.node().is_some_and(is_secret);
            match is_marked && rules.verdict(Access::Read, trail) != Some(true) {
                true => Retain::Nothing,
                false => Retain::Part,
            }
        })
    }

    /// A notification is sent whole or not at all, so one with a hidden part is withheld.
    pub(crate) fn may_receive(&self, notification: &Tree) -> bool {
        let Some(rules) = &self.rules else { return true };
        let Some(top) = Trail::of_message(notification) else { return false };
        let mut is_permitted = self.sees(&top) && self.permits(Access::Read, &top);
        let mut places = BTreeSet::new();
        let walked = notification.walk(top.path(), |trail| {
            let is_secret = trail.node().is_some_and(|node| self.control.marks.is_secret(node));
            is_permitted &= rules.verdict(Access::Read, trail).unwrap_or(!is_secret);
            places.extend(trail.node().and_then(Node::ty).map(|_| trail.path()));
        });
        is_permitted &= walked.is_ok();
        for place in places {
            // Only a walk through a list without keys gives its entries their positions.
            let walked = notification.walk(place, |trail| {
                if let Ok(Some(Value::InstanceIdentifier(target))) =
                    notification.value(trail.path())
                {
                    is_permitted &= self.sees_path(&target);
                }
            });
            is_permitted &= walked.is_ok();
        }
        if !is_permitted {
            self.control.denied_notifications.count();
        }
        is_permitted
    }
}
