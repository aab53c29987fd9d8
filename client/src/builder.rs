//! How to reach a device and log in.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};

use crate::client::{Client, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::netconf::Netconf;
use crate::restconf::Restconf;
use crate::transport::address::{Address, Scheme};
use crate::transport::{self, Stream, ssh, tls};

/// Answers a prompt of SSH's keyboard-interactive login.
pub(crate) type Answers = Arc<dyn Fn(&str) -> Option<String> + Send + Sync>;

/// The credentials, trust and limits of clients. One builder can connect to many devices.
///
/// Files are read when it connects. `Debug` shows no password.
#[derive(Clone)]
#[must_use]
pub struct ClientBuilder {
    pub(crate) key_files: Vec<PathBuf>,
    pub(crate) agent: Option<PathBuf>,
    pub(crate) password: Option<String>,
    pub(crate) answers: Option<Answers>,
    pub(crate) known_hosts: Option<PathBuf>,
    pub(crate) authorities: Option<PathBuf>,
    pub(crate) certificate: Option<(PathBuf, PathBuf)>,
    pub(crate) fingerprints: Vec<String>,
    pub(crate) timeout: Duration,
    pub(crate) max_message_size: usize,
}

impl Client {
    /// A builder that logs in as `ssh` and `curl` do without options.
    pub fn builder() -> ClientBuilder {
        ClientBuilder {
            key_files: Vec::new(),
            agent: None,
            password: None,
            answers: None,
            known_hosts: None,
            authorities: None,
            certificate: None,
            fingerprints: Vec::new(),
            timeout: Duration::from_secs(60),
            max_message_size: 256 << 20,
        }
    }
}

impl ClientBuilder {
    /// Adds a private key for SSH. If no way to log in is given, the agent of `SSH_AUTH_SOCK` and
    /// the usual keys in `~/.ssh` are tried.
    pub fn key_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.key_files.push(file.into());
        self
    }

    /// Logs in with the keys of the SSH agent at this Unix socket.
    pub fn agent(self, socket: impl Into<PathBuf>) -> Self {
        Self { agent: Some(socket.into()), ..self }
    }

    /// The password, for SSH and for HTTP's Basic scheme. It also answers the first hidden prompt of
    /// a keyboard-interactive login.
    pub fn password(self, password: impl Into<String>) -> Self {
        Self { password: Some(password.into()), ..self }
    }

    /// Answers the prompts of a keyboard-interactive login that the password does not, such as for a
    /// one-time code. It may block. `None` gives up.
    pub fn prompts(self, answer: impl Fn(&str) -> Option<String> + Send + Sync + 'static) -> Self {
        Self { answers: Some(Arc::new(answer)), ..self }
    }

    /// The file of trusted host keys, in place of `~/.ssh/known_hosts`.
    pub fn known_hosts(self, file: impl Into<PathBuf>) -> Self {
        Self { known_hosts: Some(file.into()), ..self }
    }

    /// A PEM file of the authorities to trust for TLS, or of the device's own certificate, in place
    /// of the system's authorities.
    pub fn ca_file(self, file: impl Into<PathBuf>) -> Self {
        Self { authorities: Some(file.into()), ..self }
    }

    /// The PEM files of the client's certificate, with its chain, and of its key.
    pub fn certificate(self, chain: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        Self { certificate: Some((chain.into(), key.into())), ..self }
    }

    /// Trusts the host key or certificate with this fingerprint, `SHA256:…`, whatever its name and
    /// dates. Once one is given, only those that are given are trusted.
    pub fn fingerprint(mut self, fingerprint: impl Into<String>) -> Self {
        self.fingerprints.push(fingerprint.into());
        self
    }

    /// How long connecting and each request may take: 60 seconds by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The most bytes that a message of the device may have, and the unread events of a subscription
    /// together: 256 MiB by default.
    pub fn max_message_size(self, bytes: usize) -> Self {
        Self { max_message_size: bytes, ..self }
    }

    /// Connects to `netconf://USER@HOST[:PORT]`, `netconf+tls://HOST[:PORT]` or
    /// `https://[USER@]HOST[:PORT][/ROOT]`.
    ///
    /// # Errors
    ///
    /// If the device cannot be reached, is not trusted, or does not let the user in.
    pub async fn connect(&self, url: &str) -> Result<Client> {
        let address = Address::parse(url)?;
        self.open(Some(&address), async {
            match address.scheme {
                Scheme::Https => Ok(Link::Restconf(Restconf::open(self, &address).await?)),
                _ => self.secure(&address, Box::new(transport::dial(&address).await?)).await,
            }
        })
        .await
    }

    /// As [`connect`](Self::connect) for NETCONF, over a connection that is open already: through a
    /// jump host, or one that the device has made (RFC 8071). The URL says who it has to be.
    ///
    /// # Errors
    ///
    /// As [`connect`](Self::connect).
    pub async fn connect_over(
        &self,
        url: &str,
        connection: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    ) -> Result<Client> {
        let address = Address::parse(url)?;
        self.open(Some(&address), self.secure(&address, Box::new(connection))).await
    }

    /// Speaks NETCONF on a stream that needs no login, such as the pipes of a program.
    ///
    /// # Errors
    ///
    /// If no hello comes.
    pub async fn attach(
        &self,
        stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    ) -> Result<Client> {
        self.open(None, self.greet(Box::new(stream))).await
    }

    async fn secure(&self, address: &Address, connection: Stream) -> Result<Link> {
        let stream: Stream = match address.scheme {
            Scheme::Ssh => ssh::open(self, address, connection).await?,
            Scheme::Tls => Box::new(tls::Connector::new(self, address)?.open(connection).await?),
            Scheme::Https => return Err(Error::unsupported("RESTCONF makes its own connections")),
        };
        self.greet(stream).await
    }

    async fn greet(&self, stream: Stream) -> Result<Link> {
        Netconf::open(stream, self.max_message_size).await.map(Link::Netconf)
    }

    async fn open(
        &self,
        address: Option<&Address>,
        link: impl Future<Output = Result<Link>>,
    ) -> Result<Client> {
        let name = address.map_or("the device".into(), Address::to_string);
        // The handshakes have large states, which would be in the caller's future.
        match tokio::time::timeout(self.timeout, Box::pin(link)).await {
            Ok(link) => Ok(Client::new(link?, name, self.timeout)),
            Err(_) => Err(Error::new(
                ErrorKind::Timeout,
                format_args!("no session with {name} within {:?}", self.timeout),
            )),
        }
    }
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("ClientBuilder").field("key_files", &self.key_files))
            .field("known_hosts", &self.known_hosts)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}
