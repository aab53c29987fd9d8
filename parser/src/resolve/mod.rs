//! From statements to a schema.
//!
//! [`link`] gathers the files, [`names`] binds each reference to its definition, [`types`] and
//! [`tree`] build the types and the nodes, and [`rules`] checks what only the whole tree shows.

mod context;
mod graph;
mod link;
mod module;
mod names;
mod revisions;
mod rules;
mod tree;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use yang_schema::Schema;

use crate::diagnostic::Diagnostic;
use crate::library::Library;
use crate::syntax::File;

pub use link::Unit;
pub use names::{Understood, absent_module};
pub use rules::Effort;
use rules::Sources;
pub use tree::Absence;

/// A statement in the module that it was linked into.
pub type Stmt<'a> = crate::syntax::Statement<'a, link::Unit>;

pub struct Request<'r> {
    pub named: &'r [Arc<File>],
    /// The features to enable, for the modules that do not have them all.
    pub features: &'r BTreeMap<String, BTreeSet<String>>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Build,
    /// A submodule may lack its module.
    Draw,
    /// The top-level groupings of the named modules are expanded on their own, too.
    DrawGroupings,
    /// So are the groupings that nothing uses, and the modules that XPath reads are implemented.
    Lint,
}

/// The schema with nothing removed from it, and the statements that it was made from.
#[derive(Clone, Copy)]
pub struct Model<'m, 'a> {
    pub schema: &'m Schema,
    pub sources: &'m Sources<'a>,
    pub types: &'m types::Types<'a>,
}

/// The schema is of use only if no fault is fatal.
pub(crate) fn compile(
    library: &mut Library,
    request: &Request<'_>,
    faults: &mut Vec<Diagnostic>,
) -> Schema {
    resolve(library, request, faults, |resolved| resolved.finish())
}

/// Compiles, and shows `look` the result, whatever its faults.
pub fn examine<T>(
    library: &mut Library,
    request: &Request<'_>,
    faults: &mut Vec<Diagnostic>,
    look: impl FnOnce(Model<'_, '_>, &mut Vec<Diagnostic>) -> T,
) -> T {
    resolve(library, request, faults, |resolved| resolved.show(look))
}

fn resolve<T>(
    library: &mut Library,
    request: &Request<'_>,
    faults: &mut Vec<Diagnostic>,
    finish: impl FnOnce(rules::Resolved<'_>) -> T,
) -> T {
    let linked = library.with_named(request.named, |library| link::link(library, request, faults));
    library.linked = linked.units.iter().map(|unit| unit.file.clone()).collect();
    build(&linked, request, faults, |resolved| {
        revisions::advise(library, &linked, request, resolved.size(), resolved.faults);
        finish(resolved)
    })
}

fn build<T>(
    linked: &link::Linked,
    request: &Request<'_>,
    faults: &mut Vec<Diagnostic>,
    finish: impl FnOnce(rules::Resolved<'_>) -> T,
) -> T {
    let names = names::bind(linked, faults);
    let features = names::Features::evaluate(&names, request.features, faults);
    let mut context = context::Context::new(&names, features, faults);
    if request.purpose == Purpose::Build {
        context.types.share_ranges();
    }
    context.compile_modules();
    if request.purpose == Purpose::Lint {
        context.compile_every_argument();
    }
    let tree = tree::Tree::build(&mut context, request.purpose);
    let mut resolved = rules::Resolved::lay_out(context, tree);
    resolved.check();
    resolved.excuse_unused(request.purpose);
    finish(resolved)
}
