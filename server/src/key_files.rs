//! The files that hold keys and certificates, for SSH and TLS alike.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// The lines of a file that may have been through any editor or shell, without padding.
pub(crate) fn text(file: &[u8]) -> String {
    // PowerShell writes UTF-16. A legacy code page can only be in a comment, which does not count.
    let text =
        yang_runtime::__private::decode(file).unwrap_or_else(|_| String::from_utf8_lossy(file));
    let text = text.replace("\r\n", "\n").replace('\t', " ");
    text.split(['\n', '\r']).flat_map(|line| [line.trim(), "\n"]).collect()
}

/// [`text`] without blank lines, which readers of PEM do not all take.
pub(crate) fn pem(file: &[u8]) -> String {
    text(file).split_inclusive('\n').filter(|line| *line != "\n").collect()
}

pub(crate) fn invalid(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}

/// Names the file in an error.
pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("`{}`: {error}", path.display()))
}

/// Writes a file whole or not at all, for its owner alone.
pub(crate) fn write_private(path: &Path, text: &str) -> io::Result<()> {
    let (draft, mut options) = (path.with_extension("new"), fs::File::options());
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // What an earlier attempt left might have other permissions.
    _ = fs::remove_file(&draft);
    let mut file = options.write(true).create_new(true).open(&draft)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(draft, path)
}

pub(crate) fn read_private(path: &Path) -> io::Result<Vec<u8>> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&fs::metadata(path)?) & 0o077 != 0 {
        let message = "others have access to this key: run `chmod 600` on it";
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
    }
    fs::read(path)
}
