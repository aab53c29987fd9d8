//! What has brought a module into a model.

use std::collections::{BTreeMap, VecDeque};

use yang_schema::__private::methods::*;
use yang_schema::{Module, Node, Schema, Type};

use crate::Error;

fn targets(ty: Type<'_>) -> Vec<Node<'_>> {
    ty.members()
        .flat_map(targets)
        .chain(ty.leafref().and_then(|leafref| leafref.target()))
        .collect()
}

/// By module, the other modules whose nodes it needs, each with the first reason.
fn needs(schema: &Schema) -> BTreeMap<&str, BTreeMap<&str, String>> {
    let mut all = BTreeMap::<_, BTreeMap<_, _>>::new();
    for node in schema.nodes().skip(1) {
        let own = all.entry(node.module().name()).or_default();
        let way = |end| {
            std::iter::once(end).chain(Node::ancestors(end)).filter(|at| at.parent().is_some())
        };
        for parent in node
            .parent()
            .filter(|parent| parent.module() != node.module())
            .into_iter()
            .flat_map(way)
        {
            own.entry(parent.module().name()).or_insert_with(|| format!("it adds {node}"));
        }
        for target in node.ty().into_iter().flat_map(targets) {
            for above in way(target) {
                own.entry(above.module().name())
                    .or_insert_with(|| format!("its leafref {node} refers to {target}"));
            }
        }
    }
    for module in schema.modules() {
        for by in module.deviated_by() {
            all.entry(by.name())
                .or_default()
                .entry(module.name())
                .or_insert_with(|| "it deviates that".into());
        }
    }
    all
}

/// A shortest chain from a named module, a line for each link.
pub(crate) fn chain(
    schema: &Schema,
    named: &[Module<'_>],
    wanted: &str,
) -> Result<Vec<String>, Error> {
    let Some(module) = schema.module(wanted) else {
        return Err(Error::request(format!("`{wanted}` is not among the modules")));
    };
    let needs = needs(schema);
    let search = |follows_imports: bool| {
        let start = |module: &Module<'_>| {
            (module.name().to_owned(), vec![format!("`{}` is named", module.name())])
        };
        let mut chains: BTreeMap<_, _> = named.iter().map(start).collect();
        let mut waiting: VecDeque<_> = chains.keys().cloned().collect();
        while let Some(from) = waiting.pop_front() {
            let uses = needs.get(from.as_str()).into_iter().flatten();
            let uses = uses.map(|(&to, reason)| (to, format!("`{from}` needs `{to}`: {reason}")));
            let imports = schema
                .module(&from)
                .into_iter()
                .flat_map(|module| module.raw().imports.iter().map(|id| id.of(schema).name()));
            let imports = imports
                .filter(|_| follows_imports)
                .map(|to| (to, format!("`{from}` imports `{to}`")));
            for (to, line) in uses.chain(imports) {
                if !chains.contains_key(to) {
                    chains.insert(to.into(), [&chains[&from][..], &[line]].concat());
                    waiting.push_back(to.into());
                }
            }
        }
        chains.remove(wanted)
    };
    let found = module.is_implemented().then(|| search(false)).flatten().or_else(|| search(true));
    found.ok_or_else(|| Error::request(format!("no named module leads to `{wanted}`")))
}
