//! What generated code costs its users' builds, in crates made for the purpose.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::inputs::{module_files, output_of, repository, scratch, shared};
use crate::measure::{median, repeated};
use crate::outcome::{Figure, Outcome};

/// The first release, which build times are held against.
const RELEASED: &str = "edb4906";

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

/// Runs a command, and prints the processor time of all its processes and the memory of the largest.
const GAUGE: &str = "import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024)";

fn cargo_in(folder: &Path, target: &Path, words: &[&str]) -> Result<Outcome> {
    let mut command = Command::new("python3");
    command
        .args(["-c", GAUGE, env!("CARGO")])
        .args(words)
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", target);
    // Users' builds have Cargo's defaults.
    let output =
        output_of(command.env_remove("CARGO_PROFILE_DEV_DEBUG").env_remove("CARGO_INCREMENTAL"))?;
    let amounts = output.split_whitespace().map(str::parse).collect::<Result<Vec<_>, _>>()?;
    Ok(Outcome {
        figures: [Figure::CpuTime, Figure::PeakMemory].into_iter().zip(amounts).collect(),
        ..Outcome::default()
    })
}

/// A copy of the released sources.
pub fn released() -> Result<PathBuf> {
    let folder = scratch("released-sources")?;
    if !folder.join("Cargo.toml").exists() {
        let archive = folder.join("all.tar");
        output_of(
            Command::new("git")
                .current_dir(repository())
                .args(["archive", RELEASED, "-o"])
                .arg(&archive),
        )?;
        output_of(Command::new("tar").arg("xf").arg(archive).current_dir(&folder))?;
    }
    Ok(folder)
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

    /// `options` are calls of the builder.
    pub fn generated(name: &'static str, sources: &Path, options: &str) -> Result<Self> {
        let [runtime, codegen] = ["runtime", "codegen"].map(|name| sources.join(name));
        let dependencies = format!(
            "[dependencies]\nyang-runtime.path = {runtime:?}\n\
             [build-dependencies]\nyang-codegen.path = {codegen:?}\n"
        );
        let this = Self::new(name, &dependencies, PROGRAM.into())?;
        let files = module_files("openconfig")?;
        let modules: String = files.iter().map(|file| format!(".module({file:?})")).collect();
        let script = format!(
            "fn main() {{ let start = std::time::Instant::now();\n\
             yang_codegen::Builder::new(){modules}{options}.generate().unwrap();\n\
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
        self.folder.with_file_name("builds")
    }

    /// The cost of the program alone: its dependencies and build script are done before.
    pub fn cost(&self, command: &[&str]) -> Result<Outcome> {
        self.cost_of("fn main() {}", command)?;
        let incremental = self.target().join("debug/incremental");
        fs::create_dir_all(&incremental).and_then(|()| fs::remove_dir_all(&incremental))?;
        self.cost_of(&self.program, command)
    }

    /// That of building again, right after [`cost`](Self::cost), when `main` has one more line.
    pub fn cost_of_an_edit(&self) -> Result<Outcome> {
        self.cost_of(&self.program.replace("    Ok(())", "    println!();\n    Ok(())"), &["build"])
    }

    fn cost_of(&self, program: &str, command: &[&str]) -> Result<Outcome> {
        fs::write(self.folder.join("src/main.rs"), program)?;
        cargo_in(&self.folder, &self.target(), command)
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

/// A debug build of the README's first crate, with all that it depends on.
pub fn clean_first_crate(sources: &Path) -> Result<Outcome> {
    let readme = fs::read_to_string(sources.join("README.md"))?;
    let block = |start: &str, part: &str| {
        let mut blocks = readme
            .split("```")
            .filter_map(|block| Some(block.strip_prefix(start)?.split_once('\n')?.1));
        blocks
            .find(|block| block.contains(part))
            .with_context(|| format!("the README has no {part}"))
    };
    let first = Crate::generated("first", sources, "")?;
    fs::write(first.folder.join("lab.yang"), block("yang", "module lab")?)?;
    fs::write(first.folder.join("build.rs"), block("rust", "Builder")?)?;
    fs::write(first.folder.join("src/main.rs"), block("rust", "include_model")?)?;
    cargo_in(&first.folder, tempfile::tempdir_in(scratch("clean")?)?.path(), &["build"])
}
