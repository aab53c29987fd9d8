//! What the NETCONF sessions of a server share.

use std::net::IpAddr;
use std::sync::Arc;

use tokio::io::{AsyncRead, AsyncWrite};
use yang_runtime::{InstanceIdentifier, Result, Tree, Value};

use super::monitoring::{self, Monitor};
use super::texts::{ModuleTexts, Schemas};
use super::{session, subscription};
use crate::{Server, User};
use yang_protocol::__private::{capabilities_element, printable, push_text};
use yang_protocol::netconf::{BASE_1_0, BASE_1_1};

/// NETCONF on any stream of bytes.
#[derive(Clone)]
pub(super) struct Service(Arc<State>);

struct State {
    server: Server,
    capabilities: Vec<String>,
    schemas: Arc<Schemas>,
    monitor: Monitor,
}

/// The value of an input parameter.
pub(super) fn parameter(request: &Tree, rpc: &str, name: &str) -> Result<Option<Value>> {
    request.value(format!("/{rpc}/{name}").parse::<InstanceIdentifier>()?)
}

fn implements(server: &Server, module: &str) -> bool {
    server.schema().module(module).is_some_and(|module| module.is_implemented())
}

impl Service {
    pub(super) fn new(server: Server, texts: ModuleTexts) -> Result<Self> {
        let schemas = Arc::new(texts.of(server.schema()));
        Self::with_schemas(server, schemas)
    }

    pub(super) fn with_schemas(server: Server, schemas: Arc<Schemas>) -> Result<Self> {
        let mut capabilities = vec![BASE_1_0.to_owned(), BASE_1_1.to_owned()];
        let own = subscription::CAPABILITIES.iter().map(|uri| uri.to_string());
        let own = own.filter(|_| implements(&server, subscription::MODULE));
        for uri in own.chain(server.capabilities()) {
            if !capabilities.contains(&uri) {
                capabilities.push(uri);
            }
        }
        server.0.schemas.get_or_init(|| schemas.clone());
        let this = Self(Arc::new(State { server, capabilities, schemas, monitor: Monitor::new() }));
        this.provide(monitoring::MODULE, "netconf-state", State::netconf_state)?;
        this.provide(subscription::STREAMS_MODULE, "netconf", |_| subscription::streams())?;
        Ok(this)
    }

    fn provide(&self, module: &str, node: &str, xml: fn(&State) -> String) -> Result<()> {
        if !implements(self.server(), module) {
            return Ok(());
        }
        // The datastores own the provider, so a strong reference would keep the store open.
        let (state, schema) = (Arc::downgrade(&self.0), self.server().schema().clone());
        let path: InstanceIdentifier = format!("/{module}:{node}").parse()?;
        self.server().datastores().provide_tree(path, move |_| {
            let text = state.upgrade().map(|state| xml(&state)).unwrap_or_default();
            std::future::ready(Tree::from_xml(&schema, text))
        })
    }

    pub(super) fn server(&self) -> &Server {
        &self.0.server
    }

    pub(super) fn capabilities(&self) -> &[String] {
        &self.0.capabilities
    }

    pub(super) fn schemas(&self) -> &Arc<Schemas> {
        &self.0.schemas
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.0.monitor
    }

    /// Runs a session until it ends or `stop` resolves. Returns whether it ended in good order.
    pub(super) async fn serve(
        &self,
        stream: impl AsyncRead + AsyncWrite,
        user: User,
        source: Option<IpAddr>,
        stop: impl Future<Output = ()>,
    ) -> bool {
        session::serve(self, stream, self.server().session(user), source, stop).await
    }

    /// The content of the reply to `get-schema`.
    pub(super) fn get_schema(&self, request: &Tree) -> Result<String> {
        let module = self.0.schemas.answer(request)?;
        let mut out = format!("<data xmlns=\"{}\">", monitoring::NAMESPACE);
        push_text(&mut out, &printable(module));
        Ok(out + "</data>")
    }
}

impl State {
    fn netconf_state(&self) -> String {
        format!(
            "<netconf-state xmlns=\"{}\">{}{}<schemas>{}</schemas>{}</netconf-state>",
            monitoring::NAMESPACE,
            capabilities_element(&self.capabilities),
            monitoring::datastores(self.server.datastores()),
            self.schemas.to_xml(),
            self.monitor.to_xml()
        )
    }
}
