//! What a protocol needs of the messages that a tree holds.

use yang_schema::InstanceIdentifier;

use super::{Child, Tree};
use crate::{AnyData, Format, Result};

impl Tree {
    /// The content of the anydata or anyxml at a path, if there is one.
    ///
    /// # Errors
    ///
    /// If the path does not fit the schema.
    pub fn anydata(&self, path: impl AsRef<InstanceIdentifier>) -> Result<Option<AnyData>> {
        Ok(match self.select(path.as_ref())? {
            Some((_, Child::Any(content))) => Some(content),
            _ => None,
        })
    }

    /// The parameters of the output that the tree consists of, as they stand in an `<rpc-reply>`.
    /// Empty if there are none.
    pub fn output_to_xml(&self) -> Result<String> {
        crate::dispatch::write_output(self, Format::Xml)
    }
}
