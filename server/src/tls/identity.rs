//! Certificates and their keys.

use std::fs::{self, DirBuilder};
use std::io;
use std::path::Path;
use std::sync::Arc;

use rcgen::{CertificateParams, DistinguishedName, DnType, KeyPair};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::sign::CertifiedKey;

use crate::key_files::{at, invalid, pem, read_private, write_private};

/// A certificate with its private key.
#[derive(Clone)]
pub struct Identity(pub(super) Arc<CertifiedKey>);

impl Identity {
    /// The file that holds the certificate, in the folder of [`load_or_create`](Self::load_or_create).
    pub const CERTIFICATE_FILE: &str = "certificate.pem";
    /// The file beside it that holds the key.
    pub const KEY_FILE: &str = "key.pem";

    /// Reads a chain of certificates, its own first, and the key of that one.
    ///
    /// # Errors
    ///
    /// If either is not PEM, or they do not belong together.
    pub fn from_pem(chain: &[u8], key: &[u8]) -> io::Result<Self> {
        let chain =
            CertificateDer::pem_slice_iter(pem(chain).as_bytes()).collect::<Result<Vec<_>, _>>();
        let chain =
            chain.map_err(|error| invalid(format!("the certificate is not PEM: {error}")))?;
        if chain.is_empty() {
            return Err(invalid("there is no certificate in PEM"));
        }
        // The parser's own message may quote a line of the key.
        let key = PrivateKeyDer::from_pem_slice(pem(key).as_bytes())
            .map_err(|_| invalid("the key is no private key in PEM"))?;
        CertifiedKey::from_der(chain, key, &super::settings::provider())
            .map(|key| Self(Arc::new(key)))
            .map_err(|error| invalid(format!("the certificate and key are unusable: {error}")))
    }

    /// Reads the identity in a folder. If there is none, makes a self-signed one for `localhost`
    /// and the loopback addresses, which only the owner can read.
    ///
    /// # Errors
    ///
    /// If the files cannot be read or written, or others have access to the key.
    pub fn load_or_create(folder: impl AsRef<Path>) -> io::Result<Self> {
        Self::load_or_create_for(folder, "localhost", &["localhost", "127.0.0.1", "::1"])
    }

    /// The same, for any subject and any host names and addresses. A client needs no hosts.
    ///
    /// # Errors
    ///
    /// As [`load_or_create`](Self::load_or_create).
    pub fn load_or_create_for(
        folder: impl AsRef<Path>,
        subject: &str,
        hosts: &[&str],
    ) -> io::Result<Self> {
        let folder = folder.as_ref();
        let (certificate, key) = (folder.join(Self::CERTIFICATE_FILE), folder.join(Self::KEY_FILE));
        // Half an identity is never replaced: its other half may have been moved to where it is used.
        if !certificate.try_exists().map_err(at(&certificate))? {
            let mut folders = DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
            folders.recursive(true).create(folder).map_err(at(folder))?;
            let pair = load_or_create_key(&key).map_err(at(&key))?;
            let public = self_signed(subject, hosts, &pair).map_err(io::Error::other)?;
            write_private(&certificate, &public).map_err(at(&certificate))?;
        }
        let chain = fs::read(&certificate).map_err(at(&certificate))?;
        Self::from_pem(&chain, &read_private(&key).map_err(at(&key))?).map_err(at(folder))
    }

    /// The certificate of a client's identity in a folder, in DER. The identity is made if there is
    /// none; after that its key is not needed, and can be moved to the client.
    ///
    /// # Errors
    ///
    /// If the files cannot be read or written, or the certificate is not PEM.
    pub fn load_or_create_certificate(
        folder: impl AsRef<Path>,
        subject: &str,
    ) -> io::Result<Vec<u8>> {
        let file = folder.as_ref().join(Self::CERTIFICATE_FILE);
        if !file.try_exists().map_err(at(&file))? {
            Self::load_or_create_for(folder, subject, &[])?;
        }
        let der =
            CertificateDer::from_pem_slice(pem(&fs::read(&file).map_err(at(&file))?).as_bytes());
        let der = der.map_err(|error| invalid(format!("the certificate is not PEM: {error}")));
        Ok(der.map_err(at(&file))?.to_vec())
    }

    /// Its certificate in DER, as an [`Authenticator`](crate::Authenticator) gets it.
    pub fn certificate(&self) -> &[u8] {
        self.0.cert.first().map_or(&[], |certificate| certificate)
    }
}

impl std::fmt::Debug for Identity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Identity").finish_non_exhaustive()
    }
}

fn load_or_create_key(path: &Path) -> io::Result<KeyPair> {
    if path.try_exists()? {
        let text = pem(&read_private(path)?);
        return KeyPair::from_pem(&text)
            .map_err(|_| invalid("this key has no certificate, and none can be made for it"));
    }
    let pair = KeyPair::generate().map_err(io::Error::other)?;
    write_private(path, &pair.serialize_pem()).map(|()| pair)
}

fn self_signed(subject: &str, hosts: &[&str], key: &KeyPair) -> Result<String, rcgen::Error> {
    let hosts: Vec<String> = hosts.iter().map(|&host| host.into()).collect();
    let mut parameters = CertificateParams::new(hosts)?;
    parameters.distinguished_name = DistinguishedName::new();
    parameters.distinguished_name.push(DnType::CommonName, subject);
    Ok(parameters.self_signed(key)?.pem())
}
