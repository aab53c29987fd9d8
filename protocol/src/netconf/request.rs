//! The `<rpc>` element (RFC 6241 section 4.1).

use std::sync::Arc;

use yang_runtime::{
    Content, Error, ErrorInfo, ErrorTag, Format, QName, Reader, Result, Schema, Tree,
};

use super::repair;
use super::reply::Envelope;
use super::xml::{BASE, Scanner, malformed, printable, push_attribute};

/// The message for an operation, which is given as XML.
pub fn write_rpc(message_id: u64, operation: &str) -> String {
    format!("<rpc xmlns=\"{BASE}\" message-id=\"{message_id}\">{operation}</rpc>")
}

/// An `<rpc>` as a server has read it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Request {
    /// What answers it, even if it is faulty.
    pub envelope: Envelope,
    /// What it asks for, or why that cannot be read.
    pub operation: Result<Operation>,
}

/// The RPC or action of a [`Request`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Operation {
    /// The module and name of the RPC; `None` for an action.
    pub rpc: Option<QName>,
    /// Its input, with the nodes above it.
    pub input: Tree,
}

impl Request {
    /// Reads a message whose elements nest at most `max_depth` deep. Namespaces and prefixes that
    /// common clients leave out are supplied; faults in the data are not passed over.
    pub fn read(message: &[u8], schema: &Arc<Schema>, max_depth: usize) -> Self {
        let mut attributes = String::new();
        let operation = Scanner::new(message, max_depth)
            .and_then(|scanner| read_rpc(scanner, schema, &mut attributes));
        Self { envelope: Envelope { attributes }, operation }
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
    Ok(Operation { rpc: name, input: reader.read_tree(schema, document)?.value })
}
