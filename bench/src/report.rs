//! Runs the jobs of each part, compares their answers, and prints rows of Markdown.

use anyhow::{Result, ensure};
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use crate::answer::Answer;
use crate::inputs::{DataSet, Router, repository};
use crate::job::{Cores, Side, Work};
use crate::measure::median;
use crate::outcome::{Figure, Outcome};
use crate::rounds::Rounds;
use crate::work::builds::{self, Crate};
use crate::work::constraints::{SHAPES, Table};
use crate::work::devices::{self, DEVICES, Fleet, INTERFACES};
use crate::work::editor;
use crate::work::mounts::Place;
use crate::work::netconf::{Heavy, Server};
use crate::work::push::{self, RECEIVERS, SUBSCRIPTIONS};

pub struct Report {
    size: usize,
    rounds: usize,
    runs: usize,
}

fn show(figure: Figure, amount: f64) -> String {
    let (number, unit) = match (figure, amount) {
        (Figure::PeakMemory | Figure::TreeMemory | Figure::SessionMemory, 1e9..) => {
            (amount / 1e9, "GB")
        }
        (Figure::PeakMemory | Figure::TreeMemory | Figure::SessionMemory, _) => {
            (amount / 1e6, "MB")
        }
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

/// The same for the medians of rounds.
fn beside_rounds(figure: Figure, ours: &Rounds, other: &Rounds) -> String {
    let [own, others] = [ours, other].map(|side| show(figure, side.median(figure)));
    format!("{own} | {others} | {}×", rounded(ours.ratio(other, figure)))
}

/// A row of work on the router. `ours` is at the size and at ten times that.
fn scaled(name: &str, figure: Figure, [small, large]: &[Rounds; 2], libyang: &Rounds) {
    let ratio = match libyang.first.figures.contains_key(&figure) {
        true => beside_rounds(figure, small, libyang),
        false => format!("{} | |", show(figure, small.median(figure))),
    };
    row(&[name, &ratio, &format!("{}×", rounded(small.ratio(large, figure)))]);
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

    pub fn documents(&self, set: DataSet) -> Result<()> {
        heading(&[
            &format!("{set:?}"),
            "Structs",
            "libyang",
            "Ratio",
            "Tree",
            "Ratio",
            "`serde_json`",
            "Structs take",
        ]);
        let data = Router::of(set, self.size)?;
        let jobs = [
            Work::Structs(data.clone()),
            Work::Documents(Side::Libyang, data.clone()),
            Work::Documents(Side::Ours, data.clone()),
            Work::Serde(data),
        ];
        let [structs, libyang, tree, serde] = self.in_turns(jobs.map(|work| (work, Cores::One)))?;
        [&structs, &tree, &serde]
            .iter()
            .try_for_each(|side| side.first.agrees_with(&libyang.first))?;
        for (name, figure) in [
            ("Read JSON", Figure::ReadJson),
            ("Read XML", Figure::ReadXml),
            ("Write JSON", Figure::WriteJson),
            ("Write XML", Figure::WriteXml),
            ("Memory", Figure::TreeMemory),
            ("Validate in full", Figure::Validate),
        ] {
            let has = |side: &Rounds| side.first.figures.contains_key(&figure);
            let time = |side: &Rounds| {
                if has(side) { show(figure, side.median(figure)) } else { String::new() }
            };
            let ratio = |a: &Rounds, b: &Rounds| {
                if has(a) && has(b) {
                    format!("{}×", rounded(a.ratio(b, figure)))
                } else {
                    String::new()
                }
            };
            if has(&libyang) {
                row(&[
                    name,
                    &time(&structs),
                    &time(&libyang),
                    &ratio(&structs, &libyang),
                    &time(&tree),
                    &ratio(&tree, &libyang),
                    &time(&serde),
                    &ratio(&serde, &structs),
                ]);
            }
        }
        Ok(())
    }

    /// libyang takes minutes at the large size, so the input says what has to come back.
    pub fn growth(&self) -> Result<()> {
        heading(&["At ten times the size", "Structs", "Tree"]);
        let [small, large] = self.routers()?;
        let wanted = [
            Answer::of_json(&large.json()?)?,
            Answer::Verdicts { accepts_valid: true, refuses_dangling: true },
        ];
        let jobs = [
            Work::Structs(small.clone()),
            Work::Structs(large.clone()),
            Work::Documents(Side::Ours, small),
            Work::Documents(Side::Ours, large),
        ];
        let [structs, more_structs, tree, larger_tree] =
            self.in_turns(jobs.map(|work| (work, Cores::One)))?;
        for (figure, answer) in more_structs.first.answers.iter().chain(&larger_tree.first.answers)
        {
            ensure!(wanted.contains(answer), "{figure:?} gives {answer:?}");
        }
        for &figure in tree.first.figures.keys() {
            let growth = |small: &Rounds, large| {
                small
                    .first
                    .figures
                    .contains_key(&figure)
                    .then(|| format!("{}×", rounded(small.ratio(large, figure))))
            };
            row(&[
                &format!("{figure:?}"),
                &growth(&structs, &more_structs).unwrap_or_default(),
                &growth(&tree, &larger_tree).unwrap_or_default(),
            ]);
        }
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
        let rate = 1.0 / ours[0].median(Figure::DurableCommit);
        let name = format!("Commit one leaf to disk ({rate:.0} a second)");
        scaled(&name, Figure::DurableCommit, &ours, &libyang);
        Ok(())
    }

    pub fn mounts(&self) -> Result<()> {
        heading(&["Schema mount", "At the top", "Mounted", "Mounted takes"]);
        for (size, copies) in [(self.size, 1), (10, self.size / 10)] {
            let router = Router::make(size)?;
            let job = |place| (Work::Mounts(place, router.clone(), copies), Cores::One);
            let [top, mounted] = self.in_turns([Place::Top, Place::Mounted].map(job))?;
            mounted.first.agrees_with(&top.first)?;
            for (name, figure) in [
                ("Read JSON", Figure::ReadJson),
                ("Read XML", Figure::ReadXml),
                ("Validate in full", Figure::Validate),
            ] {
                let [own, other] = [&top, &mounted].map(|side| show(figure, side.median(figure)));
                let name = format!("{name}, {copies} × {size} interfaces");
                row(&[&name, &own, &other, &format!("{:.2}×", top.ratio(&mounted, figure))]);
            }
        }
        Ok(())
    }

    pub fn constraints(&self) -> Result<()> {
        // libyang is quadratic here.
        let size = self.size / 5;
        heading(&[
            &format!("{size} entries"),
            "Validate",
            "libyang",
            "Ratio",
            "At ten times the size",
            "Commit one entry",
            "At ten times the size",
        ]);
        for (shape, (name, _)) in SHAPES.iter().enumerate() {
            let jobs = [(Side::Libyang, size), (Side::Ours, size), (Side::Ours, 10 * size)];
            let [libyang, small, large] =
                self.in_turns(jobs.map(|(side, size)| {
                    (Work::Constraints(side, Table(shape, size)), Cores::One)
                }))?;
            small.first.agrees_with(&libyang.first)?;
            large.first.agrees_with(&libyang.first)?;
            let growth = |figure| format!("{}×", rounded(small.ratio(&large, figure)));
            let (full, commit) = (Figure::Validate, Figure::AddEntry);
            row(&[
                name,
                &beside_rounds(full, &small, &libyang),
                &growth(full),
                &show(commit, small.median(commit)),
                &growth(commit),
            ]);
        }
        Ok(())
    }

    /// Each build is measured once, as it takes a minute.
    pub fn builds(&self) -> Result<()> {
        heading(&["All of OpenConfig", "First release", "Now", "Ratio", "`paths(false)`", "Ratio"]);
        let (released, now) = (builds::released()?, repository());
        let costs = |name, sources, options| {
            let it = Crate::generated(name, sources, options)?;
            anyhow::Ok([it.cost(&["build"])?, it.cost_of_an_edit()?, it.cost(&["check"])?])
        };
        let all = [
            costs("released", &released, "")?,
            costs("ours", &now, "")?,
            costs("lean", &now, ".paths(false)")?,
        ];
        let rows = |name: &str, old: &Outcome, new: &[&Outcome]| {
            for (what, figure) in
                [("CPU time", Figure::CpuTime), ("peak memory", Figure::PeakMemory)]
            {
                let cell = |new: &&Outcome| {
                    format!(
                        "{} | {}×",
                        show(figure, new[figure]),
                        rounded(old[figure] / new[figure])
                    )
                };
                row(&[
                    &format!("{name}, {what}"),
                    &show(figure, old[figure]),
                    &new.iter().map(cell).collect::<Vec<_>>().join(" | "),
                ]);
            }
        };
        for (at, name) in ["Debug build", "Rebuild after an edit of `main`", "`cargo check`"]
            .into_iter()
            .enumerate()
        {
            rows(name, &all[0][at], &[&all[1][at], &all[2][at]]);
        }
        heading(&["The README's first crate", "First release", "Now", "Ratio"]);
        rows(
            "Clean debug build",
            &builds::clean_first_crate(&released)?,
            &[&builds::clean_first_crate(&now)?],
        );
        Ok(())
    }

    pub fn baseline(&self) -> Result<()> {
        heading(&["Code for `openconfig`", "Ours", "Beside", "Ratio"]);
        let alone = |name: &str, figure, amount| row(&[name, &show(figure, amount), "", ""]);
        alone("Generate", Figure::Compile, builds::generate(self.runs)?);
        let ours = Crate::generated("ours", &repository(), "")?;
        let (debug, serde) = (ours.cost(&["build"])?, Crate::baseline()?.cost(&["build"])?);
        alone("Generate in an unoptimised build script", Figure::Compile, ours.script_seconds()?);
        let release = ours.cost(&["build", "--release"])?;
        for (name, figure) in [("CPU time", Figure::CpuTime), ("peak memory", Figure::PeakMemory)] {
            row(&[
                &format!("Debug build, {name}, beside serde derives"),
                &beside(figure, debug[figure], serde[figure]),
            ]);
            alone(&format!("Release build, {name}"), figure, release[figure]);
        }
        let [libyang] =
            self.in_turns([(Work::Compile(Side::Libyang, "openconfig".into()), Cores::All)])?;
        let ratio = beside(
            Figure::Compile,
            ours.first_use(self.rounds * self.runs)?,
            libyang.median(Figure::Compile),
        );
        row(&["First use at run time, beside libyang's compile", &ratio]);
        Ok(())
    }

    pub fn latency(&self) -> Result<()> {
        heading(&["Another client sends", "99th percentile, idle", "Under that load", "Ratio"]);
        let router = Router::make(self.size)?;
        let server = Server::start(&router)?;
        for heavy in Heavy::all(&router)? {
            let rounds =
                (0..self.rounds).map(|_| server.latencies(&heavy)).collect::<Result<Vec<_>>>()?;
            let typical =
                |figure: fn(&(f64, f64)) -> f64| median(rounds.iter().map(figure).collect());
            let [idle, loaded] = [typical(|round| round.0), typical(|round| round.1)]
                .map(|time| show(Figure::GetEntry, time));
            row(&[
                heavy.name,
                &idle,
                &loaded,
                &format!("{}×", rounded(typical(|(idle, loaded)| loaded / idle))),
            ]);
        }
        Ok(())
    }

    pub fn client(&self) -> Result<()> {
        // The server inherits it, and has a socket for each session too.
        let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
        setrlimit(Resource::RLIMIT_NOFILE, most.min(1 << 16), most)?;
        let server = Server::start(&Router::make(self.size)?)?;
        let jobs = [Work::Client, Work::Ncclient].map(|work| (work(server.device()), Cores::All));
        let [ours, other] = self.in_turns(jobs)?;
        ours.first.agrees_with(&other.first)?;
        heading(&["Client", "Ours", "ncclient", "Ratio"]);
        let [own, others] = [&ours, &other].map(|side| 1.0 / side.median(Figure::GetEntry));
        let ratio = rounded(ours.ratio(&other, Figure::GetEntry));
        row(&[
            "Round trips a second, for one interface",
            &format!("{own:.0} | {others:.0} | {ratio}×"),
        ]);
        let all = "All of the configuration: ours into structs, ncclient's into lxml";
        row(&[all, &beside_rounds(Figure::ReadXml, &ours, &other)]);
        let sessions = crate::job::run(Work::Sessions(server.device()), Cores::All, 1)?;
        let memory = show(Figure::SessionMemory, sessions[Figure::SessionMemory]);
        row(&["Memory for 1,000 open sessions", &memory, "", ""]);
        Ok(())
    }

    pub fn devices(&self) -> Result<()> {
        let title = format!("{DEVICES} devices of {INTERFACES} interfaces");
        heading(&[&title, "Ready after", "Peak memory", "After a request to each"]);
        let router = Router::make(INTERFACES)?;
        for (name, options) in [("Stores on disk", &[][..]), ("`--in-memory`", &["--in-memory"])] {
            let rounds = (0..self.rounds.min(3))
                .map(|_| devices::start(&router, options))
                .collect::<Result<Vec<_>>>()?;
            let typical = |figure, of: fn(&Fleet) -> f64| {
                show(figure, median(rounds.iter().map(of).collect()))
            };
            let ready = typical(Figure::PeakMemory, |fleet| fleet.memory_when_ready);
            let in_use = typical(Figure::PeakMemory, |fleet| fleet.memory_in_use);
            row(&[name, &typical(Figure::Compile, |fleet| fleet.seconds), &ready, &in_use]);
        }
        Ok(())
    }

    pub fn editor(&self) -> Result<()> {
        heading(&[
            "From an edit to its diagnostics",
            "Modules",
            "Median",
            "99th percentile",
            "Slowest",
        ]);
        let mut times = editor::edit_each(self.rounds)?;
        times.sort_by(|a, b| a.1.total_cmp(&b.1));
        let at = |percent: usize| show(Figure::Compile, times[(times.len() - 1) * percent / 100].1);
        let slowest = format!("{} (`{}`)", at(100), times[times.len() - 1].0);
        row(&["OpenConfig", &times.len().to_string(), &at(50), &at(99), &slowest]);
        Ok(())
    }

    pub fn push(&self) -> Result<()> {
        heading(&["On-change", "Without subscriptions", "With them", "Ratio"]);
        let round = |_| Ok((push::commit(self.size, 0)?, push::commit(self.size, SUBSCRIPTIONS)?));
        let rounds = (0..self.rounds).map(round).collect::<Result<Vec<_>>>()?;
        let typical = |figure: fn(&(f64, f64)) -> f64| median(rounds.iter().map(figure).collect());
        let [alone, beside] = [typical(|round| round.0), typical(|round| round.1)]
            .map(|time| show(Figure::GetEntry, time));
        let ratio = format!("{}×", rounded(typical(|(alone, beside)| beside / alone)));
        row(&[
            &format!("Commit one leaf, beside {SUBSCRIPTIONS} subscriptions"),
            &alone,
            &beside,
            &ratio,
        ]);
        let rates =
            (0..self.rounds).map(|_| push::updates(self.size)).collect::<Result<Vec<_>>>()?;
        row(&[
            &format!("Updates a second, to {RECEIVERS} receivers"),
            "",
            &format!("{:.0}", median(rates)),
            "",
        ]);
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
