//! A device's modules, in a folder.

mod library;
mod mounts;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use futures_util::StreamExt;
use yang_parser::{Compilation, Compiler, ListedModule, ParsedFile, YangLibrary};
use yang_runtime::Schema;

use crate::client::Client;
use crate::error::{Error, ErrorKind, Result};

const LIBRARY_FILE: &str = "yang-library.json";
/// How many modules are asked for at a time.
const WINDOW: usize = 8;
const MAX_MODULES: usize = 20_000;
const MAX_TOTAL_SIZE: usize = 2 << 30;
/// File systems take 255 bytes.
const MAX_NAME: usize = 200;

/// A folder with the modules of a device, and its library in `yang-library.json`.
#[derive(Debug)]
pub struct Fetched {
    folder: PathBuf,
    library: YangLibrary,
    missing: Vec<(ListedModule, Error)>,
    /// By the name of each module and submodule that is there, those that it imports and includes.
    needs: BTreeMap<String, Vec<ListedModule>>,
    mounts: mounts::Mounts,
}

impl Client {
    /// Saves the device's library and all its modules and submodules, each as `NAME@REVISION.yang`,
    /// and those of the schemas that it has mounted. `progress` is told how many of how many are done.
    ///
    /// # Errors
    ///
    /// If there is no library, or a file cannot be written. A module that the device does not hand
    /// out is no error, but [`missing`](Fetched::missing).
    pub async fn fetch(
        &self,
        folder: impl AsRef<Path>,
        progress: impl FnMut(usize, usize),
    ) -> Result<Fetched> {
        self.fill(self.library().await?, folder.as_ref(), false, progress).await
    }

    /// As [`fetch`](Self::fetch), into a folder of `cache` that belongs to this device and to its
    /// `content-id`. What that has already is not asked for again.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_cached(
        &self,
        cache: impl AsRef<Path>,
        progress: impl FnMut(usize, usize),
    ) -> Result<Fetched> {
        let library = self.library().await?;
        // An identifier means something only on its device, which must not fill another's folder.
        let key = format!("{} {}", self.name(), library.to_json());
        let digest = ring::digest::digest(&ring::digest::SHA256, key.as_bytes());
        let name: String = digest.as_ref()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        self.fill(library, &cache.as_ref().join(name), true, progress).await
    }

    async fn fill(
        &self,
        library: YangLibrary,
        folder: &Path,
        may_reuse: bool,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Fetched> {
        fs::create_dir_all(folder).map_err(|error| Error::file(folder, error))?;
        let with_parts =
            |module: ListedModule| module.submodules().chain([module.clone()]).collect::<Vec<_>>();
        let mut wanted: Vec<_> = library.all_modules().into_iter().flat_map(with_parts).collect();
        let (mut asked, mut size) = (BTreeSet::new(), 0);
        let mut fetched = Fetched {
            folder: folder.into(),
            library,
            missing: Vec::new(),
            needs: BTreeMap::new(),
            mounts: Default::default(),
        };
        while !wanted.is_empty() {
            wanted.retain(|module| asked.insert(module.to_string()));
            let before = asked.len() - wanted.len();
            let obtain = |module: ListedModule| async move {
                let result = self.obtain(&module, folder, may_reuse).await;
                (module, result)
            };
            let round = std::mem::take(&mut wanted).into_iter().map(obtain);
            let mut round = futures_util::stream::iter(round).buffered(WINDOW).enumerate();
            while let Some((at, (module, result))) = round.next().await {
                match result {
                    Ok((length, needs)) => {
                        size += length;
                        wanted.extend_from_slice(&needs);
                        fetched.needs.entry(module.name().into()).or_default().extend(needs);
                    }
                    Err(error) if is_of_one_module(&error) => fetched.missing.push((module, error)),
                    Err(error) => return Err(error),
                }
                if asked.len() > MAX_MODULES || size > MAX_TOTAL_SIZE {
                    let message = "the device has more than 20,000 modules, or 2 GiB of them";
                    return Err(Error::new(ErrorKind::Protocol, message));
                }
                progress(before + at + 1, asked.len());
            }
            // A hello need not announce what is only imported. Any revision serves an import without one.
            let names: BTreeSet<_> =
                asked.iter().filter_map(|name| name.split('@').next()).collect();
            wanted.retain(|module| module.revision().is_some() || !names.contains(module.name()));
            wanted.retain(|module| !asked.contains(&module.to_string()));
            if wanted.is_empty() {
                let mounted = self.next_mounted(&mut fetched).await?;
                wanted.extend(mounted.into_iter().flat_map(with_parts));
            }
        }
        let library = fetched.mounts.library.as_ref().unwrap_or(&fetched.library);
        save(&fetched.library_file(), &library.to_json())?;
        Ok(fetched)
    }

    /// Sees that the folder has a module. Returns its size, and what it imports and includes.
    async fn obtain(
        &self,
        module: &ListedModule,
        folder: &Path,
        may_reuse: bool,
    ) -> Result<(usize, Vec<ListedModule>)> {
        // A library has only names and revisions that cannot leave the folder.
        let name = format!("{module}.yang");
        if name.len() > MAX_NAME || YangLibrary::from_modules([module.clone()]).is_err() {
            return Err(Error::unsupported("no file can have its name"));
        }
        let file = folder.join(&name);
        let saved = may_reuse.then(|| fs::read_to_string(&file).ok()).flatten();
        let is_new = saved.is_none();
        let text = match saved {
            Some(text) => text,
            None => self.module_text(module).await?,
        };
        let parsed = ParsedFile::new(&name, text.as_str());
        let root = parsed.root().filter(|root| root.argument() == Some(module.name()));
        let root = root.ok_or_else(|| Error::unsupported("the device has sent something else"))?;
        let links = root.children().filter(|child| matches!(child.keyword(), "import" | "include"));
        let needs = links.filter_map(|link| {
            let revision = link.find("revision-date").and_then(|date| date.argument());
            Some(ListedModule::new(link.argument()?, revision))
        });
        if is_new {
            save(&file, &text)?;
        }
        Ok((text.len(), needs.collect()))
    }
}

fn is_of_one_module(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Refused | ErrorKind::Unsupported)
}

/// Writes a file whole or not at all, as other processes may share the folder.
fn save(file: &Path, text: &str) -> Result<()> {
    static COUNT: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    let number = COUNT.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    let draft = file.with_extension(format!("{}-{number}.part", std::process::id()));
    let saved = fs::write(&draft, text).and_then(|()| fs::rename(&draft, file));
    saved.map_err(|error| {
        _ = fs::remove_file(&draft);
        Error::file(file, error)
    })
}

impl Fetched {
    /// The file that `--library` and the `library` of a compiler take.
    pub fn library_file(&self) -> PathBuf {
        self.folder.join(LIBRARY_FILE)
    }

    /// The device's library.
    pub fn library(&self) -> &YangLibrary {
        &self.library
    }

    /// The modules and submodules that the device has not handed out, each with the reason.
    pub fn missing(&self) -> &[(ListedModule, Error)] {
        &self.missing
    }

    /// Compiles the device's schema.
    ///
    /// # Errors
    ///
    /// As [`compile`](Self::compile).
    pub fn schema(&self) -> Result<Arc<Schema>, yang_parser::Error> {
        self.compile(Compiler::new()).map(Compilation::into_schema)
    }

    /// The same with a compiler's options. A missing module is looked for on its search path and among
    /// the bundled ones. If it is not there, it is left out, with those that need it.
    ///
    /// # Errors
    ///
    /// If the modules have a fatal fault.
    pub fn compile(&self, compiler: Compiler) -> Result<Compilation, yang_parser::Error> {
        self.mounts.compile(self.with_library(compiler)?, &self.missing)
    }

    /// A compiler for the top-level modules that can be had.
    fn with_library(&self, compiler: Compiler) -> Result<Compiler, yang_parser::Error> {
        let compiler = compiler.prefer(&self.folder);
        let names = self.missing.iter().map(|(module, _)| module.name());
        let sought: BTreeSet<_> = names.filter(|name| !self.needs.contains_key(*name)).collect();
        let found = yang_parser::__private::locate(&compiler, sought.clone());
        let mut lost: BTreeSet<_> =
            sought.into_iter().filter(|name| !found.contains_key(*name)).collect();
        if lost.is_empty() {
            return Ok(compiler.library(self.library.clone()));
        }
        while let Some((name, _)) = self.needs.iter().find(|(name, needs)| {
            !lost.contains(name.as_str()) && needs.iter().any(|need| lost.contains(need.name()))
        }) {
            lost.insert(name);
        }
        let kept = self.library.modules().iter().filter(|module| !lost.contains(module.name()));
        Ok(compiler.library(YangLibrary::from_modules(kept.map(|module| without(module, &lost)))?))
    }
}

/// A module without those of its deviations that are lost.
fn without(module: &ListedModule, lost: &BTreeSet<&str>) -> ListedModule {
    let new = ListedModule::new(module.name(), module.revision())
        .with_features(module.features())
        .with_deviations(module.deviations().filter(|name| !lost.contains(name)));
    let new = module.namespace().into_iter().fold(new, ListedModule::with_namespace);
    let new =
        module.submodules().fold(new, |new, part| new.with_submodule(part.name(), part.revision()));
    if module.is_implemented() { new } else { new.import_only() }
}
