//! Takes each request to what serves its resource.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, WWW_AUTHENTICATE};
use axum::http::{Method, StatusCode};
use axum::response::Response;
use axum::routing::any;
use axum::{Extension, Router};
use tracing::Instrument;
use yang_runtime::ErrorTag;

use super::exchange::{Exchange, closing, refusal, with_header};
use super::failure::{Failure, Outcome};
use super::peer::Peer;
use super::target::Target;
use super::{api, disturbed, media, operation, read, streams, write};
use crate::Session;
use crate::access::Equivalent;
use crate::offload::offload;

#[derive(Clone, Copy)]
enum Route {
    Discovery(api::Discovery),
    /// A datastore, data or an operation.
    Modelled,
    Stream,
    Subscription,
    Unknown,
}

pub(super) fn router() -> Router {
    use api::Discovery::*;
    let to = |route| {
        any(move |Extension(peer): Extension<Arc<Peer>>, request: Request| async move {
            with_header(answer(route, &peer, request).await, CACHE_CONTROL, "no-cache")
        })
    };
    Router::new()
        .route("/.well-known/host-meta", to(Route::Discovery(HostMeta)))
        .route("/restconf", to(Route::Discovery(Root)))
        .route("/restconf/", to(Route::Discovery(Root)))
        .route("/restconf/operations", to(Route::Discovery(Operations)))
        .route("/restconf/operations/", to(Route::Discovery(Operations)))
        .route("/restconf/yang-library-version", to(Route::Discovery(LibraryVersion)))
        .route("/restconf/streams/{name}/{encoding}", to(Route::Stream))
        .route("/restconf/subscriptions/{token}", to(Route::Subscription))
        .route("/restconf/{*resource}", to(Route::Modelled))
        .fallback_service(to(Route::Unknown))
}

/// It is dropped with the connection, which ends the session.
pub(super) struct Presence(Session);

impl Drop for Presence {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

async fn answer(route: Route, peer: &Peer, request: Request) -> Response {
    let (server, headers) = (&peer.server, request.headers().clone());
    let Some(user) = peer.authenticate(&headers).await else {
        tracing::warn!("refused a request without valid credentials");
        let message = "the request needs a known client certificate, or a name and password";
        let failure = Failure::new(StatusCode::UNAUTHORIZED, ErrorTag::AccessDenied, message);
        let response = closing(refusal(server.schema(), &headers, &failure));
        return with_header(
            response,
            WWW_AUTHENTICATE,
            r#"Basic realm="restconf", charset="UTF-8""#,
        );
    };
    // Not the URL, as keys are data.
    let span = tracing::debug_span!("request", user = user.name(), method = %request.method());
    let base = peer.base(&headers);
    let session = server.session_over(peer.transport(base.clone()), user);
    let presence = Presence(session.clone());
    // In a task of its own, a write is not cut in half when its client leaves.
    let work = offload(streams::BASE.scope(base, dispatch(route, Exchange::new(session, request))));
    let outcome = tokio::spawn(work.instrument(span.clone())).await;
    let outcome = outcome.unwrap_or_else(|_| {
        let status = StatusCode::INTERNAL_SERVER_ERROR;
        Err(Failure::new(status, ErrorTag::OperationFailed, "the request was broken off"))
    });
    let response = outcome.unwrap_or_else(|failure| refusal(server.schema(), &headers, &failure));
    tracing::debug!(parent: &span, status = response.status().as_u16(), "answered");
    streams::attach(response, presence, peer.stop.clone())
}

async fn dispatch(
    route: Route,
    (exchange, body): (Exchange, axum::body::Body),
) -> Outcome<Response> {
    let target = match route {
        Route::Discovery(resource) => return api::get(&exchange, resource),
        Route::Stream => return streams::open_stream(&exchange).await,
        Route::Subscription => return streams::open_subscription(&exchange),
        Route::Modelled => Target::parse(&exchange.server, exchange.head.uri.path())?,
        Route::Unknown => return Err(Failure::not_found("RESTCONF is under /restconf")),
    };
    if let Some(response) = exchange.unless_served(&target.methods()) {
        return Ok(response);
    }
    if matches!(exchange.head.method, Method::GET | Method::HEAD) {
        return read::get(&exchange, &target).await;
    }
    let media = media::of_body(&exchange.head.headers);
    let body = super::body::receive(body, media, exchange.server.limits()).await?;
    if target.is_operation() {
        return operation::invoke(&exchange, &target.resource, body).await;
    }
    // RFC 8341 section 3.2.3.
    let is_whole = exchange.head.method == Method::PUT && target.resource.parent().is_none();
    let operation = if is_whole { Equivalent::CopyConfig } else { Equivalent::EditConfig };
    let caller = exchange.session.admit(operation, &target.datastore())?;
    let disturbance = exchange.session.disturb_as(operation, &target.datastore()).await?;
    disturbed::serve(disturbance, write::edit(&exchange, &caller, &target, body)).await
}
