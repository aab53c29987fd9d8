//! Instance data files (RFC 9195) in XML.

use yang_schema::QName;

use super::Cursor;
use super::decode::XmlReader;
use crate::codec::context::Progress;
use crate::codec::frame::Frame;
use crate::codec::reader::Reader;

const IETF: &str = "urn:ietf:params:xml:ns:yang:";
const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-instance-data";

/// Whether the document that the cursor is at the start of is one.
pub(super) fn starts(cursor: &Cursor<'_>, options: Reader) -> bool {
    options.infers && {
        let mut cursor = cursor.clone();
        matches!(cursor.child(&mut None), Ok(Some(first))
            if first.name == "instance-data-set" && cursor.namespace_of(&first) == NAMESPACE)
    }
}

impl<'s> XmlReader<'_, '_, 's> {
    pub(super) fn instance_data(&mut self, frame: &mut Frame<'s, '_>) -> Progress {
        self.reading.header.get_or_insert_default();
        self.next()?;
        while let Some(element) = self.next()? {
            let (name, at) = (element.name, element.offset);
            match name {
                _ if self.cursor.namespace_of(&element) != NAMESPACE => {
                    self.reading.foreign_in_header(name, at);
                    self.skip()?;
                }
                "content-schema" => self.skip()?,
                "content-data" => {
                    while let Some(element) = self.next()? {
                        self.child(frame, element)?;
                    }
                }
                "revision" => {
                    let mut leaves = Vec::new();
                    while let Some(leaf) = self.next()? {
                        leaves.push((leaf.name.into(), self.header_text()?.unwrap_or_default()));
                    }
                    self.reading.header_revision(&leaves, at)?;
                }
                "datastore" => {
                    let identity = self.header_text()?.and_then(|text| self.identity(text.trim()));
                    self.reading.header_datastore(identity, at)?;
                }
                _ => {
                    let text = self.header_text()?;
                    self.reading.header_leaf(name, text.as_deref(), at)?;
                }
            }
        }
        while let Some(element) = self.next()? {
            self.reading.beside_instance_data(element.offset)?;
            self.skip()?;
        }
        Ok(())
    }

    fn header_text(&mut self) -> Progress<Option<String>> {
        let text = self.cursor.text();
        Ok(self.well_formed(text)?.map(Into::into))
    }

    /// The schema of the content need not have `ietf-datastores`.
    fn identity(&self, text: &str) -> Option<QName> {
        let (prefix, name) = text.split_once(':').unwrap_or(("", text));
        let namespace = self.cursor.namespace(prefix);
        let known = self.reading.schema.module_by_namespace(namespace).map(|module| module.name());
        format!("{}:{name}", known.or(namespace.strip_prefix(IETF))?).parse().ok()
    }
}
