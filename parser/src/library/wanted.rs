//! What the user can ask for, and which files of a folder are modules.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use walkdir::{DirEntry, WalkDir};

use crate::source::{has_module_extension, is_yin};

/// A module that the user asks for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wanted {
    File(PathBuf),
    Content(PathBuf, Vec<u8>),
    Name(String, Option<String>),
}

impl Wanted {
    pub(crate) fn from_argument(argument: &Path) -> Self {
        let is_bare = argument.components().count() == 1 && !has_module_extension(argument);
        match argument.to_str().filter(|_| is_bare && !argument.is_file()).map(split_revision) {
            Some((name, revision)) => Self::Name(name.into(), revision.map(Into::into)),
            None => Self::File(argument.into()),
        }
    }

    /// The module files in and below the folder that this names; itself if it names none.
    pub fn unfolded(&self) -> Result<Vec<Self>, String> {
        let folder = match self {
            Self::File(path) if path.is_dir() => path,
            Self::Name(name, None) if Path::new(name).is_dir() => Path::new(name),
            _ => return Ok(vec![self.clone()]),
        };
        let is_copy = |path: &Path| is_yin(path) && path.with_extension("yang").is_file();
        let files = module_files(folder, usize::MAX).filter(|path| !is_copy(path));
        let files: Vec<_> = files.map(Self::File).collect();
        if files.is_empty() {
            return Err(format!("`{}` holds no .yang or .yin file", folder.display()));
        }
        Ok(files)
    }
}

pub(crate) fn split_revision(stem: &str) -> (&str, Option<&str>) {
    stem.split_once('@').map_or((stem, None), |(name, revision)| (name, Some(revision)))
}

/// The module files in a folder, down to `depth`. Hidden files and folders are passed over.
pub(super) fn module_files(folder: &Path, depth: usize) -> impl Iterator<Item = PathBuf> {
    let mut linked = HashSet::default();
    // Links that fork and join again would lead to one folder in countless ways.
    let mut is_new = move |entry: &DirEntry| {
        !(entry.path_is_symlink() && entry.file_type().is_dir())
            || entry.path().canonicalize().is_ok_and(|target| linked.insert(target))
    };
    let is_hidden = |entry: &DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
    let walk = WalkDir::new(folder).max_depth(depth).follow_links(true);
    // Sorted, so that the way which is taken does not depend on the file system.
    (walk.sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str())).into_iter())
        .filter_entry(move |entry| entry.depth() == 0 || !is_hidden(entry) && is_new(entry))
        .flatten()
        .filter(|entry| entry.file_type().is_file() && has_module_extension(entry.path()))
        .map(DirEntry::into_path)
}
