//! Event streams (RFC 8040 section 6), and those of subscriptions (RFC 8650).

use std::convert::Infallible;
use std::future::ready;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::{Method, StatusCode};
use axum::response::Response;
use hyper::body::Frame;
use tokio::sync::watch;
use yang_protocol::__private::leaf;
use yang_runtime::__private::xml_text;
use yang_runtime::{Content, ErrorTag, Format, InstanceIdentifier, Reader, Result, Tree};

use super::exchange::{Exchange, with_header};
use super::failure::{Failure, Outcome};
use super::parameters::FOR_STREAMS;
use super::routes::Presence;
use crate::Server;
use crate::subscriptions::{Outbox, implements};

const MEDIA_TYPE: &str = "text/event-stream";

/// After this much silence a comment is sent, which finds out whether the client is gone.
const HEARTBEAT: Duration = Duration::from_secs(15);

tokio::task_local! {
    /// The start of the URLs that lead the client of this request to the server.
    pub(super) static BASE: Arc<str>;
}

/// A stream is read as by `create-subscription`, whose rights it takes.
pub(super) fn has_streams(server: &Server) -> bool {
    implements(server.schema(), "notifications")
}

/// Lists the streams in `/restconf-state`. A client of NETCONF sees them at the first listener.
pub(super) fn provide(server: &Server, address: SocketAddr) -> Result<()> {
    let is_wanted = has_streams(server) && implements(server.schema(), "ietf-restconf-monitoring");
    if !is_wanted || server.0.has_restconf.swap(true, Ordering::SeqCst) {
        return Ok(());
    }
    let publisher = server.0.publisher.clone();
    let path: InstanceIdentifier = "/ietf-restconf-monitoring:restconf-state/streams".parse()?;
    server.datastores().provide_tree(path, move |pull| {
        let base = BASE.try_with(Arc::clone).unwrap_or_else(|_| format!("https://{address}").into());
        let mut out = String::from(
            "<restconf-state xmlns='urn:ietf:params:xml:ns:yang:ietf-restconf-monitoring'><streams>",
        );
        for stream in publisher.streams.iter() {
            out.extend(["<stream>", &leaf("name", &stream.name), &leaf("description", &stream.description)]);
            out.extend([leaf("replay-support", true), leaf("replay-log-creation-time", stream.created)]);
            for encoding in ["xml", "json"] {
                let location = format!("{base}/restconf/streams/{}/{encoding}", stream.name);
                out.extend(["<access>", &leaf("encoding", encoding), &leaf("location", location), "</access>"]);
            }
            out += "</stream>";
        }
        ready(Tree::from_xml(pull.known().schema(), out + "</streams></restconf-state>"))
    })
}

/// Marks a response whose body is to be what comes into an outbox.
#[derive(Clone)]
struct Streaming(Server, Arc<Outbox>);

/// The response to a request that is no GET for events.
fn unless_wanted(exchange: &Exchange) -> Outcome<Option<Response>> {
    let lines = exchange.head.headers.get_all(ACCEPT).iter().filter_map(|line| line.to_str().ok());
    let ranges: Vec<_> = lines
        .flat_map(|line| line.split(','))
        .filter_map(|range| range.split(';').next())
        .collect();
    let fits = |range: &&str| {
        [MEDIA_TYPE, "text/*", "*/*"].iter().any(|one| one.eq_ignore_ascii_case(range.trim()))
    };
    match exchange.unless_served(&[Method::GET, Method::HEAD]) {
        None if !ranges.is_empty() && !ranges.iter().any(fits) => {
            let message = format!("this resource is {MEDIA_TYPE}");
            Err(Failure::new(StatusCode::NOT_ACCEPTABLE, ErrorTag::InvalidValue, message))
        }
        response => Ok(response),
    }
}

fn streaming(exchange: &Exchange, outbox: Arc<Outbox>) -> Response {
    // Its length is unknown, which is also what HEAD has to say.
    let mut response =
        with_header(Response::new(Body::new(Events(None))), CONTENT_TYPE, MEDIA_TYPE);
    if exchange.head.method == Method::GET {
        response.extensions_mut().insert(Streaming(exchange.server.clone(), outbox));
    }
    response
}

pub(super) async fn open_stream(exchange: &Exchange) -> Outcome<Response> {
    let (server, mut parts) = (&exchange.server, exchange.head.uri.path().rsplit('/'));
    let format = match parts.next() {
        Some("xml") => Some(Format::Xml),
        Some("json") => Some(Format::Json),
        _ => None,
    };
    let name = parts.next().filter(|name| server.0.publisher.streams.find(name).is_some());
    let found = name.zip(format).filter(|_| has_streams(server));
    let (name, format) = found.ok_or_else(|| Failure::not_found("there is no such stream"))?;
    if let Some(response) = unless_wanted(exchange)? {
        return Ok(response);
    }
    let (parameters, mut input) = (exchange.parameters(FOR_STREAMS)?, leaf("stream", name));
    let select = |text: String| xml_text(&text).replace('"', "&quot;");
    input.extend(
        parameters
            .filter
            .map(|text| format!(r#"<filter type="xpath" select="{}"/>"#, select(text))),
    );
    input.extend(parameters.start_time.map(|time| leaf("startTime", time)));
    input.extend(parameters.stop_time.map(|time| leaf("stopTime", time)));
    let namespace = "urn:ietf:params:xml:ns:netconf:notification:1.0";
    let text = format!("<create-subscription xmlns='{namespace}'>{input}</create-subscription>");
    let request = Reader::new().content(Content::Rpc).read_tree(server.schema(), text)?.value;
    exchange.session.call_as(request, format).await?;
    Ok(streaming(exchange, exchange.session.outbox().clone()))
}

pub(super) fn open_subscription(exchange: &Exchange) -> Outcome<Response> {
    if let Some(response) = unless_wanted(exchange)? {
        return Ok(response);
    }
    exchange.parameters(&[])?;
    let token = exchange.head.uri.path().rsplit('/').next().unwrap_or_default();
    let is_get = exchange.head.method == Method::GET;
    match exchange.server.0.publisher.fetch(&exchange.session, token, is_get) {
        Ok(outbox) => Ok(streaming(exchange, outbox)),
        Err(true) => Err(Failure::new(
            StatusCode::CONFLICT,
            ErrorTag::InUse,
            "the subscription is being read",
        )),
        Err(false) => Err(Failure::not_found("there is no such subscription")),
    }
}

/// Gives a response its events, if it is to have some. The session then lasts as long as they do.
pub(super) fn attach(
    mut response: Response,
    presence: Presence,
    stop: watch::Receiver<()>,
) -> Response {
    let Some(streaming) = response.extensions_mut().remove::<Streaming>() else { return response };
    let feed = Feed { streaming, stop, _presence: presence };
    // A first comment takes the head of the response through clients that buffer.
    response.map(|_| Body::new(Events(Some(Box::pin(ready(Some((":\n\n".into(), feed))))))))
}

struct Feed {
    streaming: Streaming,
    stop: watch::Receiver<()>,
    _presence: Presence,
}

impl Feed {
    async fn next(mut self) -> Option<(Bytes, Self)> {
        let text = tokio::select! {
            biased;
            _ = self.stop.changed() => return None,
            message = self.streaming.1.next() => {
                // No writer leaves a bare carriage return in a message.
                format!("data: {}\n\n", message.ok()?.replace('\n', "\ndata: "))
            }
            () = tokio::time::sleep(HEARTBEAT) => ":\n\n".into(),
        };
        Some((text.into(), self))
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        let Streaming(server, outbox) = &self.streaming;
        server.0.publisher.end_all_for(outbox);
    }
}

type Next = Pin<Box<dyn Future<Output = Option<(Bytes, Feed)>> + Send>>;

struct Events(Option<Next>);

impl HttpBody for Events {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let Some(next) = &mut self.0 else { return Poll::Ready(None) };
        let (bytes, feed) = std::task::ready!(next.as_mut().poll(context)).unzip();
        self.0 = feed.map(|feed| Box::pin(feed.next()) as Next);
        Poll::Ready(bytes.map(|bytes| Ok(Frame::data(bytes))))
    }
}
