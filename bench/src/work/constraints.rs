//! Constraints that look up other entries of a list.

use std::sync::Arc;

use anyhow::{Result, ensure};
use pollster::block_on;
use serde::{Deserialize, Serialize};
use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::{Content, DefaultOperation, Schema, Tree};
use yang5::context::{Context, ContextFlags};
use yang5::data::DataFormat;

use super::libyang;
use crate::answer::Answer;
use crate::inputs::scratch;
use crate::measure::{median, repeated, timed};
use crate::outcome::{Figure, Outcome};

/// Each name, with a statement for a leaf of each entry.
pub const SHAPES: [(&str, &str); 8] = [
    ("By one leaf, relative", "must 'count(../../entry[id = current()]) = 1';"),
    ("By one leaf, absolute", "must 'count(/top/entry[id = current()]) = 1';"),
    ("By part of the key", "must 'count(/top/entry[table = current()/../table]) <= 8';"),
    (
        "By two leaves",
        "must 'count(../../entry[row = current()/../row][column = current()/../column]) = 1';",
    ),
    (
        "No other entry is equal",
        "must 'not(../../entry[id = current() and name != current()/../name])';",
    ),
    ("`count()` of equal leaves", "must 'count(/top/entry/id[. = current()]) = 1';"),
    ("`count()` of the list", "must 'count(../../entry) <= /top/limit';"),
    ("A `when`", "when 'count(../../entry[table = current()/../table]) <= 8';"),
];

const COMMITS: usize = 200;

/// A shape, and a number of entries.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Table(pub usize, pub usize);

impl Table {
    fn module(self) -> String {
        format!(
            "module lookup {{ yang-version 1.1; namespace urn:lookup; prefix l; container top {{
               leaf limit {{ type uint32; }}
               list entry {{ key 'table name'; leaf table {{ type string; }} leaf name {{ type string; }}
                 leaf row {{ type uint32; }} leaf column {{ type uint32; }}
                 leaf id {{ type uint32; {} }} }} }} }}",
            SHAPES[self.0].1
        )
    }

    /// Each entry has the values of a number, but for its name.
    fn document(entries: impl Iterator<Item = (usize, usize)>, limit: Option<usize>) -> String {
        let entry = |(name, n): (usize, usize)| {
            format!(
                r#"{{"table":"t{}","name":"{name}","row":{},"column":{},"id":{n}}}"#,
                n / 8,
                n / 100,
                n % 100
            )
        };
        let limit = limit.map_or(String::new(), |limit| format!(r#""limit":{limit},"#));
        format!(
            r#"{{"lookup:top":{{{limit}"entry":[{}]}}}}"#,
            entries.map(entry).collect::<Vec<_>>().join(",")
        )
    }

    fn valid(self) -> String {
        Self::document((0..self.1).map(|n| (n, n)), Some(self.1 + COMMITS))
    }

    /// It breaks each shape.
    fn invalid() -> String {
        Self::document((0..9).map(|name| (name, 0)), Some(8))
    }
}

fn outcome(validate: f64, verdicts: [bool; 2]) -> Outcome {
    let (mut outcome, [accepts_valid, refuses_dangling]) = (Outcome::default(), verdicts);
    outcome.add(Figure::Validate, validate, Answer::Verdicts { accepts_valid, refuses_dangling });
    outcome
}

pub fn ours(table: Table, runs: usize) -> Result<Outcome> {
    let schema: Arc<Schema> =
        yang_parser::Compiler::new().source("lookup.yang", table.module()).compile()?.into_schema();
    let tree = Tree::from_json(&schema, table.valid())?;
    let (seconds, is_valid) = repeated(runs, || Ok(tree.validate(Content::Config).is_ok()))?;
    let is_refused = Tree::from_json(&schema, Table::invalid())?.validate(Content::Config).is_err();

    let session = Datastores::builder(&schema).initial(tree).open()?.session();
    let commit = |n| {
        let edit = Tree::from_json(&schema, Table::document([(n, n)].into_iter(), None))?;
        Ok(timed(|| {
            Ok(block_on(session.edit(&Datastore::Running, &edit, DefaultOperation::Merge))?)
        })?
        .0)
    };
    let mut outcome = outcome(seconds, [is_valid, is_refused]);
    outcome.figures.insert(
        Figure::AddEntry,
        median((table.1..table.1 + COMMITS).map(commit).collect::<Result<_>>()?),
    );
    Ok(outcome)
}

/// It has no incremental validation, so a commit takes at least as long as this.
pub fn libyang(table: Table) -> Result<Outcome> {
    let (folder, mut context) =
        (scratch("constraints")?, Context::new(ContextFlags::NO_YANGLIBRARY)?);
    std::fs::write(folder.join("lookup.yang"), table.module())?;
    context.set_searchdir(&folder)?;
    context.load_module("lookup", None, &[])?;
    let mut tree = libyang::read(&context, &table.valid(), DataFormat::JSON)?;
    let (seconds, is_valid) = timed(|| Ok(libyang::validate(&mut tree).is_ok()))?;
    let is_refused =
        libyang::validate(&mut libyang::read(&context, &Table::invalid(), DataFormat::JSON)?)
            .is_err();
    ensure!(is_valid && is_refused, "the documents are not what they are meant to be");
    Ok(outcome(seconds, [is_valid, is_refused]))
}
