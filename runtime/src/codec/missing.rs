//! Says which module a fault may be for want of.

use yang_schema::__private::lexical::{Prefixes, is_identifier};
use yang_schema::__private::methods::*;
use yang_schema::{Module, Mount, Node, QName, Schema, Type};

use crate::base::error::{Error, ErrorInfo, ErrorTag};

/// The module that has this name or namespace.
pub(crate) fn module<'s>(schema: &'s Schema, spelling: &str) -> Option<Module<'s>> {
    schema.module(spelling).or_else(|| schema.module_by_namespace(spelling))
}

/// Adds the module with this name or namespace, unless the schema implements it.
pub(crate) fn blame(error: Error, schema: &Schema, spelling: &str) -> Error {
    let info = ErrorInfo::MissingModule(spelling.into());
    let is_there = module(schema, spelling)
        .is_some_and(|own| own.is_implemented() && own.mounted_in().is_none());
    if is_there || spelling.is_empty() || error.info().contains(&info) {
        return error;
    }
    error.with_info(info)
}

/// Adds the modules of the prefixes in an identity or an instance-identifier that was refused.
#[cold]
pub(super) fn blame_value(
    error: Error,
    ty: Type<'_>,
    text: &str,
    prefixes: &dyn Prefixes,
) -> Error {
    /// Enough for a path, and a bound on the work for other text.
    const MAX_PREFIXES: usize = 32;
    if !matches!(error.rule(), Some("RFC 7950 9.10.3" | "RFC 7950 9.12" | "RFC 7950 9.13")) {
        return error;
    }
    let words = text.split(|c: char| "/[]='\" \t\r\n".contains(c));
    let named = words.filter_map(|word| {
        word.split_once(':').filter(|(prefix, name)| is_identifier(prefix) && is_identifier(name))
    });
    // In XML, an identity without a prefix is of the default namespace.
    let own = is_identifier(text.trim()).then_some("");
    let used = named.map(|(prefix, _)| prefix).take(MAX_PREFIXES).chain(own);
    let (schema, mount) = (ty.schema(), ty.raw().mount.of(ty.schema()));
    used.fold(error, |error, prefix| match mount {
        Some(mount) => blame_mount(error, mount, prefixes.spell(prefix)),
        None => blame(error, schema, prefixes.spell(prefix)),
    })
}

/// As [`blame`], for a child of `parent`. Below a mount point, the top-level schema is no help.
pub(crate) fn blame_child(error: Error, parent: Node<'_>, spelling: &str) -> Error {
    let schema = parent.schema();
    let is_own = module(schema, spelling) == Some(parent.module());
    match (parent.mounted(), parent.mount_label(), parent.mounted_in()) {
        (None, Some(label), _) if !is_own && !spelling.is_empty() => {
            let point = format!("{}:{label}", parent.module().name());
            error.with_remark(format_args!(
                "nothing is mounted at `{point}`: mount modules there with `--mount {point}=MODULE`, or `mount` in a program"
            ))
        }
        (Some(mount), ..) | (None, _, Some(mount)) if !is_own => {
            blame_mount(error, mount, spelling)
        }
        _ => blame(error, schema, spelling),
    }
}

fn blame_mount(error: Error, mount: Mount<'_>, spelling: &str) -> Error {
    let own = module(mount.point().schema(), spelling).and_then(|any| mount.module(any.name()));
    if spelling.is_empty() || own.is_some_and(Module::is_implemented) {
        return error;
    }
    error.with_remark(format_args!("`{spelling}` is not among the modules mounted at `{mount}`"))
}

/// The error for a name of a module that the schema lacks, where the other format has too little.
pub(super) fn unknown_module(name: &QName, lacking: &str) -> Error {
    let message = format!(
        "`{name}` cannot be written without the {lacking} of its module: add that module to the schema"
    );
    Error::new(ErrorTag::UnknownNamespace, message)
}
