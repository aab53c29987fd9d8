//! What can go wrong between a client and a device.

use std::fmt;

use yang_protocol::RpcError;
use yang_runtime::ErrorTag;

/// A result whose error is this crate's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A URL, a local file or a call cannot be used. The device was not asked.
    Usage,
    /// There is no connection, or it has ended. A write may or may not have been made.
    Connection,
    /// The device's host key or certificate is unknown, has changed or is invalid.
    Untrusted,
    /// The device has not let the user in.
    Login,
    /// No answer came in time. A write may or may not have been made.
    Timeout,
    /// The device has answered with [errors](Error::rpc_errors).
    Refused,
    /// The device, or the protocol, has no way to do it.
    Unsupported,
    /// The device has sent something that breaks the protocol or a limit.
    Protocol,
    /// [Data](Error::data) does not fit the schema, or a periodic update lacks some.
    Data,
    /// Events were lost, or the device has ended their subscription.
    Interrupted,
}

/// Why something has failed. `Display` and `Debug` give a line for each fault.
#[derive(Clone)]
pub struct Error(Box<Inner>);

#[derive(Clone)]
struct Inner {
    kind: ErrorKind,
    message: String,
    detail: Detail,
}

#[derive(Clone)]
enum Detail {
    None,
    Device(Vec<RpcError>),
    Data(yang_runtime::Error),
    Fingerprint(String),
}

impl Error {
    /// The message may quote a device, which must not steer a terminal.
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        let message = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
        Self(Box::new(Inner { kind, message, detail: Detail::None }))
    }

    fn with(mut self, detail: Detail) -> Self {
        self.0.detail = detail;
        self
    }

    pub(crate) fn refused(errors: Vec<RpcError>) -> Self {
        let line = |error: &RpcError| match error.is_warning {
            true => format!("the device warns: {error}"),
            false => format!("the device refuses: {error}"),
        };
        let lines: Vec<_> = errors.iter().map(line).collect();
        Self::new(ErrorKind::Refused, lines.join("\n")).with(Detail::Device(errors))
    }

    /// For a refusal that RESTCONF says with a status alone.
    pub(crate) fn refused_as(tag: &str, message: impl Into<String>) -> Self {
        let mut error = RpcError::default();
        (error.error_type, error.tag) = ("protocol".into(), tag.into());
        error.message = Some(message.into());
        Self::refused(vec![error])
    }

    pub(crate) fn untrusted(fingerprint: String, message: String) -> Self {
        Self::new(ErrorKind::Untrusted, message).with(Detail::Fingerprint(fingerprint))
    }

    pub(crate) fn file(path: &std::path::Path, reason: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, format_args!("`{}`: {reason}", path.display()))
    }

    pub(crate) fn unsupported(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// For a message of the device that cannot be read.
    pub(crate) fn protocol(reason: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Protocol, format_args!("cannot read the device's message: {reason}"))
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What the device has answered with: its errors, and the warnings beside them.
    pub fn rpc_errors(&self) -> &[RpcError] {
        if let Detail::Device(errors) = &self.0.detail { errors } else { &[] }
    }

    /// Whether one of the device's errors has this tag.
    pub fn is(&self, tag: ErrorTag) -> bool {
        self.rpc_errors().iter().any(|error| error.is(tag) && !error.is_warning)
    }

    /// The faults in data that does not fit the schema.
    pub fn data(&self) -> Option<&yang_runtime::Error> {
        if let Detail::Data(error) = &self.0.detail { Some(error) } else { None }
    }

    /// The fingerprint of the untrusted key or certificate, as
    /// [`ClientBuilder::fingerprint`](crate::ClientBuilder::fingerprint) takes it.
    pub fn fingerprint(&self) -> Option<&str> {
        if let Detail::Fingerprint(fingerprint) = &self.0.detail { Some(fingerprint) } else { None }
    }
}

impl From<yang_runtime::Error> for Error {
    fn from(error: yang_runtime::Error) -> Self {
        Self::new(ErrorKind::Data, &error).with(Detail::Data(error))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}
