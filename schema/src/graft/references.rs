//! The parent references of a mount point (RFC 8528 section 4).

use crate::__private::methods::*;
use crate::raw::{ModuleId, Name, NodeId, Scope, ScopeId, XPathId, XPathRow};
use crate::xpath::{self, Event, Site, Sort};
use crate::{Node, Schema};

/// Adds an expression to the tables. Its prefixes are the names of modules.
pub(super) fn compile(schema: &mut Schema, point: NodeId, text: &str) -> Result<XPathId, String> {
    let prefixes = schema.named_modules().map(|module| (module.name().into(), module.raw_id()));
    let module: ModuleId = point.of(schema).raw().module;
    let scope = Scope { module, prefixes: prefixes.collect() };
    let refuse = |reason: &dyn std::fmt::Display| {
        format!("the parent reference {text:?} is invalid: {reason}")
    };
    let expr = xpath::parse(text, &|prefix| scope.resolve(prefix)).map_err(|why| refuse(&why))?;
    if expr.sort() != Sort::NodeSet {
        return Err(refuse(&"its value is not a node-set"));
    }
    let tables = schema.tables_mut();
    let (text, id) = (Name::new(tables.names.push(text)), ScopeId::new(tables.scopes.len()));
    tables.scopes.push(scope);
    tables.xpaths.push(XPathRow { text, expr, scope: id, origin: None });
    Ok(XPathId::new(tables.xpaths.len() - 1))
}

/// The top-level nodes that hold what the expressions can select.
pub(super) fn referenced(point: Node<'_>, references: &[XPathId]) -> Vec<NodeId> {
    let mut found = Vec::new();
    for xpath in references.iter().map(|id| id.of(point.schema())) {
        let (site, mut is_unknown) = (Site::of_parent_reference(point, xpath), false);
        let reached = site.reach(&mut |event| is_unknown |= matches!(event, Event::Unknown));
        if is_unknown || reached.iter().any(|at| at.node == site.root()) {
            found.extend(site.children(site.root()).map(Node::id));
        }
        for at in reached {
            let mut lineage = std::iter::successors(Some(at.node), |&node| site.parent(node));
            found
                .extend(lineage.find(|&node| site.parent(node) == Some(site.root())).map(Node::id));
        }
    }
    found.retain(|&node| node != point.id());
    found.sort_unstable();
    found.dedup();
    found
}
