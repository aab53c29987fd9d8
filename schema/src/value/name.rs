//! Strings and qualified names inside values.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use smol_str::{SmolStr, SmolStrBuilder};

use super::{ValueError, quoted};

/// An immutable string that is cheap to clone, and needs no allocation if short.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Text(pub(crate) SmolStr);

impl Text {
    /// A text that borrows a constant.
    #[inline]
    pub const fn from_static(text: &'static str) -> Self {
        Self(SmolStr::new_static(text))
    }

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The text that a value displays.
    pub fn format(value: impl fmt::Display) -> Self {
        Self(smol_str::format_smolstr!("{value}"))
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// The name of an identity, an annotation or a node, qualified by its module.
///
/// It prints and parses as `module:name`. XML gives only the namespace of a module; where that
/// module is not in the schema, the name keeps the namespace instead and is `{namespace}name`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct QName(SmolStr);

/// What RFC 8407 section 4.9 puts before a standard module's name to make its namespace.
const STANDARD_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:";

impl QName {
    /// The name `name` of the module `module`.
    pub fn new(module: &str, name: &str) -> Self {
        let mut text = SmolStrBuilder::new();
        [module, ":", name].iter().for_each(|part| text.push_str(part));
        Self(text.finish())
    }

    /// The name `name` of the module with this namespace, for a module that is not in the schema.
    /// The namespaces that IANA registers say the module's name, so those need not be kept.
    pub fn with_namespace(namespace: &str, name: &str) -> Self {
        match namespace.strip_prefix(STANDARD_NAMESPACE).filter(|module| is_standard(module)) {
            Some(module) => Self::new(module, name),
            None => Self(smol_str::format_smolstr!("{{{namespace}}}{name}")),
        }
    }

    /// The name that is written `module:name`, without allocating.
    pub const fn from_static(text: &'static str) -> Self {
        Self(SmolStr::new_static(text))
    }

    #[inline]
    fn split(&self) -> (&str, &str) {
        let end = self.0.bytes().rposition(|byte| matches!(byte, b':' | b'}'));
        end.map_or(("", &self.0), |end| (&self.0[..end], &self.0[end + 1..]))
    }

    /// The name within the module.
    #[inline]
    pub fn name(&self) -> &str {
        self.split().1
    }

    /// The module's name, unless only its namespace is known.
    #[inline]
    pub fn module(&self) -> Option<&str> {
        (!self.0.starts_with('{')).then(|| self.split().0)
    }

    /// The module's namespace, if its name is not known.
    pub fn namespace(&self) -> Option<&str> {
        self.split().0.strip_prefix('{')
    }

    /// Whether the two are of one module.
    pub fn same_module(&self, other: &Self) -> bool {
        self.split().0 == other.split().0
    }

    /// The name `name` of the same module.
    pub fn sibling(&self, name: &str) -> Self {
        let qualifier = &self.0[..self.0.len() - self.name().len()];
        Self(smol_str::format_smolstr!("{qualifier}{name}"))
    }

    /// The name as it prints.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Names outside a schema.
#[allow(missing_docs)]
pub trait ConventionalNamespace {
    /// The namespace, as far as it can be told without a schema.
    fn conventional_namespace(&self) -> Option<String>;
}

impl ConventionalNamespace for QName {
    fn conventional_namespace(&self) -> Option<String> {
        match self.module() {
            Some(module) => is_standard(module).then(|| format!("{STANDARD_NAMESPACE}{module}")),
            None => self.namespace().map(String::from),
        }
    }
}

fn is_standard(module: &str) -> bool {
    (module.starts_with("ietf-") || module.starts_with("iana-")) && is_identifier(module)
}

impl FromStr for QName {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let by_namespace = text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
        match (by_namespace, text.split_once(':')) {
            (Some((namespace, name)), _) if is_identifier(name) => {
                Ok(Self::with_namespace(namespace, name))
            }
            (None, Some((module, name))) if is_identifier(module) && is_identifier(name) => {
                Ok(Self(text.into()))
            }
            _ => {
                let message = format!("{} is not of the form module:name", quoted(text));
                Err(ValueError::new("RFC 7951 4", message))
            }
        }
    }
}

impl fmt::Display for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// The rule `identifier` of RFC 7950 section 14.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
}
