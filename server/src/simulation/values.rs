//! Values in `<operational>` that follow from the rules and the applied configuration.

use std::collections::HashSet;
use std::sync::Arc;

use yang_runtime::__private::{Configuration, Derived};
use yang_runtime::datastore::Origin;
use yang_runtime::{InstanceIdentifier, Result, Schema, Tree, Value};

use super::invalid;
use super::model::cargo_yang_simulation::simulation::{self, apply::Outcome, supply::Source};
use super::rules::{Compiled, Rules, text};
use super::selector::{Reference, Slot};
use crate::convert;

pub(super) struct Supply {
    slot: Slot,
    content: Content,
    origin: Option<Origin>,
}

enum Content {
    Given(Value),
    From(Reference),
}

impl Compiled for Supply {
    type Source = simulation::Supply;

    fn new(source: &Self::Source, schema: &Arc<Schema>) -> Result<Self> {
        let slot = Slot::new(text(&source.path), schema)?;
        let leaf = slot.leaf();
        if let Some(holder) = slot.holder().filter(|holder| !holder.is_config()) {
            return Err(invalid(format!("{holder} is state, which no configuration brings about")));
        }
        let content = match (&source.source, leaf.ty()) {
            (Some(Source::Value(value)), Some(ty)) => Content::Given(ty.parse(value)?),
            (Some(Source::From(path)), _) => Content::From(Reference::new(path, leaf)?),
            _ => return Err(invalid("it has neither `value` nor `from`")),
        };
        let origin = leaf.is_config().then(|| convert(source.origin()).map(Origin::new));
        Ok(Self { content, origin: origin.transpose()?, slot })
    }
}

/// A value that its leaf cannot have is the rule's fault, and no reason to fail a read.
fn put(
    tree: &mut Tree,
    rule: &str,
    path: &InstanceIdentifier,
    value: Value,
    origin: Option<&Origin>,
) {
    let text = Value::String(value.to_string().into());
    let set = tree.set_value(path, value).or_else(|_| tree.set_value(path, text)).and_then(|()| {
        let Some(origin) = origin else { return Ok(()) };
        tree.annotate(path, |annotations| annotations.set::<Origin>(origin.clone()))
    });
    set.unwrap_or_else(
        |error| tracing::warn!(rule, tag = %error.tag(), "a value does not fit its leaf"),
    );
}

/// The data of the files, with the values of the rules laid over it.
pub(super) fn fill_in(rules: &Rules, configuration: &Configuration, mut data: Derived) -> Derived {
    let (Configuration { applied, wanted }, mut filled) = (configuration, HashSet::new());
    for rule in &rules.supplies {
        for (holder, leaf) in rule.slot.places(applied) {
            if rule.source.lingering.is_some_and(|lingering| lingering == wanted.contains(&holder))
            {
                continue;
            }
            let value = match &rule.content {
                Content::Given(value) => Some(value.clone()),
                Content::From(reference) => reference.value(applied, &leaf),
            };
            if let Some(value) = value.filter(|_| filled.insert(leaf.clone())) {
                put(&mut data.supplied, &rule.source.name, &leaf, value, rule.origin.as_ref());
            }
        }
    }
    if rules.applying.iter().any(|rule| matches!(rule.source.outcome, Some(Outcome::Value(_)))) {
        for (leaf, rule) in rules.verdicts(applied) {
            if let Some(Outcome::Value(value)) = &rule.source.outcome {
                put(
                    &mut data.imposed,
                    &rule.source.name,
                    &leaf,
                    Value::String(value.as_str().into()),
                    None,
                );
            }
        }
    }
    data
}
