//! Runs the jobs of each part, compares their answers, and prints rows of Markdown.

use anyhow::{Result, ensure};

use crate::answer::Answer;
use crate::inputs::Router;
use crate::job::{Cores, Figure, Outcome, Side, Work};
use crate::measure::median;
use crate::rounds::Rounds;
use crate::work::builds::{self, Crate};
use crate::work::constraints::{SHAPES, Table};
use crate::work::netconf::{Heavy, Server};

pub struct Report {
    size: usize,
    rounds: usize,
    runs: usize,
}

fn show(figure: Figure, amount: f64) -> String {
    let (number, unit) = match (figure, amount) {
        (Figure::PeakMemory | Figure::TreeMemory, 1e9..) => (amount / 1e9, "GB"),
        (Figure::PeakMemory | Figure::TreeMemory, _) => (amount / 1e6, "MB"),
        (_, 1.0..) => (amount, "s"),
        (_, 1e-3..) => (amount * 1e3, "ms"),
        _ => (amount * 1e6, "µs"),
    };
    format!("{} {unit}", rounded(number))
}

fn rounded(number: f64) -> String {
    format!("{number:.*}", usize::from(number < 100.0))
}

fn row(cells: &[&str]) {
    println!("| {} |", cells.join(" | "));
}

fn heading(cells: &[&str]) {
    println!();
    row(cells);
    println!("{}|", "|---".repeat(cells.len()));
}

/// Our figure, the other's, and how many times ours goes into that.
fn beside(figure: Figure, ours: f64, other: f64) -> String {
    format!("{} | {} | {}×", show(figure, ours), show(figure, other), rounded(other / ours))
}

/// The same for the best rounds, with the ratio of the median rounds after it.
fn beside_rounds(figure: Figure, ours: &Rounds, other: &Rounds) -> String {
    let typical = rounded(other.median(figure) / ours.median(figure));
    format!("{} ({typical}×)", beside(figure, ours.best(figure), other.best(figure)))
}

/// A row of work on the router. `ours` is at the size and at ten times that.
fn scaled(name: &str, figure: Figure, [small, large]: &[Rounds; 2], libyang: &Rounds) {
    let ratio = match libyang.first.figures.contains_key(&figure) {
        true => beside_rounds(figure, small, libyang),
        false => format!("{} | |", show(figure, small.best(figure))),
    };
    let [best, typical] =
        [Rounds::best, Rounds::median].map(|of| rounded(of(large, figure) / of(small, figure)));
    row(&[name, &ratio, &format!("{best}× ({typical}×)")]);
}

impl Report {
    pub fn start(size: usize, rounds: usize, runs: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        println!("{size} interfaces, {rounds} rounds of {runs} runs, {cores} cores");
        Self { size, rounds, runs }
    }

    fn in_turns<const N: usize>(&self, jobs: [(Work, Cores); N]) -> Result<[Rounds; N]> {
        Rounds::run(jobs, self.rounds, self.runs)
    }

    fn routers(&self) -> Result<[Router; 2]> {
        Ok([Router::make(self.size)?, Router::make(10 * self.size)?])
    }

    pub fn compile(&self, set: &str) -> Result<()> {
        heading(&[&format!("Compile `{set}`"), "Ours", "libyang", "Ratio"]);
        let [libyang, all_cores, one_core] = self.in_turns([
            (Work::Compile(Side::Libyang, set.into()), Cores::All),
            (Work::Compile(Side::Ours, set.into()), Cores::All),
            (Work::Compile(Side::Ours, set.into()), Cores::One),
        ])?;
        one_core.first.agrees_with(&libyang.first)?;
        all_cores.first.agrees_with(&libyang.first)?;
        for (name, figure, ours) in [
            ("Time", Figure::Compile, &all_cores),
            ("Time, one core", Figure::Compile, &one_core),
            ("Peak memory", Figure::PeakMemory, &all_cores),
        ] {
            row(&[name, &beside_rounds(figure, ours, &libyang)]);
        }
        Ok(())
    }

    pub fn documents(&self) -> Result<()> {
        heading(&["Whole documents", "Ours", "libyang", "Ratio", "At ten times the size"]);
        let [small, large] = self.routers()?;
        // libyang takes minutes at the large size, and the input says what has to come back.
        let input = Answer::of_json(&large.json()?)?;
        let jobs = [
            Work::Documents(Side::Ours, small.clone()),
            Work::Documents(Side::Libyang, small.clone()),
            Work::Structs(small),
            Work::Structs(large.clone()),
            Work::Documents(Side::Ours, large),
        ];
        let [small_tree, libyang, small_structs, large_structs, large_tree] =
            self.in_turns(jobs.map(|work| (work, Cores::All)))?;
        let (tree, structs) = ([small_tree, large_tree], [small_structs, large_structs]);
        for [small, large] in [&tree, &structs] {
            small.first.agrees_with(&libyang.first)?;
            let verdicts = Answer::Verdicts { accepts_valid: true, refuses_dangling: true };
            for (figure, answer) in &large.first.answers {
                ensure!([&input, &verdicts].contains(&answer), "{figure:?} gives {answer:?}");
            }
        }
        for (holder, ours) in [("tree", &tree), ("structs", &structs)] {
            scaled(&format!("Read JSON, {holder}"), Figure::ReadJson, ours, &libyang);
            scaled(&format!("Read XML, {holder}"), Figure::ReadXml, ours, &libyang);
            scaled(&format!("Write JSON, {holder}"), Figure::WriteJson, ours, &libyang);
            scaled(&format!("Write XML, {holder}"), Figure::WriteXml, ours, &libyang);
            scaled(&format!("Memory, {holder}"), Figure::TreeMemory, ours, &libyang);
        }
        scaled("Validate in full", Figure::Validate, &tree, &libyang);
        scaled("`serde_json::Value` of the same JSON", Figure::SerdeJson, &tree, &libyang);
        Ok(())
    }

    pub fn changes(&self) -> Result<()> {
        heading(&["Small changes", "Ours", "libyang", "Ratio", "At ten times the size"]);
        let [small, large] = self.routers()?;
        let jobs = [(Side::Libyang, small.clone()), (Side::Ours, small), (Side::Ours, large)];
        let [libyang, ours @ ..] =
            self.in_turns(jobs.map(|(side, router)| (Work::Changes(side, router), Cores::All)))?;
        ours[0].first.agrees_with(&libyang.first)?;
        scaled("Commit one leaf", Figure::ChangeLeaf, &ours, &libyang);
        scaled("Commit a new route", Figure::AddRoute, &ours, &libyang);
        scaled("Commit the deletion of an interface", Figure::DeleteInterface, &ours, &libyang);
        scaled("Diff after a commit", Figure::Diff, &ours, &libyang);
        scaled("Get one entry of operational, after a commit", Figure::GetEntry, &ours, &libyang);
        let rate = 1.0 / ours[0].best(Figure::DurableCommit);
        let name = format!("Commit one leaf to disk ({rate:.0} a second)");
        scaled(&name, Figure::DurableCommit, &ours, &libyang);
        Ok(())
    }

    pub fn constraints(&self) -> Result<()> {
        // libyang is quadratic here.
        let size = self.size / 5;
        heading(&[&format!("{size} entries"), "Validate", "libyang", "Ratio", "At ten times the size", "Commit one entry", "At ten times the size"]);
        for (shape, (name, _)) in SHAPES.iter().enumerate() {
            let jobs = [(Side::Libyang, size), (Side::Ours, size), (Side::Ours, 10 * size)];
            let [libyang, small, large] = self.in_turns(jobs.map(|(side, size)| (Work::Constraints(side, Table(shape, size)), Cores::One)))?;
            small.first.agrees_with(&libyang.first)?;
            large.first.agrees_with(&libyang.first)?;
            let growth = |figure| format!("{}×", rounded(large.median(figure) / small.median(figure)));
            let (full, commit) = (Figure::Validate, Figure::AddEntry);
            row(&[name, &beside(full, small.median(full), libyang.median(full)), &growth(full), &show(commit, small.median(commit)), &growth(commit)]);
        }
        Ok(())
    }

    pub fn builds(&self, has_baseline: bool) -> Result<()> {
        heading(&["Code for `openconfig`", "Ours", "Beside", "Ratio"]);
        let alone = |name: &str, figure, amount| row(&[name, &show(figure, amount), "", ""]);
        let cost = |name: &str, ours: Outcome| {
            alone(name, Figure::Compile, ours[Figure::Compile]);
            alone(&format!("{name}, peak memory"), Figure::PeakMemory, ours[Figure::PeakMemory]);
        };
        alone("Generate", Figure::Compile, builds::generate(self.runs)?);
        let ours = Crate::ours()?;
        let debug = ours.cost(&["build"])?;
        alone("Generate in an unoptimised build script", Figure::Compile, ours.script_seconds()?);
        if has_baseline {
            let serde = Crate::baseline()?.cost(&["build"])?;
            for (name, figure) in [("", Figure::Compile), (", peak memory", Figure::PeakMemory)] {
                let ratio = beside(figure, debug[figure], serde[figure]);
                row(&[&format!("Debug build{name}, beside serde derives"), &ratio]);
            }
        } else {
            cost("Debug build", debug);
        }
        cost("`cargo check`", ours.cost(&["check"])?);
        cost("Release build", ours.cost(&["build", "--release"])?);
        let libyang = Work::Compile(Side::Libyang, "openconfig".into());
        let [libyang] = self.in_turns([(libyang, Cores::All)])?;
        let ratio = beside(
            Figure::Compile,
            ours.first_use(self.rounds * self.runs)?,
            libyang.median(Figure::Compile),
        );
        row(&["First use at run time, beside libyang's compile", &ratio]);
        let clean = builds::clean_example()?[Figure::Compile];
        alone("Clean debug build of `examples/origins`", Figure::Compile, clean);
        Ok(())
    }

    pub fn latency(&self) -> Result<()> {
        heading(&["Another client sends", "99th percentile, idle", "Under that load", "Ratio"]);
        let router = Router::make(self.size)?;
        let server = Server::start(&router)?;
        for heavy in Heavy::all(&router)? {
            let rounds = (0..self.rounds).map(|_| server.latencies(&heavy)).collect::<Result<Vec<_>>>()?;
            let typical = |figure: fn(&(f64, f64)) -> f64| median(rounds.iter().map(figure).collect());
            let [idle, loaded] = [typical(|round| round.0), typical(|round| round.1)].map(|time| show(Figure::GetEntry, time));
            row(&[heavy.name, &idle, &loaded, &format!("{}×", rounded(typical(|(idle, loaded)| loaded / idle)))]);
        }
        Ok(())
    }

    pub fn netconf(&self) -> Result<()> {
        heading(&["NETCONF clients", "Round trips a second"]);
        let server = Server::start(&Router::make(self.size)?)?;
        for clients in [1, 16] {
            row(&[&clients.to_string(), &format!("{:.0}", server.round_trips(clients)?)]);
        }
        Ok(())
    }
}
