//! The data of `/simulation`, checked against the schema.

use std::ops::Deref;
use std::sync::Arc;

use yang_runtime::__private::error_tag;
use yang_runtime::{Entry, Error, ErrorTag, InstanceIdentifier, List, Path, Result, Schema, Tree};

use super::applying::Applying;
use super::counters::Counter;
use super::faults::Fault;
use super::messages::{Notification, Reply};
use super::model::Root;
use super::model::cargo_yang_simulation::simulation::apply;
use super::values::Supply;

/// What can be made of an entry of `/simulation`.
pub(super) trait Compiled: Sized {
    type Source: Entry<Key = String> + PartialEq;

    fn new(source: &Self::Source, schema: &Arc<Schema>) -> Result<Self>;
}

/// An entry, with what has been made of it. It stays the same one for as long as the entry does.
pub(super) struct Rule<C: Compiled> {
    pub(super) source: C::Source,
    compiled: C,
}

impl<C: Compiled> Deref for Rule<C> {
    type Target = C;

    fn deref(&self) -> &C {
        &self.compiled
    }
}

#[derive(Default)]
pub(super) struct Rules {
    pub(super) applying: Vec<Arc<Rule<Applying>>>,
    pub(super) supplies: Vec<Arc<Rule<Supply>>>,
    pub(super) counters: Vec<Arc<Rule<Counter>>>,
    pub(super) replies: Vec<Arc<Rule<Reply>>>,
    pub(super) notifications: Vec<Arc<Rule<Notification>>>,
    pub(super) faults: Vec<Arc<Rule<Fault>>>,
}

impl Rules {
    /// Those in a tree. The ones that `old` has too keep their counts and clocks.
    pub(super) fn read(tree: &Tree, old: &Self) -> Result<Self> {
        let (at, mut reading) = (Root::path().simulation(), Reading { tree, faults: Vec::new() });
        let rules = Self {
            applying: reading.list(&at.apply(), &old.applying)?,
            supplies: reading.list(&at.supply(), &old.supplies)?,
            counters: reading.list(&at.counter(), &old.counters)?,
            replies: reading.list(&at.reply(), &old.replies)?,
            notifications: reading.list(&at.notification(), &old.notifications)?,
            faults: reading.list(&at.fault(), &old.faults)?,
        };
        Error::gather(reading.faults).map(|()| rules)
    }
}

struct Reading<'t> {
    tree: &'t Tree,
    faults: Vec<Error>,
}

impl Reading<'_> {
    fn list<C: Compiled>(
        &mut self,
        path: &Path<List<C::Source>>,
        old: &[Arc<Rule<C>>],
    ) -> Result<Vec<Arc<Rule<C>>>>
    where
        <C::Source as yang_runtime::Data>::Path: AsRef<InstanceIdentifier>,
    {
        let mut rules = Vec::new();
        for source in self.tree.get(path)?.unwrap_or_default() {
            if let Some(same) = old.iter().find(|rule| rule.source == source) {
                rules.push(same.clone());
                continue;
            }
            match C::new(&source, self.tree.schema()) {
                Ok(compiled) => rules.push(Arc::new(Rule { source, compiled })),
                // The path and position that it has are those inside a value.
                Err(error) => self.faults.extend(error.all().map(|fault| {
                    let message = format!("in the rule `{}`: {}", source.key(), fault.message());
                    super::invalid(message).with_path(path.entry(source.key()))
                })),
            }
        }
        Ok(rules)
    }
}

/// The text of a mandatory path.
pub(super) fn text(path: &Option<impl AsRef<str>>) -> &str {
    path.as_ref().map_or("", AsRef::as_ref)
}

/// The error that a rule has for a client.
pub(super) fn refusal(error: &apply::outcome::Error) -> Error {
    let tag = error_tag(&error.tag().to_string()).unwrap_or(ErrorTag::OperationFailed);
    error.app_tag.iter().fold(Error::new(tag, error.message()), Error::with_app_tag)
}
