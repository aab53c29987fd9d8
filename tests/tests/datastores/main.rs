//! The datastores, driven as clients and applications drive them.

mod concurrency;
mod examples;
mod layers;
mod providers;
mod sessions;
mod system;
mod transactions;
mod transformations;

use std::sync::{Arc, Mutex};

use pollster::block_on;
use yang_runtime::datastore::{
    Builder, Datastore, Datastores, Origin, Read, StatusMode, Subscriber, Transaction,
};
use yang_runtime::{DefaultOperation, QName, Result, Tree};
use yang_tests::nmda::{self, Root};

const ORIGIN: &str = r#"xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin""#;

fn builder() -> Builder {
    Datastores::builder(Root::schema())
}

fn ephemeral() -> Datastore {
    Datastore::Dynamic(QName::new("example-ds-ephemeral", "ds-ephemeral"))
}

fn with_ephemeral() -> Datastores {
    let origin = Origin::new(QName::new("example-ds-ephemeral", "or-ephemeral"));
    builder().dynamic(ephemeral().identity(), origin).open().unwrap()
}

/// Reads XML whose top-level elements and prefixes need no declarations.
fn tree(xml: &str) -> Tree {
    let prefixes = format!(
        r#"{ORIGIN} xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:eph="urn:example:ds-ephemeral"
           xmlns:i="urn:cargo-yang:inactive" xmlns:t="urn:cargo-yang:templates" xmlns:yang="urn:ietf:params:xml:ns:yang:1""#
    );
    let tops = [
        ("system", "example:system"),
        ("bgp", "example:system"),
        ("interfaces", "example:system"),
        ("policy", "example:policy"),
        ("templates", "cargo-yang:templates"),
    ];
    let declare = |xml: String, (name, namespace): &(&str, &str)| {
        xml.replace(&format!("<{name}"), &format!(r#"<{name} xmlns="urn:{namespace}" {prefixes}"#))
    };
    Tree::from_xml(Root::schema(), tops.iter().fold(xml.to_owned(), declare)).unwrap()
}

fn edit_in(datastores: &Datastores, datastore: &Datastore, xml: &str) -> Result<()> {
    block_on(datastores.session().edit(datastore, &tree(xml), DefaultOperation::Merge))
}

fn edit(datastores: &Datastores, xml: &str) {
    edit_in(datastores, &Datastore::Running, xml).unwrap();
}

fn read(datastores: &Datastores, read: Read) -> Tree {
    block_on(datastores.snapshot().read(&read)).unwrap()
}

fn operational(datastores: &Datastores) -> Tree {
    read(datastores, Read::new(Datastore::Operational).with_origin())
}

#[track_caller]
fn assert_is(actual: &Tree, expected: &str) {
    assert_eq!(actual.to_json_pretty().unwrap(), tree(expected).to_json_pretty().unwrap());
}

#[track_caller]
fn assert_has(datastores: &Datastores, datastore: Datastore, expected: &str) {
    assert_is(&datastores.snapshot().get(&datastore).unwrap(), expected);
}

/// The status of an instance in a datastore, with its reason; `absent` if it is not there.
fn status(
    datastores: &Datastores,
    datastore: Datastore,
    path: impl AsRef<yang_runtime::InstanceIdentifier>,
) -> String {
    use yang_runtime::datastore::{CfgStatus, CfgStatusReason};
    let tree = read(datastores, Read::new(datastore).with_status(StatusMode::AnnotateAll));
    let own = tree.annotations(&path);
    match (tree.contains(&path), own.get::<CfgStatus>(), own.get::<CfgStatusReason>()) {
        (false, ..) => "absent".into(),
        (_, None, _) => "none".into(),
        (_, Some(status), None) => status.to_string(),
        (_, Some(status), Some(reason)) => format!("{status}: {reason}"),
    }
}

/// A subscriber that applies with a closure.
struct Applies<F>(F);

impl<T: 'static, F: Fn(&Transaction<T>) -> Result<()> + Send + Sync + 'static> Subscriber<T>
    for Applies<F>
{
    async fn apply(&self, transaction: &Transaction<T>) -> Result<()> {
        self.0(transaction)
    }
}

fn subscribe<T: 'static>(
    datastores: &Datastores,
    path: &yang_runtime::Path<T>,
    apply: impl Fn(&Transaction<T>) -> Result<()> + Send + Sync + 'static,
) {
    block_on(datastores.subscribe(path, Applies(apply))).unwrap();
}

/// What handlers have seen.
struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T> Log<T> {
    fn new() -> Self {
        Self(Arc::default())
    }

    fn add(&self, item: T) {
        self.0.lock().unwrap().push(item);
    }

    fn take(&self) -> Vec<T> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
