//! `[package.metadata.yang]` in `Cargo.toml`, which the command and `build.rs` share.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::Deserialize;

use crate::compiler::{Compiler, Error, bad_request};
use crate::library::Wanted;
use crate::mount::{MountSetting, MountedSchema};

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
    /// By `module:label`.
    pub mounts: BTreeMap<String, MountSetting>,
    /// What those come to, and what the command line adds.
    #[serde(skip)]
    pub mounted: Vec<(String, MountedSchema)>,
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
    pub fmt: Layout,
}

/// The options of `fmt`, which the command and the language server share.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)]
pub struct Layout {
    pub width: Option<Width>,
    pub canonical: Option<bool>,
}

impl Layout {
    /// These options, and for those that are not set, the others.
    #[must_use]
    pub fn or(self, others: Self) -> Self {
        Self { width: self.width.or(others.width), canonical: self.canonical.or(others.canonical) }
    }
}

/// A length of lines that leaves room for a statement.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "i64")]
pub struct Width(pub u16);

impl TryFrom<i64> for Width {
    type Error = &'static str;

    fn try_from(characters: i64) -> Result<Self, Self::Error> {
        let fitting = u16::try_from(characters).ok().filter(|&width| width >= 20);
        fitting.map(Self).ok_or("a width is from 20 to 65535")
    }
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

    /// The nearest manifest above a file, whatever the working folder is.
    pub fn manifest_above(file: &Path) -> Option<PathBuf> {
        let mut whole = PathBuf::new();
        for step in std::path::absolute(file).ok()?.components() {
            match step {
                Component::ParentDir => _ = whole.pop(),
                _ => whole.push(step),
            }
        }
        let mut manifests = whole.ancestors().skip(1).map(|folder| folder.join("Cargo.toml"));
        manifests.find(|manifest| manifest.is_file())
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
        let mounts = std::mem::take(&mut settings.mounts).into_iter();
        settings.mounted = mounts.map(|(point, what)| (point, what.schema(folder))).collect();
        Ok(settings)
    }

    /// A compiler for these modules, deviations and features.
    pub fn compiler(&self) -> Compiler {
        let compiler = self.search_paths.iter().fold(Compiler::new(), Compiler::search_path);
        let compiler = self.prefer.iter().fold(compiler, Compiler::prefer);
        let compiler = self.modules.iter().chain(&self.deviations).fold(compiler, Compiler::module);
        let compiler = self.library.iter().fold(compiler, Compiler::library);
        let compiler = self.library_datastore.iter().fold(compiler, Compiler::library_datastore);
        let mounts = self.mounted.iter().cloned();
        let compiler = mounts.fold(compiler, |compiler, (point, what)| compiler.mount(point, what));
        self.features
            .iter()
            .fold(compiler, |compiler, (module, features)| compiler.features(module, features))
    }
}
