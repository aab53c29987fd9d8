//! `format-1.redb.gz` was written when format 1 was fixed. Every release must read it, so neither it
//! nor `kept.yang` and `everything.json`, which say what is in it, may change.

use std::fs::File;
use std::sync::{Arc, mpsc};

use flate2::read::GzDecoder;
use pollster::block_on;
use yang_runtime::datastore::{Datastore, Datastores, MemoryStorage, RedbStorage};
use yang_runtime::{Schema, Tree};

use crate::common::*;

/// Running, startup and the rollback point.
fn content(schema: &Arc<Schema>) -> [Tree; 3] {
    let (mut running, mut startup) = (everything(schema), Tree::new(schema));
    running.remove(path("/kept:rule[id='z']")).unwrap();
    set(&mut running, "/kept:rule[id='new']/action", "unconfirmed").unwrap();
    set(&mut startup, "/kept:system/name", "at boot").unwrap();
    [running, startup, everything(schema)]
}

/// A store with all of `content`.
pub fn written() -> MemoryStorage {
    let (storage, [running, startup, rollback]) = (MemoryStorage::new(), content(&SCHEMA));
    let builder = Datastores::builder(&SCHEMA).storage(storage.clone()).startup(true);
    let session = builder.initial(rollback).open().unwrap().session();
    block_on(session.update(&Datastore::Startup, |tree| replace(tree, startup))).unwrap();
    try_out(&session, |tree| replace(tree, running));
    copy(&storage)
}

fn with_fixture<T>(use_it: impl FnOnce(RedbStorage) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("copy.redb");
    let packed = File::open("tests/storage/format-1.redb.gz").unwrap();
    std::io::copy(&mut GzDecoder::new(packed), &mut File::create(&file).unwrap()).unwrap();
    use_it(RedbStorage::open(file).unwrap())
}

#[test]
fn format_1_opens_with_all_its_content() {
    let [_, startup, rollback] = content(&SCHEMA);
    with_fixture(|storage| assert_eq!(text(&running(&open(storage).unwrap())), text(&rollback)));
    with_fixture(|storage| {
        let booted = Datastores::builder(&SCHEMA).storage(storage).startup(true).open().unwrap();
        assert_eq!(text(&running(&booted)), text(&startup));
        update(&booted.session(), |tree| set(tree, "/kept:system/level", 1)).unwrap();
    });

    // Only a migration sees the commit that was never confirmed.
    let added =
        "module added { namespace urn:added; prefix a; leaf x { type int8; mandatory true; } }";
    let (schema, (sender, seen)) = (compile(&[MODULE, added]), mpsc::channel());
    with_fixture(|storage| {
        let builder = Datastores::builder(&schema).storage(storage).migration(move |migration| {
            migration.trees_mut().try_for_each(|tree| {
                sender.send(text(tree)).unwrap();
                set(tree, "/added:x", 1)
            })
        });
        builder.open().unwrap();
    });
    assert_eq!(seen.iter().collect::<Vec<_>>(), content(&schema).each_ref().map(text));
}

#[test]
fn this_release_writes_format_1() {
    assert!(records(&mut written()) == with_fixture(|mut storage| records(&mut storage)));
}
