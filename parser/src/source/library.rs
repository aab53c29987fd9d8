//! The modules that can be had, each parsed at most once.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;
use walkdir::WalkDir;

use super::decode::decode;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::File;

/// The size of the largest file that is read.
const MAX_FILE_SIZE: u64 = 256 << 20;

/// A module that the user asks for.
#[derive(Clone, Debug)]
pub(crate) enum Wanted {
    Name(String, Option<String>),
    File(PathBuf),
    Content(PathBuf, Vec<u8>),
}

impl Wanted {
    pub(crate) fn from_argument(argument: &Path) -> Self {
        let is_bare = argument.components().count() == 1 && !has_module_extension(argument);
        match argument.to_str().filter(|_| is_bare && !argument.is_file()).map(split_revision) {
            Some((name, revision)) => Self::Name(name.into(), revision.map(Into::into)),
            None => Self::File(argument.into()),
        }
    }
}

fn has_module_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("yang"))
}

fn split_revision(stem: &str) -> (&str, Option<&str>) {
    stem.split_once('@').map_or((stem, None), |(name, revision)| (name, Some(revision)))
}

/// Where a candidate was found. An earlier tier wins, whatever the revisions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Named,
    SearchPath,
    Beside,
    Environment,
    Bundled,
}

#[derive(Clone)]
struct Candidate {
    tier: Tier,
    path: PathBuf,
    bundled: Option<&'static str>,
}

#[derive(Default)]
pub(crate) struct Library {
    candidates: HashMap<String, Vec<Candidate>>,
    files: HashMap<PathBuf, Arc<File>>,
    inputs: BTreeSet<PathBuf>,
}

impl Library {
    pub(crate) fn new(paths: &[PathBuf], wanted: &[Wanted], faults: &mut Vec<Diagnostic>) -> Self {
        let mut library = Self::default();
        for folder in paths {
            if folder.is_dir() {
                library.index(folder, Tier::SearchPath);
            } else {
                let message = format!("the search path `{}` is not a folder", folder.display());
                faults.add(Diagnostic::unplaced(Code::BadRequest, message));
            }
        }
        let beside = wanted.iter().filter_map(|wanted| match wanted {
            Wanted::File(path) => path.parent(),
            _ => None,
        });
        for folder in beside.collect::<BTreeSet<_>>() {
            library
                .index(if folder == Path::new("") { Path::new(".") } else { folder }, Tier::Beside);
        }
        let environment = std::env::var_os("YANG_MODPATH").unwrap_or_default();
        for folder in std::env::split_paths(&environment).filter(|folder| folder.is_dir()) {
            library.index(&folder, Tier::Environment);
        }
        for module in yang_modules::MODULES {
            let path = format!("<bundled>/{}@{}.yang", module.name, module.revision).into();
            let candidate = Candidate { tier: Tier::Bundled, path, bundled: Some(module.text) };
            library.candidates.entry(module.name.into()).or_default().push(candidate);
        }
        library
    }

    fn index(&mut self, folder: &Path, tier: Tier) {
        self.inputs.insert(folder.into());
        let depth = if tier == Tier::Beside { 1 } else { usize::MAX };
        for path in module_files(folder, depth) {
            let Some(stem) = path.file_stem().and_then(|stem| stem.to_str()) else { continue };
            let candidates = self.candidates.entry(split_revision(stem).0.into()).or_default();
            candidates.push(Candidate { tier, path, bundled: None });
        }
    }

    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.iter().cloned().collect()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.candidates.keys().map(String::as_str)
    }

    /// Parses what the user asks for. The files become the first candidates for their names.
    pub(crate) fn open_all(
        &mut self,
        wanted: &[Wanted],
        faults: &mut Vec<Diagnostic>,
    ) -> Vec<Arc<File>> {
        let mut named = Vec::new();
        for wanted in wanted {
            let file = match wanted {
                Wanted::Name(..) => continue,
                Wanted::File(path) => {
                    self.open(path, None).map_err(|error| unreadable(path, &error))
                }
                Wanted::Content(path, content) => Ok(self.add(path, content.clone())),
            };
            match file {
                Ok(file) => {
                    let path = file.source.path.clone();
                    let candidates = self.candidates.entry(file.name().into()).or_default();
                    candidates.push(Candidate { tier: Tier::Named, path, bundled: None });
                    named.push(file);
                }
                Err(message) => faults.push(Diagnostic::unplaced(Code::BadRequest, message)),
            }
        }
        for wanted in wanted {
            let Wanted::Name(name, revision) = wanted else { continue };
            match self.find(name, revision.as_deref(), None) {
                Ok(file) => named.push(file),
                Err(message) => {
                    let fault = faults.add(Diagnostic::unplaced(Code::BadRequest, message));
                    fault.advise("add its folder as a search path").suggest(name, self.names());
                }
            }
        }
        named
    }

    /// The best file for a module or submodule. One in the folder `near` beats a newer revision.
    pub(crate) fn find(
        &mut self,
        name: &str,
        revision: Option<&str>,
        near: Option<&Path>,
    ) -> Result<Arc<File>, String> {
        let mut candidates = self.candidates.get(name).cloned().unwrap_or_default();
        candidates.sort_by(|a, b| (a.tier, &a.path).cmp(&(b.tier, &b.path)));
        let mut others = BTreeSet::new();
        for tier in candidates.chunk_by(|a, b| a.tier == b.tier) {
            let mut fitting = Vec::new();
            for Candidate { path, bundled, .. } in tier {
                let file = self.open(path, *bundled).map_err(|error| unreadable(path, &error))?;
                if file.root().is_some() && file.name() != name {
                    others.insert(format!("`{}` holds `{}`", path.display(), file.name()));
                } else if revision.is_some() && file.root().is_some() && file.revision() != revision
                {
                    let found = file.revision().unwrap_or("no revision");
                    others.insert(format!("`{}` has {found}", path.display()));
                } else {
                    fitting.push(file);
                }
            }
            let rank = |file: &&Arc<File>| {
                (
                    near.is_some() && file.source.path.parent() == near,
                    file.revision().map(String::from),
                )
            };
            if let Some(best) = fitting.iter().rev().max_by_key(rank) {
                return Ok(best.clone());
            }
        }
        let wanted = revision.map_or(name.into(), |revision| format!("{name}@{revision}"));
        let others: String = others.iter().map(|other| format!("; {other}")).collect();
        Err(format!("cannot find `{wanted}`{others}"))
    }

    fn open(&mut self, path: &Path, bundled: Option<&str>) -> std::io::Result<Arc<File>> {
        if let Some(file) = self.files.get(plain(path)) {
            return Ok(file.clone());
        }
        let bytes = match bundled {
            Some(text) => text.into(),
            None => {
                self.inputs.insert(path.into());
                read(path)?
            }
        };
        Ok(self.add(path, bytes))
    }

    fn add(&mut self, path: &Path, bytes: Vec<u8>) -> Arc<File> {
        let mut faults = Vec::new();
        let source = decode(plain(path).into(), bytes, &mut faults);
        let file = Arc::new(File::parse(source, faults));
        self.files.insert(plain(path).into(), file.clone());
        file
    }
}

fn plain(path: &Path) -> &Path {
    path.strip_prefix(".").unwrap_or(path)
}

/// The module files in a folder, down to `depth`. Hidden files and folders are passed over.
fn module_files(folder: &Path, depth: usize) -> impl Iterator<Item = PathBuf> {
    let walk = WalkDir::new(folder).max_depth(depth).follow_links(true).into_iter();
    walk.filter_entry(|e| e.depth() == 0 || !e.file_name().as_encoded_bytes().starts_with(b"."))
        .flatten()
        .filter(|entry| entry.file_type().is_file() && has_module_extension(entry.path()))
        .map(walkdir::DirEntry::into_path)
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(MAX_FILE_SIZE) as usize + 1);
    if file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_SIZE {
        return Err(std::io::Error::other(format!("it exceeds {} MiB", MAX_FILE_SIZE >> 20)));
    }
    Ok(bytes)
}

fn unreadable(path: &Path, error: &std::io::Error) -> String {
    format!("cannot read `{}`: {error}", path.display())
}
