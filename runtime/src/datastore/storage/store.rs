//! Opens a store, and keeps it in step with the datastores.

use std::collections::BTreeMap;
use std::sync::Arc;

use yang_schema::Schema;

use super::changes::{Changes, compare};
use super::header::{self, Checksum, Header, Section};
use super::item::Item;
use super::modules::{self, Modules};
use super::{Hook, Migration, Records, Storage, damaged, failure};
use crate::base::error::{Error, Result};
use crate::tree::Tree;

/// All that outlasts a restart.
#[derive(Clone)]
pub(crate) struct Stored {
    pub(crate) running: Tree,
    pub(crate) startup: Option<Tree>,
    /// Running as it was before a commit that is not confirmed yet.
    pub(crate) rollback: Option<Tree>,
}

pub(crate) struct Store {
    storage: Box<dyn Storage>,
    /// `None` for a new store.
    saved: Option<Saved>,
    /// What to write so that the storage holds exactly the records of `saved`. It may not after a
    /// failed write, or if the schema has changed.
    owed: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    /// Whether the storage may hold a commit that failed.
    is_in_doubt: bool,
}

struct Saved {
    stored: Stored,
    header: Header,
    rollback: Records,
}

impl Store {
    /// `None` for a new store. `accept` validates; its refusal counts as an incompatible update too.
    pub(crate) fn open(
        mut storage: Box<dyn Storage>,
        schema: &Arc<Schema>,
        hook: Option<Hook>,
        accept: &dyn Fn(&Stored) -> Result<()>,
    ) -> Result<(Self, Option<Stored>)> {
        let mut records = Records::new();
        storage.read(&mut |key, value| _ = records.insert(key.into(), value.into()))?;
        let mut store = Self { storage, saved: None, owed: BTreeMap::new(), is_in_doubt: false };
        if records.is_empty() {
            return Ok((store, None));
        }
        let header = Header::take(&mut records)?;
        let modules = (records.get(modules::KEY).and_then(|bytes| Modules::decode(bytes)))
            .ok_or_else(|| damaged("no record says what modules it has"))?;
        let mut migration = Migration::new(schema, modules, roots(&records, header)?);
        let (stored, is_migrated) = match (migration.outcome(accept), hook) {
            (Ok(stored), _) => (stored, false),
            (Err(faults), None) => return Err(refusal("and no migration is given", faults)),
            (Err(_), Some(hook)) => {
                hook(&mut migration).map_err(|error| refusal("and its migration failed", error))?;
                let outcome = migration.outcome(accept);
                (outcome.map_err(|faults| refusal("even after its migration", faults))?, true)
            }
        };
        drop(migration);

        let (saved, mut changes) = store.plan(&stored)?;
        records.insert(header::KEY.into(), header.encode());
        for (key, value) in records {
            changes.entry(key).or_default()[0] = Some(value);
        }
        changes.retain(|_, [old, new]| old != new);
        if is_migrated {
            store.write(changes)?;
        } else {
            store.owed = changes.into_iter().map(|(key, [_, new])| (key, new)).collect();
        }
        store.saved = Some(saved);
        Ok((store, Some(stored)))
    }

    /// Atomic and durable. Writes only what differs from the last that was saved.
    pub(crate) fn save(&mut self, new: &Stored) -> Result<()> {
        let (saved, changes) = self.plan(new)?;
        self.write(changes)?;
        self.saved = Some(saved);
        Ok(())
    }

    /// The changes that lead from what is saved to `new`.
    fn plan(&self, new: &Stored) -> Result<(Saved, Changes)> {
        let (saved, mut changes) = (self.saved.as_ref(), Changes::new());
        let old = saved.map(|saved| &saved.stored);
        let running = Some(&new.running);
        compare(Section::Running, [old.map(|old| &old.running), running], &mut changes)?;
        let startups = [old.and_then(|old| old.startup.as_ref()), new.startup.as_ref()];
        compare(Section::Startup, startups, &mut changes)?;

        if saved.is_none() {
            let record = Modules::of(&new.running.schema).encode();
            changes.insert(modules::KEY.into(), [None, Some(record)]);
        }

        let mut way_back = Changes::new();
        if let Some(rollback) = &new.rollback {
            compare(Section::Rollback, [running, Some(rollback)], &mut way_back)?;
        }
        let rollback: Records = way_back
            .into_iter()
            .map(|(key, [_, value])| (key, value.unwrap_or_default()))
            .collect();
        for (side, records) in [(0, saved.map(|saved| &saved.rollback)), (1, Some(&rollback))] {
            for (key, value) in records.into_iter().flatten() {
                changes.entry(key.clone()).or_default()[side] = Some(value.clone());
            }
        }

        let mut checksum = saved.map_or(Checksum::default(), |saved| saved.header.checksum);
        for (key, [old, new]) in &changes {
            checksum.replace(key, old.as_deref(), new.as_deref());
        }
        let header = Header { has_rollback: new.rollback.is_some(), checksum };
        let headers = [saved.map(|saved| saved.header.encode()), Some(header.encode())];
        changes.insert(header::KEY.into(), headers);
        changes.retain(|_, [old, new]| old != new);
        Ok((Saved { stored: new.clone(), header, rollback }, changes))
    }

    fn write(&mut self, changes: Changes) -> Result<()> {
        if changes.is_empty() && !self.is_in_doubt {
            return Ok(());
        }
        let owed = self.owed.iter().filter(|(key, _)| !changes.contains_key(*key));
        let batch: Vec<_> = (changes.iter().map(|(key, [_, new])| (key, new)).chain(owed))
            .map(|(key, value)| (key.as_slice(), value.as_deref()))
            .collect();
        let result = self.storage.write(&batch);
        if result.is_ok() {
            self.is_in_doubt = false;
            self.owed.clear();
            return result;
        }
        // The batch may be there all the same, if only the last flush failed.
        self.owed.extend(changes.into_iter().map(|(key, [old, _])| (key, old)));
        let undo: Vec<_> =
            self.owed.iter().map(|(key, value)| (key.as_slice(), value.as_deref())).collect();
        self.is_in_doubt = self.storage.write(&undo).is_err();
        if !self.is_in_doubt {
            self.owed.clear();
        }
        result
    }
}

fn roots(records: &Records, header: Header) -> Result<Vec<(Section, Item)>> {
    let of = |section: Section| {
        let all = records.range(vec![section as u8]..vec![section as u8 + 1]);
        all.map(|(key, value)| (&key[1..], value.as_slice()))
    };
    let mut roots = vec![(Section::Running, Item::read(of(Section::Running)))];
    if of(Section::Startup).next().is_some() {
        roots.push((Section::Startup, Item::read(of(Section::Startup))));
    }
    if header.has_rollback {
        let mut merged: BTreeMap<_, _> = of(Section::Running).collect();
        merged.extend(of(Section::Rollback));
        let present = merged.into_iter().filter(|(_, value)| !value.is_empty());
        roots.push((Section::Rollback, Item::read(present)));
    }
    let whole = |(section, root): (Section, Option<Item>)| match root {
        Some(root) => Ok((section, root)),
        None => Err(damaged(format_args!("the records of {section} do not make a tree"))),
    };
    roots.into_iter().map(whole).collect()
}

fn refusal(circumstance: &str, faults: Error) -> Error {
    let summary = failure(format!(
        "the stored configuration does not fit the schema, {circumstance}; the store is unchanged"
    ));
    Error::gather([summary.clone(), faults]).err().unwrap_or(summary)
}
