//! Which member of a union a value is of, where that depends on a target (RFC 7950 section 9.12).

use yang_schema::__private::lexical::{ModuleNames, Notation};
use yang_schema::__private::methods::*;
use yang_schema::{Builtin, InstanceIdentifier, Node, Type, Value};

use super::check::{Checker, Scope};
use crate::codec::unions::plain_members;
use crate::tree::Tree;
use crate::xpath::Accessible;

/// The value that a member makes of another's, by way of its text.
pub(super) fn as_member(member: Type<'_>, value: &Value) -> Option<Value> {
    let names = ModuleNames { default: None, allow_foreign: false };
    let parse = |_| member.parse_in(&value.to_string(), Notation::Text, &names);
    member.check(value).or_else(parse).ok()
}

/// The values of `node` whose member has no target, each with the later one that takes it.
///
/// Targets outside `alone` are taken to exist. `written` gives the offset of an instance, and what
/// each member makes of its text there.
pub(crate) fn later_members<'t, 'w>(
    tree: &'t Tree,
    node: Node<'t>,
    alone: Option<Node<'t>>,
    written: impl Fn(&InstanceIdentifier) -> Option<(usize, &'w [Option<Value>])>,
) -> Vec<(usize, usize)> {
    let mut checker = Checker::new(Accessible::new(&tree.schema, &tree.root), Scope::All);
    checker.alone = alone;
    let Some(ty) = node.ty() else { return Vec::new() };
    let members = plain_members(ty);
    // A leafref to such a union follows its target.
    let judge = |at: usize| if ty.builtin() == Builtin::Union { members[at] } else { ty };
    let instances = checker.below(&checker.tree.root, node);
    let each = instances.iter().filter(|instance| !instance.is_implicit).filter_map(|instance| {
        let fits = |at: usize, value: &Value| checker.has_target(instance, judge(at), value);
        let value = instance.value()?;
        let own = members.iter().position(|member| member.check(value).is_ok());
        let own = own.filter(|&own| !fits(own, value))?;
        let (offset, values) = written(&instance.path())?;
        let takes =
            |&at: &usize| values.get(at).and_then(Option::as_ref).is_some_and(|new| fits(at, new));
        (own + 1..members.len()).find(takes).map(|at| (offset, at))
    });
    each.collect()
}
