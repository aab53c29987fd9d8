//! What a document holds, and how it is spelt.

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

/// An encoding of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RFC 7950.
    Xml,
    /// RFC 7951.
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Compact,
    Pretty,
}

impl Layout {
    /// Starts a line, if there are lines.
    #[inline]
    pub(crate) fn break_line(self, out: &mut String, depth: usize) {
        #[inline(never)]
        fn indent(out: &mut String, depth: usize) {
            out.push('\n');
            (0..depth).for_each(|_| out.push_str("  "));
        }
        if self == Self::Pretty && !out.is_empty() {
            indent(out, depth);
        }
    }
}
