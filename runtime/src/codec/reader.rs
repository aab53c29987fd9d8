//! The options of reading.

use std::fmt;

use yang_schema::InstanceIdentifier;

use crate::base::error::Error;
use crate::base::instance_data::InstanceData;
use crate::base::kinds::{Content, Format};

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
    /// Whether a document may consist only of what lenient reading skips.
    pub(crate) may_skip_all: bool,
    /// Whether the wrappers of protocols are unknown nodes, as dropping them would lose content.
    pub(crate) is_bare: bool,
    pub(crate) infers: bool,
    /// Whether values are held to the descriptions of the standard types.
    pub(crate) doubts: bool,
    /// Whether a document may lack what constraints ask for, as the reply to a filter does.
    pub(crate) is_selection: bool,
}

/// What a [`Reader`] has read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// The data.
    pub value: T,
    /// The warnings, and what lenient reading skipped or repaired, in the order of the document.
    pub findings: Vec<Finding>,
    /// What the document held: the narrowest kind that fits, unless one was asked for.
    pub content: Content,
    /// The instance whose children the document held: the root, unless it is a part of a tree.
    /// An entry whose keys are not known is given by position, and in the tree its keys are empty.
    pub at: InstanceIdentifier,
    /// The header, if the document was an instance data file.
    pub instance_data: Option<InstanceData>,
}

impl<T> Parsed<T> {
    pub(crate) fn with<U>(self, value: U) -> Parsed<U> {
        let Self { findings, content, at, instance_data, .. } = self;
        Parsed { value, findings, content, at, instance_data }
    }
}

/// A fault that reading went past.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) error: Error,
    pub(crate) is_repaired: bool,
    /// Whether even strict reading lets it pass.
    pub(crate) is_tolerated: bool,
    pub(crate) is_warning: bool,
}

impl Finding {
    pub(crate) fn warning(error: Error) -> Self {
        Self { error, is_repaired: true, is_tolerated: true, is_warning: true }
    }

    pub(crate) fn is_skipped(&self) -> bool {
        !self.is_repaired && !self.is_warning
    }

    /// Whether it only points something out, such as a date that does not exist, and the data is
    /// as it was written.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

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
        let action = if self.is_repaired { "repaired" } else { "skipped" };
        write!(f, "{}: {}", if self.is_warning { "warning" } else { action }, self.error)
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

    /// Reads trees from documents as people and tools save them, where a protocol would know what
    /// to expect: a part of a tree that fits only one node, another vendor's `<config>`, an
    /// instance data file, or a request or YANG Patch, whose payload is then checked too.
    #[must_use]
    pub fn infer(self, infers: bool) -> Self {
        Self { infers, doubts: infers, ..self }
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

    pub(crate) fn format_of(self, text: &str) -> Format {
        let is_json = || text.trim_start().starts_with(['{', '[']);
        self.format.unwrap_or_else(|| if is_json() { Format::Json } else { Format::Xml })
    }
}
