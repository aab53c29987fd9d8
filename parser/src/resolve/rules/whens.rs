//! `when` conditions cannot depend on each other in a cycle (RFC 7950 section 7.21.5).

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::raw::Origin;
use yang_schema::__private::xpath::{Axis, Event, NodeTest, Site};
use yang_schema::{Node, Schema};

use super::{Effort, Sources, is_choice_or_case};
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::graph::Dependencies;

/// A `when` statement on one node.
type Condition = (NodeId, Origin);

fn conditions(node: Node<'_>) -> impl Iterator<Item = (Condition, Site<'_>)> {
    node.whens().filter_map(move |when| {
        Some(((node.id(), when.xpath().raw().origin?), Site::of_when(node, when)))
    })
}

pub(super) fn check(schema: &Schema, sources: &Sources<'_>, faults: &mut Vec<Diagnostic>) {
    let (mut dependencies, mut effort) = (Dependencies::new(), Effort::default());
    for (condition, site) in schema.nodes().flat_map(conditions) {
        if sources.absence(site.node) == Some(super::Absence::Deviation) {
            continue;
        }
        // While a condition is evaluated, what it governs counts as absent or empty, and what lies
        // above it as present. So neither is waited for.
        let is_settled = |node: Node<'_>| {
            site.node.ancestors().any(|above| above == node)
                || std::iter::once(node).chain(node.ancestors()).any(|above| {
                    above.parent() == site.node.parent()
                        && conditions(above).any(|((_, origin), _)| origin == condition.1)
                })
        };
        site.reach(&mut |event| {
            effort.count(&event);
            let Event::Step { step, to, .. } = event else { return };
            if step.axis != Axis::Child || !matches!(step.test, NodeTest::Name(..)) {
                return;
            }
            for read in to.iter().map(|reached| reached.node) {
                let around = read.ancestors().take_while(|&above| is_choice_or_case(above));
                for (other, there) in around.chain([read]).flat_map(conditions) {
                    if !is_settled(there.node) {
                        dependencies.depend(
                            condition,
                            other,
                            sources.linked.statement(condition.1),
                        );
                    }
                }
            }
        });
        if effort.is_spent(sources.linked.statement(condition.1), faults) {
            return;
        }
    }
    let name = |(node, _): Condition| format!("the `when` of `{}`", node.of(schema).name());
    dependencies.sort(Code::WhenCycle, name, faults);
}
