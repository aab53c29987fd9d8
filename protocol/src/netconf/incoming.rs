//! A server's messages, as a client reads them.

use std::fmt;

use yang_runtime::Result;

use super::xml::{Item, MAX_DEPTH, Scanner, malformed};
use crate::rpc_error::RpcError;

/// What a server's message is, by its first tags.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Incoming {
    /// An `<rpc-reply>`, with its `message-id` if it has one.
    Reply(Option<String>),
    /// A `<notification>`.
    Notification,
}

impl Incoming {
    /// Looks at the start of a message.
    ///
    /// # Errors
    ///
    /// If it is neither.
    pub fn of(message: &[u8]) -> Result<Self> {
        // A fault further on is one of this message alone, and is found when it is read.
        let valid = match str::from_utf8(message) {
            Ok(_) => message,
            Err(error) => &message[..error.valid_up_to()],
        };
        let top = Scanner::new(valid, MAX_DEPTH)?.child()?;
        let top = top.ok_or_else(|| malformed("it is empty"))?;
        let is_id = |name: &str| name.rsplit(':').next() == Some("message-id");
        let id = top.attributes.iter().find(|(name, _)| is_id(name));
        match top.name {
            "rpc-reply" => Ok(Self::Reply(id.map(|(_, id)| id.trim().into()))),
            "notification" => Ok(Self::Notification),
            name => Err(malformed(format!("`{name}` is neither a reply nor a notification"))),
        }
    }
}

/// An `<rpc-reply>`, with its errors taken out. `Debug` does not show its content.
#[derive(Clone)]
pub struct Reply {
    errors: Vec<RpcError>,
    document: Vec<u8>,
}

impl Reply {
    /// Reads the errors and warnings of a message. Its data is left for a `Reader`.
    ///
    /// # Errors
    ///
    /// If what it has read is not well-formed, or nests deeper than 512 elements.
    pub fn read(mut message: Vec<u8>) -> Result<Self> {
        let (mut errors, mut spans) = (Vec::new(), Vec::new());
        let may_have_errors = memchr::memmem::find(&message, b"rpc-error").is_some();
        let mut scanner = Scanner::new(&message, MAX_DEPTH)?;
        if scanner.child()?.is_none_or(|top| top.name != "rpc-reply") {
            return Err(malformed("expected an `rpc-reply`"));
        }
        // Some devices put their errors into a wrapper of their own, such as `commit-results`.
        let mut depth = 1;
        while depth > 0 {
            match scanner.next()? {
                Item::Start(tag) if tag.name == "data" && !may_have_errors => break,
                Item::Start(tag) if tag.name == "data" => _ = scanner.markup()?,
                Item::Start(tag)
                    if tag.name == "rpc-error"
                        && (depth == 1 || scanner.is_base(&tag, "rpc-error")) =>
                {
                    let start = message.len() - scanner.last_tag().0;
                    errors.push(RpcError::of_xml(&mut scanner, &message)?);
                    spans.push(start..message.len() - scanner.last_tag().1);
                }
                Item::Start(_) => depth += 1,
                Item::End => depth -= 1,
                Item::Text(_) => {}
            }
        }
        for span in spans {
            // The lines stay, for the positions of findings.
            message[span].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        }
        Ok(Self { errors, document: message })
    }

    /// Its `<rpc-error>` elements, of either severity.
    pub fn errors(&self) -> &[RpcError] {
        &self.errors
    }

    /// The message, with white space in their place.
    pub fn into_document(self) -> Vec<u8> {
        self.document
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").field("errors", &self.errors).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_keep_their_fields_and_leave_the_data() {
        let message = "\u{feff}<rpc-reply xmlns:t='urn:t' xmlns:u='urn:u'><rpc-error>\
            <error-type>application</error-type><error-tag> odd </error-tag>\
            <error-severity>warning</error-severity><error-path>/t:é</error-path>\
            <error-message>a\n&lt;b</error-message><error-info><x><y>1</y></x></error-info>\
            </rpc-error><data><rpc-error/></data><results><rpc-error><error-info/></rpc-error>\
            </results></rpc-reply>";
        let reply = Reply::read(message.into()).unwrap();
        let [warning, nested] = reply.errors() else { panic!("{reply:?}") };
        assert_eq!(warning.to_string(), "/t:é: a\\n<b (odd, y 1)");
        assert_eq!(warning.prefixes, [("t".into(), "urn:t".into())]);
        assert_eq!(warning.info.as_deref(), Some("<x><y>1</y></x>"));
        assert_eq!((warning.is_warning, nested.is_warning), (true, false));
        assert_eq!(nested.info.as_deref(), Some(""));
        let rest = String::from_utf8(reply.into_document()).unwrap().replace([' ', '\n'], "");
        assert!(rest.ends_with("'><data><rpc-error/></data><results></results></rpc-reply>"));
    }

    #[test]
    fn half_a_reply_is_no_success() {
        for message in ["<rpc-reply><ok/>", "<rpc-reply><rpc-err", "<hello/>", ""] {
            assert!(Reply::read(message.into()).is_err(), "{message}");
        }
    }
}
