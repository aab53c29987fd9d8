//! From the files of a module set to a schema.

use anyhow::Result;
use yang_parser::Compiler;
use yang_runtime::schema::{Node, Status};
use yang5::schema::{SchemaNode, SchemaNodeKind};

use super::libyang;
use crate::answer::Answer;
use crate::inputs::{module_files, name_and_revision, scratch};
use crate::measure::{peak_memory, repeated};
use crate::outcome::{Figure, Outcome};

fn measure<S>(
    name: &str,
    peak: f64,
    runs: usize,
    compile: impl Fn() -> Result<S>,
    list_nodes: impl FnOnce(&S, &mut Vec<String>),
) -> Result<Outcome> {
    let (mut outcome, mut paths) = (Outcome::default(), Vec::new());
    outcome.figures.insert(Figure::PeakMemory, peak);
    let (seconds, schema) = repeated(runs, compile)?;
    list_nodes(&schema, &mut paths);
    outcome.add(Figure::Compile, seconds, Answer::of_paths(paths, &scratch("nodes")?.join(name))?);
    Ok(outcome)
}

pub fn ours(set: &str, runs: usize) -> Result<Outcome> {
    fn list(parent: Node<'_>, above: &str, paths: &mut Vec<String>) {
        // libyang leaves obsolete nodes out.
        let is_current = |node: &Node<'_>| {
            node.ancestors().chain([*node]).all(|node| node.status() != Status::Obsolete)
        };
        for node in parent.data_children().filter(is_current) {
            let path = format!("{above}/{}:{}", node.module().name(), node.name());
            list(node, &path, paths);
            paths.push(format!("{path} {}", node.is_config()));
        }
    }
    let files = module_files(set)?;
    let is_named = |name: &str| files.iter().any(|file| name_and_revision(file).0 == name);
    let compiler = files.iter().fold(Compiler::new(), Compiler::module);
    let all = compiler.compile()?.into_schema();
    // Of one compile: what the allocator keeps of earlier ones would add to it.
    let peak = peak_memory()?;
    // libyang turns on only the features of the modules that it is given.
    let others = all.modules().map(|module| module.name()).filter(|name| !is_named(name));
    let compiler = others.fold(compiler, |compiler, name| compiler.features(name, [""; 0]));
    drop(all);
    let compile = || Ok(compiler.compile()?.into_schema());
    measure(&format!("{set}.ours"), peak, runs, compile, |schema, paths| {
        list(schema.root(), "", paths)
    })
}

pub fn libyang(set: &str, runs: usize) -> Result<Outcome> {
    fn list(node: SchemaNode<'_>, above: &str, paths: &mut Vec<String>) {
        if matches!(node.kind(), SchemaNodeKind::Choice | SchemaNodeKind::Case) {
            return node.children().for_each(|child| list(child, above, paths));
        }
        let path = format!("{above}/{}:{}", node.module().name(), node.name());
        node.children().for_each(|child| list(child, &path, paths));
        paths.push(format!("{path} {}", node.is_config()));
    }
    drop(libyang::compile(set)?);
    measure(
        &format!("{set}.libyang"),
        peak_memory()?,
        runs,
        || libyang::compile(set),
        |context, paths| {
            for module in context.modules(true) {
                module.data().for_each(|node| list(node, "", paths));
            }
        },
    )
}
