//! From a client's certificate to its user (RFC 7589 sections 5 and 7, RFC 7407 section 4.1).

use std::io;
use std::ops::RangeInclusive;
use std::sync::Arc;

use ring::digest::{self, Algorithm};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, UnixTime};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::server::danger::ClientCertVerifier;
use tokio_rustls::rustls::{CertificateError, Error, RootCertStore};

use super::MapType;
use super::names::validity;
use crate::User;
use crate::key_files::{invalid, pem};
use crate::subscriptions::Moment;

/// The authorities whose clients may log in, and an ordered list of ways to name those.
///
/// A certificate has to be an authority's own or lead to one, and the whole chain has to be within its
/// dates. The first entry that fits it and finds a name in it then says who the user is.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CertToName {
    authorities: Vec<Authority>,
    entries: Vec<(Option<Fingerprint>, MapType)>,
}

#[derive(Clone, Debug)]
struct Authority {
    certificate: CertificateDer<'static>,
    verifier: Arc<dyn ClientCertVerifier>,
    /// The verifier does not look at the dates of what it trusts.
    validity: RangeInclusive<String>,
}

#[derive(Clone, Debug)]
struct Fingerprint(&'static Algorithm, Vec<u8>);

impl Fingerprint {
    fn parse(text: &str) -> Option<Self> {
        let byte = |pair: &str| u8::from_str_radix(pair, 16).ok().filter(|_| pair.len() == 2);
        let bytes: Vec<_> = text.split(':').map(byte).collect::<Option<_>>()?;
        // The numbers of TLS's registry of hash algorithms.
        let (algorithm, hash) = match &bytes[..] {
            hash if hash.len() == 32 => (&digest::SHA256, hash),
            [2, hash @ ..] => (&digest::SHA1_FOR_LEGACY_USE_ONLY, hash),
            [4, hash @ ..] => (&digest::SHA256, hash),
            [5, hash @ ..] => (&digest::SHA384, hash),
            [6, hash @ ..] => (&digest::SHA512, hash),
            _ => return None,
        };
        (hash.len() == algorithm.output_len()).then(|| Self(algorithm, hash.into()))
    }

    fn is_of(&self, certificate: &[u8]) -> bool {
        digest::digest(self.0, certificate).as_ref() == self.1
    }
}

impl CertToName {
    /// Refuses everyone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Trusts the authorities in a PEM file.
    ///
    /// # Errors
    ///
    /// If there is no certificate in it, or one is faulty.
    pub fn with_authorities(self, file: impl AsRef<[u8]>) -> io::Result<Self> {
        let text = pem(file.as_ref());
        let all = CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>();
        match all.map_err(|error| invalid(format!("the certificate is not PEM: {error}")))? {
            all if all.is_empty() => Err(invalid("there is no certificate in PEM")),
            all => all.into_iter().try_fold(self, Self::trust),
        }
    }

    fn trust(mut self, certificate: CertificateDer<'static>) -> io::Result<Self> {
        let unfit =
            |error: &dyn std::fmt::Display| invalid(format!("an unusable certificate: {error}"));
        let mut roots = RootCertStore::empty();
        roots.add(certificate.clone()).map_err(|error| unfit(&error))?;
        let provider = Arc::new(super::settings::provider());
        let verifier =
            WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider).build();
        let validity = validity(&certificate).ok_or_else(|| unfit(&"its dates cannot be read"))?;
        self.authorities.push(Authority {
            certificate,
            validity,
            verifier: verifier.map_err(|error| unfit(&error))?,
        });
        Ok(self)
    }

    /// Adds an entry for the certificate with this fingerprint, which is a client's or an authority's.
    /// It is a `tls-fingerprint`, as `04:AB:…`, or SHA-256 as `openssl x509 -fingerprint` prints it.
    ///
    /// # Errors
    ///
    /// If it is neither.
    pub fn with_entry(mut self, fingerprint: &str, map: MapType) -> io::Result<Self> {
        let refuse = || {
            invalid(format!(
                "{fingerprint:?} is no fingerprint: give a hash as pairs of hex digits with colons"
            ))
        };
        self.entries.push((Some(Fingerprint::parse(fingerprint).ok_or_else(refuse)?), map));
        Ok(self)
    }

    /// Adds an entry for the clients of all its authorities.
    pub fn with_entry_for_all(mut self, map: MapType) -> Self {
        self.entries.push((None, map));
        self
    }

    /// The user of a chain of certificates, which begins with the client's own.
    pub(crate) fn user(&self, chain: &[CertificateDer<'_>]) -> Result<User, Error> {
        let (own, sent) = chain.split_first().ok_or(Error::NoCertificatesPresented)?;
        let held = self.authorities.iter().map(|authority| &*authority.certificate);
        let others: Vec<_> =
            sent.iter().map(|one| &**one).chain(held).map(CertificateDer::from).collect();
        let (mut above, mut fault) = (Vec::new(), Error::from(CertificateError::UnknownIssuer));
        let now: String =
            Moment::now().to_string().chars().filter(char::is_ascii_digit).take(14).collect();
        for Authority { certificate, verifier, validity } in &self.authorities {
            // One that is itself trusted needs no path (RFC 7589 section 5). The verifier would refuse
            // what `openssl req -x509` makes, as that is marked as an authority.
            let verdict = match certificate == own {
                true => Ok(()),
                false => verifier.verify_client_cert(own, &others, UnixTime::now()).map(drop),
            };
            match verdict {
                Ok(()) if now < *validity.start() => fault = CertificateError::NotValidYet.into(),
                Ok(()) if now > *validity.end() => fault = CertificateError::Expired.into(),
                Ok(()) => above.push(certificate),
                Err(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {}
                Err(error) => fault = error,
            }
        }
        if above.is_empty() {
            return Err(fault);
        }
        let fits =
            |wanted: &Fingerprint| wanted.is_of(own) || above.iter().any(|one| wanted.is_of(one));
        let entries = self.entries.iter().filter(|(wanted, _)| wanted.as_ref().is_none_or(fits));
        let name = entries.filter_map(|(_, map)| map.name_in(own)).next();
        name.map(User::new).ok_or(CertificateError::ApplicationVerificationFailure.into())
    }
}

/// Trusts a certificate that a user has signed itself. Its entry comes before those that follow, so
/// that all which its key may sign is that user's, and nobody else's.
pub fn with_own_certificate(names: CertToName, file: &[u8], user: &str) -> io::Result<CertToName> {
    let (known, mut names) = (names.authorities.len(), names.with_authorities(file)?);
    for Authority { certificate, .. } in &names.authorities[known..] {
        let hash = digest::digest(&digest::SHA256, certificate).as_ref().to_vec();
        names
            .entries
            .push((Some(Fingerprint(&digest::SHA256, hash)), MapType::Specified(user.into())));
    }
    Ok(names)
}
