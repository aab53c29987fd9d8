//! How each node is spelt in the generated code, for documentation.

use foldhash::HashMap;
use yang_parser::Compilation;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Node, NodeKind};

use crate::Error;
use crate::names::is_keyword;
use crate::plan::{self, ItemKind, MODEL, Plan, ScopeId};

/// The names of one node.
#[derive(Clone, Debug, Default)]
pub struct Spelling {
    /// The method of its parent's path that leads to it.
    pub step: Option<String>,
    /// Its field or variant, in the nearest type above it.
    pub member: Option<String>,
    /// Its own struct or enum, from the model down.
    pub ty: Option<String>,
}

/// The names of all nodes, with the generator's default options.
pub struct Spellings(Vec<Spelling>);

fn spelt(name: &str) -> String {
    if is_keyword(name) { format!("r#{name}") } else { name.into() }
}

fn scope_path(plan: &Plan<'_>, scope: ScopeId) -> String {
    let Some(inner) = plan.scopes.get(scope.0).filter(|_| scope != MODEL) else {
        return "model".into();
    };
    format!("{}::{}", scope_path(plan, inner.parent), spelt(&inner.name))
}

impl Spellings {
    /// Plans the code of a compilation, without printing it.
    ///
    /// # Errors
    ///
    /// If the model is too large to generate.
    pub fn new(compilation: &Compilation) -> Result<Self, Error> {
        let (schema, options) = (&**compilation.schema(), plan::Options::default());
        let plan = plan::plan(schema, &[], &options)?;
        let mut declared: HashMap<NodeId, Spelling> = HashMap::default();
        for item in plan.scopes.iter().flat_map(|scope| &scope.items) {
            let (fields, steps) = match &item.kind {
                ItemKind::Struct(structure) => (&structure.fields[..], &structure.steps[..]),
                ItemKind::Case(fields) | ItemKind::Choice(fields) => (&fields[..], &[][..]),
                _ => continue,
            };
            for field in fields {
                declared.entry(field.node.id()).or_default().member = Some(spelt(&field.name));
            }
            for (name, node, _) in steps {
                declared.entry(node.id()).or_default().step = Some(spelt(name));
            }
        }
        let mut all = vec![Spelling::default(); schema.nodes().len()];
        // Inside a shared type, a node has the names of its twin at the first place, in the module
        // that is re-exported here: the two paths of that module go down with it.
        let mut open = vec![(schema.root(), schema.root(), String::new(), String::new())];
        while let Some((node, mut twin, mut there, mut here)) = open.pop() {
            let mut spelling = declared.get(&twin.id()).cloned().unwrap_or_default();
            if let Some(seat) = plan.seats.get(&twin.id()) {
                let scope = scope_path(&plan, seat.scope).replacen(&there, &here, 1);
                spelling.ty = Some(format!("{scope}::{}", spelt(&seat.name.pascal)));
                here = format!("{scope}::{}", spelt(&seat.name.snake));
                (twin, there) = (seat.first.of(schema), scope_path(&plan, seat.inner));
            } else if node.kind() == NodeKind::Root {
                spelling.ty = Some("model::Root".into());
            }
            all[node.id().index()] = spelling;
            let pairs = node.children().zip(twin.children());
            open.extend(pairs.map(|(child, twin)| (child, twin, there.clone(), here.clone())));
        }
        Ok(Self(all))
    }

    /// The names of a node of that compilation.
    pub fn of(&self, node: Node<'_>) -> Spelling {
        self.0.get(node.id().index()).cloned().unwrap_or_default()
    }
}
