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

include!("interface_modules.rs");

pub fn module_files(set: &str) -> Result<Vec<PathBuf>> {
    let is_part = set == DataSet::OpenConfig.modules();
    let list = shared(&format!("bench/sets/{}.txt", if is_part { "openconfig" } else { set }));
    let lines = fs::read_to_string(&list).with_context(|| list.display().to_string())?;
    let file = |line| shared("corpus").join(line);
    Ok(match is_part {
        true => interface_modules(&lines).map(file).collect(),
        false => lines.lines().map(file).collect(),
    })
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum DataSet {
    /// What `router.py` prints.
    Router,
    /// Interfaces whose structs are wide, and mostly empty.
    OpenConfig,
}

impl DataSet {
    pub fn modules(self) -> &'static str {
        match self {
            Self::Router => "router",
            Self::OpenConfig => "openconfig-interfaces",
        }
    }
}

fn openconfig_interface(n: usize) -> serde_json::Value {
    let (name, ip) =
        (format!("eth{n}"), format!("{}.{}.{}.1", 10 + (n >> 16), n >> 8 & 255, n & 255));
    serde_json::json!({
        "name": name,
        "config": {"name": name, "type": "iana-if-type:ethernetCsmacd", "mtu": 1500 + n % 7000,
            "description": format!("link {n} to rack {}", n % 97), "enabled": !n.is_multiple_of(7)},
        "subinterfaces": {"subinterface": [{"index": 0, "config": {"index": 0}, "openconfig-if-ip:ipv4":
            {"addresses": {"address": [{"ip": ip, "config": {"ip": ip, "prefix-length": 24}}]}}}]},
        "openconfig-if-ethernet:ethernet":
            {"config": {"auto-negotiate": false, "port-speed": "openconfig-if-ethernet:SPEED_100GB"}},
    })
}

/// A device's configuration, in files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Router {
    pub set: DataSet,
    pub interfaces: usize,
    folder: PathBuf,
}

impl Router {
    pub fn make(interfaces: usize) -> Result<Self> {
        Self::of(DataSet::Router, interfaces)
    }

    pub fn of(set: DataSet, interfaces: usize) -> Result<Self> {
        let router =
            Self { set, interfaces, folder: scratch(&format!("{}-{interfaces}", set.modules()))? };
        let context = libyang::compile(set.modules())?;
        let mut json = match set {
            DataSet::Router => output_of(
                Command::new("python3").arg(shared("bench/router.py")).arg(interfaces.to_string()),
            )?,
            DataSet::OpenConfig => {
                let all: Vec<_> = (0..interfaces).map(openconfig_interface).collect();
                serde_json::json!({"openconfig-interfaces:interfaces": {"interface": all}})
                    .to_string()
            }
        };
        let tree = libyang::read(&context, &json, DataFormat::JSON)?;
        if set == DataSet::OpenConfig {
            // serde_json has sorted the members by name, which no device does.
            json = libyang::write(&tree, DataFormat::JSON)?;
        }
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
