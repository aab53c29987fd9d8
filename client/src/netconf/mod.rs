//! A NETCONF session (RFC 6241), and the operations that it has.

mod exchange;
pub(crate) mod operations;
mod subscriptions;

use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::sync::{Mutex, OnceCell};
use yang_protocol::netconf::{self, BASE_1_0, BASE_1_1, Decoder, Framing, Hello};
use yang_runtime::ErrorTag;

use self::exchange::{Exchange, Since, receive};
use self::subscriptions::Joined;
pub(crate) use self::subscriptions::Lease;
use crate::error::{Error, ErrorKind, Result};
use crate::events::queue::Receiver;
use crate::reply::Reply;
use crate::transport::Stream;

/// How deep the elements of a hello may nest.
const HELLO_DEPTH: usize = 32;

/// Yuma's `netconfd` never answers a request that it reads together with the client's hello.
const YUMA_PAUSE: Duration = Duration::from_millis(250);

fn is_yuma(hello: &Hello) -> bool {
    hello.capabilities().iter().any(|uri| uri.contains("?module=yuma"))
}

pub(crate) struct Netconf {
    hello: Hello,
    exchange: Exchange,
    has_nmda: OnceCell<bool>,
    stream: Mutex<Option<Joined>>,
}

/// What follows a banner, which a login shell may print.
fn without_banner(message: &[u8]) -> &[u8] {
    let is_hello = |at: &usize| {
        let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b":-_.".contains(byte);
        let name = message[at + 1..].split(|byte| !is_in_name(byte)).next().unwrap_or_default();
        name == b"hello" || name.ends_with(b":hello")
    };
    let start = (0..message.len()).filter(|&at| message[at] == b'<').find(is_hello);
    &message[start.unwrap_or(0)..]
}

impl Netconf {
    pub(crate) async fn open(stream: Stream, limit: usize) -> Result<Self> {
        let ((mut reader, mut writer), mut decoder) =
            (tokio::io::split(stream), Decoder::new(limit));
        decoder.set_framing(Framing::EndOfMessage);
        let own = Framing::EndOfMessage.encode(&Hello::new([BASE_1_0, BASE_1_1]).write());
        // Neither peer may wait for the other's hello (RFC 6241 section 8.1).
        let send = async {
            writer.write_all(&own).await.and(writer.flush().await).map_err(exchange::lost)
        };
        let ((), first) = tokio::try_join!(send, receive(&mut reader, &mut decoder))?;
        let hello = Hello::read(without_banner(&first), HELLO_DEPTH).map_err(Error::protocol)?;
        let framing = hello.framing().map_err(Error::protocol)?;
        decoder.set_framing(framing);
        if is_yuma(&hello) {
            tokio::time::sleep(YUMA_PAUSE).await;
        }
        let exchange = Exchange::start((reader, decoder), (writer, framing), limit);
        Ok(Self { hello, exchange, has_nmda: OnceCell::new(), stream: Mutex::default() })
    }

    pub(crate) fn hello(&self) -> &Hello {
        &self.hello
    }

    /// Whether it has a capability of RFC 6241's family, as `candidate` or as `validate:1.1`.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.hello.capabilities().iter().any(|uri| {
            let rest = uri.strip_prefix("urn:ietf:params:netconf:capability:");
            let rest = rest.and_then(|rest| rest.strip_prefix(name));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([':', '?']))
        })
    }

    /// Whether to validate the candidate before a commit. After that, Yuma's `netconfd` says `ok` to
    /// the commit and drops the edits. A commit checks the constraints too (RFC 7950 section 8.3.3).
    pub(crate) fn validates_safely(&self) -> bool {
        self.has("validate") && !is_yuma(&self.hello)
    }

    /// Whether it has the operations of RFC 8526. The hello does not name their module, and a library
    /// of RFC 8525 is no proof of them, so a read of nothing finds out.
    pub(crate) async fn has_nmda(&self) -> Result<bool> {
        let probe = || async {
            if !self.has("yang-library:1.1") {
                return Ok(false);
            }
            match self.request(&operations::probe()).await {
                Err(error) if error.is(ErrorTag::ResourceDenied) => Err(error),
                Err(error) if error.kind() == ErrorKind::Refused => Ok(false),
                reply => reply.map(|_| true),
            }
        };
        self.has_nmda.get_or_try_init(probe).await.copied()
    }

    /// Sends an operation now, after all before it. Its answer need not be waited for.
    pub(crate) fn request(
        &self,
        operation: &str,
    ) -> impl Future<Output = Result<Reply<Vec<u8>>>> + use<> {
        let answer = self.exchange.requester.send(operation);
        async move {
            let reply = netconf::Reply::read(answer.await?).map_err(Error::protocol)?;
            let errors = reply.errors().to_vec();
            if errors.iter().any(|error| !error.is_warning) {
                return Err(Error::refused(errors));
            }
            Ok(Reply { warnings: errors, ..Reply::of(reply.into_document()) })
        }
    }

    pub(crate) async fn close(&self) -> Result<()> {
        let answer = self.request(exchange::CLOSE);
        self.exchange.refuse_more();
        answer.await.map(drop)
    }

    /// The notifications that come from now on.
    pub(crate) fn listen(&self) -> Receiver {
        self.exchange.listen(Since::Now)
    }
}
