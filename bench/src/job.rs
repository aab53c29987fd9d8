//! One measurement in a process of its own, so that its memory is its alone.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use nix::sched::{CpuSet, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::inputs::Router;
use crate::work::{builds, changes, compile, constraints, documents};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Side {
    Ours,
    Libyang,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Work {
    Compile(Side, String),
    Documents(Side, Router),
    Structs(Router),
    Changes(Side, Router),
    Constraints(Side, constraints::Table),
    /// Cargo's arguments.
    Cargo(Vec<String>),
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Cores {
    All,
    One,
}

/// Times are in seconds, and memory in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Figure {
    Compile,
    PeakMemory,
    ReadJson,
    ReadXml,
    WriteJson,
    WriteXml,
    Validate,
    TreeMemory,
    SerdeJson,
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

pub fn run(work: Work, cores: Cores, runs: usize) -> Result<Outcome> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--job", &serde_json::to_string(&(&work, cores, runs))?])
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "{work:?} failed");
    serde_json::from_slice(&output.stdout).with_context(|| format!("the outcome of {work:?}"))
}

/// The other end of [`run`].
pub fn serve(job: &str) -> Result<()> {
    let (work, cores, runs): (Work, Cores, usize) = serde_json::from_str(job)?;
    if cores == Cores::One {
        let mut one = CpuSet::new();
        one.set(sched_getcpu()?)?;
        sched_setaffinity(Pid::this(), &one)?;
    }
    let outcome = match work {
        Work::Compile(Side::Ours, set) => compile::ours(&set, runs),
        Work::Compile(Side::Libyang, set) => compile::libyang(&set, runs),
        Work::Documents(Side::Ours, router) => documents::tree(&router, runs),
        Work::Documents(Side::Libyang, router) => documents::libyang(&router, runs),
        Work::Structs(router) => documents::structs(&router, runs),
        Work::Changes(Side::Ours, router) => changes::ours(&router, runs),
        Work::Changes(Side::Libyang, router) => changes::libyang(&router, runs),
        Work::Constraints(Side::Ours, table) => constraints::ours(table, runs),
        Work::Constraints(Side::Libyang, table) => constraints::libyang(table),
        Work::Cargo(arguments) => builds::cargo(&arguments),
    };
    println!("{}", serde_json::to_string(&outcome?)?);
    Ok(())
}
