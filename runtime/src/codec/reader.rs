//! The options of reading.

use std::fmt;
use std::sync::Arc;

use yang_schema::Schema;

use super::{Format, Reading, Top};
use crate::flow::Sink;
use crate::{Data, Error, Result, Tree};

/// What a document holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// Configuration. State data is refused.
    Config,
    /// Configuration and state data.
    Data,
    /// The content of `<operational>`, which may break any constraint but those of syntax
    /// (RFC 8342 section 5.3). A repeated entry is a finding even in strict reading.
    Operational,
    /// Configuration with the attributes of an edit, such as `nc:operation`.
    Edit,
    /// The input of an RPC or action.
    Rpc,
    /// The output of an RPC or action.
    Reply,
    /// A notification.
    Notification,
}

/// Reads documents with other options than `from_xml` and `from_json` have.
///
/// Reading checks structure and types. `must`, `mandatory` and their kin belong to validation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    pub(crate) format: Option<Format>,
    pub(crate) content: Option<Content>,
    pub(crate) is_lenient: bool,
    /// Whether values may name modules that the schema lacks, as generated types allow.
    pub(crate) allows_foreign: bool,
    /// Whether the wrappers of protocols are unknown nodes, as dropping them would lose content.
    pub(crate) is_bare: bool,
}

/// What a [`Reader`] has read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// The data.
    pub value: T,
    /// What lenient reading skipped or repaired, in the order of the document.
    pub findings: Vec<Finding>,
    /// What the document held: the narrowest kind that fits, unless one was asked for.
    pub content: Content,
}

/// A fault that lenient reading went past.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) error: Error,
    pub(crate) is_repaired: bool,
    /// Whether even strict reading lets it pass.
    pub(crate) is_tolerated: bool,
}

impl Finding {
    /// The fault, as strict reading would report it.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// Whether the data was kept. If not, it was skipped.
    pub fn is_repaired(&self) -> bool {
        self.is_repaired
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if self.is_repaired { "repaired" } else { "skipped" }, self.error)
    }
}

impl Reader {
    /// A strict reader that tells the format and the content from the document.
    pub fn new() -> Self {
        Self::default()
    }

    /// Skips or repairs what does not fit the schema, and lists it in [`Parsed::findings`].
    #[must_use]
    pub fn lenient(self, is_lenient: bool) -> Self {
        Self { is_lenient, ..self }
    }

    /// Accepts only this format.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Accepts only this content.
    #[must_use]
    pub fn content(self, content: Content) -> Self {
        Self { content: Some(content), ..self }
    }

    /// Reads a generated type.
    ///
    /// # Errors
    ///
    /// If the document is malformed or, unless the reader is lenient, does not fit the schema.
    pub fn read<T: Data>(&self, document: impl AsRef<[u8]>) -> Result<Parsed<T>> {
        let mut value = T::default();
        let Parsed { findings, content, .. } =
            crate::typed::read(*self, document.as_ref(), &mut value)?;
        Ok(Parsed { value, findings, content })
    }

    /// Reads a tree of any schema.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_tree(
        &self,
        schema: &Arc<Schema>,
        document: impl AsRef<[u8]>,
    ) -> Result<Parsed<Tree>> {
        let text = super::text::decode(document.as_ref())?;
        // A document that is not said to be anything may be an edit, or a filtered reply.
        super::unions::read_tree(*self, schema, &text, self.content.is_some())
    }

    pub(crate) fn format_of(self, text: &str) -> Format {
        let is_json = || text.trim_start().starts_with(['{', '[']);
        self.format.unwrap_or_else(|| if is_json() { Format::Json } else { Format::Xml })
    }

    pub(crate) fn read_into(
        self,
        document: &[u8],
        top: Top<'_>,
        sink: &mut dyn Sink,
    ) -> Result<Parsed<()>> {
        let text = super::text::decode(document)?;
        Reading::new(top.node().schema(), self).document(&text, top, sink)
    }
}
