//! The device's end of a NETCONF session, played by a test.

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream};
use yang_client::{Client, ClientBuilder};
use yang_protocol::netconf::{BASE_1_0, BASE_1_1, Decoder, Framing, Hello, NAMESPACE};

pub(crate) struct Script<S = DuplexStream> {
    stream: S,
    decoder: Decoder,
    framing: Framing,
}

/// A request: its `message-id`, and its operation.
pub(crate) type Asked = (String, String);

pub(crate) fn capability(name: &str) -> String {
    if name.starts_with("urn:") {
        name.into()
    } else {
        format!("urn:ietf:params:netconf:capability:{name}")
    }
}

impl Script {
    /// A device of NETCONF 1.1 with these capabilities.
    pub(crate) async fn start(builder: ClientBuilder, capabilities: &[&str]) -> (Client, Self) {
        let (near, far) = tokio::io::duplex(1 << 16);
        let all = capabilities.iter().chain(&[BASE_1_1]).map(|name| capability(name));
        let (client, script) =
            tokio::join!(builder.attach(near), Script::greet(far, "", Hello::new(all)));
        (client.unwrap(), script)
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> Script<S> {
    pub(crate) async fn greet(stream: S, banner: &str, hello: Hello) -> Self {
        let mut script =
            Self { stream, decoder: Decoder::new(1 << 20), framing: Framing::EndOfMessage };
        script.send(&format!("{banner}{}", hello.clone().with_session_id(9).write())).await;
        let theirs = Hello::read(script.receive().await.unwrap().as_bytes(), 8).unwrap();
        assert_eq!(theirs.capabilities(), [BASE_1_0, BASE_1_1]);
        script.framing = hello.framing().unwrap();
        script.decoder.set_framing(script.framing);
        script
    }

    pub(crate) async fn receive(&mut self) -> Option<String> {
        loop {
            if let Some(message) = self.decoder.next_message().unwrap() {
                return String::from_utf8(message).ok();
            }
            let mut bytes = [0; 4096];
            let length = self.stream.read(&mut bytes).await.ok().filter(|length| *length > 0)?;
            self.decoder.feed(&bytes[..length]);
        }
    }

    /// The next request, which has to start so.
    pub(crate) async fn expect(&mut self, start: &str) -> Asked {
        let message = self.receive().await.unwrap();
        let (id, rest) = message.split_once("message-id=\"").unwrap().1.split_once("\">").unwrap();
        assert!(rest.starts_with(start), "expected {start}, got {rest}");
        (id.into(), rest.trim_end_matches("</rpc>").into())
    }

    pub(crate) async fn write(&mut self, bytes: &[u8]) {
        self.stream.write_all(bytes).await.unwrap();
        self.stream.flush().await.unwrap();
    }

    pub(crate) async fn send(&mut self, message: &str) {
        self.write(&self.framing.encode(message)).await;
    }

    pub(crate) async fn reply(&mut self, (id, _): &Asked, content: &str) {
        self.send(&format!(
            r#"<rpc-reply xmlns="{NAMESPACE}" message-id="{id}">{content}</rpc-reply>"#
        ))
        .await;
    }

    /// Answers the next request, and returns its operation.
    pub(crate) async fn answer(&mut self, start: &str, content: &str) -> String {
        let asked = self.expect(start).await;
        self.reply(&asked, content).await;
        asked.1
    }

    pub(crate) async fn notify(&mut self, content: &str) {
        let (namespace, time) =
            ("urn:ietf:params:xml:ns:netconf:notification:1.0", "2026-01-02T03:04:05Z");
        let top = format!(r#"<notification xmlns="{namespace}" xmlns:p="urn:example:plant">"#);
        self.send(&format!("{top}<eventTime>{time}</eventTime>{content}</notification>")).await;
    }
}

pub(crate) fn rpc_error(tag: &str, severity: &str) -> String {
    format!(
        "<rpc-error><error-type>protocol</error-type><error-tag>{tag}</error-tag>\
         <error-severity>{severity}</error-severity></rpc-error>"
    )
}
