//! What the NETCONF sessions of a server share.

use std::sync::{Arc, Mutex};

use tokio::io::{AsyncRead, AsyncWrite};
use yang_protocol::__private::{capabilities_element, printable, push_text};
use yang_protocol::netconf::{BASE_1_0, BASE_1_1};
use yang_runtime::{InstanceIdentifier, Result, Tree, Value};

use super::monitoring::{self, Monitor, Source};
use super::session;
use super::texts::{ModuleTexts, Schemas};
use crate::session::Transport;
use crate::subscriptions::implements;
use crate::{Server, User, lock};

/// Those of RFC 5277.
const NOTIFICATION_CAPABILITIES: [&str; 2] = [
    "urn:ietf:params:netconf:capability:notification:1.0",
    "urn:ietf:params:netconf:capability:interleave:1.0",
];

/// NETCONF on any stream of bytes.
#[derive(Clone)]
pub(super) struct Service(Server, Common);

/// What all listeners of a server have in common.
#[derive(Clone)]
pub(crate) struct Common(Arc<State>);

struct State {
    capabilities: Vec<String>,
    schemas: Mutex<Arc<Schemas>>,
    monitor: Monitor,
}

/// The value of an input parameter.
pub(super) fn parameter(request: &Tree, rpc: &str, name: &str) -> Result<Option<Value>> {
    request.value(format!("/{rpc}/{name}").parse::<InstanceIdentifier>()?)
}

impl Common {
    fn new(server: &Server, schemas: Arc<Schemas>) -> Self {
        let mut capabilities = vec![BASE_1_0.to_owned(), BASE_1_1.to_owned()];
        let own = NOTIFICATION_CAPABILITIES.iter().map(|uri| uri.to_string());
        let own = own.filter(|_| implements(server.schema(), "notifications"));
        for uri in own.chain(server.capabilities()) {
            if !capabilities.contains(&uri) {
                capabilities.push(uri);
            }
        }
        Self(Arc::new(State { capabilities, schemas: schemas.into(), monitor: Monitor::new() }))
    }

    pub(crate) fn schemas(&self) -> Arc<Schemas> {
        lock(&self.0.schemas).clone()
    }

    fn netconf_state(&self, server: &Server) -> String {
        format!(
            "<netconf-state xmlns=\"{}\">{}{}<schemas>{}</schemas>{}</netconf-state>",
            monitoring::NAMESPACE,
            capabilities_element(&self.0.capabilities),
            monitoring::datastores(server.datastores()),
            self.schemas().to_xml(),
            self.0.monitor.to_xml()
        )
    }
}

impl Service {
    pub(super) fn new(server: Server, texts: ModuleTexts) -> Result<Self> {
        let schemas = Arc::new(texts.of(server.schema()));
        Self::with_schemas(server, schemas)
    }

    pub(super) fn with_schemas(server: Server, schemas: Arc<Schemas>) -> Result<Self> {
        let is_first = server.0.netconf.set(Common::new(&server, schemas.clone())).is_ok();
        let common = server.0.netconf.get_or_init(|| Common::new(&server, schemas.clone())).clone();
        if !is_first {
            Schemas::add(&mut lock(&common.0.schemas), &schemas);
        } else if implements(server.schema(), monitoring::MODULE) {
            // The datastores own the provider, so a strong reference would keep the store open.
            let (shared, common) = (Arc::downgrade(&server.0), common.clone());
            let path: InstanceIdentifier = "/ietf-netconf-monitoring:netconf-state".parse()?;
            server.datastores().provide_tree(path, move |pull| {
                let text = shared.upgrade().map(|shared| common.netconf_state(&Server(shared)));
                std::future::ready(Tree::from_xml(pull.known().schema(), text.unwrap_or_default()))
            })?;
        }
        Ok(Self(server, common))
    }

    pub(super) fn server(&self) -> &Server {
        &self.0
    }

    pub(super) fn capabilities(&self) -> &[String] {
        &self.1.0.capabilities
    }

    pub(super) fn schemas(&self) -> Arc<Schemas> {
        self.1.schemas()
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.1.0.monitor
    }

    /// Runs a session until it ends or `stop` resolves. Returns whether it ended in good order.
    pub(super) async fn serve(
        &self,
        stream: impl AsyncRead + AsyncWrite,
        user: User,
        source: Source,
        stop: impl Future<Output = ()>,
    ) -> bool {
        let session = self.server().session_over(Transport::Netconf(source.host), user);
        session::serve(self, stream, session, source, stop).await
    }

    /// The content of the reply to `get-schema`.
    pub(super) fn get_schema(&self, request: &Tree) -> Result<String> {
        let mut out = format!("<data xmlns=\"{}\">", monitoring::NAMESPACE);
        push_text(&mut out, &printable(self.schemas().answer(request)?));
        Ok(out + "</data>")
    }
}
