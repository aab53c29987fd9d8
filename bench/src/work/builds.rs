//! What generated code costs its users' builds, in crates made for the purpose.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use nix::sys::resource::{UsageWho, getrusage};

use crate::inputs::{module_files, output_of, repository, scratch, shared};
use crate::job::{self, Cores, Figure, Outcome, Work};
use crate::measure::{median, repeated, timed};

/// It does with the root what the baseline's program does, and times the first use of the schema.
const PROGRAM: &str = r#"use yang_runtime::Data;
mod model { yang_runtime::include_model!(); }
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (start, text) = (std::time::Instant::now(), std::env::args().nth(1).unwrap_or_default());
    let a = model::Root::from_json(text)?;
    println!("{}", start.elapsed().as_secs_f64());
    let b = a.clone();
    println!("{b:?} {} {} {}", a == b, a.to_json()?, a.to_xml()?);
    Ok(())
}"#;

const DOCUMENT: &str = r#"{"openconfig-interfaces:interfaces":{"interface":[{"name":"eth0"}]}}"#;

/// Runs in a job of its own, so that the largest child is one of this command's.
pub fn cargo(arguments: &[String]) -> Result<Outcome> {
    let (seconds, _) = timed(|| output_of(Command::new(env!("CARGO")).args(arguments)))?;
    let peak = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 * 1024.0;
    let figures = [(Figure::Compile, seconds), (Figure::PeakMemory, peak)].into();
    Ok(Outcome { figures, ..Outcome::default() })
}

fn cargo_in(folder: &std::path::Path, target: PathBuf, words: &[&str]) -> Result<Outcome> {
    let places = [("manifest-path", folder.join("Cargo.toml")), ("target-dir", target)];
    let places = places.map(|(option, path)| format!("--{option}={}", path.display()));
    let arguments = words.iter().map(|&word| word.into()).chain(places).collect();
    job::run(Work::Cargo(arguments), Cores::All, 1)
}

pub struct Crate {
    name: &'static str,
    folder: PathBuf,
    program: String,
}

impl Crate {
    fn new(name: &'static str, dependencies: &str, program: String) -> Result<Self> {
        let folder = scratch(name)?;
        fs::create_dir_all(folder.join("src"))?;
        let package = format!("[package]\nname = \"{name}\"\nedition = \"2021\"\n[workspace]\n");
        fs::write(folder.join("Cargo.toml"), package + dependencies)?;
        fs::copy(repository().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        Ok(Self { name, folder, program })
    }

    pub fn ours() -> Result<Self> {
        let [runtime, codegen] = ["runtime", "codegen"].map(|name| repository().join(name));
        let dependencies = format!(
            "[dependencies]\nyang-runtime.path = {runtime:?}\n\
             [build-dependencies]\nyang-codegen.path = {codegen:?}\n"
        );
        let this = Self::new("ours", &dependencies, PROGRAM.into())?;
        let files = module_files("openconfig")?;
        let modules: String = files.iter().map(|file| format!(".module({file:?})")).collect();
        let script = format!(
            "fn main() {{ let start = std::time::Instant::now();\n\
             yang_codegen::Builder::new(){modules}.generate().unwrap();\n\
             std::fs::write(\"seconds\", start.elapsed().as_secs_f64().to_string()).unwrap() }}"
        );
        fs::write(this.folder.join("build.rs"), script)?;
        Ok(this)
    }

    pub fn baseline() -> Result<Self> {
        let script = shared("bench/serde_baseline.py");
        let program = output_of(Command::new("python3").arg(script).arg("openconfig"))?;
        let dependencies = "[dependencies]\nserde = { version = \"1\", features = [\"derive\"] }\nserde_json = \"1\"\n";
        Self::new("baseline", dependencies, program)
    }

    fn target(&self) -> PathBuf {
        self.folder.join("target")
    }

    /// The cost of the program alone: its dependencies and build script are done before.
    pub fn cost(&self, command: &[&str]) -> Result<Outcome> {
        let with = |program: &str| {
            fs::write(self.folder.join("src/main.rs"), program)?;
            cargo_in(&self.folder, self.target(), command)
        };
        with("fn main() {}")?;
        let incremental = self.target().join("debug/incremental");
        fs::create_dir_all(&incremental).and_then(|()| fs::remove_dir_all(&incremental))?;
        with(&self.program)
    }

    /// How long the build script of the last build took.
    pub fn script_seconds(&self) -> Result<f64> {
        Ok(fs::read_to_string(self.folder.join("seconds"))?.parse()?)
    }

    /// From the start of a new process to the end of its first reading, in the release build.
    pub fn first_use(&self, runs: usize) -> Result<f64> {
        let once = |_| {
            let binary = self.target().join("release").join(self.name);
            let output = output_of(Command::new(binary).arg(DOCUMENT))?;
            anyhow::ensure!(
                output.contains(DOCUMENT),
                "the document is not written back: {output}"
            );
            Ok(output.lines().next().context("the program printed nothing")?.parse()?)
        };
        Ok(median((0..runs).map(once).collect::<Result<_>>()?))
    }
}

/// From the files to the text of the code.
pub fn generate(runs: usize) -> Result<f64> {
    use yang_codegen::Builder;
    let builder = module_files("openconfig")?.into_iter().fold(Builder::new(), Builder::module);
    Ok(repeated(runs, || Ok(builder.render()?))?.0)
}

/// A debug build of the smallest example, with all that it depends on.
pub fn clean_example() -> Result<Outcome> {
    let target = tempfile::tempdir_in(scratch("clean")?)?;
    cargo_in(&repository().join("examples/origins"), target.path().into(), &["build"])
}
