//! The TLS settings.

use std::io;
use std::sync::Arc;

use tokio_rustls::rustls::client::danger::HandshakeSignatureValid;
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::{CertificateDer, UnixTime};
use tokio_rustls::rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use tokio_rustls::rustls::sign::SingleCertAndKey;
use tokio_rustls::rustls::{
    DigitallySignedStruct, DistinguishedName, Error, ServerConfig, SignatureScheme,
};

use super::{CertToName, Identity};

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds much faster")]
pub(super) fn provider() -> crypto::CryptoProvider {
    crypto::ring::default_provider()
}

/// With `required`, only clients get through to whom that gives a name.
pub(crate) fn config(
    identity: Identity,
    required: Option<Arc<CertToName>>,
) -> io::Result<ServerConfig> {
    let provider = provider();
    let verifier = Verifier(provider.signature_verification_algorithms, required);
    Ok(ServerConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?
        .with_client_cert_verifier(Arc::new(verifier))
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity.0))))
}

/// Without names, it checks only that a client has the key of its certificate. Whether that
/// certificate is anybody's is then decided after the handshake.
#[derive(Debug)]
struct Verifier(WebPkiSupportedAlgorithms, Option<Arc<CertToName>>);

impl ClientCertVerifier for Verifier {
    fn client_auth_mandatory(&self) -> bool {
        self.1.is_some()
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        own: &CertificateDer<'_>,
        others: &[CertificateDer<'_>],
        _: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        let chain: Vec<_> =
            [own].into_iter().chain(others).map(|one| CertificateDer::from(&**one)).collect();
        self.1.iter().try_for_each(|names| names.user(&chain).map(drop))?;
        Ok(ClientCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
