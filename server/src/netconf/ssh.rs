//! One SSH connection: logging in, and the `netconf` subsystem (RFC 6242).

use std::collections::HashSet;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use russh::keys::{Algorithm, HashAlg};
use russh::server::{self, Auth, ChannelOpenHandle, Config, Msg, Response, VerifiedPublicKey};
use russh::{
    Channel, ChannelId, ChannelMsg, ChannelOpenFailure, ChannelReadHalf, MethodKind, Preferred,
    Pty, SshId, kex,
};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::net::TcpStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::Instrument;

use super::keys::{HostKey, openssh};
use super::monitoring::Source;
use super::service::Service;
use crate::{Authenticator, User};

const SUBSYSTEM: &str = "netconf";
/// How long a peer gets to take the last words of a channel or a connection.
pub(super) const FAREWELL: Duration = Duration::from_secs(1);

/// What the connections of one listener have in common.
pub(super) struct Shared {
    pub(super) service: Service,
    pub(super) authenticator: Arc<dyn Authenticator>,
    pub(super) config: Arc<Config>,
    pub(super) allows_weak_keys: bool,
    /// One for each connection, and for each further channel that it has open.
    pub(super) places: Arc<Semaphore>,
}

/// `ssh-rsa`, whose signatures use SHA-1.
const SHA_1: Algorithm = Algorithm::Rsa { hash: None };
const MIN_RSA_BITS: u32 = 2048;
/// How many bytes may be on their way from a channel to its session.
const PIPE_SIZE: usize = 64 << 10;

/// Why a login is too weak to be let in by default.
fn weakness(key: VerifiedPublicKey<'_>) -> Option<&'static str> {
    let is_short = key.public_key.key_data().rsa().is_some_and(|rsa| rsa.key_size() < MIN_RSA_BITS);
    let sha_1 = (*key.algorithm == SHA_1).then_some("it is signed with SHA-1");
    sha_1.or(is_short.then_some("its RSA key has fewer than 2,048 bits"))
}

pub(super) fn config(
    host_key: HostKey,
    allows_weak_keys: bool,
    has_passwords: bool,
    keepalive: Duration,
) -> Config {
    let methods = [MethodKind::PublicKey, MethodKind::Password, MethodKind::KeyboardInteractive];
    let mut preferred = Preferred::default();
    preferred.key.to_mut().retain(|algorithm| allows_weak_keys || *algorithm != SHA_1);
    // They come with a client in the same program, and would let a stranger cause much work.
    preferred.kex.to_mut().retain(|name| !name.as_ref().starts_with("diffie-hellman"));
    // Clients in FIPS mode have no Curve25519.
    preferred.kex.to_mut().extend([kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384]);
    Config {
        preferred,
        server_id: SshId::Standard("SSH-2.0-yang-server".into()),
        methods: methods[..if has_passwords { 3 } else { 1 }].into(),
        keys: vec![host_key.0],
        // Clients start with the method `none`, to learn the others.
        auth_rejection_time_initial: Some(Duration::ZERO),
        auth_rejection_time: Duration::from_millis(250),
        // A session may be idle for ever, but a peer that is gone must not keep its locks.
        keepalive_interval: Some(keepalive),
        inactivity_timeout: Some(keepalive * 5),
        ..Config::default()
    }
}

struct Opened {
    channel: Channel<Msg>,
    user: User,
    place: OwnedSemaphorePermit,
}

struct Handler {
    shared: Arc<Shared>,
    /// Who has shown a key or a password. It counts only once SSH has accepted the login.
    user: Option<User>,
    is_logged_in: watch::Sender<bool>,
    /// The connection's own place, which one channel at a time shares.
    own_place: Arc<Semaphore>,
    opened: mpsc::UnboundedSender<Opened>,
    /// The channels without a subsystem. Each can start only one (RFC 4254 section 6.5).
    unused: HashSet<ChannelId>,
}

type Handled<T = ()> = Result<T, russh::Error>;

impl Handler {
    fn has_passwords(&self) -> bool {
        self.shared.config.methods.contains(&MethodKind::Password)
    }

    fn refusal(&self) -> Auth {
        let methods = Some(self.shared.config.methods.clone());
        Auth::Reject { proceed_with_methods: methods, partial_success: false }
    }
}

impl server::Handler for Handler {
    type Error = russh::Error;

    async fn auth_publickey(&mut self, user: &str, key: VerifiedPublicKey<'_>) -> Handled<Auth> {
        let weakness = weakness(key).filter(|_| !self.shared.allows_weak_keys);
        self.user = match weakness {
            Some(_) => None,
            None => self.shared.authenticator.public_key(user, &openssh(key.public_key)).await,
        };
        let key = key.public_key.fingerprint(HashAlg::Sha256);
        if self.user.is_none() {
            tracing::warn!(user, %key, weakness, "login refused");
            return Ok(self.refusal());
        }
        tracing::info!(user, %key, "logged in");
        Ok(Auth::Accept)
    }

    async fn auth_password(&mut self, user: &str, password: &str) -> Handled<Auth> {
        self.user = match self.has_passwords() {
            true => self.shared.authenticator.password(user, password).await,
            false => None,
        };
        if self.user.is_none() {
            tracing::warn!(user, "login with a password refused");
            return Ok(self.refusal());
        }
        tracing::info!(user, "logged in with a password");
        Ok(Auth::Accept)
    }

    /// One question, the same for every name (RFC 4256 section 3.1).
    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        user: &str,
        _: &str,
        response: Option<Response<'a>>,
    ) -> Handled<Auth> {
        let Some(answers) = response.map(Vec::from_iter) else {
            let prompts = vec![("Password: ".into(), false)].into();
            let question = Auth::Partial { name: "".into(), instructions: "".into(), prompts };
            return Ok(if self.has_passwords() { question } else { self.refusal() });
        };
        match answers.first().filter(|_| answers.len() == 1).map(|answer| str::from_utf8(answer)) {
            Some(Ok(password)) => self.auth_password(user, password).await,
            _ => Ok(self.refusal()),
        }
    }

    async fn auth_succeeded(&mut self, _: &mut server::Session) -> Handled {
        self.is_logged_in.send_replace(true);
        Ok(())
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut server::Session,
    ) -> Handled {
        let places = [&self.own_place, &self.shared.places];
        let place = places.into_iter().find_map(|free| free.clone().try_acquire_owned().ok());
        match place.zip(self.user.clone()) {
            Some((place, user)) => {
                reply.accept().await;
                self.unused.insert(channel.id());
                let opened = Opened { channel, user, place };
                self.opened.send(opened).map_err(|_| russh::Error::SendError)
            }
            None => {
                reply.reject(ChannelOpenFailure::ResourceShortage).await;
                Ok(())
            }
        }
    }

    async fn subsystem_request(
        &mut self,
        channel: ChannelId,
        name: &str,
        ssh: &mut server::Session,
    ) -> Handled {
        match name == SUBSYSTEM && self.unused.remove(&channel) {
            true => ssh.channel_success(channel),
            false => ssh.channel_failure(channel),
        }
    }

    async fn channel_close(&mut self, channel: ChannelId, _: &mut server::Session) -> Handled {
        self.unused.remove(&channel);
        Ok(())
    }

    async fn shell_request(&mut self, channel: ChannelId, ssh: &mut server::Session) -> Handled {
        ssh.channel_failure(channel)
    }

    // The library leaves these unanswered, and a client that wants a reply would wait for ever.

    async fn pty_request(
        &mut self,
        id: ChannelId,
        _: &str,
        _: u32,
        _: u32,
        _: u32,
        _: u32,
        _: &[(Pty, u32)],
        ssh: &mut server::Session,
    ) -> Handled {
        ssh.channel_failure(id)
    }

    async fn x11_request(
        &mut self,
        id: ChannelId,
        _: bool,
        _: &str,
        _: &str,
        _: u32,
        ssh: &mut server::Session,
    ) -> Handled {
        ssh.channel_failure(id)
    }

    async fn env_request(
        &mut self,
        id: ChannelId,
        _: &str,
        _: &str,
        ssh: &mut server::Session,
    ) -> Handled {
        ssh.channel_failure(id)
    }

    async fn exec_request(
        &mut self,
        id: ChannelId,
        _: &[u8],
        ssh: &mut server::Session,
    ) -> Handled {
        ssh.channel_failure(id)
    }
}

/// Resolves once the flag is set, or nobody is left to set it.
pub(super) async fn raised(mut flag: watch::Receiver<bool>) {
    let _ = flag.wait_for(|is_set| *is_set).await;
}

/// Serves a connection until it ends, or until `stop` is set. Returns whether a user has logged in.
pub(super) async fn connection(
    shared: Arc<Shared>,
    (socket, peer): (TcpStream, SocketAddr),
    stop: watch::Receiver<bool>,
) -> bool {
    let (is_logged_in, login) = watch::channel(false);
    let outcome = login.clone();
    let (opened, mut channels) = mpsc::unbounded_channel();
    let own_place = Arc::new(Semaphore::new(1));
    let unused = HashSet::new();
    let handler =
        Handler { shared: shared.clone(), user: None, is_logged_in, own_place, opened, unused };
    let mut ssh = Box::pin(async {
        socket.set_nodelay(true)?;
        server::start_stream(shared.config.clone(), socket, handler).await?.1.await
    });
    let mut too_slow = Box::pin(async {
        if timeout(shared.service.server().limits().login_time(), raised(login)).await.is_ok() {
            std::future::pending().await
        }
    });
    let (mut sessions, (end, ended)) = (JoinSet::new(), watch::channel(false));
    let is_stopping = loop {
        tokio::select! {
            result = &mut ssh => {
                tracing::debug!(error = result.err().map(tracing::field::display), "disconnected");
                break false;
            }
            () = &mut too_slow => {
                tracing::warn!("disconnected: the time to log in is over");
                break false;
            }
            () = raised(stop.clone()) => break true,
            Some(opened) = channels.recv() => {
                let session = channel(shared.service.clone(), opened, peer, ended.clone());
                sessions.spawn(session.in_current_span());
            }
            Some(_) = sessions.join_next() => {}
        }
    };
    end.send_replace(true);
    if is_stopping && !sessions.is_empty() {
        let _ = timeout(FAREWELL, &mut ssh).await;
    }
    drop(ssh);
    while sessions.join_next().await.is_some() {}
    *outcome.borrow()
}

async fn channel(service: Service, opened: Opened, peer: SocketAddr, ended: watch::Receiver<bool>) {
    let Opened { channel, user, place: _place } = opened;
    let (mut incoming, outgoing) = channel.split();
    let subsystem = async {
        loop {
            match incoming.wait().await {
                Some(ChannelMsg::RequestSubsystem { name, .. }) if name == SUBSYSTEM => break true,
                Some(ChannelMsg::Close) | None => break false,
                Some(_) => {}
            }
        }
    };
    let is_wanted = tokio::select! {
        is_wanted = subsystem => is_wanted,
        () = sleep(service.server().limits().login_time()) => false,
        () = raised(ended.clone()) => false,
    };
    let is_in_order = is_wanted && {
        let (reader, pipe) = tokio::io::duplex(PIPE_SIZE);
        let stop = async {
            tokio::select! {
                () = pump(&mut incoming, pipe) => {}
                () = raised(ended) => {}
            }
        };
        let stream = tokio::io::join(reader, outgoing.make_writer());
        service.serve(stream, user, Source { host: Some(peer.ip()), is_tls: false }, stop).await
    };
    // What the client still sends must not queue up in front of the last words.
    drop(incoming);
    let farewell = async {
        outgoing.exit_status(u32::from(!is_in_order)).await?;
        outgoing.eof().await?;
        outgoing.close().await
    };
    let _ = timeout(FAREWELL, farewell).await;
}

/// Passes on what a client sends, until it closes the channel. Only `CHANNEL_EOF` ends the data, and
/// what came before that is still answered (RFC 4254 section 5.3).
async fn pump(incoming: &mut ChannelReadHalf, mut pipe: DuplexStream) {
    loop {
        // The pipe fails only when its session is over.
        _ = match incoming.wait().await {
            Some(ChannelMsg::Data { data }) => pipe.write_all(&data).await,
            Some(ChannelMsg::Eof) => pipe.shutdown().await,
            Some(ChannelMsg::Close) | None => return,
            Some(_) => Ok(()),
        };
    }
}
