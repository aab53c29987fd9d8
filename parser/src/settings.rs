//! `[package.metadata.yang]` in `Cargo.toml`, which the command and `build.rs` share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::compiler::{Compiler, Error, bad_request};
use crate::library::Wanted;

/// What a linter does with a kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LintLevel {
    /// Not to show it.
    Allow,
    /// To show it.
    Warn,
    /// To fail on it.
    Deny,
}

/// The table's keys. Paths have been made relative to the working folder.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[allow(missing_docs)]
pub struct Settings {
    pub search_paths: Vec<PathBuf>,
    pub prefer: Vec<PathBuf>,
    pub modules: Vec<PathBuf>,
    pub library: Option<PathBuf>,
    pub library_datastore: Option<String>,
    pub features: BTreeMap<String, Vec<String>>,
    pub deviations: Vec<PathBuf>,
    pub keep: Vec<String>,
    pub drop: Vec<String>,
    pub config_only: bool,
    pub named_only: bool,
    pub paths: Option<bool>,
    pub openconfig: bool,
    pub map_types: BTreeMap<String, String>,
    pub extern_modules: BTreeMap<String, String>,
    pub embed_texts: bool,
    pub derives: Vec<String>,
    /// By code or class.
    pub lints: BTreeMap<String, LintLevel>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Manifest {
    package: Package,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Package {
    metadata: Metadata,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Metadata {
    yang: Settings,
}

impl Settings {
    /// Those of the package that the working folder lies in; empty outside a package.
    pub fn of_current_package() -> Result<Self, Error> {
        let depth = std::env::current_dir().map_or(0, |folder| folder.components().count());
        let mut manifests = (0..depth).map(|up| PathBuf::from("../".repeat(up)).join("Cargo.toml"));
        manifests
            .find(|manifest| manifest.is_file())
            .map_or(Ok(Self::default()), |found| Self::read(&found))
    }

    /// Those of a manifest.
    pub fn read(manifest: &Path) -> Result<Self, Error> {
        let refuse = |error: &dyn std::fmt::Display| {
            bad_request(format!("cannot read `{}`: {error}", manifest.display()))
        };
        let text = std::fs::read_to_string(manifest).map_err(|error| refuse(&error))?;
        let parsed: Manifest = toml::from_str(&text).map_err(|error| refuse(&error))?;
        let (mut settings, folder) =
            (parsed.package.metadata.yang, manifest.parent().unwrap_or(manifest));
        let modules = settings.modules.iter_mut().chain(&mut settings.deviations);
        let files =
            modules.filter(|module| matches!(Wanted::from_argument(module), Wanted::File(_)));
        let folders = settings.search_paths.iter_mut().chain(&mut settings.prefer);
        files
            .chain(folders)
            .chain(&mut settings.library)
            .for_each(|path| *path = folder.join(&path));
        Ok(settings)
    }

    /// A compiler for these modules, deviations and features.
    pub fn compiler(&self) -> Compiler {
        let compiler = self.search_paths.iter().fold(Compiler::new(), Compiler::search_path);
        let compiler = self.prefer.iter().fold(compiler, Compiler::prefer);
        let compiler = self.modules.iter().chain(&self.deviations).fold(compiler, Compiler::module);
        let compiler = self.library.iter().fold(compiler, Compiler::library);
        let compiler = self.library_datastore.iter().fold(compiler, Compiler::library_datastore);
        self.features
            .iter()
            .fold(compiler, |compiler, (module, features)| compiler.features(module, features))
    }
}
