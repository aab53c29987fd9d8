//! The `netconf` subsystem of an SSH connection (RFC 6242).

use std::io::Cursor;
use std::sync::Arc;

use russh::client::{self, Config, GexParams};
use russh::keys::{Algorithm, PublicKeyOrCertificate};
use russh::{ChannelMsg, Preferred, SshId, cipher, kex};
use tokio::io::AsyncReadExt;

use super::Stream;
use super::address::Address;
use super::known_hosts::HostKeys;
use crate::builder::ClientBuilder;
use crate::error::{Error, ErrorKind, Result};

/// Many devices lack Curve25519, or have it turned off for FIPS. None of these has SHA-1 (RFC 9142).
const KEY_EXCHANGES: &[kex::Name] = &[
    kex::CURVE25519,
    kex::CURVE25519_PRE_RFC_8731,
    kex::ECDH_SHA2_NISTP256,
    kex::ECDH_SHA2_NISTP384,
    kex::ECDH_SHA2_NISTP521,
    kex::DH_G14_SHA256,
    kex::DH_G16_SHA512,
    kex::DH_GEX_SHA256,
    kex::EXTENSION_SUPPORT_AS_CLIENT,
    kex::EXTENSION_OPENSSH_STRICT_KEX_AS_CLIENT,
];

pub(super) struct Handler(HostKeys);

/// It keeps the errors of the SSH library out of the public API.
#[derive(Debug)]
pub(super) enum Fault {
    Ssh(russh::Error),
    Own(Error),
}

impl From<russh::Error> for Fault {
    fn from(error: russh::Error) -> Self {
        Self::Ssh(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Own(error)
    }
}

impl client::Handler for Handler {
    type Error = Fault;

    async fn check_server_key(&mut self, key: &PublicKeyOrCertificate) -> Result<bool, Fault> {
        Ok(self.0.check(&key.public_key()).map(|()| true)?)
    }
}

pub(crate) async fn open(
    settings: &ClientBuilder,
    address: &Address,
    connection: Stream,
) -> Result<Stream> {
    subsystem(settings, address, connection).await.map_err(|fault| match fault {
        Fault::Ssh(error) => super::unreachable(address, format_args!("SSH: {error}")),
        Fault::Own(error) => error,
    })
}

async fn subsystem(
    settings: &ClientBuilder,
    address: &Address,
    connection: Stream,
) -> Result<Stream, Fault> {
    let (known, mut preferred) = (HostKeys::load(settings, address)?, Preferred::default());
    let keys = super::login::keys(settings)?;
    // `ssh-rsa` signs with SHA-1.
    preferred.key.to_mut().retain(|algorithm| *algorithm != Algorithm::Rsa { hash: None });
    preferred.key.to_mut().sort_by_key(|algorithm| !known.has(algorithm));
    preferred.kex = KEY_EXCHANGES.into();
    preferred.cipher.to_mut().push(cipher::AES_128_GCM);
    let config = Config {
        preferred,
        // The library prefers 8,192 bits, which take either end seconds.
        gex: GexParams::new(2048, 3072, 8192)?,
        client_id: SshId::Standard("SSH-2.0-yang-client".into()),
        keepalive_interval: Some(super::KEEPALIVE),
        ..Config::default()
    };
    let mut ssh = client::connect_stream(Arc::new(config), connection, Handler(known)).await?;
    super::login::log_in(&mut ssh, settings, address, keys).await?;
    let mut channel = ssh.channel_open_session().await?;
    channel.request_subsystem(true, "netconf").await?;
    loop {
        match channel.wait().await {
            // The connection lasts as long as the channel.
            Some(ChannelMsg::Success) => return Ok(Box::new(channel.into_stream())),
            // Some devices start the subsystem first, and answer the request after its hello.
            Some(ChannelMsg::Data { data }) if !data.is_empty() => {
                let (rest, writer) = tokio::io::split(channel.into_stream());
                return Ok(Box::new(tokio::io::join(Cursor::new(data).chain(rest), writer)));
            }
            Some(ChannelMsg::Failure | ChannelMsg::Close) | None => {
                let message = format!("{address} has SSH, but no `netconf` subsystem");
                return Err(Error::new(ErrorKind::Connection, message).into());
            }
            Some(_) => {}
        }
    }
}
