//! Says which module a fault may be for want of.

use yang_schema::__private::lexical::{Prefixes, is_identifier};
use yang_schema::{Module, QName, Schema};

use crate::base::error::{Error, ErrorInfo, ErrorTag};

/// The module that has this name or namespace.
pub(crate) fn module<'s>(schema: &'s Schema, spelling: &str) -> Option<Module<'s>> {
    schema.module(spelling).or_else(|| schema.module_by_namespace(spelling))
}

/// Adds the module with this name or namespace, unless the schema implements it.
pub(crate) fn blame(error: Error, schema: &Schema, spelling: &str) -> Error {
    let info = ErrorInfo::MissingModule(spelling.into());
    let is_there = module(schema, spelling).is_some_and(Module::is_implemented);
    if is_there || spelling.is_empty() || error.info().contains(&info) {
        return error;
    }
    error.with_info(info)
}

/// Adds the modules of the prefixes in an identity or an instance-identifier that was refused.
#[cold]
pub(super) fn blame_value(
    error: Error,
    schema: &Schema,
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
    used.fold(error, |error, prefix| blame(error, schema, prefixes.spell(prefix)))
}

/// The error for a name of a module that the schema lacks, where the other format has too little.
pub(super) fn unknown_module(name: &QName, lacking: &str) -> Error {
    let message = format!(
        "`{name}` cannot be written without the {lacking} of its module: add that module to the schema"
    );
    Error::new(ErrorTag::UnknownNamespace, message)
}
