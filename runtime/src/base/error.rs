//! Faults in data, in the terms of NETCONF's `rpc-error` (RFC 6241 section 4.3).

use std::fmt;

use yang_schema::{InstanceIdentifier, Step, ValueError};

/// A result whose error is this crate's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

macro_rules! tags {
    ($($variant:ident $name:literal)*) => {
        /// An `error-tag` of RFC 6241 appendix A. Prints as its name there.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorTag {
            $(#[doc = concat!("`", $name, "`")] $variant),*
        }

        impl ErrorTag {
            /// Its name on the wire.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub(crate) fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

tags! {
    InUse "in-use" InvalidValue "invalid-value" TooBig "too-big"
    MissingAttribute "missing-attribute" BadAttribute "bad-attribute"
    UnknownAttribute "unknown-attribute" MissingElement "missing-element" BadElement "bad-element"
    UnknownElement "unknown-element" UnknownNamespace "unknown-namespace"
    AccessDenied "access-denied" LockDenied "lock-denied" ResourceDenied "resource-denied"
    RollbackFailed "rollback-failed" DataExists "data-exists" DataMissing "data-missing"
    OperationNotSupported "operation-not-supported" OperationFailed "operation-failed"
    MalformedMessage "malformed-message"
}

impl fmt::Display for ErrorTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A place in a document. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

/// An item of `error-info`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorInfo {
    /// The name of the element that is unknown, missing or wrong.
    BadElement(String),
    /// The name of the attribute that is unknown, missing or wrong.
    BadAttribute(String),
    /// A leaf that breaks a `unique` statement (RFC 7950 section 15.1).
    NonUnique(InstanceIdentifier),
    /// The name of a mandatory choice that has no case (RFC 7950 section 15.6).
    MissingChoice(String),
    /// The `edit-id` of the edit of a YANG Patch that failed (RFC 8072).
    EditId(String),
    /// The session that holds a lock, or 0 if no session does.
    SessionId(u32),
    /// A module that the data names and the schema does not implement: its name, or from XML its
    /// namespace. It is not sent to peers.
    MissingModule(String),
    /// A leaf of the `yang-data` in which RFC 8639 and RFC 8641 say what would be accepted.
    #[doc(hidden)]
    #[allow(missing_docs)]
    Hint { structure: yang_schema::QName, leaf: &'static str, value: yang_schema::Value },
}

/// One or more faults in data or in an operation.
///
/// The accessors describe the first fault; [`all`](Self::all) has each. `Display` and `Debug`
/// print a line for each.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Faults>);

#[derive(Clone, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "it is boxed, and mostly one")]
enum Faults {
    One(Fault),
    /// At least two, each of one fault.
    Many(Vec<Error>),
}

#[derive(Clone, PartialEq, Eq)]
struct Fault {
    tag: ErrorTag,
    message: String,
    app_tag: Option<String>,
    path: Option<InstanceIdentifier>,
    rule: Option<&'static str>,
    position: Option<Position>,
    info: Vec<ErrorInfo>,
}

impl Error {
    /// A fault with this tag and message.
    #[cold]
    pub fn new(tag: ErrorTag, message: impl Into<String>) -> Self {
        Self(Box::new(Faults::One(Fault {
            tag,
            message: message.into(),
            app_tag: None,
            path: None,
            rule: None,
            position: None,
            info: Vec::new(),
        })))
    }

    fn first(&self) -> &Fault {
        match &*self.0 {
            Faults::One(fault) => fault,
            Faults::Many(all) => all[0].first(),
        }
    }

    fn first_mut(&mut self) -> &mut Fault {
        match &mut *self.0 {
            Faults::One(fault) => fault,
            Faults::Many(all) => all[0].first_mut(),
        }
    }

    /// Sets the `error-app-tag`.
    #[must_use]
    pub fn with_app_tag(mut self, app_tag: impl Into<String>) -> Self {
        self.first_mut().app_tag = Some(app_tag.into());
        self
    }

    /// Sets the `error-path`.
    #[must_use]
    pub fn with_path(mut self, path: impl AsRef<InstanceIdentifier>) -> Self {
        self.first_mut().path = Some(path.as_ref().clone());
        self
    }

    /// Adds an item of `error-info`.
    #[must_use]
    pub fn with_info(mut self, info: ErrorInfo) -> Self {
        self.first_mut().info.push(info);
        self
    }

    pub(crate) fn with_rule(mut self, rule: &'static str) -> Self {
        self.first_mut().rule = Some(rule);
        self
    }

    /// Adds to the message, unless that says so already.
    pub(crate) fn with_remark(mut self, remark: impl fmt::Display) -> Self {
        let (message, remark) = (&mut self.first_mut().message, format!("; {remark}"));
        if !message.contains(&remark) {
            message.push_str(&remark);
        }
        self
    }

    pub(crate) fn with_tag(mut self, tag: ErrorTag) -> Self {
        self.first_mut().tag = tag;
        self
    }

    pub(crate) fn set_position(&mut self, position: Position) {
        self.first_mut().position = Some(position);
    }

    /// Puts steps in front of the path. A fault gets its path on its way out of the tree.
    pub(crate) fn prepend(&mut self, steps: &[Step]) {
        let own = self.first_mut().path.take().unwrap_or_default();
        self.first_mut().path = Some(steps.iter().chain(own.steps()).cloned().collect());
    }

    pub(crate) fn clear_path(&mut self) {
        self.first_mut().path = None;
    }

    pub(crate) fn below(mut self, step: Step) -> Self {
        self.prepend(&[step]);
        self
    }

    /// One error for all these faults.
    ///
    /// # Errors
    ///
    /// Unless there are none.
    pub fn gather(faults: impl IntoIterator<Item = Error>) -> Result<()> {
        let mut each: Vec<_> = faults.into_iter().flat_map(Error::split).collect();
        match each.len() {
            0 | 1 => each.pop().map_or(Ok(()), Err),
            _ => Err(Self(Box::new(Faults::Many(each)))),
        }
    }

    pub(crate) fn for_each_mut(&mut self, mut change: impl FnMut(&mut Error)) {
        match &mut *self.0 {
            Faults::One(_) => change(self),
            Faults::Many(all) => all.iter_mut().for_each(change),
        }
    }

    /// For faults in a text that is only a part of what the user wrote.
    pub(crate) fn without_positions(mut self) -> Self {
        self.for_each_mut(|fault| fault.first_mut().position = None);
        self
    }

    /// An error for each fault.
    pub fn split(self) -> impl Iterator<Item = Error> {
        match *self.0 {
            Faults::One(_) => vec![self].into_iter(),
            Faults::Many(all) => all.into_iter(),
        }
    }

    /// Each fault as an error of its own, which prints only that fault.
    pub fn all(&self) -> impl Iterator<Item = &Error> {
        match &*self.0 {
            Faults::One(_) => std::slice::from_ref(self).iter(),
            Faults::Many(all) => all.iter(),
        }
    }

    /// The `error-tag`.
    pub fn tag(&self) -> ErrorTag {
        self.first().tag
    }

    /// The `error-app-tag`: the module's own, or one of RFC 7950 section 15.
    pub fn app_tag(&self) -> Option<&str> {
        self.first().app_tag.as_deref()
    }

    /// The `error-message`: the module's own if it has one.
    pub fn message(&self) -> &str {
        &self.first().message
    }

    /// The node at fault.
    pub fn path(&self) -> Option<&InstanceIdentifier> {
        self.first().path.as_ref()
    }

    /// Where the broken rule stands, such as `RFC 7950 9.2.4`.
    pub fn rule(&self) -> Option<&'static str> {
        self.first().rule
    }

    /// Where the fault is in the document that was read.
    pub fn position(&self) -> Option<Position> {
        self.first().position
    }

    /// The `error-info`.
    pub fn info(&self) -> &[ErrorInfo] {
        &self.first().info
    }
}

impl From<ValueError> for Error {
    fn from(error: ValueError) -> Self {
        let mut converted =
            Self::new(ErrorTag::InvalidValue, error.to_string()).with_rule(error.rule());
        converted.first_mut().app_tag = error.app_tag().map(Into::into);
        converted
    }
}

/// An `operation-failed` with the error's text, which a client gets to see.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorTag::OperationFailed, error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, error) in self.all().enumerate() {
            f.write_str(if at == 0 { "" } else { "\n" })?;
            if let Some(Position { line, column }) = error.position() {
                write!(f, "line {line}, column {column}: ")?;
            }
            if let Some(path) = error.path().filter(|path| !path.steps().is_empty()) {
                write!(f, "{path}: ")?;
            }
            f.write_str(error.message())?;
            if let Some(rule) = error.rule() {
                write!(f, " ({rule})")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.tag())
    }
}

impl std::error::Error for Error {}
