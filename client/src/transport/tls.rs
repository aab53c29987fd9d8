//! TLS, and whether a certificate is trusted.

use std::path::Path;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    self, CertificateError, ClientConfig, DigitallySignedStruct, OtherError, RootCertStore,
    SignatureScheme,
};

use super::Duplex;
use super::address::Address;
use crate::builder::ClientBuilder;
use crate::error::{Error, ErrorKind, Result};

/// Opens connections to one device.
pub(crate) struct Connector {
    inner: TlsConnector,
    address: Address,
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let text = super::read_pem(path)?;
    match CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>() {
        Ok(all) if all.is_empty() => Err(Error::file(path, "it holds no certificate in PEM")),
        all => all.map_err(|error| Error::file(path, format_args!("not PEM: {error}"))),
    }
}

/// The error of a login, if the device has ended TLS over the client's certificate.
pub(crate) fn refusal(error: &std::io::Error) -> Option<Error> {
    use rustls::AlertDescription as Alert;
    let rustls::Error::AlertReceived(alert) = error.get_ref()?.downcast_ref()? else { return None };
    let reason = match alert {
        Alert::CertificateRequired => "it needs a client certificate",
        Alert::CertificateExpired => "the client's certificate has expired",
        Alert::UnknownCA
        | Alert::BadCertificate
        | Alert::CertificateUnknown
        | Alert::CertificateRevoked
        | Alert::UnsupportedCertificate
        | Alert::AccessDenied => "it does not trust the client's certificate",
        _ => return None,
    };
    Some(Error::new(ErrorKind::Login, format!("the device does not let the user in: {reason}")))
}

impl Connector {
    pub(crate) fn new(settings: &ClientBuilder, address: &Address) -> Result<Self> {
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds much faster"
        )]
        let provider = crypto::ring::default_provider();
        let given = match &settings.authorities {
            _ if !settings.fingerprints.is_empty() => Vec::new(),
            Some(path) => certificates(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(given.iter().cloned());
        let verifier = Verifier {
            device: address.to_string(),
            roots,
            given,
            fingerprints: settings.fingerprints.clone(),
            algorithms: provider.signature_verification_algorithms,
        };
        let config = ClientConfig::builder_with_provider(Arc::new(provider))
            .with_safe_default_protocol_versions()
            .map_err(|error| Error::new(ErrorKind::Usage, error))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let config = match &settings.certificate {
            Some((chain, path)) => {
                let key = PrivateKeyDer::from_pem_slice(super::read_pem(path)?.as_bytes());
                let key =
                    key.map_err(|_| Error::file(path, "it holds no unencrypted key in PEM"))?;
                let config = config.with_client_auth_cert(certificates(chain)?, key);
                config.map_err(|error| Error::file(path, error))?
            }
            None => config.with_no_client_auth(),
        };
        Ok(Self { inner: Arc::new(config).into(), address: address.clone() })
    }

    pub(crate) async fn open<S: Duplex>(&self, connection: S) -> Result<TlsStream<S>> {
        let name = ServerName::try_from(self.address.host.clone());
        let name = name.map_err(|error| super::unreachable(&self.address, error))?;
        self.inner.connect(name, connection).await.map_err(|error| {
            let own = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(rustls::Error::InvalidCertificate(CertificateError::Other(other))) => {
                    other.0.downcast_ref::<Error>().cloned()
                }
                _ => refusal(&error),
            };
            own.unwrap_or_else(|| super::unreachable(&self.address, format_args!("TLS: {error}")))
        })
    }
}

#[derive(Debug)]
struct Verifier {
    device: String,
    roots: RootCertStore,
    given: Vec<CertificateDer<'static>>,
    fingerprints: Vec<String>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    fn verify_chain(
        &self,
        (own, chain): (&CertificateDer<'_>, &[CertificateDer<'_>]),
        name: &ServerName<'_>,
        now: UnixTime,
    ) -> Result<(), rustls::Error> {
        let (parsed, algorithms) = (ParsedCertificate::try_from(own)?, self.algorithms.all);
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            &self.roots,
            chain,
            now,
            algorithms,
        ) {
            // `openssl req -x509` marks its certificates as authorities. Dates are checked before that.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(reason)))
                if format!("{reason:?}").contains("CaUsedAsEndEntity") =>
            {
                if !self.given.contains(own) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
            }
            verdict => verdict?,
        }
        verify_server_name(&parsed, name)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let digest = ring::digest::digest(&ring::digest::SHA256, own);
        let fingerprint = format!("SHA256:{}", STANDARD_NO_PAD.encode(digest));
        let advice = "If it is the device's, trust that fingerprint";
        let verdict = match self.verify_chain((own, chain), name, now) {
            _ if self.fingerprints.contains(&fingerprint) => None,
            _ if !self.fingerprints.is_empty() => Some("is not the one that was given".into()),
            Ok(()) => None,
            Err(rustls::Error::InvalidCertificate(
                CertificateError::UnknownIssuer | CertificateError::BadSignature,
            )) => Some(format!(
                "is not signed by a trusted authority. {advice}, or give it or its authority as the CA file"
            )),
            Err(reason) => Some(format!("is refused: {reason}. {advice}")),
        };
        let Some(verdict) = verdict else { return Ok(ServerCertVerified::assertion()) };
        let message = format!("the certificate of {}, {fingerprint}, {verdict}", self.device);
        let error = Arc::new(Error::untrusted(fingerprint, message));
        Err(CertificateError::Other(OtherError(error)).into())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        signer: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, signer, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        signer: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, signer, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
