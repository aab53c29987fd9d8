//! Instance data files (RFC 9195) in JSON.

use super::decode::{JsonReader, Level};
use super::lexer::Lexer;
use crate::base::json::Json;
use crate::codec::context::Progress;
use crate::codec::frame::Frame;
use crate::codec::reader::Reader;

const PREFIX: &str = "ietf-yang-instance-data:";

/// Whether the document is one. The lexer is after its `{`.
pub(super) fn starts(lexer: &Lexer<'_>, options: Reader) -> bool {
    options.infers
        && matches!(lexer.clone().member(&mut true), Ok(Some((name, _)))
            if name.strip_prefix(PREFIX) == Some("instance-data-set"))
}

fn text(value: &Json) -> Option<&str> {
    match value {
        Json::String(text) => Some(text),
        _ => None,
    }
}

impl<'s> JsonReader<'_, '_, 's> {
    /// Reads the document after its `{`.
    pub(super) fn instance_data(&mut self, frame: &mut Frame<'s, '_>) -> Progress {
        self.reading.header.get_or_insert_default();
        self.lex(|lexer| lexer.member(&mut true))?;
        self.open_object()?;
        let mut is_first = true;
        while let Some((name, at)) = self.lex(|lexer| lexer.member(&mut is_first))? {
            match name.strip_prefix(PREFIX).unwrap_or(&name) {
                "content-data" => {
                    self.open_object()?;
                    self.members(frame, Level::Envelope)?;
                }
                name => {
                    let value = self.any_value()?;
                    self.header_member(name, &value, at)?;
                }
            }
        }
        while let Some((_, at)) = self.lex(|lexer| lexer.member(&mut false))? {
            self.reading.beside_instance_data(at)?;
            self.any_value()?;
        }
        Ok(())
    }

    fn header_member(&mut self, name: &str, value: &Json, at: usize) -> Progress {
        let entries = match value {
            Json::Array(entries) => entries,
            one => std::slice::from_ref(one),
        };
        match name {
            "content-schema" => Ok(()),
            _ if name.contains([':', '@']) => {
                self.reading.foreign_in_header(name, at);
                Ok(())
            }
            "datastore" => {
                self.reading.header_datastore(text(value).and_then(|text| text.parse().ok()), at)
            }
            "description" => {
                entries.iter().try_for_each(|one| self.reading.header_leaf(name, text(one), at))
            }
            "revision" => entries.iter().try_for_each(|entry| {
                let members = if let Json::Object(members) = entry { &members[..] } else { &[] };
                let leaf = |(name, value): &(String, Json)| {
                    (name.clone(), text(value).unwrap_or_default().to_owned())
                };
                self.reading.header_revision(&members.iter().map(leaf).collect::<Vec<_>>(), at)
            }),
            _ => self.reading.header_leaf(name, text(value), at),
        }
    }
}
