//! The modules that can be had, each parsed at most once.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::wanted::{Wanted, module_files, split_revision};
use super::{decode, document, yin};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::parallel::parallel_map;
use crate::source::{Source, has_module_extension, is_yin};
use crate::syntax::{self, File, Keyword};
use crate::yang_library::open::Pinned;

/// The size of the largest file that is read.
pub const MAX_FILE_SIZE: u64 = 64 << 20;

/// Where a candidate was found. An earlier tier wins, whatever the revisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    Named,
    /// With one of two revisions that are compared.
    Release,
    Preferred,
    SearchPath,
    Beside,
    Environment,
    Bundled,
}

#[derive(Clone)]
enum Candidate {
    Parsed(Arc<File>),
    OnDisk(PathBuf),
    Bundled(&'static yang_modules::Module),
}

#[derive(Default)]
pub struct Library {
    candidates: HashMap<String, Vec<(Tier, Candidate)>>,
    /// By each spelling of a path that has been met, and by the canonical one.
    files: HashMap<PathBuf, Arc<File>>,
    /// The files that have been parsed ahead of need, each with its canonical path.
    ahead: HashMap<PathBuf, (PathBuf, Arc<File>)>,
    inputs: BTreeSet<PathBuf>,
    /// Revisions after this date are taken only where a tier has no other.
    pub as_of: Option<String>,
    /// A folder that is tried as if it were preferred.
    pub(crate) on_trial: Option<PathBuf>,
    /// The files that the last schema was made of.
    pub linked: Vec<Arc<File>>,
    /// What a YANG library document has decided.
    pub pinned: Pinned,
}

impl Library {
    pub fn new(paths: &[(PathBuf, Tier)], wanted: &[Wanted], faults: &mut Vec<Diagnostic>) -> Self {
        let mut library = Self::default();
        for (folder, tier) in paths {
            if folder.is_dir() {
                library.index(folder, *tier, usize::MAX);
            } else {
                let message = format!("the search path `{}` is not a folder", folder.display());
                faults.add(Diagnostic::unplaced(Code::BadRequest, message));
            }
        }
        library.index_beside(wanted, Tier::Beside);
        let environment = std::env::var_os("YANG_MODPATH").unwrap_or_default();
        for folder in std::env::split_paths(&environment).filter(|folder| folder.is_dir()) {
            library.index(&folder, Tier::Environment, usize::MAX);
        }
        for module in yang_modules::MODULES {
            library.offer(module.name, Tier::Bundled, Candidate::Bundled(module));
        }
        library
    }

    /// Makes candidates of the files in the folders of these files.
    pub fn index_beside(&mut self, wanted: &[Wanted], tier: Tier) {
        let beside = wanted.iter().filter_map(|wanted| match wanted {
            Wanted::File(path) => path.parent(),
            _ => None,
        });
        for folder in beside.collect::<BTreeSet<_>>() {
            self.index(if folder == Path::new("") { Path::new(".") } else { folder }, tier, 1);
        }
    }

    /// Makes candidates of the files beside a YANG library document, which is an input too.
    pub(crate) fn index_beside_document(&mut self, path: &Path) {
        self.inputs.insert(path.into());
        self.index_beside(&[Wanted::File(path.into())], Tier::Beside);
    }

    /// Makes candidates of the files in a folder, down to `depth`.
    pub fn index(&mut self, folder: &Path, tier: Tier, depth: usize) {
        self.inputs.insert(folder.into());
        for path in module_files(folder, depth) {
            let Some(stem) = path.file_stem().and_then(|stem| stem.to_str()) else { continue };
            self.offer(split_revision(stem).0, tier, Candidate::OnDisk(path.clone()));
        }
    }

    fn offer(&mut self, name: &str, tier: Tier, candidate: Candidate) {
        self.candidates.entry(name.into()).or_default().push((tier, candidate));
    }

    /// Makes files candidates for the modules that they hold, whatever they are called.
    pub fn offer_all(&mut self, files: &[Arc<File>], tier: Tier) {
        files
            .iter()
            .for_each(|file| self.offer(file.name(), tier, Candidate::Parsed(file.clone())));
    }

    /// Takes `file` for what is saved at its path, as an editor has a newer text.
    pub fn overlay(&mut self, file: &Arc<File>) {
        let path = &file.source.path;
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        if let Some(old) = self.files.insert(canonical, file.clone()) {
            self.files.retain(|_, known| !Arc::ptr_eq(known, &old));
        }
        self.files.insert(path.clone(), file.clone());
    }

    /// Runs `work` with these files as the first candidates for their names.
    pub(crate) fn with_named<T>(
        &mut self,
        files: &[Arc<File>],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.offer_all(files, Tier::Named);
        let result = work(self);
        for file in files {
            self.candidates.get_mut(file.name()).and_then(Vec::pop);
        }
        result
    }

    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.iter().cloned().collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.candidates.keys().map(String::as_str)
    }

    /// Parses what the user asks for. A document gives all of its modules.
    pub fn open_all(&mut self, wanted: &[Wanted], faults: &mut Vec<Diagnostic>) -> Vec<Arc<File>> {
        self.parse_ahead(wanted);
        let mut named = Vec::new();
        // In order, so that the same spelling of a path is shown whatever the order of arguments.
        for wanted in wanted.iter().collect::<BTreeSet<_>>() {
            let opened = match wanted {
                Wanted::File(path) if has_module_extension(path) => {
                    self.open(path).map(|file| vec![file])
                }
                Wanted::File(path) => self.read(path).map(|bytes| modules_in(path, bytes, faults)),
                Wanted::Content(path, bytes) => {
                    check_size(path, bytes).map(|()| modules_in(path, bytes.clone(), faults))
                }
                Wanted::Name(name, revision) => {
                    let find = |library: &mut Self| library.find(name, revision.as_deref(), None);
                    self.with_named(&named, find).map(|file| vec![file])
                }
            };
            match (opened, wanted) {
                (Ok(files), _) => named.extend(files),
                (Err(message), Wanted::Name(name, _)) => {
                    let fault = faults.add(Diagnostic::unplaced(Code::BadRequest, message));
                    fault.advise("add its folder as a search path").suggest(name, self.names());
                }
                (Err(message), _) => faults.push(Diagnostic::unplaced(Code::BadRequest, message)),
            }
        }
        let mut seen = BTreeSet::new();
        named.retain(|file| seen.insert(Arc::as_ptr(file)));
        named
    }

    /// Parses on all cores the files that are wanted, then those that they name, and so on.
    /// What is not foreseen here, or fails, is left to [`open`](Self::open).
    pub(crate) fn parse_ahead(&mut self, wanted: &[Wanted]) {
        let (mut paths, mut names, mut met) = (Vec::new(), Vec::new(), HashSet::default());
        for wanted in wanted {
            match wanted {
                Wanted::File(path) if has_module_extension(path) => paths.push(path.clone()),
                Wanted::Name(name, _) => names.push(name.clone()),
                _ => {}
            }
        }
        while !paths.is_empty() || !names.is_empty() {
            for name in names.drain(..).filter(|name| met.insert(name.clone())) {
                let candidates = self.candidates.get(&name).map_or(&[][..], Vec::as_slice);
                let first = candidates.iter().map(|(tier, _)| tier).min();
                paths.extend(candidates.iter().filter_map(|(tier, candidate)| match candidate {
                    Candidate::OnDisk(path) if Some(tier) == first => Some(path.clone()),
                    _ => None,
                }));
            }
            paths.retain(|path| !self.files.contains_key(path) && !self.ahead.contains_key(path));
            let load = |path: &PathBuf| {
                Some((path.canonicalize().ok()?, parse_module(path, read(path).ok()?)))
            };
            for (loaded, path) in parallel_map(&paths, load).into_iter().zip(paths.drain(..)) {
                let Some((canonical, file)) = loaded else { continue };
                met.insert(file.name().to_owned());
                let statements = file.root().into_iter().flat_map(|root| root.children());
                let links = statements
                    .filter(|s| matches!(s.keyword(), Keyword::Import | Keyword::Include));
                names.extend(links.map(|link| link.argument().to_owned()));
                self.ahead.insert(path, (canonical, file));
            }
        }
    }

    /// The best file for a module or submodule. One in the folder `near` beats a newer revision.
    pub fn find(
        &mut self,
        name: &str,
        revision: Option<&str>,
        near: Option<&Path>,
    ) -> Result<Arc<File>, String> {
        let mut candidates = self.candidates.get(name).cloned().unwrap_or_default();
        if let Some(folder) = &self.on_trial {
            let inside = candidates.iter_mut().filter(|(_, c)| c.path().parent() == Some(folder));
            inside.for_each(|(tier, _)| *tier = Tier::Release.min(*tier));
        }
        candidates.sort_by_cached_key(|(tier, candidate)| (*tier, candidate.path()));
        let mut others = BTreeSet::new();
        for tier in candidates.chunk_by(|a, b| a.0 == b.0) {
            let mut fitting = Vec::new();
            for (_, candidate) in tier {
                let file = self.parse(candidate)?;
                let path = file.source.path.display();
                if file.root().is_some() && file.name() != name {
                    others.insert(format!("`{path}` holds `{}`", file.name()));
                } else if revision.is_some() && file.root().is_some() && file.revision() != revision
                {
                    let found = file.revision().unwrap_or("no revision");
                    others.insert(format!("`{path}` has {found}"));
                } else {
                    fitting.push(file);
                }
            }
            let rank = |file: &&Arc<File>| {
                (
                    near.is_some() && file.source.path.parent() == near,
                    self.as_of.is_none() || file.revision() <= self.as_of.as_deref(),
                    file.revision().map(String::from),
                    !is_yin(&file.source.path),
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

    /// As [`find`](Self::find), but the lack of a revision asks for a file without one, if there is any.
    pub(crate) fn find_listed(
        &mut self,
        name: &str,
        revision: Option<&str>,
        near: Option<&Path>,
    ) -> Result<Arc<File>, String> {
        let best = self.find(name, revision, near)?;
        if best.revision() == revision {
            return Ok(best);
        }
        let mut others = self.alternatives(&best).into_iter();
        Ok(others.find(|other| other.revision() == revision).unwrap_or(best))
    }

    /// The other texts that can be had of a module, newest first.
    pub(crate) fn alternatives(&mut self, used: &File) -> Vec<Arc<File>> {
        let mut candidates = self.candidates.get(used.name()).cloned().unwrap_or_default();
        candidates.sort_by_cached_key(|(tier, candidate)| (*tier, candidate.path()));
        let mut files: Vec<_> = candidates.iter().filter_map(|(_, c)| self.parse(c).ok()).collect();
        files.retain(|file| file.name() == used.name() && file.source.text != used.source.text);
        files.sort_by(|a, b| b.revision().cmp(&a.revision()));
        files.dedup_by(|a, b| a.source.text == b.source.text);
        files
    }

    fn parse(&mut self, candidate: &Candidate) -> Result<Arc<File>, String> {
        match candidate {
            Candidate::Parsed(file) => Ok(file.clone()),
            Candidate::OnDisk(path) => self.open(path),
            Candidate::Bundled(module) => {
                let parse = |path: &PathBuf| parse_module(path, module.text.into());
                Ok(self.files.entry(candidate.path()).or_insert_with_key(parse).clone())
            }
        }
    }

    fn open(&mut self, path: &Path) -> Result<Arc<File>, String> {
        if let Some(file) = self.files.get(path) {
            return Ok(file.clone());
        }
        let (canonical, parsed) = match self.ahead.remove(path) {
            Some((canonical, file)) => (canonical, Some(file)),
            None => (path.canonicalize().map_err(|error| unreadable(path, &error))?, None),
        };
        let file = match (self.files.get(&canonical), parsed) {
            (Some(file), _) => file.clone(),
            (None, Some(file)) => {
                self.inputs.insert(path.into());
                file
            }
            (None, None) => parse_module(path, self.read(path)?),
        };
        self.files.extend([(canonical, file.clone()), (path.into(), file.clone())]);
        Ok(file)
    }

    fn read(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        self.inputs.insert(path.into());
        read(path)
    }
}

impl Candidate {
    fn path(&self) -> PathBuf {
        match self {
            Self::Parsed(file) => file.source.path.clone(),
            Self::OnDisk(path) => path.clone(),
            Self::Bundled(module) => {
                format!("<bundled>/{}@{}.yang", module.name, module.revision).into()
            }
        }
    }
}

/// The statements of a file in YANG or YIN.
pub fn parse_module(path: &Path, bytes: Vec<u8>) -> Arc<File> {
    let mut faults = Vec::new();
    parse_source(decode(path, bytes, &mut faults), faults)
}

fn parse_source(source: Arc<Source>, mut faults: Vec<Diagnostic>) -> Arc<File> {
    if !is_yin(&source.path) && !yin::is_yin(&source) {
        return Arc::new(File::parse(source, faults));
    }
    match yin::to_yang(&source) {
        Ok(yang) => Arc::new(File::parse(yang, faults)),
        Err(fault) => {
            faults.push(fault);
            Arc::new(File::empty(source, faults))
        }
    }
}

/// The content decides whether a file without a module's extension is a module or a document.
fn modules_in(path: &Path, bytes: Vec<u8>, faults: &mut Vec<Diagnostic>) -> Vec<Arc<File>> {
    let mut own = Vec::new();
    let source = decode(path, bytes, &mut own);
    if has_module_extension(path) || syntax::starts_module(&source.text) || yin::is_yin(&source) {
        return vec![parse_source(source, own)];
    }
    faults.append(&mut own);
    let parse = |found: document::Found| {
        let mut file = File::parse(found.source, Vec::new());
        (file.is_from_document, file.has_code_markers) = (true, found.has_code_markers);
        Arc::new(file)
    };
    document::modules(&source, faults).into_iter().map(parse).collect()
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    let read = || {
        let file = std::fs::File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(MAX_FILE_SIZE) as usize + 1);
        file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    let bytes = read().map_err(|error| unreadable(path, &error))?;
    check_size(path, &bytes).map(|()| bytes)
}

pub fn check_size(path: &Path, bytes: &[u8]) -> Result<(), String> {
    if bytes.len() as u64 > MAX_FILE_SIZE {
        return Err(unreadable(path, &format_args!("it exceeds {} MiB", MAX_FILE_SIZE >> 20)));
    }
    Ok(())
}

fn unreadable(path: &Path, error: &dyn std::fmt::Display) -> String {
    format!("cannot read `{}`: {error}", path.display())
}
