//! The options that say where modules are and which features they have.

use std::io::Read;
use std::path::{Path, PathBuf};

use yang_parser::__private::{MAX_FILE_SIZE, Settings};
use yang_parser::{Compilation, Compiler, LibrarySource, MountedSchema};

use crate::outcome::{self, Failure};
use crate::progress;

#[derive(Clone, clap::Args)]
pub(crate) struct ModuleOptions {
    /// A folder to search for modules, with the folders below it
    #[arg(short = 'p', long = "search-path", value_name = "DIR")]
    search_paths: Vec<PathBuf>,
    /// A search path whose modules win over newer revisions elsewhere
    #[arg(long, value_name = "DIR")]
    prefer: Vec<PathBuf>,
    /// Take the modules, revisions, features and deviations from a YANG library or a saved hello
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,
    /// The datastore whose schema is taken from the library [default: operational]
    #[arg(long, value_name = "NAME")]
    library_datastore: Option<String>,
    /// Mount a schema at a mount point: a YANG library document, or modules with commas between them
    #[arg(long = "mount", value_name = "MODULE:LABEL=WHAT", value_parser = parse_mount)]
    mounts: Vec<(String, MountedSchema)>,
    /// Enable only these features of a module; `MODULE:` enables none
    #[arg(short = 'F', long, value_name = "MODULE:A,B", value_parser = parse_features)]
    features: Vec<(String, Vec<String>)>,
}

fn parse_mount(text: &str) -> Result<(String, MountedSchema), &'static str> {
    let parts =
        text.split_once('=').filter(|(point, what)| point.contains(':') && !what.is_empty());
    let (point, what) = parts.ok_or("expected MODULE:LABEL=WHAT")?;
    Ok((point.into(), what.into()))
}

fn parse_features(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let (module, features) = text.split_once(':').ok_or("expected MODULE:A,B")?;
    let features = features.split(',').map(str::trim).filter(|feature| !feature.is_empty());
    Ok((module.into(), features.map(Into::into).collect()))
}

impl ModuleOptions {
    /// These options on top of the package's settings. Where modules are named, the settings that
    /// describe the package's own modules do not apply.
    pub(crate) fn settings(&self, modules: &[PathBuf]) -> Result<Settings, Failure> {
        let settings = self.on_package(modules, !modules.is_empty() || self.has_library())?;
        if settings.modules.is_empty() && settings.library.is_none() {
            return Err(Failure::could_not_run(
                "name a module or a `--library`, or list `modules` in [package.metadata.yang]",
            ));
        }
        Ok(settings)
    }

    /// Whether neither these options nor the package name a module or a library.
    pub(crate) fn name_nothing(&self) -> Result<bool, Failure> {
        let settings = self.on_package(&[], self.has_library())?;
        Ok(settings.modules.is_empty() && settings.library.is_none())
    }

    pub(crate) fn has_library(&self) -> bool {
        self.library.is_some()
    }

    /// A compiler for these modules, beside those that a document names.
    pub(crate) fn compiler_beside(
        &self,
        modules: &[PathBuf],
        named: LibrarySource,
    ) -> Result<Compiler, Failure> {
        Ok(compiler(self.on_package(modules, true)?)?.library(named))
    }

    fn on_package(&self, modules: &[PathBuf], has_own: bool) -> Result<Settings, Failure> {
        let mut settings = Settings::of_current_package()?;
        if has_own {
            let Settings { search_paths, prefer, lints, .. } = settings;
            settings = Settings {
                search_paths,
                prefer,
                lints,
                modules: modules.to_vec(),
                library: self.library.clone(),
                ..Settings::default()
            };
        }
        settings.library_datastore = self.library_datastore.clone().or(settings.library_datastore);
        settings.search_paths.extend_from_slice(&self.search_paths);
        settings.prefer.extend_from_slice(&self.prefer);
        settings.mounted.retain(|(point, _)| self.mounts.iter().all(|(own, _)| own != point));
        settings.mounted.extend_from_slice(&self.mounts);
        for (module, _) in &self.features {
            settings.features.remove(module);
        }
        for (module, features) in &self.features {
            settings.features.entry(module.clone()).or_default().extend_from_slice(features);
        }
        Ok(settings)
    }

    pub(crate) fn has_mounts(&self) -> bool {
        !self.mounts.is_empty()
    }

    /// These options alone, for modules that come from a device. `None` if they name a library.
    #[cfg(feature = "client")]
    pub(crate) fn without_modules(&self) -> Option<Compiler> {
        let compiler = self.search_paths.iter().fold(Compiler::new(), Compiler::search_path);
        let compiler = self.prefer.iter().fold(compiler, Compiler::prefer);
        let compiler = self.library_datastore.iter().fold(compiler, Compiler::library_datastore);
        let mounts = self.mounts.iter().cloned();
        let compiler = mounts.fold(compiler, |compiler, (point, what)| compiler.mount(point, what));
        let with = |compiler: Compiler, (module, names): &(_, _)| compiler.features(module, names);
        self.library.is_none().then(|| self.features.iter().fold(compiler, with))
    }

    /// A compiler for these modules.
    pub(crate) fn compiler(&self, modules: &[PathBuf]) -> Result<Compiler, Failure> {
        compiler(self.settings(modules)?)
    }
}

/// Compiles, and shows the warnings.
pub(crate) fn compile(compiler: &Compiler) -> Result<Compilation, Failure> {
    let compilation = progress::during("Compiling modules", || compiler.compile())?;
    outcome::show(compilation.warnings());
    Ok(compilation)
}

/// A compiler for the settings, in which the module `-` is standard input.
pub(crate) fn compiler(mut settings: Settings) -> Result<Compiler, Failure> {
    let count = settings.modules.len();
    settings.modules.retain(|module| module != Path::new("-"));
    if settings.modules.len() == count {
        return Ok(settings.compiler());
    }
    Ok(settings.compiler().source("<stdin>", read(Path::new("-"), MAX_FILE_SIZE)?))
}

/// The content of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path, most: u64) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let result = match path.to_str() {
        Some("-") => std::io::stdin().take(most + 1).read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes)),
    };
    let reason = match result {
        Ok(size) if size as u64 <= most => return Ok(bytes),
        Ok(_) => format!("it exceeds {} MiB", most >> 20),
        Err(error) => error.to_string(),
    };
    Err(Failure::could_not_run(format_args!("cannot read `{}`: {reason}", path.display())))
}

/// As [`read`], for data.
pub(crate) fn read_document(path: &Path) -> Result<Vec<u8>, Failure> {
    read(path, 1 << 30)
}
