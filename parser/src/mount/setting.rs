//! An entry of `[package.metadata.yang.mounts]`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::MountedSchema;

#[derive(Clone, Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "a mount is a string, or a table of `modules`, `library`, `features`, `config`, `inline` and `parent-references`"
)]
#[allow(missing_docs)]
pub enum MountSetting {
    /// As `--mount` has it.
    Items(String),
    Table(Table),
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Table {
    modules: Vec<PathBuf>,
    library: Option<PathBuf>,
    features: BTreeMap<String, BTreeSet<String>>,
    config: Option<bool>,
    inline: Option<bool>,
    parent_references: Vec<String>,
}

impl MountSetting {
    /// Its files are in `folder`.
    pub(crate) fn schema(self, folder: &Path) -> MountedSchema {
        let Table { modules, library, features, config, inline, parent_references } = match self {
            Self::Items(items) => return MountedSchema::items(&items, folder),
            Self::Table(table) => table,
        };
        let documents = library.iter().map(|path| folder.join(path)).collect();
        let references = parent_references;
        let schema =
            MountedSchema { features, documents, config, inline, references, ..Default::default() };
        modules.iter().fold(schema, |schema, module| schema.item(module, folder))
    }
}
