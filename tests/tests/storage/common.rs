//! What the tests of storage share.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use pollster::block_on;
use yang_runtime::datastore::{
    Commit, Datastore, Datastores, MemoryStorage, RedbStorage, Session, Storage,
};
use yang_runtime::{DefaultOperation, InstanceIdentifier, Result, Schema, Tree, Value};

pub const MODULE: &str = include_str!("kept.yang");
pub static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| compile(&[MODULE]));

pub fn compile(modules: &[&str]) -> Arc<Schema> {
    let add = |all: yang_parser::Compiler, text: &&str| {
        all.source(format!("{}.yang", text.split(' ').nth(1).unwrap()), *text)
    };
    let compiler = modules.iter().fold(yang_parser::Compiler::new(), add);
    compiler.compile().unwrap().into_schema()
}

pub fn path(text: &str) -> InstanceIdentifier {
    text.parse().unwrap()
}

pub fn set(tree: &mut Tree, at: &str, text: impl ToString) -> Result<()> {
    tree.set_value(path(at), Value::String(text.to_string().into()))
}

pub fn replace(tree: &mut Tree, new: Tree) -> Result<()> {
    *tree = new;
    Ok(())
}

/// One of each thing that a tree can hold.
pub fn everything(schema: &Arc<Schema>) -> Tree {
    let mut tree = Tree::from_json(schema, include_str!("everything.json")).unwrap();
    let xml = r#"<system xmlns="urn:test:kept"><raw><b xmlns="urn:other">bold</b></raw></system>"#;
    let xml = xml.replace("bold", r#"some <i class="x">mixed</i> text"#);
    tree.edit(&Tree::from_xml(schema, xml).unwrap(), DefaultOperation::Merge).unwrap();
    tree
}

/// All of a tree as text. JSON tells the members of a union apart, but cannot hold mixed content.
pub fn text(tree: &Tree) -> String {
    let (mut rest, mut raw) = (tree.clone(), tree.clone());
    rest.remove(path("/kept:system/raw")).unwrap();
    for other in ["/kept:system/extra", "/kept:types", "/kept:rule"] {
        let _ = raw.remove(path(other));
    }
    format!("{}\n{}", rest.to_json().unwrap(), raw.to_xml().unwrap())
}

pub fn open(storage: impl Storage) -> Result<Datastores> {
    Datastores::builder(&SCHEMA).storage(storage).open()
}

pub fn open_file(file: &Path) -> Result<Datastores> {
    open(RedbStorage::open(file)?)
}

pub fn running(datastores: &Datastores) -> Tree {
    datastores.snapshot().get(&Datastore::Running).unwrap()
}

pub fn update(
    session: &Session,
    change: impl FnOnce(&mut Tree) -> Result<()> + Send,
) -> Result<()> {
    block_on(session.update(&Datastore::Running, change))
}

/// Leaves a confirmed commit open.
pub fn try_out(session: &Session, change: impl FnOnce(&mut Tree) -> Result<()> + Send) {
    block_on(session.update(&Datastore::Candidate, change)).unwrap();
    block_on(session.commit(Commit::new().confirmed(Duration::from_secs(3600)))).unwrap();
}

pub type Records = BTreeMap<Vec<u8>, Vec<u8>>;

pub fn records(storage: &mut impl Storage) -> Records {
    let mut records = Records::new();
    storage.read(&mut |key, value| _ = records.insert(key.into(), value.into())).unwrap();
    records
}

pub fn filled<S: Storage>(mut storage: S, records: &Records) -> S {
    let batch: Vec<_> = records.iter().map(|(key, value)| (&key[..], Some(&value[..]))).collect();
    storage.write(&batch).unwrap();
    storage
}

/// What a power cut at this moment would leave.
pub fn copy(storage: &MemoryStorage) -> MemoryStorage {
    filled(MemoryStorage::new(), &records(&mut storage.clone()))
}

pub fn holding(tree: Tree) -> MemoryStorage {
    let storage = MemoryStorage::new();
    Datastores::builder(&tree.schema().clone())
        .storage(storage.clone())
        .initial(tree)
        .open()
        .unwrap();
    storage
}

/// Counts the records that are written.
#[derive(Clone, Default)]
pub struct Counting {
    pub inner: MemoryStorage,
    count: Arc<AtomicUsize>,
}

impl Counting {
    pub fn over(inner: MemoryStorage) -> Self {
        Self { inner, count: Arc::default() }
    }

    /// How many since the last call.
    pub fn written(&self) -> usize {
        self.count.swap(0, Relaxed)
    }
}

impl Storage for Counting {
    fn read(&mut self, visit: &mut dyn FnMut(&[u8], &[u8])) -> Result<()> {
        self.inner.read(visit)
    }

    fn write(&mut self, batch: &[(&[u8], Option<&[u8]>)]) -> Result<()> {
        self.count.fetch_add(batch.len(), Relaxed);
        self.inner.write(batch)
    }
}
