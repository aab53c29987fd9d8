//! The guidelines for XPath (RFC 8407 section 4.6).

use yang_parser::__private::{Keyword, Model, Report, Unit};
use yang_parser::{Code, Diagnostic};
use yang_schema::__private::xpath::{Axis, Event, Expr, Function, Reached};
use yang_schema::{Builtin, YangVersion};

use crate::lint::xpath::{member_types, own_steps, sites};

pub(super) fn check(model: Model<'_, '_>, units: &[&Unit], faults: &mut Vec<Diagnostic>) {
    for (site, statement) in sites(model, units) {
        let mut report = |code, message: String| _ = faults.report(code, statement.span(), message);
        if own_steps(site).iter().any(|step| matches!(step.axis, Axis::Preceding | Axis::Following))
        {
            report(
                Code::IetfXPath,
                "the axes `preceding` and `following` depend on document order".into(),
            );
        }
        let is_on_itself = statement.keyword() == Keyword::When && site.context == site.node;
        let is_identityref = |reached: &Reached<'_>| {
            member_types(reached.node).iter().any(|ty| ty.builtin() == Builtin::Identityref)
        };
        site.reach(&mut |event| match event {
            Event::Called { function, arguments, .. } => {
                use Function::*;
                match (function, arguments) {
                    (Position | Last | Id | NamespaceUri | Name | Lang, _) => {
                        report(Code::IetfXPath, format!("`{}()` has no dependable result on YANG data", function.name()));
                    }
                    (DerivedFrom | DerivedFromOrSelf, [_, Expr::Literal(name)]) if !name.contains(':') => {
                        report(Code::IetfPrefix, format!("the identity `{name}` needs its module's prefix"));
                    }
                    _ => {}
                }
            }
            Event::Compared { nodes, literal }
                if statement.owner.version != YangVersion::V1 && nodes.iter().all(is_identityref) =>
            {
                report(Code::IetfXPath, format!("test for `{literal}` with `derived-from-or-self()`, so that derived identities pass"));
            }
            Event::Values(nodes) if is_on_itself => {
                let is_inside = |read: &Reached<'_>| read.node == site.node || read.node.ancestors().any(|n| n == site.node);
                if !nodes.is_empty() && nodes.iter().all(is_inside) {
                    report(Code::IetfXPath, "a `when` sees no value in its own node, or below it".into());
                }
            }
            _ => {}
        });
    }
}
