//! Whether a host key is trusted, by a file in OpenSSH's format.

use std::path::PathBuf;

use ring::hmac;
use russh::keys::ssh_key::known_hosts::{Entry, HostPatterns, Marker};
use russh::keys::{Algorithm, HashAlg, PublicKey};

use super::address::Address;
use crate::builder::ClientBuilder;
use crate::error::{Error, Result};

/// What is trusted for one host.
pub(super) struct HostKeys {
    /// The host, as the file has it.
    name: String,
    file: PathBuf,
    /// Each with the number of its line.
    entries: Vec<(usize, Entry)>,
    /// Whether they are for this port, so that another key is a changed one.
    is_of_port: bool,
    fingerprints: Vec<String>,
}

impl HostKeys {
    pub(super) fn load(settings: &ClientBuilder, address: &Address) -> Result<Self> {
        let name = match address.port {
            22 => address.host.clone(),
            port => format!("[{}]:{port}", address.host),
        };
        let usual = || std::env::home_dir().unwrap_or_default().join(".ssh/known_hosts");
        let file = settings.known_hosts.clone().unwrap_or_else(usual);
        let is_used = settings.fingerprints.is_empty() && file.exists();
        let text = if is_used { super::read_lines(&file)? } else { String::new() };
        // As in OpenSSH, a line that cannot be read trusts nobody.
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('#'));
        let entries =
            lines.filter_map(|(number, line)| Some((number, line.parse::<Entry>().ok()?)));
        let (mut entries, others): (Vec<_>, Vec<_>) =
            entries.partition(|(_, entry)| is_for(entry.host_patterns(), &name));
        // As in OpenSSH, the keys of port 22 count for a port that has none of its own.
        let is_of_port = entries.iter().any(|(_, entry)| entry.marker().is_none());
        entries.extend(others.into_iter().filter(|(_, entry)| {
            (!is_of_port || entry.marker().is_some())
                && is_for(entry.host_patterns(), &address.host)
        }));
        Ok(Self { name, file, entries, is_of_port, fingerprints: settings.fingerprints.clone() })
    }

    fn marked(&self, marker: Option<Marker>) -> impl Iterator<Item = (usize, &PublicKey)> {
        let all = self.entries.iter().filter(move |(_, entry)| entry.marker() == marker.as_ref());
        all.map(|(line, entry)| (*line, entry.public_key()))
    }

    /// Whether a key for this algorithm is known. A host with several has to show that one.
    pub(super) fn has(&self, algorithm: &Algorithm) -> bool {
        self.marked(None).any(|(_, key)| match (key.algorithm(), algorithm) {
            (Algorithm::Rsa { .. }, Algorithm::Rsa { .. }) => true,
            (known, _) => known == *algorithm,
        })
    }

    pub(super) fn check(&self, key: &PublicKey) -> Result<()> {
        let (name, file) = (&self.name, self.file.display());
        let fingerprint = key.fingerprint(HashAlg::Sha256).to_string();
        let is_it = |(_, known): &(usize, &PublicKey)| known.key_data() == key.key_data();
        let bare = PublicKey::from(key.key_data().clone());
        let line = format!("{name} {}", bare.to_openssh().unwrap_or_default());
        let verdict = if self.fingerprints.contains(&fingerprint) {
            return Ok(());
        } else if !self.fingerprints.is_empty() {
            "is not the one that was given".into()
        } else if let Some((number, _)) = self.marked(Some(Marker::Revoked)).find(is_it) {
            format!("is revoked by line {number} of `{file}`")
        } else if self.marked(None).any(|known| is_it(&known)) {
            return Ok(());
        } else if let Some((number, _)) = self.marked(None).next().filter(|_| self.is_of_port) {
            format!(
                "has changed, or someone is between you and the device. If you know why, replace \
                 line {number} of `{file}` with:\n{line}"
            )
        } else {
            format!("is unknown. If it is the device's, add this line to `{file}`:\n{line}")
        };
        let message = format!("the host key of {name}, {fingerprint}, {verdict}");
        Err(Error::untrusted(fingerprint, message))
    }
}

fn is_for(patterns: &HostPatterns, name: &str) -> bool {
    match patterns {
        HostPatterns::HashedName { salt, hash } => {
            let key = hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, salt);
            hmac::verify(&key, name.as_bytes(), hash).is_ok()
        }
        HostPatterns::Patterns(all) => {
            let fits =
                |pattern: &str| glob(pattern.to_ascii_lowercase().as_bytes(), name.as_bytes());
            all.iter().any(|pattern| fits(pattern))
                && !all.iter().filter_map(|pattern| pattern.strip_prefix('!')).any(fits)
        }
    }
}

/// `*` and `?`, in time that grows with the product of the lengths.
fn glob(pattern: &[u8], text: &[u8]) -> bool {
    // For each length, whether so much of the text fits the pattern so far.
    let mut fits: Vec<_> = (0..=text.len()).map(|length| length == 0).collect();
    for &wanted in pattern {
        if wanted == b'*' {
            (1..fits.len()).for_each(|at| fits[at] |= fits[at - 1]);
            continue;
        }
        for (at, &byte) in text.iter().enumerate().rev() {
            fits[at + 1] = fits[at] && (wanted == b'?' || wanted == byte);
        }
        fits[0] = false;
    }
    fits[text.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_have_wildcards_and_exceptions() {
        let patterns = "[R?.lab]:830,[*.core]:*,![old.core]:830".parse().unwrap();
        for name in ["[r1.lab]:830", "[a.b.core]:1", "[old.core]:22"] {
            assert!(is_for(&patterns, name), "{name}");
        }
        for name in ["[r10.lab]:830", "r1.lab", "[old.core]:830", "[r1.lab]:8300"] {
            assert!(!is_for(&patterns, name), "{name}");
        }
    }
}
