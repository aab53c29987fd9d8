//! HTTP/1.1 to one host. Credentials go to no other.

use std::sync::Mutex;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1::{self, SendRequest};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::http::response::Parts;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::sync::Semaphore;
use yang_protocol::restconf::read_errors;

use crate::builder::ClientBuilder;
use crate::error::{Error, ErrorKind, Result};
use crate::lock;
use crate::reply::as_utf8;
use crate::transport::address::{Address, Scheme};
use crate::transport::{self, tls};

/// How many requests are on their way at a time, each on a connection of its own.
const MAX_CONNECTIONS: usize = 4;
const MAX_REDIRECTS: usize = 5;

pub(super) type Connection = SendRequest<Full<Bytes>>;

pub(super) struct Http {
    address: Address,
    connector: tls::Connector,
    authorization: Option<HeaderValue>,
    idle: Mutex<Vec<Connection>>,
    places: Semaphore,
    pub(super) limit: usize,
}

#[derive(Clone)]
pub(super) struct Call {
    pub(super) method: Method,
    /// The path and the query.
    pub(super) target: String,
    pub(super) headers: Vec<(HeaderName, String)>,
    pub(super) body: Bytes,
}

pub(super) struct Answer {
    pub(super) head: Parts,
    pub(super) body: Vec<u8>,
}

pub(super) fn lost(reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Connection, format_args!("the connection has ended: {reason}"))
}

impl Answer {
    /// The answer, if its status is one of success.
    pub(super) fn accepted(self) -> Result<Self> {
        let status = self.head.status;
        if status.is_success() {
            return Ok(self);
        }
        if status == StatusCode::UNAUTHORIZED {
            let message = "the device does not let the user in: it needs a client certificate that \
                it knows, or a user and a password";
            return Err(Error::new(ErrorKind::Login, message));
        }
        // The nearest tags of RFC 8040 section 7.
        let tag = match status.as_u16() {
            400 | 404 => "invalid-value",
            403 => "access-denied",
            405 | 501 => "operation-not-supported",
            _ => "operation-failed",
        };
        Err(match read_errors(&self.body) {
            errors if errors.is_empty() => Error::refused_as(tag, format!("HTTP {status}")),
            errors => Error::refused(errors),
        })
    }
}

impl Http {
    pub(super) fn new(settings: &ClientBuilder, address: &Address) -> Result<Self> {
        let unfit = |message| Error::new(ErrorKind::Usage, message);
        let authorization = match (&address.user, &settings.password) {
            (Some(user), Some(password)) => {
                let text = format!("Basic {}", STANDARD.encode(format!("{user}:{password}")));
                let mut value =
                    HeaderValue::try_from(text).map_err(|_| unfit("a faulty password"))?;
                value.set_sensitive(true);
                Some(value)
            }
            (None, Some(_)) if settings.certificate.is_none() => {
                return Err(unfit("a password needs a user: https://USER@HOST"));
            }
            _ => None,
        };
        Ok(Self {
            connector: tls::Connector::new(settings, address)?,
            address: address.clone(),
            authorization,
            idle: Mutex::default(),
            places: Semaphore::new(MAX_CONNECTIONS),
            limit: settings.max_message_size,
        })
    }

    /// The path of a URL that the device has given, which has to be one of its own.
    pub(super) fn own_path(&self, url: &str) -> Result<String> {
        if url.starts_with('/') && !url.starts_with("//") {
            return Ok(url.into());
        }
        let is_own = |other: &Address| {
            (other.scheme, &other.host, other.port)
                == (Scheme::Https, &self.address.host, self.address.port)
        };
        let message = format!("the device points to {url:?}, which is not on {}", self.address);
        let own = Address::parse(url).ok().filter(is_own);
        own.map(|address| address.path).ok_or_else(|| Error::new(ErrorKind::Protocol, message))
    }

    async fn connect(&self) -> Result<Connection> {
        let stream = self.connector.open(transport::dial(&self.address).await?).await?;
        let (sender, connection) = http1::handshake(TokioIo::new(stream)).await.map_err(lost)?;
        tokio::spawn(connection);
        Ok(sender)
    }

    fn request(&self, call: &Call) -> Result<Request<Full<Bytes>>> {
        let mut request = (Request::builder().method(&call.method).uri(&call.target))
            .header(header::HOST, self.address.to_string())
            .header(header::USER_AGENT, "yang-client");
        if let Some(credentials) = &self.authorization {
            request = request.header(header::AUTHORIZATION, credentials);
        }
        let request =
            call.headers.iter().fold(request, |all, (name, value)| all.header(name, value));
        let unfit = |error| Error::new(ErrorKind::Usage, format!("{:?}: {error}", call.target));
        request.body(Full::new(call.body.clone())).map_err(unfit)
    }

    async fn send_once(&self, call: &Call) -> Result<(Connection, Response<Incoming>)> {
        loop {
            let Some(mut idle) = lock(&self.idle).pop() else { break };
            if idle.ready().await.is_err() {
                continue;
            }
            // The device may close an idle connection at any time. Only a read is ever sent twice.
            match idle.try_send_request(self.request(call)?).await {
                Ok(response) => return Ok((idle, response)),
                Err(error) if error.message().is_some() || call.method.is_safe() => {}
                Err(error) => return Err(lost(error.into_error())),
            }
        }
        let mut fresh = Box::pin(self.connect()).await?;
        let response = fresh.send_request(self.request(call)?).await.map_err(lost)?;
        Ok((fresh, response))
    }

    /// The head of the answer. A read follows redirects within the host.
    pub(super) async fn start(&self, mut call: Call) -> Result<(Connection, Response<Incoming>)> {
        for _ in 0..=MAX_REDIRECTS {
            let (connection, response) = self.send_once(&call).await?;
            let location =
                response.headers().get(header::LOCATION).and_then(|url| url.to_str().ok());
            match location.filter(|_| response.status().is_redirection()) {
                Some(url) if call.method.is_safe() => call.target = self.own_path(url)?,
                Some(url) => {
                    let message =
                        format!("the device redirects a write to {url:?}; it is not repeated");
                    return Err(Error::new(ErrorKind::Protocol, message));
                }
                None => return Ok((connection, response)),
            }
        }
        Err(Error::new(ErrorKind::Protocol, "the device redirects again and again"))
    }

    pub(super) async fn collect(&self, response: Response<Incoming>) -> Result<Answer> {
        let (head, body) = response.into_parts();
        let body = Limited::new(body, self.limit).collect().await.map_err(|error| {
            match error.is::<http_body_util::LengthLimitError>() {
                true => Error::protocol(yang_protocol::netconf::FramingError::TooBig(self.limit)),
                false => lost(error),
            }
        })?;
        Ok(Answer { head, body: as_utf8(body.to_bytes().into()) })
    }

    pub(super) async fn send(&self, call: Call) -> Result<Answer> {
        let _place = self.places.acquire().await.map_err(lost)?;
        let (connection, response) = self.start(call).await?;
        let answer = self.collect(response).await?;
        lock(&self.idle).push(connection);
        Ok(answer)
    }
}
