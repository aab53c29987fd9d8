//! The old side of a comparison, from a revision of a git repository. Nothing is checked out.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use yang_parser::__private::{
    CompilerSteps, File, Library, Tier, Wanted, bad_request, check_size, has_module_extension,
    parse_module,
};
use yang_parser::Error;

use super::{Release, fail_if_unreadable};

/// What the files and folders of `new` were. Imports come from the revision too, where it has them.
pub(super) fn release<'c>(revision: &str, new: &Release<'c>) -> Result<Release<'c>, Error> {
    let folders = new.compiler.wanted().iter().filter_map(|wanted| match wanted {
        Wanted::File(path) => Some(path.as_path()),
        Wanted::Name(name, _) => Some(Path::new(name)),
        Wanted::Content(..) => None,
    });
    let folders: Vec<_> = folders.filter(|path| path.is_dir()).collect();
    let is_in_folder = |path: &Path| {
        let path = Path::new(".").join(path);
        folders.iter().any(|folder| path.starts_with(Path::new(".").join(folder)))
    };
    let paths = new.files.iter().map(|file| file.source.path.as_path());
    let singles: Vec<_> = paths.filter(|path| !is_in_folder(path)).collect();
    if let Some(other) = singles.iter().find(|path| !path.is_file() || !has_module_extension(path))
    {
        let message = format!("`{}` is not a .yang or .yin file of a repository", other.display());
        return Err(bad_request(message));
    }
    let first = folders.first().copied().or(singles.first().map(|path| folder_of(path)));
    let mut commit =
        Commit::find(first.unwrap_or(Path::new(".")), revision).map_err(bad_request)?;
    let mut library = Library::new(new.compiler.search_paths(), &[], &mut Vec::new());
    let mut files = Vec::new();
    for folder in folders {
        files.extend(commit.modules(folder, true).map_err(bad_request)?);
    }
    for path in singles {
        let beside = commit.modules(folder_of(path), false).map_err(bad_request)?;
        library.offer_all(&beside, Tier::Release);
        // A new revision may have a new date in the name of its file.
        let namesakes = beside.into_iter().filter(|old| stem(commit.path_of(old)) == stem(path));
        let is_same = |old: &File| commit.path_of(old).file_name() == path.file_name();
        files.extend(namesakes.max_by_key(|old| (is_same(old), old.revision().map(String::from))));
    }
    // A module that has been moved here is not a new one.
    for file in &new.files {
        if files.iter().all(|old| old.name() != file.name()) {
            let Some(folder) = commit.former_folder(&file.source.path) else {
                continue;
            };
            let beside = commit.modules_at(&folder, false).map_err(bad_request)?;
            library.offer_all(&beside, Tier::Release);
            let namesakes = beside.into_iter().filter(|old| old.name() == file.name());
            files.extend(namesakes.max_by_key(|old| old.revision().map(String::from)));
        }
    }
    fail_if_unreadable(&files, Vec::new(), &library)?;
    for (folder, _) in new.compiler.search_paths() {
        if Commit::top_of(folder).is_ok_and(|top| top == commit.top) {
            library.offer_all(&commit.modules(folder, true).map_err(bad_request)?, Tier::Preferred);
        }
    }
    let only = match (&files[..], &new.files[..]) {
        ([only], [_]) if new.only.is_some() => Some(only.name().to_owned()),
        _ => None,
    };
    library.offer_all(&files, if only.is_some() { Tier::Named } else { Tier::Release });
    Ok(Release { compiler: new.compiler, wanted: Vec::new(), only, library, files })
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

/// A file's name, up to its revision date.
fn stem(path: &Path) -> Option<&str> {
    path.file_stem()?.to_str()?.split('@').next()
}

struct Commit<'r> {
    /// As the user has called it.
    revision: &'r str,
    id: String,
    /// The root of the working tree.
    top: String,
    /// The paths of its modules' files in the repository.
    paths: Vec<String>,
    /// By those paths.
    read: BTreeMap<String, Arc<File>>,
}

impl<'r> Commit<'r> {
    fn top_of(folder: &Path) -> Result<String, String> {
        git_line(folder, &["rev-parse", "--show-toplevel"])
    }

    fn find(folder: &Path, revision: &'r str) -> Result<Self, String> {
        let top = Self::top_of(folder)?;
        let parse =
            |name: &str| git_line(folder, &["rev-parse", "--verify", "--end-of-options", name]);
        // In `:/TEXT`, a suffix would be part of the text.
        let id = parse(revision).and_then(|object| parse(&format!("{object}^{{commit}}")));
        let id = id.map_err(|_| format!("the repository `{top}` has no revision `{revision}`"))?;
        let list = git(folder, &["ls-tree", "-r", "-z", "--name-only", "--full-tree", &id], "")?;
        let list = String::from_utf8_lossy(&list);
        let all: BTreeSet<_> = list.split('\0').collect();
        let is_module = |path: &&str| {
            let is_copy =
                path.strip_suffix(".yin").is_some_and(|s| all.contains(&*format!("{s}.yang")));
            has_module_extension(Path::new(path)) && !is_copy && !path.contains('\n')
        };
        let paths = all.iter().copied().filter(is_module).map(String::from).collect();
        Ok(Self { revision, id, top, paths, read: BTreeMap::new() })
    }

    /// A file's path in the repository, without the revision that diagnostics put before it.
    fn path_of<'f>(&self, file: &'f File) -> &'f Path {
        let shown = file.source.path.to_str().unwrap_or_default();
        Path::new(shown.get(self.revision.len() + 1..).unwrap_or_default())
    }

    /// The folder, with its `/`, that had a file of this name and has it no longer.
    fn former_folder(&self, file: &Path) -> Option<String> {
        let is_gone = |path: &&String| !Path::new(&self.top).join(path).exists();
        let namesakes = self.paths.iter().filter(|path| stem(Path::new(path)) == stem(file));
        let latest = namesakes.filter(is_gone).max_by_key(|&path| Path::new(path).file_name())?;
        Some(latest[..latest.rfind('/').map_or(0, |at| at + 1)].into())
    }

    /// The modules that a folder had. Diagnostics call them `REVISION:PATH`, as git does.
    fn modules(&mut self, folder: &Path, is_deep: bool) -> Result<Vec<Arc<File>>, String> {
        if Self::top_of(folder)? != self.top {
            return Err(format!("`{}` is not in the repository `{}`", folder.display(), self.top));
        }
        self.modules_at(&git_line(folder, &["rev-parse", "--show-prefix"])?, is_deep)
    }

    /// `prefix` is the folder's path in the repository, with its `/`.
    fn modules_at(&mut self, prefix: &str, is_deep: bool) -> Result<Vec<Arc<File>>, String> {
        let is_wanted = |name: &str| {
            (is_deep || !name.contains('/')) && !name.split('/').any(|step| step.starts_with('.'))
        };
        let paths =
            self.paths.iter().filter(|path| path.strip_prefix(prefix).is_some_and(is_wanted));
        let paths: Vec<_> = paths.cloned().collect();
        let unread: Vec<_> = paths.iter().filter(|path| !self.read.contains_key(*path)).collect();
        let requests: String = unread.iter().map(|path| format!("{}:{path}\n", self.id)).collect();
        let answers =
            git(Path::new(&self.top), &["cat-file", "--batch", "--follow-symlinks"], &requests)?;
        let mut rest = &answers[..];
        for path in unread {
            let name = PathBuf::from(format!("{}:{path}", self.revision));
            let unreadable = || format!("git cannot show `{}`", name.display());
            // A link that leads out of the repository has no old content.
            let Some(content) = next_blob(&mut rest).ok_or_else(unreadable)? else { continue };
            check_size(&name, content)?;
            self.read.insert(path.clone(), parse_module(&name, content.to_vec()));
        }
        Ok(paths.iter().filter_map(|path| self.read.get(path).cloned()).collect())
    }
}

/// The next answer of `git cat-file --batch`; the inner `None` is one that is not a file.
fn next_blob<'a>(rest: &mut &'a [u8]) -> Option<Option<&'a [u8]>> {
    let (header, body) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
    let (kind, size) = std::str::from_utf8(header).ok()?.trim_end().rsplit_once(' ')?;
    let (content, after) = body.split_at_checked(size.parse().ok()?)?;
    *rest = after.get(1..)?;
    Some(kind.ends_with(" blob").then_some(content))
}

fn git_line(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    Ok(String::from_utf8_lossy(&git(folder, arguments, "")?).trim_end_matches(['\r', '\n']).into())
}

fn git(folder: &Path, arguments: &[&str], input: &str) -> Result<Vec<u8>, String> {
    let mut command = Command::new("git");
    // A hook has these set, and they would make any folder the root of the working tree.
    command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").arg("-C").arg(folder).args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let output = command.spawn().and_then(|mut child| {
        let pipe = child.stdin.take();
        std::thread::scope(|scope| {
            // If git stops reading, its status says why.
            scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
            child.wait_with_output()
        })
    });
    let output = output.map_err(|error| format!("cannot run `git`: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let cause = String::from_utf8_lossy(&output.stderr);
    Err(format!("git fails in `{}`: {}", folder.display(), cause.trim()))
}
