//! From a URL to a stream of bytes on which both ends know each other.

pub(crate) mod address;
mod known_hosts;
mod login;
pub(crate) mod ssh;
pub(crate) mod tls;

use std::io::Read;
use std::path::Path;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;

use self::address::Address;
use crate::error::{Error, ErrorKind, Result};

/// The most that a file of keys or certificates may hold.
const MAX_FILE_SIZE: u64 = 64 << 20;

/// How often a silent device is asked whether it is there. A subscription may be silent for ever,
/// but a device that is gone has to end it.
const KEEPALIVE: Duration = Duration::from_secs(30);

pub(crate) trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}

impl<S: AsyncRead + AsyncWrite + Send + Unpin> Duplex for S {}

pub(crate) type Stream = Box<dyn Duplex>;

pub(crate) async fn dial(address: &Address) -> Result<TcpStream> {
    let socket = TcpStream::connect((address.host.as_str(), address.port)).await;
    let socket = socket.and_then(|socket| prepare(&socket).map(|()| socket));
    socket.map_err(|error| unreachable(address, error))
}

/// rustls has no heartbeats (RFC 8650 section 3.1), so TCP's keepalive stands in.
pub(crate) fn prepare(socket: &TcpStream) -> std::io::Result<()> {
    let probes = TcpKeepalive::new().with_time(KEEPALIVE).with_interval(KEEPALIVE);
    socket.set_nodelay(true).and_then(|()| SockRef::from(socket).set_tcp_keepalive(&probes))
}

fn unreachable(address: &Address, reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Connection, format_args!("cannot connect to {address}: {reason}"))
}

/// The lines of a file that may have been through any editor or shell, without padding.
fn read_lines(path: &Path) -> Result<String> {
    let (mut bytes, file) = (Vec::new(), std::fs::File::open(path));
    let size = file.and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes));
    if size.map_err(|error| Error::file(path, error))? as u64 > MAX_FILE_SIZE {
        return Err(Error::file(path, "it exceeds 64 MiB"));
    }
    let decoded = yang_runtime::__private::decode(&bytes);
    let text = decoded.unwrap_or_else(|_| String::from_utf8_lossy(&bytes)).replace("\r\n", "\n");
    Ok(text.split(['\n', '\r']).flat_map(|line| [line.trim(), "\n"]).collect())
}

/// The same without blank lines, which readers of PEM do not all take.
fn read_pem(path: &Path) -> Result<String> {
    Ok(read_lines(path)?.split_inclusive('\n').filter(|line| *line != "\n").collect())
}
