//! Which member of a union a value is of, where that depends on a target (RFC 7950 section 9.12).

use yang_schema::lexical::{ModuleNames, Notation};
use yang_schema::{Builtin, InstanceIdentifier, Node, Type, Value};

use super::check::{Checker, Scope};
use crate::codec::unions::plain_members;
use crate::tree::Tree;
use crate::xpath::{Accessible, Instance};

/// The value that a member makes of another's, by way of its text.
pub(super) fn as_member(member: Type<'_>, value: &Value) -> Option<Value> {
    let names = ModuleNames { default: None, allow_foreign: false };
    let parse = |_| member.parse_in(&value.to_string(), Notation::Text, &names);
    member.check(value).or_else(parse).ok()
}

/// The instances of `node` whose member has no target, each with the later one that takes it.
/// Targets outside `alone` are taken to exist.
pub(crate) fn later_members<'t>(
    tree: &'t Tree,
    node: Node<'t>,
    alone: Option<Node<'t>>,
) -> Vec<(InstanceIdentifier, usize)> {
    let mut checker = Checker::new(Accessible::new(&tree.schema, &tree.root), Scope::All);
    checker.alone = alone;
    let Some(ty) = node.ty() else { return Vec::new() };
    let members = plain_members(ty);
    let later = |instance: &Instance<'_>, fits: &dyn Fn(usize, &Value) -> bool| {
        let value = instance.value().filter(|_| !instance.is_implicit)?;
        let own = members.iter().position(|member| member.check(value).is_ok())?;
        let takes = |&at: &usize| as_member(members[at], value).is_some_and(|new| fits(at, &new));
        (own..members.len()).find(takes).filter(|&at| at != own).map(|at| (instance.path(), at))
    };
    let instances = checker.below(&checker.tree.root, node);
    let each = instances.iter().filter_map(|instance| {
        // A leafref to such a union follows its target.
        let judge = |at: usize| if ty.builtin() == Builtin::Union { members[at] } else { ty };
        later(instance, &|at, value| checker.has_target(instance, judge(at), value))
    });
    each.collect()
}
