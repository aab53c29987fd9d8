//! A blocking HTTPS client that sends exactly what a test says.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::sign::{CertifiedKey, SingleCertAndKey};
use tokio_rustls::rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};
use yang_server::restconf::Identity;

pub(crate) const JSON: &str = "Content-Type: application/yang-data+json";
pub(crate) const XML: &str = "Content-Type: application/yang-data+xml";
pub(crate) const ACCEPT_XML: &str = "Accept: application/yang-data+xml";
pub(crate) const PATCH: &str = "Content-Type: application/yang-patch+json";

pub(crate) type Stream = StreamOwned<ClientConnection, TcpStream>;

pub(crate) struct Client {
    pub(crate) address: SocketAddr,
    config: Arc<ClientConfig>,
}

#[derive(Debug)]
pub(crate) struct Reply {
    /// 0 if nothing came.
    pub(crate) status: u16,
    head: String,
    pub(crate) body: String,
}

pub(crate) fn basic(credentials: &str) -> String {
    format!("Authorization: Basic {}", base64::prelude::BASE64_STANDARD.encode(credentials))
}

impl Client {
    /// `own` is the folder of its certificate, and that of its key.
    pub(crate) fn new(address: SocketAddr, server: &Path, own: Option<(&Path, &Path)>) -> Self {
        let certificate = |folder: &Path| {
            CertificateDer::from_pem_file(folder.join(Identity::CERTIFICATE_FILE)).unwrap()
        };
        #[allow(deprecated, reason = "the server has the same provider")]
        let provider = tokio_rustls::rustls::crypto::ring::default_provider();
        let (mut roots, provider) = (RootCertStore::empty(), Arc::new(provider));
        roots.add(certificate(server)).unwrap();
        let builder = ClientConfig::builder_with_provider(provider.clone());
        let builder = builder.with_safe_default_protocol_versions().unwrap();
        let builder = builder.with_root_certificates(roots);
        let config = match own {
            None => builder.with_no_client_auth(),
            Some((public, private)) => {
                let key = PrivateKeyDer::from_pem_file(private.join(Identity::KEY_FILE)).unwrap();
                let key = provider.key_provider.load_private_key(key).unwrap();
                let pair = CertifiedKey::new(vec![certificate(public)], key);
                builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(pair)))
            }
        };
        Self { address, config: Arc::new(config) }
    }

    /// Connects, and sends these bytes.
    pub(crate) fn open(&self, text: &str) -> Stream {
        let socket = TcpStream::connect(self.address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let tls = ClientConnection::new(self.config.clone(), self.address.ip().into()).unwrap();
        let mut stream = StreamOwned::new(tls, socket);
        // A refusal shows in the reply.
        _ = stream.write_all(text.as_bytes()).and_then(|()| stream.flush());
        stream
    }

    /// `line` is a method and a path, which is below `/restconf` unless it starts with `/`.
    pub(crate) fn send(&self, line: &str, headers: &[&str], body: &str) -> Reply {
        let (method, path) = line.split_once(' ').unwrap();
        let root = if path.starts_with('/') { "" } else { "/restconf/" };
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        Reply::read(self.open(&format!(
            "{method} {root}{path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\
             Content-Length: {}\r\n{headers}\r\n{body}",
            body.len()
        )))
    }

    pub(crate) fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET {path}"), &[], "")
    }

    pub(crate) fn json(&self, line: &str, body: &str) -> Reply {
        self.send(line, &[JSON], body)
    }
}

impl Reply {
    pub(crate) fn read(mut stream: Stream) -> Self {
        let mut bytes = Vec::new();
        _ = stream.read_to_end(&mut bytes);
        let text = String::from_utf8(bytes).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap_or_default();
        let status = head.get(9..12).map_or(0, |status| status.parse().unwrap());
        Self { status, head: head.into(), body: body.trim_end().into() }
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    #[track_caller]
    pub(crate) fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{self:?}");
        self
    }

    #[track_caller]
    pub(crate) fn has(self, part: &str) -> Self {
        assert!(self.body.contains(part), "no {part} in {self:?}");
        self
    }

    #[track_caller]
    pub(crate) fn lacks(self, part: &str) -> Self {
        assert!(!self.body.contains(part), "{part} in {self:?}");
        self
    }

    #[track_caller]
    pub(crate) fn gives(self, body: &str) {
        assert_eq!((self.status, &*self.body), (200, body));
    }
}
