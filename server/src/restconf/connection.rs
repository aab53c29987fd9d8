//! One connection, from the handshake to its end.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::{Request, StatusCode};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpStream;
use tokio::sync::{OwnedSemaphorePermit, watch};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use yang_runtime::ErrorTag;

use super::exchange::{closing, refusal};
use super::failure::Failure;
use super::impatient::Impatient;
use super::peer::Peer;
use crate::{Authenticator, Server};

/// The most that a request's line and headers may take.
const HEAD_SIZE: usize = 64 * 1024;
/// How long a client past the limit gets to hear that.
const REFUSAL_TIME: Duration = Duration::from_secs(5);

/// What all connections of a listener share.
pub(super) struct Site {
    pub(super) server: Server,
    pub(super) authenticator: Arc<dyn Authenticator>,
    pub(super) names: Option<Arc<crate::tls::CertToName>>,
    pub(super) acceptor: TlsAcceptor,
    pub(super) router: Router,
}

impl Site {
    /// Serves a client until it leaves, or the sender of `stop` is dropped.
    pub(super) async fn serve(
        self: Arc<Self>,
        stream: TcpStream,
        _place: OwnedSemaphorePermit,
        mut stop: watch::Receiver<()>,
    ) {
        let patience = self.server.limits().login_time();
        let mut login = pin!(sleep(patience));
        _ = stream.set_nodelay(true);
        let Ok(addresses) = stream.local_addr().and_then(|own| Ok((own, stream.peer_addr()?)))
        else {
            return;
        };
        let stream = tokio::select! {
            shaken = self.acceptor.accept(Impatient::new(stream, patience)) => match shaken {
                Ok(stream) => stream,
                Err(error) => return tracing::info!(%error, "the TLS handshake failed"),
            },
            () = &mut login => return tracing::info!("the client did not log in in time"),
            _ = stop.changed() => return,
        };
        let chain = stream.get_ref().1.peer_certificates().unwrap_or_default();
        let peer = Arc::new(Peer::new(&self, chain, addresses, stop.clone()));
        let router = TowerToHyperService::new(self.router.clone());
        let service = service_fn(|mut request: Request<Incoming>| {
            request.extensions_mut().insert(peer.clone());
            let response = router.call(request);
            async move {
                let Ok(response) = response.await;
                match response.extensions().get::<super::disturbed::Dropped>() {
                    Some(_) => Err(std::io::Error::other("a rule of the simulation says so")),
                    None => Ok(response),
                }
            }
        });
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(HEAD_SIZE);
        let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
        let never_logs_in = async {
            login.await;
            if peer.has_logged_in() {
                std::future::pending().await
            }
        };
        let ended = tokio::select! {
            ended = &mut connection => ended,
            () = never_logs_in => return tracing::info!("the client did not log in in time"),
            _ = stop.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        };
        if let Err(error) = ended {
            tracing::debug!(%error, "the connection broke off");
        }
    }

    /// Answers the first request with 503.
    pub(super) async fn refuse(self: Arc<Self>, stream: TcpStream, _place: OwnedSemaphorePermit) {
        let limit = self.server.limits().connections();
        let service = service_fn(|request: Request<Incoming>| {
            let message = format!("the server has its limit of {limit} connections");
            let failure =
                Failure::new(StatusCode::SERVICE_UNAVAILABLE, ErrorTag::ResourceDenied, message);
            let response = closing(refusal(self.server.schema(), request.headers(), &failure));
            async { Ok::<_, Infallible>(response) }
        });
        let answer = async {
            let stream = self.acceptor.accept(Impatient::new(stream, REFUSAL_TIME)).await.ok()?;
            let mut http = http1::Builder::new();
            http.max_buf_size(HEAD_SIZE).serve_connection(TokioIo::new(stream), service).await.ok()
        };
        _ = timeout(REFUSAL_TIME, answer).await;
    }
}
