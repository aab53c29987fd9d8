//! The record of the modules that a store was last written with.

use std::collections::BTreeMap;

use yang_schema::__private::methods::*;
use yang_schema::{Predicate, QName, Schema, Step, Value};

use super::encoding::{Decoder, Encoder};

pub(super) const KEY: &[u8] = b"modules";

/// Revisions by the names of their modules; empty for a module that has none.
pub(super) struct Modules(BTreeMap<String, String>);

impl Modules {
    pub(super) fn of(schema: &Schema) -> Self {
        // Of several revisions of a module, the one that its name stands for.
        let modules = schema.named_modules();
        let revision = |revision: Option<_>| revision.map(String::from).unwrap_or_default();
        Self(modules.map(|module| (module.name().into(), revision(module.revision()))).collect())
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut record = Encoder::default();
        record.number(self.0.len());
        self.0.iter().flat_map(|(name, date)| [name, date]).for_each(|text| record.text(text));
        record.0
    }

    pub(super) fn decode(bytes: &[u8]) -> Option<Self> {
        let pair = |record: &mut Decoder<'_>| Some((record.text()?.into(), record.text()?.into()));
        Some(Self(Decoder::new(bytes).many(pair)?.into_iter().collect()))
    }

    pub(super) fn revision(&self, module: &str) -> Option<&str> {
        self.0.get(module).map(String::as_str).filter(|revision| !revision.is_empty())
    }

    /// A name in a value whose module was there and is gone. A type lets that pass, as it cannot
    /// tell it from a name of a module that never was in the schema.
    pub(super) fn orphan<'v>(&self, schema: &Schema, value: &'v Value) -> Option<&'v QName> {
        let is_orphan = |name: &&QName| {
            name.module().is_some_and(|own| self.0.contains_key(own))
                && schema.module_of(name).is_none()
        };
        let in_step = |step: &'v Step| {
            Some(step.name()).filter(is_orphan).or_else(|| match step.predicate() {
                Predicate::Keys(keys) => keys.iter().find_map(|(_, key)| self.orphan(schema, key)),
                Predicate::Value(value) => self.orphan(schema, value),
                _ => None,
            })
        };
        match value {
            Value::Identity(name) => Some(name).filter(is_orphan),
            Value::InstanceIdentifier(path) => path.steps().iter().find_map(in_step),
            _ => None,
        }
    }
}
