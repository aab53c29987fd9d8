//! What the user asks to have mounted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::library::Wanted;
use crate::yang_library::YangLibrary;

/// What [`Compiler::mount`](crate::Compiler::mount) mounts (RFC 8528).
///
/// A string converts to it as `--mount` reads it: items with commas between them, each a
/// [`module`](Self::module) or a [`document`](Self::document).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct MountedSchema {
    pub(super) modules: Vec<Wanted>,
    pub(super) features: BTreeMap<String, BTreeSet<String>>,
    pub(super) library: Option<YangLibrary>,
    pub(super) documents: Vec<PathBuf>,
    pub(super) config: Option<bool>,
    pub(super) inline: Option<bool>,
    pub(super) references: Vec<String>,
}

impl MountedSchema {
    /// A shared schema with no modules yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a module to implement, named as for [`Compiler::module`](crate::Compiler::module).
    pub fn module(mut self, module: impl AsRef<Path>) -> Self {
        self.modules.push(Wanted::from_argument(module.as_ref()));
        self
    }

    /// Adds a module that is not in a file. Diagnostics call it `file_name`.
    pub fn source(mut self, file_name: impl Into<PathBuf>, content: impl Into<Vec<u8>>) -> Self {
        self.modules.push(Wanted::Content(file_name.into(), content.into()));
        self
    }

    /// Enables only these features of a module in this schema.
    pub fn features<S: Into<String>>(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = S>,
    ) -> Self {
        let own = self.features.entry(module.into()).or_default();
        own.extend(features.into_iter().map(Into::into));
        self
    }

    /// Takes the modules, revisions, features and deviations of a YANG library.
    pub fn library(self, library: YangLibrary) -> Self {
        Self { library: Some(library), ..self }
    }

    /// Takes what an XML or JSON file says: the YANG library that it has under the mount point, or
    /// else at its top, and the mount point's entry in its `/schema-mounts`.
    pub fn document(mut self, path: impl Into<PathBuf>) -> Self {
        self.documents.push(path.into());
        self
    }

    /// With `false`, all mounted nodes are state data.
    pub fn config(self, config: bool) -> Self {
        Self { config: Some(config), ..self }
    }

    /// Whether it is reported as `inline`, and not as a `shared-schema`.
    pub fn inline(self, is_inline: bool) -> Self {
        Self { inline: Some(is_inline), ..self }
    }

    /// Lets the mounted constraints see what an XPath expression selects from the mount point. A
    /// prefix is the name of a module, or its own prefix.
    pub fn parent_reference(mut self, expression: impl Into<String>) -> Self {
        self.references.push(expression.into());
        self
    }

    /// Adds all that another says.
    pub(crate) fn merge(&mut self, other: Self) {
        self.modules.extend(other.modules);
        self.features.extend(other.features);
        self.documents.extend(other.documents);
        self.references.extend(other.references);
        self.library = other.library.or(self.library.take());
        (self.config, self.inline) = (other.config.or(self.config), other.inline.or(self.inline));
    }

    /// Adds an item of `--mount`, whose files are in `folder`.
    pub(crate) fn item(self, item: &Path, folder: &Path) -> Self {
        let has_ending = item.extension().is_some_and(|end| end == "json" || end == "xml");
        match Wanted::from_argument(item) {
            Wanted::Name(..) if !has_ending && !is_document(&folder.join(item)) => {
                self.module(item)
            }
            _ if has_ending || is_document(&folder.join(item)) => self.document(folder.join(item)),
            _ => self.module(folder.join(item)),
        }
    }

    /// The items of `--mount`. The name of a file may have a comma in it.
    pub(crate) fn items(text: &str, folder: &Path) -> Self {
        if folder.join(text).is_file() {
            return Self::new().item(text.as_ref(), folder);
        }
        let items = text.split(',').map(str::trim).filter(|item| !item.is_empty());
        items.fold(Self::new(), |all, item| all.item(item.as_ref(), folder))
    }
}

/// Whether a file whose name does not tell starts as XML or JSON does.
fn is_document(path: &Path) -> bool {
    use std::io::Read;
    let may_be = !crate::source::has_module_extension(path) && path.is_file();
    let file = may_be.then(|| std::fs::File::open(path).ok()).flatten();
    let bytes = file.into_iter().flat_map(|file| std::io::BufReader::new(file).bytes());
    matches!(bytes.map_while(Result::ok).find(u8::is_ascii_graphic), Some(b'<' | b'{'))
}

impl From<&str> for MountedSchema {
    fn from(items: &str) -> Self {
        Self::items(items, Path::new(""))
    }
}

impl From<YangLibrary> for MountedSchema {
    fn from(library: YangLibrary) -> Self {
        Self::new().library(library)
    }
}
