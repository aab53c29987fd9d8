//! What a piece of work has measured.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;

/// Times are in seconds, and memory in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Figure {
    Compile,
    CpuTime,
    PeakMemory,
    ReadJson,
    ReadXml,
    WriteJson,
    WriteXml,
    Validate,
    TreeMemory,
    ChangeLeaf,
    AddRoute,
    AddEntry,
    DeleteInterface,
    Diff,
    GetEntry,
    DurableCommit,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub figures: BTreeMap<Figure, f64>,
    /// What the work behind a figure gave.
    pub answers: BTreeMap<Figure, Answer>,
}

impl Outcome {
    pub fn add(&mut self, figure: Figure, seconds: f64, answer: Answer) {
        self.figures.insert(figure, seconds);
        self.answers.insert(figure, answer);
    }

    /// Fails unless both have the same answers, to the questions that both were asked.
    pub fn agrees_with(&self, other: &Self) -> Result<()> {
        let both: Vec<_> = (self.answers.iter())
            .filter_map(|(figure, own)| Some((figure, own, other.answers.get(figure)?)))
            .collect();
        ensure!(!both.is_empty(), "there are no answers to compare");
        for (figure, own, others) in both {
            ensure!(own == others, "{figure:?}: the answers differ, {own:?} and {others:?}");
        }
        Ok(())
    }
}

impl std::ops::Index<Figure> for Outcome {
    type Output = f64;

    fn index(&self, figure: Figure) -> &f64 {
        &self.figures[&figure]
    }
}
