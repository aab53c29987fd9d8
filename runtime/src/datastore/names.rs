//! The identities of datastores and of origins (RFC 8342 section 7).

use std::fmt;

use yang_schema::{QName, Schema, Value};

use crate::base::error::{Error, ErrorTag, Result};
use crate::base::scalar::Scalar;

/// A datastore. It prints as its identity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Datastore {
    /// The current configuration, as clients wrote it.
    Running,
    /// Configuration that is being prepared. It need not be valid until it is committed.
    Candidate,
    /// The configuration to boot from.
    Startup,
    /// `<running>` after the transformations.
    Intended,
    /// What is in use: applied, learned, system and default configuration, and state.
    Operational,
    /// A dynamic configuration datastore, by its identity.
    Dynamic(QName),
    /// The configuration that the device provides itself (draft-ietf-netmod-system-config).
    System,
    /// The configuration that a factory reset restores (RFC 8808).
    FactoryDefault,
}

impl Datastore {
    /// The identity that names it.
    pub fn identity(&self) -> QName {
        QName::from_static(match self {
            Self::Running => "ietf-datastores:running",
            Self::Candidate => "ietf-datastores:candidate",
            Self::Startup => "ietf-datastores:startup",
            Self::Intended => "ietf-datastores:intended",
            Self::Operational => "ietf-datastores:operational",
            Self::System => "ietf-system-datastore:system",
            Self::FactoryDefault => "ietf-factory-default:factory-default",
            Self::Dynamic(identity) => return identity.clone(),
        })
    }

    /// The datastore that an identity names, whether or not there is such a datastore.
    pub fn from_identity(identity: QName) -> Self {
        [Self::Running, Self::Candidate, Self::Startup, Self::Intended, Self::Operational]
            .into_iter()
            .chain([Self::System, Self::FactoryDefault])
            .find(|datastore| datastore.identity() == identity)
            .unwrap_or(Self::Dynamic(identity))
    }

    /// Whether clients can change and lock it.
    pub fn is_writable(&self) -> bool {
        !matches!(self, Self::Intended | Self::Operational | Self::System | Self::FactoryDefault)
    }
}

impl fmt::Display for Datastore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.identity().fmt(f)
    }
}

/// Where a configuration node of `<operational>` comes from, and the annotation that says so.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin(QName);

impl Origin {
    /// From `<intended>`.
    pub const INTENDED: Self = Self(QName::from_static("ietf-origin:intended"));
    /// From a dynamic configuration datastore.
    pub const DYNAMIC: Self = Self(QName::from_static("ietf-origin:dynamic"));
    /// Provided by the device itself.
    pub const SYSTEM: Self = Self(QName::from_static("ietf-origin:system"));
    /// Learned from other systems.
    pub const LEARNED: Self = Self(QName::from_static("ietf-origin:learned"));
    /// A default that the model defines, by statement or by description.
    pub const DEFAULT: Self = Self(QName::from_static("ietf-origin:default"));
    /// Not known.
    pub const UNKNOWN: Self = Self(QName::from_static("ietf-origin:unknown"));

    /// The origin with this identity, which has to be derived from `or:origin`.
    pub fn new(identity: QName) -> Self {
        Self(identity)
    }

    /// Its identity.
    pub fn identity(&self) -> &QName {
        &self.0
    }

    pub(crate) fn is_derived_from_or_self(&self, base: &Self, schema: &Schema) -> bool {
        self == base || is_derived(schema, &self.0, &base.0)
    }

    pub(crate) fn check(&self, schema: &Schema) -> Result<()> {
        let standard = [
            Self::INTENDED,
            Self::DYNAMIC,
            Self::SYSTEM,
            Self::LEARNED,
            Self::DEFAULT,
            Self::UNKNOWN,
        ];
        if standard.contains(self) {
            return Ok(());
        }
        require_derived(schema, &self.0, "ietf-origin:origin")
    }
}

fn is_derived(schema: &Schema, identity: &QName, base: &QName) -> bool {
    let both = schema.identity(identity).zip(schema.identity(base));
    both.is_some_and(|(identity, base)| identity.derived_from(base))
}

pub(crate) fn require_derived(schema: &Schema, identity: &QName, base: &'static str) -> Result<()> {
    if is_derived(schema, identity, &QName::from_static(base)) {
        return Ok(());
    }
    let message = format!("the schema has no identity `{identity}` that is derived from `{base}`");
    Err(Error::new(ErrorTag::InvalidValue, message))
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Scalar for Origin {
    fn to_value(&self) -> Value {
        Value::Identity(self.0.clone())
    }

    fn from_value(value: Value) -> Option<Self> {
        if let Value::Identity(identity) = value { Some(Self(identity)) } else { None }
    }

    fn placeholder() -> Self {
        Self::UNKNOWN
    }
}

crate::__annotation!(Origin: Origin, "ietf-origin:origin");
