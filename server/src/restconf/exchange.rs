//! A request of a known user, and the making of responses.

use axum::body::Body;
use axum::extract::Request;
use axum::http::header::{ALLOW, CONNECTION, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};
use axum::response::Response;
use yang_protocol::__private::Item;
use yang_protocol::restconf::Media;
use yang_runtime::{ErrorTag, Format, Schema};

use super::failure::{Failure, Outcome};
use super::media;
use super::parameters::Parameters;
use crate::{Server, Session};

pub(super) struct Exchange {
    pub(super) server: Server,
    /// It lasts for this request alone.
    pub(super) session: Session,
    pub(super) head: Parts,
}

impl Exchange {
    pub(super) fn new(session: Session, request: Request) -> (Self, Body) {
        let (head, body) = request.into_parts();
        (Self { server: session.server().clone(), session, head }, body)
    }

    /// The format of the reply.
    pub(super) fn format(&self) -> Outcome<Format> {
        media::negotiate(&self.head.headers)
    }

    pub(super) fn parameters(&self, allowed: &[&str]) -> Outcome<Parameters> {
        Parameters::parse(self.head.uri.query(), allowed)
    }

    /// The response to OPTIONS, and to any other method that is not among a resource's.
    pub(super) fn unless_served(&self, methods: &[Method]) -> Option<Response> {
        let mut response = match &self.head.method {
            method if methods.contains(method) => return None,
            &Method::OPTIONS => empty(StatusCode::OK),
            method => {
                let (status, tag) =
                    (StatusCode::METHOD_NOT_ALLOWED, ErrorTag::OperationNotSupported);
                let failure = Failure::new(status, tag, format!("this resource has no {method}"));
                refusal(self.server.schema(), &self.head.headers, &failure)
            }
        };
        if methods.contains(&Method::PATCH) {
            let name = HeaderName::from_static("accept-patch");
            response = with_header(response, name, media::ACCEPT_PATCH);
        }
        let names: Vec<_> = methods.iter().map(Method::as_str).chain(["OPTIONS"]).collect();
        Some(with_header(response, ALLOW, &names.join(", ")))
    }

    pub(super) fn document(&self, status: StatusCode, top: &Item<'_>) -> Outcome<Response> {
        let format = self.format()?;
        Ok(data(status, format, top.write(self.server.schema(), format)))
    }
}

pub(super) fn empty(status: StatusCode) -> Response {
    let mut response = Response::default();
    *response.status_mut() = status;
    response
}

pub(super) fn data(status: StatusCode, format: Format, text: String) -> Response {
    with_header(empty(status).map(|_| (text + "\n").into()), CONTENT_TYPE, media::name(format))
}

pub(super) fn refusal(schema: &Schema, request: &HeaderMap, failure: &Failure) -> Response {
    let format = media::negotiate(request).ok().or(media::of_body(request).map(Media::format));
    let format = format.unwrap_or(Format::Json);
    data(failure.status, format, failure.report(schema, format))
}

/// Every value that this server makes is visible ASCII, and so fits a header.
pub(super) fn with_header(mut response: Response, name: HeaderName, value: &str) -> Response {
    if let Ok(value) = HeaderValue::from_str(value) {
        response.headers_mut().insert(name, value);
    }
    response
}

pub(super) fn closing(response: Response) -> Response {
    with_header(response, CONNECTION, "close")
}
