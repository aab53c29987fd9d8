//! What a device answers with, beside the data.

use yang_protocol::RpcError;
use yang_runtime::{Finding, Parsed, Tree};

use crate::error::{Error, ErrorKind, Result};

/// Reading more than this would hold up the other tasks of a thread.
const LARGE: usize = 256 << 10;

/// Stands for bytes that are not UTF-8. No value may hold it, so a leaf with it becomes a finding.
pub(crate) const NO_CHARACTER: &str = "\u{fffe}";

/// Devices pass on what was typed in Latin-1, and one such description must not cost a whole reply.
pub(crate) fn as_utf8(message: Vec<u8>) -> Vec<u8> {
    if str::from_utf8(&message).is_ok() {
        return message;
    }
    let mut text = String::with_capacity(message.len());
    for chunk in message.utf8_chunks() {
        text.extend([chunk.valid(), if chunk.invalid().is_empty() { "" } else { NO_CHARACTER }]);
    }
    text.into()
}

/// The answer to a request that has succeeded.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reply<T = ()> {
    /// What was asked for.
    pub value: T,
    /// What did not fit the schema, and was skipped or repaired.
    pub findings: Vec<Finding>,
    /// The device's errors of severity `warning`.
    pub warnings: Vec<RpcError>,
}

impl<T> Reply<T> {
    pub(crate) fn of(value: T) -> Self {
        Self { value, findings: Vec::new(), warnings: Vec::new() }
    }

    pub(crate) fn with<U>(self, value: U) -> Reply<U> {
        Reply { value, findings: self.findings, warnings: self.warnings }
    }

    pub(crate) fn try_map<U>(
        self,
        convert: impl FnOnce(T) -> yang_runtime::Result<U>,
    ) -> Result<Reply<U>> {
        Ok(Reply { value: convert(self.value)?, findings: self.findings, warnings: self.warnings })
    }

    /// Takes over the findings and warnings of another reply, and returns its value.
    pub(crate) fn absorb<U>(&mut self, mut other: Reply<U>) -> U {
        self.findings.append(&mut other.findings);
        self.warnings.append(&mut other.warnings);
        other.value
    }
}

impl Reply<Vec<u8>> {
    /// Reads the document that it holds.
    pub(crate) async fn parse(
        self,
        read: impl FnOnce(&[u8]) -> yang_runtime::Result<Parsed<Tree>> + Send + 'static,
    ) -> Result<Reply<Tree>> {
        let Self { value: document, warnings, .. } = self;
        let parsed = match document.len() {
            ..LARGE => read(&document),
            _ => tokio::task::spawn_blocking(move || read(&document))
                .await
                .map_err(|error| Error::new(ErrorKind::Connection, error))?,
        };
        let parsed = parsed.map_err(Error::protocol)?;
        Ok(Reply { value: parsed.value, findings: parsed.findings, warnings })
    }
}
