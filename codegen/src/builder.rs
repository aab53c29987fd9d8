//! The options of generation, for `build.rs` and the command alike.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_parser::__private::{Settings, chosen_modules};
use yang_parser::{Compiler, LibrarySource, MountedSchema};
use yang_schema::__private::methods::*;

use crate::select::Selection;
use crate::{Error, Output, emit, plan};

/// A model with more structs than this is slow enough to build that it gets a note.
const MANY_STRUCTS: usize = 1000;

/// Cargo shows no more notes than this.
const SHOWN_NOTES: usize = 20;

/// Says which modules to generate code for, and how.
///
/// Modules are found as [`yang_parser::Compiler`] finds them. The order of the calls makes no
/// difference to the code.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    compiler: Compiler,
    selection: Selection,
    options: plan::Options,
    embeds_texts: bool,
    derives: Vec<String>,
    name: Option<String>,
    manifest: Option<PathBuf>,
}

/// A builder with these settings. `compiler` is the one for them.
pub fn builder(compiler: Compiler, settings: &Settings) -> Builder {
    let selection = Selection {
        keep: settings.keep.clone(),
        drop: settings.drop.clone(),
        config_only: settings.config_only,
    };
    let options = plan::Options {
        omits_paths: settings.paths == Some(false),
        is_named_only: settings.named_only,
        is_openconfig: settings.openconfig,
        mapped: settings.map_types.clone(),
        externs: settings.extern_modules.clone(),
    };
    Builder {
        compiler,
        selection,
        options,
        embeds_texts: settings.embed_texts,
        derives: settings.derives.clone(),
        ..Builder::default()
    }
}

impl Builder {
    /// A builder with no modules yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A builder with the settings in `[package.metadata.yang]` of the package being built.
    ///
    /// # Errors
    ///
    /// If `Cargo.toml` cannot be read, or the table has a key that it should not.
    pub fn from_manifest() -> Result<Self, Error> {
        let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
            .join("Cargo.toml");
        let settings = Settings::read(&manifest)?;
        Ok(Self { manifest: Some(manifest), ..builder(settings.compiler(), &settings) })
    }

    /// Adds a folder to search for modules, with the folders below it.
    #[must_use]
    pub fn search_path(self, folder: impl Into<PathBuf>) -> Self {
        Self { compiler: self.compiler.search_path(folder), ..self }
    }

    /// Adds a search path whose modules win over newer revisions elsewhere.
    #[must_use]
    pub fn prefer(self, folder: impl Into<PathBuf>) -> Self {
        Self { compiler: self.compiler.prefer(folder), ..self }
    }

    /// Adds a module: `name`, `name@revision`, or the path of a file.
    #[must_use]
    pub fn module(self, module: impl AsRef<Path>) -> Self {
        Self { compiler: self.compiler.module(module), ..self }
    }

    /// Takes the modules, revisions, features and deviations of a YANG library document, as
    /// [`Compiler::library`] does.
    #[must_use]
    pub fn library(self, library: impl Into<LibrarySource>) -> Self {
        Self { compiler: self.compiler.library(library), ..self }
    }

    /// Chooses the datastore whose schema is taken from the library, such as `running`.
    #[must_use]
    pub fn library_datastore(self, name: impl Into<String>) -> Self {
        Self { compiler: self.compiler.library_datastore(name), ..self }
    }

    /// Mounts a schema at the mount point `module:label`, as [`Compiler::mount`] does. The type of the
    /// mount point gets a field for each of its top-level nodes.
    #[must_use]
    pub fn mount(self, point: impl Into<String>, schema: impl Into<MountedSchema>) -> Self {
        Self { compiler: self.compiler.mount(point, schema), ..self }
    }

    /// Adds the modules that `yang-server` serves, with the features that it has.
    #[must_use]
    pub fn server_modules(self) -> Self {
        Self { compiler: self.compiler.server_modules(), ..self }
    }

    /// As [`server_modules`](Self::server_modules), and also those of subscriptions, YANG-Push and
    /// the server's own events.
    #[must_use]
    pub fn server_subscriptions(self) -> Self {
        Self { compiler: self.compiler.server_subscriptions(), ..self }
    }

    /// Whether [`server_modules`](Self::server_modules) includes those of Internet-Drafts, as it does
    /// by default.
    #[must_use]
    pub fn server_drafts(self, has_drafts: bool) -> Self {
        Self { compiler: self.compiler.server_drafts(has_drafts), ..self }
    }

    /// Adds a module for its deviations. It is named as any [`module`](Self::module) is.
    #[must_use]
    pub fn deviations(self, module: impl AsRef<Path>) -> Self {
        self.module(module)
    }

    /// Enables only these features of a module. The features of other modules stay enabled.
    #[must_use]
    pub fn features<S: Into<String>>(
        self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = S>,
    ) -> Self {
        Self { compiler: self.compiler.features(module, features), ..self }
    }

    /// Enables none of the features of a module.
    #[must_use]
    pub fn no_features(self, module: impl Into<String>) -> Self {
        Self { compiler: self.compiler.no_features(module), ..self }
    }

    /// Keeps only the subtrees that are named so, and the nodes on the way to them.
    /// A path looks like `/ietf-interfaces:interfaces/interface/ietf-ip:ipv4`.
    #[must_use]
    pub fn keep(mut self, path: impl Into<String>) -> Self {
        self.selection.keep.push(path.into());
        self
    }

    /// Leaves out a subtree.
    #[must_use]
    pub fn drop(mut self, path: impl Into<String>) -> Self {
        self.selection.drop.push(path.into());
        self
    }

    /// Leaves out state data.
    #[must_use]
    pub fn config_only(mut self, config_only: bool) -> Self {
        self.selection.config_only = config_only;
        self
    }

    /// Generates types only for the nodes of the modules that are named, and for those above them.
    /// The other modules stay in the schema, so a `Tree` can hold their data.
    #[must_use]
    pub fn named_only(mut self, is_named_only: bool) -> Self {
        self.options.is_named_only = is_named_only;
        self
    }

    /// Whether there are typed paths below the root, as there are by default. Without them, a large
    /// model builds in half the time.
    #[must_use]
    pub fn paths(mut self, has_paths: bool) -> Self {
        self.options.omits_paths = !has_paths;
        self
    }

    /// Follows OpenConfig's conventions. An entry that is made by its key also gets the leaf that the
    /// key refers to, and the addresses and prefixes of `openconfig-inet-types` are the runtime's.
    #[must_use]
    pub fn openconfig(mut self, is_openconfig: bool) -> Self {
        self.options.is_openconfig = is_openconfig;
        self
    }

    /// Makes a typedef, named as `module:typedef`, stand for a type of your own, such as
    /// `crate::Mac`. That has to implement `yang_runtime::CustomScalar`.
    #[must_use]
    pub fn map_type(mut self, typedef: impl Into<String>, path: impl Into<String>) -> Self {
        self.options.mapped.insert(typedef.into(), path.into());
        self
    }

    /// Takes the types of a module from another model, such as `::common::model`, so that the two
    /// mix. That model has to name the module, in the same revision and with the same options.
    #[must_use]
    pub fn extern_module(mut self, module: impl Into<String>, model: impl Into<String>) -> Self {
        self.options.externs.insert(module.into(), model.into());
        self
    }

    /// Adds the static `MODULE_TEXTS` to the model, which a server needs for `get-schema`.
    #[must_use]
    pub fn embed_texts(self, embeds_texts: bool) -> Self {
        Self { embeds_texts, ..self }
    }

    /// Derives a trait, such as `Hash`, for each generated type of a node or a value that lacks it.
    #[must_use]
    pub fn derive(mut self, path: impl Into<String>) -> Self {
        self.derives.push(path.into());
        self
    }

    /// Names the model, so that a crate can have several: `include_model!("name")` includes it.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Generates the code into Cargo's `OUT_DIR`, and tells Cargo what was read and what to warn of.
    ///
    /// # Errors
    ///
    /// If a module has a fatal fault, an option names what does not exist, or writing fails.
    pub fn generate(&self) -> Result<(), Error> {
        let Some(out_dir) = std::env::var_os("OUT_DIR") else {
            return Err(Error::request(
                "OUT_DIR is not set: outside build.rs, use `render` and `write_to`",
            ));
        };
        let output = self.render();
        println!("cargo::rerun-if-env-changed=YANG_MODPATH");
        for input in output
            .as_ref()
            .map_or_else(Error::inputs, |output| &output.inputs)
            .iter()
            .chain(&self.manifest)
        {
            // The package's own folder holds `target`, which every build changes.
            let holds_output = holds(input, Path::new(&out_dir));
            // What follows a line break in a file's name would be a directive of its own. A file that
            // was found, not named, is still watched through its folder.
            if !holds_output && !input.to_string_lossy().contains(char::is_control) {
                println!("cargo::rerun-if-changed={}", input.display());
            }
        }
        let output = output?;
        output
            .warnings()
            .iter()
            .for_each(|warning| println!("cargo::warning={}", warning.to_short()));
        output.notes().take(SHOWN_NOTES).for_each(|note| println!("cargo::warning={note}"));
        if let Some(more @ 1..) = output.notes.len().checked_sub(SHOWN_NOTES) {
            println!("cargo::warning=and {more} more, which `cargo yang generate` lists");
        }
        output.write_to(
            Path::new(&out_dir).join(format!("yang-{}", self.name.as_deref().unwrap_or("model"))),
        )
    }

    /// Generates the code in memory.
    ///
    /// # Errors
    ///
    /// If a module has a fatal fault, or an option names what does not exist.
    pub fn render(&self) -> Result<Output, Error> {
        let derives = emit::Derives::parse(&self.derives)?;
        let compilation = self.compiler.compile()?;
        let named: Vec<_> = (compilation.named_modules())
            .filter(|module| {
                !self.options.is_named_only
                    || chosen_modules(&compilation).iter().any(|name| name == module.name())
            })
            .map(|module| module.raw_id())
            .collect();
        if named.is_empty() {
            return Err(Error::request(
                "there is no module to generate code for: name one with `module`",
            ));
        }
        let (warnings, inputs) = (compilation.warnings().to_vec(), compilation.inputs().to_vec());
        let texts = self.embeds_texts.then(|| compilation.texts().to_vec());
        let (schema, mut notes) =
            self.selection.apply(Arc::unwrap_or_clone(compilation.into_schema()))?;
        let plan = plan::plan(&schema, &named, &self.options)?;
        let files = emit::files(&plan, &derives, texts.as_deref())?;
        let is_cut = self.selection.cuts_subtrees()
            || self.options.is_named_only
            || self.options.omits_paths;
        if plan.struct_count() > MANY_STRUCTS && !is_cut {
            let others = schema
                .modules()
                .filter(|module| module.is_implemented() && !named.contains(&module.raw_id()));
            notes.push(format!(
                "the model has {} structs in {} lines, and {} modules that were not named; `named_only`, `paths(false)`, \
                 `keep` and `drop` make it smaller, and `cargo yang generate --why MODULE` says what brings one in",
                plan.struct_count(),
                files.values().map(|text| text.lines().count()).sum::<usize>(),
                others.count(),
            ));
        }
        Ok(Output { files, warnings, notes, inputs })
    }

    /// The chain that brings a module into the model, from a named one on: a line for each link.
    ///
    /// # Errors
    ///
    /// If a module has a fatal fault, or this one is not among them.
    pub fn why(&self, module: &str) -> Result<Vec<String>, Error> {
        let compilation = self.compiler.compile()?;
        crate::why::chain(
            compilation.schema(),
            &compilation.named_modules().collect::<Vec<_>>(),
            module,
        )
    }
}

/// Whether `inner` lies in `folder`, by whichever links either is named.
fn holds(folder: &Path, inner: &Path) -> bool {
    let Ok(folder) = folder.canonicalize() else { return false };
    // Cargo follows links, so one in the folder that leads out of it counts too.
    let mut ways = inner.ancestors().filter_map(|above| above.canonicalize().ok());
    ways.any(|way| way.starts_with(&folder))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::holds;

    #[test]
    fn the_output_is_found_in_a_folder_through_links() {
        let top = tempfile::tempdir().unwrap();
        let at = |path: &str| top.path().join(path);
        for folder in ["package/target/out", "package/yang", "disk/out"] {
            std::fs::create_dir_all(at(folder)).unwrap();
        }
        symlink(at("package"), at("link")).unwrap();
        symlink(at("disk"), at("package/moved")).unwrap();
        assert!(holds(&at("package"), &at("link/target/out")));
        assert!(holds(&at("link"), &at("package/target/out")));
        assert!(holds(&at("package"), &at("package/moved/out")));
        assert!(!holds(&at("package/yang"), &at("link/target/out")));
    }
}
