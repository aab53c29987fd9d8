//! The server's SSH key, and those of its users.

use std::io;
use std::path::Path;

use russh::keys::key::safe_rng;
use russh::keys::ssh_key::LineEnding;
use russh::keys::{Algorithm, HashAlg, PrivateKey, PublicKey};

use crate::key_files::{self, at, invalid, read_private, write_private};

/// The private key that a server proves itself with. `Debug` shows only its fingerprint.
#[derive(Clone)]
pub struct HostKey(pub(super) PrivateKey);

impl HostKey {
    /// A new Ed25519 key.
    pub fn generate() -> io::Result<Self> {
        PrivateKey::random(&mut safe_rng(), Algorithm::Ed25519).map(Self).map_err(io::Error::other)
    }

    /// Reads a key in OpenSSH's format. If there is no such file, it saves a new key there that
    /// only the owner can read.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or written, holds no key, or is open to other users.
    pub fn load_or_create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let key = if path.exists() { Self::load(path) } else { Self::create(path) };
        key.map_err(at(path))
    }

    fn load(path: &Path) -> io::Result<Self> {
        match PrivateKey::from_openssh(key_files::pem(&read_private(path)?)) {
            Ok(key) if key.is_encrypted() => Err(invalid("the key has a passphrase")),
            Ok(key) => Ok(Self(key)),
            Err(error) => Err(invalid(format!("not an OpenSSH private key: {error}"))),
        }
    }

    fn create(path: &Path) -> io::Result<Self> {
        let key = Self::generate()?;
        let text = key.0.to_openssh(LineEnding::LF).map_err(io::Error::other)?;
        write_private(path, &text).map(|()| key)
    }

    /// Its public half, as in `known_hosts`: the algorithm and the key.
    pub fn public_key(&self) -> String {
        openssh(self.0.public_key())
    }

    /// The SHA-256 fingerprint that clients show.
    pub fn fingerprint(&self) -> String {
        self.0.fingerprint(HashAlg::Sha256).to_string()
    }
}

impl std::fmt::Debug for HostKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("HostKey").field(&self.fingerprint()).finish()
    }
}

/// The algorithm and the key, without a comment.
pub(super) fn openssh(key: &PublicKey) -> String {
    PublicKey::from(key.key_data().clone()).to_string()
}

/// The keys in an `authorized_keys` file, as [`Authenticator`](crate::Authenticator) is given them.
/// Options such as `from=` are refused, since nothing would enforce them.
pub(crate) fn authorized_keys(file: &[u8]) -> io::Result<Vec<String>> {
    let text = key_files::text(file);
    let lines = (1..).zip(text.lines());
    let key = |(number, line): (usize, &str)| match PublicKey::from_openssh(line) {
        Ok(key) => Ok(openssh(&key)),
        Err(_) if line.contains("PRIVATE KEY") => {
            Err(invalid("this is a private key: give its public half, the `.pub` file"))
        }
        Err(_) if line.starts_with("---- BEGIN SSH2") => {
            Err(invalid("the key has the form of RFC 4716: convert it with `ssh-keygen -i`"))
        }
        Err(_) => Err(invalid(format!("line {number} is not an SSH public key without options"))),
    };
    let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let keys = lines.map(key).collect::<io::Result<Vec<_>>>()?;
    if keys.is_empty() { Err(invalid("it holds no key")) } else { Ok(keys) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn authorized_keys_lose_their_comments_and_may_have_no_options() {
        let key = HostKey::generate().unwrap().public_key();
        assert_eq!(
            authorized_keys(format!("# ours\n\n{key} laptop\n").as_bytes()).unwrap(),
            [key.as_str()]
        );
        let error =
            authorized_keys(format!("{key}\nfrom=\"192.0.2.1\" {key}").as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with("line 2 "), "{error}");
    }

    #[test]
    fn a_host_key_survives_an_editor() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("key");
        let key = HostKey::load_or_create(&path).unwrap();
        let text = std::fs::read_to_string(&path).unwrap().replace('\n', " \r\n");
        std::fs::write(&path, format!("\u{feff}{text}\r\n")).unwrap();
        assert_eq!(HostKey::load_or_create(&path).unwrap().public_key(), key.public_key());
    }

    #[test]
    fn authorized_keys_may_be_saved_as_windows_does() {
        let key = HostKey::generate().unwrap().public_key();
        let text = format!("\u{feff}{key} José\r\n");
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for file in [text.as_bytes(), &utf16, &[key.as_bytes(), b" Jos\xE9"].concat()] {
            assert_eq!(authorized_keys(file).unwrap(), [key.as_str()]);
        }
    }
}
