//! The `<rpc>` element (RFC 6241 section 4.1).

use std::sync::Arc;

use yang_runtime::{
    Content, Error, ErrorInfo, ErrorTag, Format, QName, Reader, Result, Schema, Tree,
};

use super::repair;
use super::xml::{Scanner, malformed, printable, push_attribute};
use crate::library::has_with_defaults;

pub(super) struct Request {
    /// The attributes that the reply has to repeat, as text.
    pub(super) attributes: String,
    pub(super) operation: Result<Operation>,
}

pub(super) struct Operation {
    /// The module and name of the RPC; `None` for an action.
    pub(super) rpc: Option<QName>,
    pub(super) input: Tree,
}

impl Request {
    pub(super) fn read(message: &[u8], schema: &Arc<Schema>, max_depth: usize) -> Self {
        let mut attributes = String::new();
        let operation = Scanner::new(message, max_depth)
            .and_then(|scanner| read_rpc(scanner, schema, &mut attributes));
        Self { attributes, operation }
    }
}

fn read_rpc(
    mut scanner: Scanner<'_>,
    schema: &Arc<Schema>,
    echo: &mut String,
) -> Result<Operation> {
    let rpc = scanner.child()?.ok_or_else(|| malformed("it is empty"))?;
    if !scanner.is_base(&rpc, "rpc") {
        let message = format!("expected NETCONF's `rpc`, found `{}`", rpc.name);
        return Err(Error::new(ErrorTag::UnknownElement, message)
            .with_info(ErrorInfo::BadElement(rpc.name.into())));
    }
    for (name, value) in &rpc.attributes {
        push_attribute(echo, name, &printable(value));
    }
    let is_id = |name: &str| name.rsplit(':').next() == Some("message-id");
    if !rpc.attributes.iter().any(|(name, _)| is_id(name)) {
        return Err(Error::new(ErrorTag::MissingAttribute, "the `rpc` has no `message-id`")
            .with_info(ErrorInfo::BadAttribute("message-id".into()))
            .with_info(ErrorInfo::BadElement("rpc".into())));
    }
    let Some(operation) = scanner.child()? else {
        return Err(Error::new(ErrorTag::MissingElement, "the `rpc` holds no operation")
            .with_info(ErrorInfo::BadElement("rpc".into())));
    };
    let (name, document) = repair::operation(&mut scanner, schema, &rpc, operation)?;
    if let Some(second) = scanner.child()? {
        return Err(Error::new(ErrorTag::UnknownElement, "an `rpc` holds only one operation")
            .with_info(ErrorInfo::BadElement(second.name.into())));
    }
    if scanner.child()?.is_some() {
        return Err(malformed("an element follows the `rpc`"));
    }
    let reader = Reader::new().format(Format::Xml).content(Content::Rpc);
    let read = reader.read_tree(schema, document).map_err(|error| in_nmda_terms(error, schema));
    Ok(Operation { rpc: name, input: read?.value })
}

/// Without its feature, `with-defaults` is no parameter of `get-data`, but RFC 8526 (section 4)
/// has a tag of its own for that.
fn in_nmda_terms(error: Error, schema: &Schema) -> Error {
    let is_about_it =
        |info: &ErrorInfo| matches!(info, ErrorInfo::BadElement(name) if name == "with-defaults");
    let is_unsupported = error.tag() == ErrorTag::UnknownElement
        && !has_with_defaults(schema)
        && error.info().iter().any(is_about_it)
        && error.path().is_some_and(|path| path.to_string() == "/ietf-netconf-nmda:get-data");
    match is_unsupported {
        true => Error::new(ErrorTag::InvalidValue, "the server does not support `with-defaults`"),
        false => error,
    }
}
