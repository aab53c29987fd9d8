//! The files of `--password`.

use std::path::Path;

use yang_server::PasswordHash;

use crate::modules;
use crate::outcome::{self, Failure};

const MAX_FILE_SIZE: u64 = 1 << 20;

/// The hash of the password in a file, or the hash that is in it. No error quotes the content.
pub(super) fn read(path: &Path) -> Result<PasswordHash, Failure> {
    hash_of(path, &modules::read(path, MAX_FILE_SIZE)?)
        .map_err(|reason| Failure::could_not_run(format_args!("`{}`: {reason}", path.display())))
}

fn hash_of(path: &Path, file: &[u8]) -> Result<PasswordHash, String> {
    let text = yang_runtime::__private::decode(file).map_err(|_| "it is not UTF-8 or UTF-16")?;
    let mut lines = text.split(['\r', '\n']).filter(|line| !line.trim().is_empty());
    let hash = match (lines.next(), lines.next()) {
        (Some(line), None) if line.starts_with("$pbkdf2-sha256$") => line.trim().parse(),
        (Some(line), None) => {
            if line.trim() != line {
                let path = path.display();
                outcome::note(format_args!(
                    "warning: `{path}`: the space at the start or end is a part of the password"
                ));
            }
            PasswordHash::new(line)
        }
        (None, _) => return Err("it holds no password".into()),
        _ => return Err("a password file has one line, and this has more".into()),
    };
    hash.map_err(|error| error.to_string())
}
