//! The module sets and documents of `../shared`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use yang5::data::DataFormat;

use crate::work::libyang;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn shared(path: &str) -> PathBuf {
    repository().join("../shared").join(path)
}

/// A folder for what the benchmark makes.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = repository().join("bench/target/scratch").join(name);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

pub fn module_files(set: &str) -> Result<Vec<PathBuf>> {
    let list = shared(&format!("bench/sets/{set}.txt"));
    let lines = fs::read_to_string(&list).with_context(|| list.display().to_string())?;
    Ok(lines.lines().map(|line| shared("corpus").join(line)).collect())
}

pub fn name_and_revision(file: &Path) -> (&str, Option<&str>) {
    let stem = file.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    stem.split_once('@').map_or((stem, None), |(name, revision)| (name, Some(revision)))
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("{command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// The configuration that `router.py` prints, in files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Router {
    pub interfaces: usize,
    folder: PathBuf,
}

impl Router {
    pub fn make(interfaces: usize) -> Result<Self> {
        let router = Self { interfaces, folder: scratch(&format!("router-{interfaces}"))? };
        let script = shared("bench/router.py");
        let json = output_of(Command::new("python3").arg(script).arg(interfaces.to_string()))?;
        let context = libyang::compile("router")?;
        let tree = libyang::read(&context, &json, DataFormat::JSON)?;
        fs::write(router.folder.join("router.xml"), libyang::write(&tree, DataFormat::XML)?)?;
        fs::write(router.folder.join("router.json"), json)?;
        Ok(router)
    }

    pub fn json(&self) -> Result<String> {
        Ok(fs::read_to_string(self.folder.join("router.json"))?)
    }

    /// As libyang writes it.
    pub fn xml(&self) -> Result<String> {
        Ok(fs::read_to_string(self.folder.join("router.xml"))?)
    }
}

pub fn interface_path(name: &str) -> String {
    format!("/ietf-interfaces:interfaces/interface[name='{name}']")
}
