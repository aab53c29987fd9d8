//! The rules that apply to one user, and which of them matches an access.

use yang_protocol::standard::ietf_netconf_acm::nacm::rule_list::{
    self, rule::AccessOperations, rule::RuleType,
};
use yang_protocol::standard::ietf_netconf_acm::{AccessOperationsType as Bits, ActionType, Nacm};
use yang_runtime::schema::NodeKind;
use yang_runtime::{Schema, Trail};

use super::path::{Fault, NodePath};
use crate::User;

/// A kind of access (RFC 8341 section 3.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Create,
    Read,
    Update,
    Delete,
    Execute,
}

/// The default value denies everything.
#[derive(Default, PartialEq)]
pub(super) struct Rules {
    rules: Vec<Rule>,
    reads_by_default: bool,
    writes_by_default: bool,
    executes_by_default: bool,
}

#[derive(PartialEq)]
pub(super) struct Rule {
    module: Name,
    scope: Scope,
    operations: AccessOperations,
    pub(super) permits: bool,
}

/// A name, or `*` for any.
#[derive(PartialEq)]
struct Name(String);

#[derive(PartialEq)]
enum Scope {
    Module,
    Rpc(Name),
    Notification(Name),
    Data(NodePath),
}

impl Name {
    fn is_any(&self) -> bool {
        self.0 == "*"
    }

    fn matches(&self, name: &str) -> bool {
        self.is_any() || self.0 == name
    }
}

impl Rules {
    /// `None` if access control is switched off.
    pub(super) fn for_user(nacm: &Nacm, user: &User, schema: &Schema) -> Option<Self> {
        if !nacm.enable_nacm() {
            return None;
        }
        let local = nacm.groups.group.iter();
        let local = local.filter(|group| group.user_name.iter().any(|name| **name == *user.name()));
        let external = user.groups().iter().filter(|_| nacm.enable_external_groups()).cloned();
        let groups: Vec<_> = local.map(|group| group.name.to_string()).chain(external).collect();
        // So a user in no group matches no list, not even one for `*` (section 3.4.4, step 5).
        let is_member = |wanted: Name| groups.iter().any(|group| wanted.matches(group));
        let lists = nacm.rule_list.iter();
        let lists =
            lists.filter(|list| list.group.iter().any(|group| is_member(Name(group.to_string()))));
        Some(Self {
            rules: lists
                .flat_map(|list| &list.rule)
                .filter_map(|rule| Rule::new(rule, user, schema))
                .collect(),
            reads_by_default: nacm.read_default() == ActionType::Permit,
            writes_by_default: nacm.write_default() == ActionType::Permit,
            executes_by_default: nacm.exec_default() == ActionType::Permit,
        })
    }

    /// The rules about a kind of access, in order.
    pub(super) fn about(&self, access: Access) -> impl Iterator<Item = &Rule> {
        let bit = match access {
            Access::Create => Bits::CREATE,
            Access::Read => Bits::READ,
            Access::Update => Bits::UPDATE,
            Access::Delete => Bits::DELETE,
            Access::Execute => Bits::EXEC,
        };
        self.rules.iter().filter(move |rule| match &rule.operations {
            AccessOperations::MatchallStringType(_) => true,
            AccessOperations::AccessOperationsType(bits) => bits.contains(bit),
        })
    }

    /// Whether the first rule that matches permits; `None` if none matches.
    pub(super) fn verdict(&self, access: Access, trail: &Trail<'_>) -> Option<bool> {
        self.about(access).find(|rule| rule.matches(trail)).map(|rule| rule.permits)
    }

    /// The first rule about running an RPC, which need not be in the schema.
    pub(super) fn about_rpc(&self, module: &str, name: &str) -> Option<&Rule> {
        self.about(Access::Execute).find(|rule| {
            rule.module.matches(module)
                && match &rule.scope {
                    Scope::Module => true,
                    Scope::Rpc(wanted) => wanted.matches(name),
                    Scope::Notification(_) | Scope::Data(_) => false,
                }
        })
    }

    pub(super) fn permits_by_default(&self, access: Access) -> bool {
        match access {
            Access::Read => self.reads_by_default,
            Access::Execute => self.executes_by_default,
            Access::Create | Access::Update | Access::Delete => self.writes_by_default,
        }
    }
}

impl Rule {
    /// `None` if it can match nothing.
    fn new(rule: &rule_list::Rule, user: &User, schema: &Schema) -> Option<Self> {
        let permits = rule.action == Some(ActionType::Permit);
        let scope = match &rule.rule_type {
            None => Scope::Module,
            Some(RuleType::ProtocolOperation(name)) => Scope::Rpc(Name(name.to_string())),
            Some(RuleType::Notification(name)) => Scope::Notification(Name(name.to_string())),
            Some(RuleType::DataNode(path)) => match NodePath::parse(path, schema, user.name()) {
                Ok(path) => Scope::Data(path),
                // No one can tell what it was to protect.
                Err(Fault::Malformed(_)) if !permits => Scope::Data(NodePath::default()),
                Err(_) => return None,
            },
        };
        let (module, operations) = (Name(rule.module_name().to_string()), rule.access_operations());
        Some(Self { module, scope, operations, permits })
    }

    /// Whether it names neither a module nor an operation.
    pub(super) fn is_catch_all(&self) -> bool {
        self.module.is_any() && !matches!(&self.scope, Scope::Rpc(name) if !name.is_any())
    }

    pub(super) fn matches(&self, trail: &Trail<'_>) -> bool {
        let Some(node) = trail.node() else { return false };
        let is_rpc = node.kind() == NodeKind::Input && trail.steps().len() == 1;
        self.module.matches(node.module().name())
            && match &self.scope {
                Scope::Module => true,
                Scope::Rpc(name) => is_rpc && name.matches(node.instance_name()),
                Scope::Notification(name) => trail.steps().any(|(node, _)| {
                    node.kind() == NodeKind::Notification && name.matches(node.name())
                }),
                Scope::Data(path) => !is_rpc && path.covers(trail),
            }
    }

    /// Whether it may match an instance below this one, where some are of other modules or none is.
    pub(super) fn may_match_below(&self, trail: &Trail<'_>, is_mixed: bool) -> bool {
        (is_mixed || trail.node().is_none_or(|node| self.module.matches(node.module().name())))
            && match &self.scope {
                Scope::Module => true,
                Scope::Data(path) => path.overlaps(trail),
                Scope::Rpc(_) | Scope::Notification(_) => false,
            }
    }

    /// Whether it matches every instance below this one.
    pub(super) fn matches_all_below(&self, trail: &Trail<'_>, is_mixed: bool) -> bool {
        (self.module.is_any() || !is_mixed) && self.matches(trail)
    }
}
