//! From statements to a schema.
//!
//! [`link`] gathers the files, [`names`] binds each reference to its definition, [`types`] and
//! [`tree`] build the types and the nodes, and [`rules`] checks what only the whole tree shows.

mod context;
mod graph;
mod link;
mod module;
mod names;
mod rules;
mod tree;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use yang_schema::Schema;

use crate::diagnostic::Diagnostic;
use crate::source::Library;
use crate::syntax::File;

/// A statement in the module that it was linked into.
type Stmt<'a> = crate::syntax::Statement<'a, link::Unit>;

pub(crate) struct Request<'r> {
    pub(crate) named: &'r [Arc<File>],
    /// The features to enable, for the modules that do not have them all.
    pub(crate) features: &'r BTreeMap<String, BTreeSet<String>>,
    /// Whether to check the groupings that nothing uses, too.
    pub(crate) thorough: bool,
}

/// The schema is of use only if no fault is fatal.
pub(crate) fn compile(
    library: &mut Library,
    request: &Request<'_>,
    faults: &mut Vec<Diagnostic>,
) -> Schema {
    let linked = link::link(library, request.named, faults);
    let names = names::bind(&linked, faults);
    let features = names::Features::evaluate(&names, request.features, faults);
    let mut context = context::Context::new(&names, features, faults);
    context.compile_modules();
    let tree = tree::Tree::build(&mut context, request.thorough);
    let mut resolved = rules::Resolved::lay_out(context, tree);
    resolved.check();
    resolved.finish()
}
