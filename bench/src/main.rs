//! Runs us beside libyang, checks that both give the same answers, and prints the ratios.

mod answer;
mod inputs;
mod job;
mod measure;
mod outcome;
mod report;
mod rounds;
mod work;

use clap::{Parser, ValueEnum};

/// Prints the tables of docs/performance.md. It fails if two answers differ, never for a time.
#[derive(Parser)]
struct Arguments {
    /// The parts to run; all by default
    parts: Vec<Part>,
    /// The number of interfaces; the rows on growth take ten times as many
    #[arg(long, default_value_t = 10_000)]
    size: usize,
    /// How many times the sides take turns, each time in new processes
    #[arg(long, default_value_t = 7)]
    rounds: usize,
    /// How many times a process does its work
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// The module sets to compile
    #[arg(long, value_delimiter = ',', default_value = "openconfig,cisco-xr")]
    sets: Vec<String>,
    /// Do one job, and print its outcome
    #[arg(long, hide = true)]
    job: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Compile module sets
    Compile,
    /// Read, write and validate whole documents
    Documents,
    /// The same at ten times the size
    Growth,
    /// Commit, diff and read small parts of a large tree
    Changes,
    /// Validate and commit under constraints that look up other entries
    Constraints,
    /// Read and validate mounted data, beside the same at the top
    Mounts,
    /// Build generated code, beside the first release; takes minutes
    Builds,
    /// Build the serde baseline beside that; takes minutes, 10 GB and pyang
    Baseline,
    /// Round trips to `cargo yang serve`, with OpenSSH
    Netconf,
    /// How long one client waits while another sends the heaviest requests
    Latency,
    /// Our client beside ncclient, which the `python3` on the path has to have
    Client,
    /// Start 1,000 simulated devices in one process, and ask each with curl
    Devices,
    /// From an edit in an OpenConfig module to its diagnostics, in `cargo yang lsp`
    Editor,
    /// Commit beside on-change subscriptions, and send updates to many receivers
    Push,
}

fn main() -> anyhow::Result<()> {
    let Arguments { parts, size, rounds, runs, sets, job } = Arguments::parse();
    if let Some(job) = job {
        return job::serve(&job);
    }
    let wants = |part| parts.is_empty() || parts.contains(&part);
    let report = report::Report::start(size.max(100), rounds.max(1), runs.max(1));
    if wants(Part::Compile) {
        sets.iter().try_for_each(|set| report.compile(set))?;
    }
    if wants(Part::Documents) {
        report.documents(inputs::DataSet::Router)?;
        report.documents(inputs::DataSet::OpenConfig)?;
    }
    if wants(Part::Growth) {
        report.growth()?;
    }
    if wants(Part::Changes) {
        report.changes()?;
    }
    if wants(Part::Constraints) {
        report.constraints()?;
    }
    if wants(Part::Mounts) {
        report.mounts()?;
    }
    if wants(Part::Builds) {
        report.builds()?;
    }
    if wants(Part::Baseline) {
        report.baseline()?;
    }
    if wants(Part::Netconf) {
        report.netconf()?;
    }
    if wants(Part::Latency) {
        report.latency()?;
    }
    if wants(Part::Client) {
        report.client()?;
    }
    if wants(Part::Devices) {
        report.devices()?;
    }
    if wants(Part::Editor) {
        report.editor()?;
    }
    if wants(Part::Push) {
        report.push()?;
    }
    Ok(())
}
