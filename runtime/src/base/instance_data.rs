//! The header of an instance data file (RFC 9195).

use yang_schema::QName;

/// What an instance data file (RFC 9195) says about its content.
///
/// A [`Reader`](crate::Reader) that [infers](crate::Reader::infer) reads such a file, and
/// [`to_text`](Self::to_text) writes one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstanceData {
    /// The name of the data set, which its file should have too.
    pub name: Option<String>,
    /// How defaults are included: `explicit`, `report-all`, `report-all-tagged` or `trim`.
    pub includes_defaults: Option<String>,
    /// What the data is, and when it changes.
    pub descriptions: Vec<String>,
    /// Whom to ask about it.
    pub contact: Option<String>,
    /// Who is responsible for it.
    pub organization: Option<String>,
    /// The identity of the datastore that it belongs to.
    pub datastore: Option<QName>,
    /// The date and description of each revision, newest first.
    pub revisions: Vec<(String, Option<String>)>,
    /// When it last changed, as a `date-and-time`.
    pub timestamp: Option<String>,
}

impl InstanceData {
    /// A header with only a name.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }
}
