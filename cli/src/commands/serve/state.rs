//! The folder that holds the store and the keys.

use std::fs::{self, DirBuilder};
use std::path::{Path, PathBuf};

use crate::outcome::Failure;

pub(super) struct State(PathBuf);

impl State {
    /// A folder that it has to make is for the owner alone, and hidden from git.
    pub(super) fn open(folder: &Path) -> Result<Self, Failure> {
        let this = Self(folder.into());
        if !folder.is_dir() {
            let mut builder = DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.recursive(true).create(folder).map_err(|error| {
                Failure::could_not_run(format_args!("cannot make `{}`: {error}", folder.display()))
            })?;
            this.write(".gitignore", "*\n")?;
        }
        Ok(this)
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Writes a file that holds no secret.
    pub(super) fn write(&self, name: &str, text: &str) -> Result<PathBuf, Failure> {
        let path = self.path(name);
        fs::write(&path, text).map_err(|error| {
            Failure::could_not_run(format_args!("cannot write `{}`: {error}", path.display()))
        })?;
        Ok(path)
    }
}

/// A word for a command that the user is to paste into a shell.
pub(super) fn quoted(word: impl std::fmt::Display) -> String {
    let word = word.to_string();
    if word.chars().all(|c| c.is_alphanumeric() || "/._-=@:".contains(c)) {
        word
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
