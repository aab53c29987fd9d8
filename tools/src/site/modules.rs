//! The rows of modules. What the schema does not keep of them comes from their texts.

use serde_json::Value as Json;
use yang_parser::{Compilation, ParsedFile, Statement};
use yang_schema::__private::methods::*;
use yang_schema::{Module, Type};

use super::model::{Table, extensions, module_index, row};

fn argument<'a>(statement: Statement<'a>, keyword: &str) -> Option<&'a str> {
    statement.find(keyword)?.argument()
}

/// The module's own file, and then those of its submodules.
fn files(compilation: &Compilation, module: Module<'_>) -> Vec<ParsedFile> {
    let parsed = |(name, revision): (&str, Option<&str>)| {
        let mut texts = compilation.texts().iter();
        let text = texts.find(|text| text.name() == name && text.revision() == revision)?;
        Some(ParsedFile::new(name, text.text()))
    };
    [(module.name(), module.revision())]
        .into_iter()
        .chain(module.submodules())
        .filter_map(parsed)
        .collect()
}

pub(super) fn rows<'s>(compilation: &'s Compilation, types: &mut Table<Type<'s>>) -> Vec<Json> {
    let named: foldhash::HashSet<_> = compilation.named_modules().collect();
    let one = |module: Module<'s>| {
        let files = files(compilation, module);
        let roots: Vec<_> = files.iter().filter_map(ParsedFile::root).collect();
        let own = |keyword| roots.first().and_then(|root| argument(*root, keyword));
        let all = |keyword: &'static str, files: usize| {
            let top = roots.iter().take(files).flat_map(|root| root.children());
            top.filter(move |statement| statement.keyword() == keyword)
        };
        let described = |statement: Statement<'_>, is_off: bool| {
            row([
                ("name", statement.argument().unwrap_or_default().into()),
                ("description", argument(statement, "description").into()),
                ("reference", argument(statement, "reference").into()),
                ("isOff", is_off.into()),
            ])
        };
        let listed =
            |keyword, files| all(keyword, files).map(|one| described(one, false)).collect::<Json>();
        let feature = |one: Statement<'_>| {
            described(
                one,
                module.features().any(|(name, is_on)| Some(name) == one.argument() && !is_on),
            )
        };
        let annotations = module.schema().annotations().filter(|one| one.module() == module);
        let annotation = |one: yang_schema::Annotation<'_>| {
            row([("name", one.name().into()), ("description", one.description().into())])
        };
        row([
            ("name", module.name().into()),
            ("revision", module.revision().into()),
            ("namespace", module.namespace().into()),
            ("prefix", module.prefix().into()),
            ("isNamed", named.contains(&module).into()),
            ("isImplemented", module.is_implemented().into()),
            ("isMounted", module.mounted_in().is_some().into()),
            ("description", module.description().into()),
            ("reference", module.reference().into()),
            ("organization", own("organization").into()),
            ("contact", own("contact").into()),
            ("imports", module.imports().map(module_index).collect()),
            ("deviatedBy", module.deviated_by().map(module_index).collect()),
            ("submodules", module.submodules().map(|(name, _)| name).collect()),
            ("typedefs", module.typedefs().map(|typedef| types.index(typedef.ty())).collect()),
            ("features", all("feature", usize::MAX).map(feature).collect()),
            ("groupings", listed("grouping", usize::MAX)),
            ("keywords", listed("extension", usize::MAX)),
            ("annotations", annotations.map(annotation).collect()),
            ("revisions", listed("revision", 1)),
            ("extensions", extensions(module.extensions())),
        ])
    };
    compilation.schema().all_modules().map(one).collect()
}
