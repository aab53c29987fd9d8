//! The entrance to the compiler.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_schema::Schema;

use crate::diagnostic::{Class, Code, Diagnostic};
use crate::library::{Library, Tier, Wanted};
use crate::module_text::ModuleText;
use crate::resolve::{self, Purpose, Request};
use crate::syntax::File;
use crate::yang_library::{self, LibrarySource, YangLibrary};

/// Says which modules to compile, and where to find those that they need.
///
/// A module is looked for in the preferred folders, then in the search paths, then in the folders
/// of the files named, then in those of `YANG_MODPATH`, then among the bundled modules. Within each
/// of these the newest revision wins. The order of the calls makes no difference to the result.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compiler {
    pub(crate) search_paths: Vec<(PathBuf, Tier)>,
    pub(crate) modules: Vec<Wanted>,
    pub(crate) features: BTreeMap<String, BTreeSet<String>>,
    pub(crate) library: Option<LibrarySource>,
    pub(crate) datastore: Option<String>,
    pub(crate) is_for_server: bool,
    pub(crate) lacks_drafts: bool,
    pub(crate) has_subscriptions: bool,
    pub(crate) mounts: crate::mount::Mounts,
}

impl Compiler {
    /// A compiler with no modules yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder to search, with the folders below it.
    pub fn search_path(mut self, folder: impl Into<PathBuf>) -> Self {
        self.search_paths.push((folder.into(), Tier::SearchPath));
        self
    }

    /// Adds a search path whose modules win over newer revisions elsewhere.
    pub fn prefer(mut self, folder: impl Into<PathBuf>) -> Self {
        self.search_paths.push((folder.into(), Tier::Preferred));
        self
    }

    /// Adds a module to implement: `name`, `name@revision`, or the path of a YANG or YIN file, or of
    /// an RFC or Internet-Draft.
    pub fn module(mut self, module: impl AsRef<Path>) -> Self {
        self.modules.push(Wanted::from_argument(module.as_ref()));
        self
    }

    /// Adds a module that is not in a file. Diagnostics call it `file_name`.
    pub fn source(mut self, file_name: impl Into<PathBuf>, content: impl Into<Vec<u8>>) -> Self {
        self.modules.push(Wanted::Content(file_name.into(), content.into()));
        self
    }

    /// Takes the modules, revisions, features and deviations of a YANG library: the path of a
    /// document, beside which modules are looked for too, or a [`YangLibrary`].
    ///
    /// A [`module`](Self::module) is added to those. A file or another revision takes the place of
    /// the listed one, and [`features`](Self::features) overrule the library's. There is one
    /// library: the last.
    pub fn library(self, library: impl Into<LibrarySource>) -> Self {
        Self { library: Some(library.into()), ..self }
    }

    /// Chooses the datastore whose schema is taken from the library, as
    /// [`YangLibrary::datastore`] does.
    pub fn library_datastore(self, name: impl Into<String>) -> Self {
        Self { datastore: Some(name.into()), ..self }
    }

    /// Enables only these features of a module. The features of other modules stay enabled.
    pub fn features<S: Into<String>>(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = S>,
    ) -> Self {
        self.features
            .entry(module.into())
            .or_default()
            .extend(features.into_iter().map(Into::into));
        self
    }

    /// Enables none of the features of a module.
    pub fn no_features(self, module: impl Into<String>) -> Self {
        self.features(module, Vec::<String>::new())
    }

    /// Adds the modules that `yang-server` serves, with the features that it has. A revision or a
    /// file of one of them that is named as a [`module`](Self::module) takes its place.
    pub fn server_modules(self) -> Self {
        Self { is_for_server: true, ..self }
            .features("ietf-netconf", yang_modules::__private::SERVER_FEATURES.iter().copied())
    }

    /// Whether [`server_modules`](Self::server_modules) includes those of Internet-Drafts, as it does
    /// by default. Some clients cannot tell their parameters from those of RFC 8526.
    pub fn server_drafts(self, has_drafts: bool) -> Self {
        Self { lacks_drafts: !has_drafts, ..self }
    }

    /// As [`server_modules`](Self::server_modules), and also those of subscriptions, YANG-Push and
    /// the server's own events (RFC 8639, 8641, 8650, 9196 and 6470).
    pub fn server_subscriptions(self) -> Self {
        use yang_modules::__private::{SUBSCRIBED, SUBSCRIBED_FEATURES};
        Self { has_subscriptions: true, ..self.server_modules() }
            .features(SUBSCRIBED, SUBSCRIBED_FEATURES.iter().copied())
    }

    /// Compiles the modules.
    ///
    /// # Errors
    ///
    /// If there is a fault of [`Class::Fatal`]. The error holds every fault that was found.
    pub fn compile(&self) -> Result<Compilation, Error> {
        self.compile_with_mounts()
    }

    /// One schema, with nothing mounted. `has_others` says that its features may be meant for others.
    pub(crate) fn compile_alone(&self, has_others: bool) -> Result<Compilation, Error> {
        let mut diagnostics = Vec::new();
        let (mut library, named) = self.open(&self.modules, &mut diagnostics);
        if self.library.is_some() && named.is_empty() {
            diagnostics = fail_if_fatal(diagnostics, &library)?;
        }
        let request = Request { named: &named, features: &self.features, purpose: Purpose::Build };
        let schema = resolve::compile(&mut library, &request, &mut diagnostics);
        if has_others {
            crate::mount::excuse_absent_modules(self, &mut diagnostics);
        }
        let (inputs, diagnostics) = (library.inputs(), fail_if_fatal(diagnostics, &library)?);
        let texts = library.linked.iter().map(|file| ModuleText::of(file)).collect();
        let names = |files: &[Arc<File>]| files.iter().map(|f| f.module_name().into()).collect();
        let (chosen, named) = (names(&library.pinned.chosen(&named)), names(&named));
        Ok(Compilation {
            schema: Arc::new(schema),
            warnings: diagnostics,
            inputs,
            named,
            chosen,
            texts,
        })
    }

    /// The YANG library, if there is one. Modules are looked for beside it from now on.
    fn load_library(&self, library: &mut Library) -> Result<Option<YangLibrary>, Error> {
        match (&self.library, &self.datastore) {
            (Some(source), datastore) => {
                source.path().into_iter().for_each(|path| library.index_beside_document(path));
                source.load(datastore.as_deref()).map(Some)
            }
            (None, Some(name)) => Err(bad_request(format!(
                "the datastore `{name}` is chosen, but there is no library"
            ))),
            (None, None) => Ok(None),
        }
    }
}

/// The steps of compiling, for the tools.
pub trait CompilerSteps {
    /// The modules as they were named.
    fn wanted(&self) -> &[Wanted];
    /// The folders that were given to search.
    fn search_paths(&self) -> &[(PathBuf, Tier)];
    /// The features to enable, for the modules that do not have them all.
    fn chosen_features(&self) -> &BTreeMap<String, BTreeSet<String>>;
    /// The files that are wanted, and a library of those that they may need.
    fn open(&self, wanted: &[Wanted], faults: &mut Vec<Diagnostic>) -> (Library, Vec<Arc<File>>);
    /// The modules, with the files in a folder in place of the folder.
    fn unfolded(&self) -> Result<Vec<Wanted>, Error>;
}

impl CompilerSteps for Compiler {
    fn wanted(&self) -> &[Wanted] {
        &self.modules
    }

    fn search_paths(&self) -> &[(PathBuf, Tier)] {
        &self.search_paths
    }

    fn chosen_features(&self) -> &BTreeMap<String, BTreeSet<String>> {
        &self.features
    }

    fn open(&self, wanted: &[Wanted], faults: &mut Vec<Diagnostic>) -> (Library, Vec<Arc<File>>) {
        let mut library = Library::new(&self.search_paths, wanted, faults);
        let beside: Vec<_> = self.mounts.beside.iter().cloned().map(Wanted::File).collect();
        library.index_beside(&beside, Tier::Beside);
        let named = match self.load_library(&mut library) {
            Ok(Some(listed)) => yang_library::open::open(&listed, &mut library, wanted, faults),
            Ok(None) => Some(library.open_all(wanted, faults)),
            Err(error) => {
                faults.extend(error.diagnostics);
                None
            }
        };
        // Each import of what is missing would be a fault of its own.
        let Some(mut named) = named else { return (library, Vec::new()) };
        if self.is_for_server {
            let is_named = |name: &str| named.iter().any(|file| file.module_name() == name);
            let drafts =
                yang_modules::__private::SERVER_DRAFTS.iter().filter(|_| !self.lacks_drafts);
            let subscriptions = yang_modules::__private::SERVER_SUBSCRIPTIONS.iter();
            let optional = drafts.chain(subscriptions.filter(|_| self.has_subscriptions));
            let mut missing: Vec<_> =
                yang_modules::__private::SERVER_MODULES.iter().chain(optional).collect();
            missing.sort();
            let missing = missing.into_iter().filter(|name| !is_named(name));
            let missing: Vec<_> = missing.map(|&name| Wanted::Name(name.into(), None)).collect();
            named.extend(library.open_all(&missing, faults));
        }
        library.pinned.add(&named);
        (library, named)
    }

    fn unfolded(&self) -> Result<Vec<Wanted>, Error> {
        let each: Result<Vec<_>, _> = self.modules.iter().map(Wanted::unfolded).collect();
        Ok(each.map_err(bad_request)?.concat())
    }
}

/// A schema, with what was noticed while it was compiled.
#[derive(Debug)]
pub struct Compilation {
    pub(crate) schema: Arc<Schema>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) named: Vec<String>,
    pub(crate) texts: Vec<ModuleText>,
    pub(crate) chosen: Vec<String>,
}

impl Compilation {
    /// The schema, shared as trees and datastores take it.
    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// Takes the schema.
    pub fn into_schema(self) -> Arc<Schema> {
        self.schema
    }

    /// The faults of [`Class::Conformance`], which did not stop the compiler, and what had to be
    /// guessed, such as the encoding of a file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The files that were read and the folders that were searched.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// The YANG text of each module and submodule of the schema.
    pub fn texts(&self) -> &[ModuleText] {
        &self.texts
    }

    /// The modules that were asked for: by name, by file or by a library.
    pub fn named_modules(&self) -> impl Iterator<Item = yang_schema::Module<'_>> {
        let modules = self.named.iter().collect::<BTreeSet<_>>();
        modules.into_iter().filter_map(|name| self.schema.module(name))
    }
}

/// The names of the modules that were named beside a library, or of all if none was.
pub fn chosen_modules(compilation: &Compilation) -> &[String] {
    &compilation.chosen
}

/// The faults that kept modules from compiling.
///
/// `Debug` prints what `Display` does, so that `?` and `unwrap` show readable diagnostics.
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) inputs: Vec<PathBuf>,
}

impl Error {
    /// Every error and warning, in the order of their places.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The files that were read and the folders that were searched.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// Whether the request is at fault, not a module: it names something that does not exist.
    pub fn is_bad_request(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.code() == Code::BadRequest)
    }
}

/// Fails if a fault is fatal; else returns those that every command shows.
pub fn fail_if_fatal(
    mut diagnostics: Vec<Diagnostic>,
    library: &Library,
) -> Result<Vec<Diagnostic>, Error> {
    // What had to be guessed is never passed over in silence.
    let is_guess =
        |code| matches!(code, Code::LegacyEncoding | Code::OrphanSubmodule | Code::AmbiguousPath);
    diagnostics.retain(|fault| fault.class() <= Class::Conformance || is_guess(fault.code()));
    crate::diagnostic::tidy(&mut diagnostics);
    if diagnostics.iter().any(|diagnostic| diagnostic.class() == Class::Fatal) {
        return Err(Error { diagnostics, inputs: library.inputs() });
    }
    Ok(diagnostics)
}

/// The request names something that does not exist.
pub fn bad_request(message: impl Into<String>) -> Error {
    Diagnostic::unplaced(Code::BadRequest, message).into()
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Self {
        Self { diagnostics: vec![fault], inputs: Vec::new() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}\n"))?;
        let errors = self.diagnostics.iter().filter(|d| d.class() == Class::Fatal).count();
        let plural = if errors == 1 { "" } else { "s" };
        write!(f, "could not compile the YANG modules: {errors} error{plural}")
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
