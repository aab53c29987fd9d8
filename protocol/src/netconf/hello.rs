//! The exchange of capabilities (RFC 6241 section 8.1).

use yang_runtime::Result;

use super::framing::Framing;
use super::xml::{BASE, Scanner, leaf, malformed};

/// The capability of NETCONF 1.0.
pub const BASE_1_0: &str = "urn:ietf:params:netconf:base:1.0";
/// The capability of NETCONF 1.1.
pub const BASE_1_1: &str = "urn:ietf:params:netconf:base:1.1";

/// The `<capabilities>` element.
pub fn capabilities(all: &[String]) -> String {
    let each: String = all.iter().map(|uri| leaf("capability", uri)).collect();
    format!("<capabilities>{each}</capabilities>")
}

/// The first message of either peer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hello {
    capabilities: Vec<String>,
    session_id: Option<u32>,
}

impl Hello {
    /// A client's hello.
    pub fn new(capabilities: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { capabilities: capabilities.into_iter().map(Into::into).collect(), session_id: None }
    }

    /// Makes it a server's.
    #[must_use]
    pub fn with_session_id(self, id: u32) -> Self {
        Self { session_id: Some(id), ..self }
    }

    /// Reads a message whose elements nest at most `max_depth` deep.
    ///
    /// # Errors
    ///
    /// If it is no hello, or nests deeper.
    pub fn read(message: &[u8], max_depth: usize) -> Result<Self> {
        let mut scanner = Scanner::new(message, max_depth)?;
        if !scanner.child()?.is_some_and(|tag| scanner.is_base(&tag, "hello")) {
            return Err(malformed("the first message has to be a hello"));
        }
        let (mut capabilities, mut session_id) = (Vec::new(), None);
        while let Some(tag) = scanner.child()? {
            if scanner.is_base(&tag, "session-id") {
                let number = scanner.text()?.trim().parse();
                session_id = Some(number.map_err(|_| malformed("the session-id is no number"))?);
            } else if scanner.is_base(&tag, "capabilities") {
                while scanner.child()?.is_some() {
                    let uri = scanner.text()?.trim().to_owned();
                    capabilities.extend((!uri.is_empty()).then_some(uri));
                }
            } else {
                scanner.text()?;
            }
        }
        Ok(Self { capabilities, session_id })
    }

    /// The message, without framing.
    pub fn write(&self) -> String {
        let session = self.session_id.map(|id| leaf("session-id", id)).unwrap_or_default();
        format!("<hello xmlns=\"{BASE}\">{}{session}</hello>", capabilities(&self.capabilities))
    }

    /// The URIs of its capabilities.
    pub fn capabilities(&self) -> &[String] {
        &self.capabilities
    }

    /// The `session-id`, which only a server sends.
    pub fn session_id(&self) -> Option<u32> {
        self.session_id
    }

    /// The framing after it, for a peer that has both versions of NETCONF.
    ///
    /// # Errors
    ///
    /// If it offers neither.
    pub fn framing(&self) -> Result<Framing> {
        let offers = |uri: &str| self.capabilities.iter().any(|own| own == uri);
        if offers(BASE_1_1) {
            Ok(Framing::Chunked)
        // Older clients give the namespace for the capability.
        } else if offers(BASE_1_0) || offers(BASE) {
            Ok(Framing::EndOfMessage)
        } else {
            Err(malformed("the hello offers neither base:1.0 nor base:1.1"))
        }
    }
}
