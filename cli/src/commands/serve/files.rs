//! The documents of one option, laid over each other.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use yang_parser::MountData;
use yang_runtime::__private::{Proposal, overlay, with_positions};
use yang_runtime::schema::Predicate;
use yang_runtime::{
    Content, DefaultOperation, Error, ErrorTag, Finding, Parsed, Patch, Reader, Schema, Trail, Tree,
};
use yang_server::__private::Described;

use crate::commands::data::show_faults;
use crate::modules;
use crate::outcome::{self, Failure, Outcome};

#[derive(Clone, PartialEq)]
pub(super) struct Files(Vec<(PathBuf, Vec<u8>)>);

fn reader() -> Reader {
    Reader::new().infer(true)
}

/// A part of a tree will do, if it says which entries it belongs to.
fn read(reader: Reader, schema: &Arc<Schema>, bytes: &[u8]) -> yang_runtime::Result<Parsed<Tree>> {
    let read = reader.read_tree(schema, bytes)?;
    if read.at.steps().iter().any(|step| matches!(step.predicate(), Predicate::Position(_))) {
        let message = format!("the document belongs below {}, but has no keys for that", read.at);
        return Err(Error::new(ErrorTag::MissingElement, message));
    }
    Ok(read)
}

/// Another device's library and sessions name modules that this one lacks. As they are left out
/// anyway, their faults do not count.
fn read_operational(schema: &Arc<Schema>, bytes: &[u8]) -> yang_runtime::Result<Parsed<Tree>> {
    let strict = reader().content(Content::Operational);
    let counts = |fault: &Error| !fault.path().is_some_and(Described::is_the_servers);
    match read(strict, schema, bytes) {
        Err(error) if error.all().any(|fault| !counts(fault)) => {
            Error::gather(error.split().filter(counts))?;
            // Strict reading stops after so many faults.
            let mut read = read(strict.lenient(true), schema, bytes)?;
            let faults = read.findings.iter().filter(|finding| !finding.is_warning());
            Error::gather(faults.map(Finding::error).filter(|fault| counts(fault)).cloned())?;
            read.findings.retain(Finding::is_warning);
            Ok(read)
        }
        read => read,
    }
}

/// Lays data over a tree, or carries out an edit or a YANG Patch on it.
fn add(tree: &mut Tree, system: Option<&Tree>, bytes: &[u8]) -> yang_runtime::Result<Parsed<Tree>> {
    let schema = &tree.schema().clone();
    let combine = |tree: &Tree| {
        system.and_then(|system| overlay(system, tree).ok()).unwrap_or_else(|| tree.clone())
    };
    let carry_out = |change: Proposal, tree| change.apply(tree, &combine, |_, _| Ok(()));
    let fault = match read(reader().content(Content::Config), schema, bytes) {
        Ok(data) if Trail::of_message(&data.value).and_then(|at| at.node()).is_none() => {
            *tree = overlay(tree, &data.value)?;
            return Ok(data);
        }
        Ok(patch) => {
            carry_out(Proposal::Patch(patch.at.clone(), Patch::parse(bytes)?), tree)?;
            return Ok(patch);
        }
        Err(fault) => fault,
    };
    let edit = read(reader().content(Content::Edit), schema, bytes).map_err(|_| fault)?;
    carry_out(Proposal::Edit(edit.value.clone(), DefaultOperation::Merge), tree).map(|()| edit)
}

impl Files {
    pub(super) fn open(paths: &[PathBuf]) -> Result<Self, Failure> {
        let each = paths.iter().map(|path| Ok((path.clone(), modules::read_document(path)?)));
        each.collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn one(name: &str, text: String) -> Self {
        Self(vec![(name.into(), text.into())])
    }

    pub(super) fn open_quietly(paths: &[PathBuf]) -> Option<Self> {
        let read = |path: &PathBuf| {
            let is_fit = path.metadata().is_ok_and(|file| file.is_file() && file.len() <= 1 << 30);
            Some((path.clone(), is_fit.then(|| std::fs::read(path))?.ok()?))
        };
        paths.iter().map(read).collect::<Option<_>>().map(Self)
    }

    /// The documents of both, these last.
    pub(super) fn and(&self, others: &Self) -> Self {
        Self([&others.0[..], &self.0].concat())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those that hold no text, as `>` leaves a file until its command is done, or if that fails.
    pub(super) fn blank(&self) -> Vec<PathBuf> {
        let blank = self.0.iter().filter(|(_, bytes)| bytes.trim_ascii().is_empty());
        blank.map(|(path, _)| path.clone()).collect()
    }

    /// Whether they may need the module of YANG Patch.
    pub(super) fn has_patch(&self) -> bool {
        self.0.iter().any(|(_, bytes)| Patch::parse(bytes).is_ok())
    }

    /// What they say of mount points. Their faults are shown when they are read as data.
    pub(super) fn mount_data(&self) -> impl Iterator<Item = MountData> {
        self.0.iter().filter_map(|(path, bytes)| MountData::parse(path, bytes).ok())
    }

    /// The configuration in them, with its passwords hashed. It is not validated.
    pub(super) fn configuration(
        &self,
        schema: &Arc<Schema>,
        system: Option<&Tree>,
    ) -> Result<Tree, Failure> {
        let mut tree = Tree::new(schema);
        for (path, bytes) in &self.0 {
            let read = add(&mut tree, system, bytes);
            let read = read.and_then(|read| yang_server::hash_passwords(&mut tree).map(|()| read));
            show_faults(path, bytes, read.as_ref().map(|read| &read.findings[..]))?;
        }
        Ok(tree)
    }

    /// The operational data in them. It need not meet constraints (RFC 8342 section 5.3).
    pub(super) fn operational(&self, schema: &Arc<Schema>) -> Result<Arc<Described>, Failure> {
        let mut described = Described::new(schema);
        for (path, bytes) in &self.0 {
            let mut left_out = BTreeSet::new();
            let read = read_operational(schema, bytes).and_then(|mut read| {
                if Trail::of_message(&read.value).and_then(|at| at.node()).is_some() {
                    return Err(Error::new(ErrorTag::InvalidValue, "this is a message, not data"));
                }
                yang_server::hash_passwords(&mut read.value)?;
                left_out = described.add(&read.value)?;
                Ok(read)
            });
            show_faults(path, bytes, read.as_ref().map(|read| &read.findings[..]))?;
            if !left_out.is_empty() {
                let (file, names) = (path.display(), Vec::from_iter(left_out).join(", "));
                outcome::note(format_args!(
                    "warning: `{file}`: left out, as the server has its own: {names}"
                ));
            }
        }
        Ok(Arc::new(described))
    }

    /// Shows the faults of the whole, each in the last document that has the most of its path.
    pub(super) fn blame(&self, schema: &Arc<Schema>, error: Error) -> Failure {
        let reader = reader().content(Content::Config);
        let trees: Vec<_> =
            self.0.iter().map(|(_, bytes)| reader.read_tree(schema, bytes).ok()).collect();
        let mut faults = vec![Vec::new(); trees.len()];
        for fault in error.split() {
            let way = || std::iter::successors(fault.path().cloned(), |path| path.parent());
            let depth = |at: &usize| {
                trees[*at]
                    .as_ref()
                    .map(|read| way().filter(|path| read.value.contains(path)).count())
            };
            match (0..trees.len()).max_by_key(depth) {
                Some(at) => faults[at].push(fault),
                None => outcome::note(format_args!("error: {fault}")),
            }
        }
        for ((path, bytes), mut faults) in self.0.iter().zip(faults) {
            with_positions(reader, schema, bytes, &mut faults);
            let _: Outcome =
                Error::gather(faults).or_else(|error| show_faults(path, bytes, Err(&error)));
        }
        Failure::Found
    }
}

pub(super) fn top_nodes(tree: &Tree) -> Vec<yang_runtime::schema::Node<'_>> {
    let mut nodes = Vec::new();
    let _ = tree.retain(|trail| {
        nodes.extend(trail.node().filter(|node| !nodes.contains(node)));
        yang_runtime::Retain::All
    });
    nodes
}
