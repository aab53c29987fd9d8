//! A server on the test modules, and a client that speaks XML.

use std::sync::{Arc, LazyLock, Mutex};

use yang_parser::Compiler;
use yang_runtime::datastore::{Datastores, Inactive, Origin, Subscriber, Transaction};
use yang_runtime::{Content, ErrorTag, Format, QName, Reader, Result, Schema, Tree};
use yang_server::{Server, ServerBuilder, Session, User};

pub(crate) const NMDA: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda""#;
pub(crate) const DRAFT: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-datastores""#;
pub(crate) const COMPARE: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-nmda-compare""#;
pub(crate) const DIFF: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-ds-diff""#;
pub(crate) const VAULT: &str = r#"xmlns="urn:example:vault""#;
/// The prefixes that requests and expected replies may use.
const PREFIXES: &str = r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"
    xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:x="urn:example:vault"
    xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores"
    xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin"
    xmlns:opstate="urn:ietf:params:xml:ns:yang:ietf-yang-opstate-metadata""#;

pub(crate) fn modules() -> Compiler {
    let names = ["bgp", "config", "interfaces", "openconfig", "vault"];
    let compiler = Compiler::new().search_path("tests/yang").module("ietf-interfaces");
    names.iter().fold(compiler, |compiler, name| compiler.module(format!("example-{name}")))
}

pub(crate) fn compile(compiler: Compiler) -> Arc<Schema> {
    compiler.compile().unwrap().into_schema()
}

pub(crate) static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    compile(modules().module("cargo-yang-inactive").module("cargo-yang-templates").server_modules())
});

pub(crate) fn builder() -> ServerBuilder {
    let datastores = Datastores::builder(&SCHEMA).startup(true).transformation(Inactive);
    let datastores = datastores.dynamic(QName::new("example-vault", "ephemeral"), Origin::DYNAMIC);
    Server::builder(datastores.open().unwrap()).recovery_user("root")
}

/// A server, and a session of its recovery user.
pub(crate) fn start() -> (Server, Client) {
    start_with(builder())
}

pub(crate) fn start_with(builder: ServerBuilder) -> (Server, Client) {
    let server = builder.build().unwrap();
    let root = Client::new(&server, "root");
    (server, root)
}

pub(crate) fn start_on(schema: &Arc<Schema>) -> (Server, Client) {
    start_with(Server::builder(Datastores::builder(schema).open().unwrap()).recovery_user("root"))
}

pub(crate) fn vault(content: &str) -> String {
    format!("<vault {VAULT}>{content}</vault>")
}

#[derive(Clone)]
pub(crate) struct Client {
    pub(crate) session: Session,
    schema: Arc<Schema>,
}

impl Client {
    pub(crate) fn new(server: &Server, name: &str) -> Self {
        Self::of(server, User::new(name))
    }

    pub(crate) fn of(server: &Server, user: User) -> Self {
        Self { session: server.session(user), schema: server.schema().clone() }
    }

    /// Parameters may leave out their namespaces, as they do in the drafts' examples.
    pub(crate) fn request(&self, operation: &str) -> Tree {
        let reader = Reader::new().content(Content::Rpc).lenient(true);
        let parsed =
            reader.read_tree(&self.schema, format!("<rpc {PREFIXES}>{operation}</rpc>")).unwrap();
        assert!(
            parsed.findings.iter().all(|finding| finding.is_repaired()),
            "{:?}",
            parsed.findings
        );
        parsed.value
    }

    /// The output parameters.
    pub(crate) async fn call(&self, operation: &str) -> Result<String> {
        self.session.call(self.request(operation)).await?.output_to_xml()
    }

    pub(crate) async fn json(&self, operation: &str) -> String {
        let output = self.session.call_as(self.request(operation), Format::Json).await;
        output.unwrap().to_json().unwrap()
    }

    pub(crate) async fn ok(&self, operation: &str) {
        assert_eq!(self.call(operation).await.unwrap(), "");
    }

    pub(crate) async fn refusal(&self, operation: &str) -> ErrorTag {
        self.call(operation).await.unwrap_err().tag()
    }

    /// Asserts what the `<data>` of a reply holds.
    pub(crate) async fn expect(&self, operation: &str, data: &str) {
        let reply = self.call(operation).await.unwrap();
        let inside = reply.split_once('>').unwrap().1.strip_suffix("</data>").unwrap_or_default();
        let canonical = |xml: &str| {
            let tree = Tree::from_xml(&self.schema, format!("<data {PREFIXES}>{xml}</data>"));
            tree.unwrap().to_xml_pretty().unwrap()
        };
        let (found, wanted) = (canonical(inside), canonical(data));
        assert!(found == wanted, "{operation}\nfound:\n{found}\nwanted:\n{wanted}");
    }

    pub(crate) async fn edit(&self, target: &str, config: &str) -> Result<String> {
        self.edit_with(target, "", config).await
    }

    pub(crate) async fn edit_with(
        &self,
        target: &str,
        options: &str,
        config: &str,
    ) -> Result<String> {
        let target = format!("<target><{target}/></target>");
        self.call(&format!("<edit-config>{target}{options}<config>{config}</config></edit-config>"))
            .await
    }

    /// Asserts what `/vault` holds in a datastore.
    pub(crate) async fn has(&self, source: &str, content: &str) {
        let request = format!(
            "<get-config><source><{source}/></source><filter>{}</filter></get-config>",
            vault("")
        );
        self.expect(&request, &if content.is_empty() { String::new() } else { vault(content) })
            .await;
    }
}

/// An application that applies configuration with a closure.
pub(crate) struct Apply<F>(Mutex<F>);

pub(crate) fn apply<T, F: FnMut(&Transaction<T>) -> Result<()>>(closure: F) -> Apply<F> {
    Apply(Mutex::new(closure))
}

impl<T, F: FnMut(&Transaction<T>) -> Result<()> + Send + 'static> Subscriber<T> for Apply<F> {
    fn apply(&self, transaction: &Transaction<T>) -> impl Future<Output = Result<()>> + Send {
        std::future::ready(self.0.lock().unwrap()(transaction))
    }
}
