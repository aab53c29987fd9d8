//! What a commit writes.

use std::sync::{Arc, Mutex};

use pollster::block_on;
use proptest::prelude::*;
use yang_runtime::datastore::{Commit, MemoryStorage, Storage};
use yang_runtime::{DefaultOperation, Error, ErrorTag, QName, Result, Tree, Value};

use crate::common::*;

fn edit(tree: &mut Tree, xml: &str) -> Result<()> {
    let namespaces = r#" xmlns="urn:test:kept" xmlns:k="urn:test:kept"
        xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:y="urn:ietf:params:xml:ns:yang:1" "#;
    let (start, rest) = xml.split_at(xml.find([' ', '>']).unwrap());
    let edit = Tree::from_xml(&SCHEMA, [start, namespaces, rest].concat())?;
    tree.edit(&edit, DefaultOperation::Merge)
}

fn rule_before(id: impl std::fmt::Display, next: impl std::fmt::Display) -> String {
    format!(r#"<rule y:insert="before" y:key="[k:id='{next}']"><id>{id}</id></rule>"#)
}

fn rules(count: usize) -> Tree {
    let rules: Vec<_> = (0..count).map(|id| format!(r#"{{"id":"{id}"}}"#)).collect();
    Tree::from_json(&SCHEMA, format!(r#"{{"kept:rule":[{}]}}"#, rules.join(","))).unwrap()
}

/// Some fail, as when an entry is missing, and change nothing.
fn random_edit(tree: &mut Tree, (kind, a, b): (u8, u8, u8)) -> Result<()> {
    let (rule, few) = (format!("/kept:rule[id='{a}']"), b % 5);
    let note = |tree: &mut Tree, at: &str| {
        tree.annotate(path(at), |notes| match few {
            0 => _ = notes.remove_value(&QName::new("kept", "note")),
            _ => notes.set_value(QName::new("kept", "note"), Value::String(b.to_string().into())),
        })
    };
    match kind {
        0..3 => edit(tree, &rule_before(a, b)),
        3 => edit(tree, &format!(r#"<rule y:insert="first"><id>{a}</id></rule>"#)),
        4 => edit(tree, &format!(r#"<rule y:insert="last"><id>{a}</id></rule>"#)),
        5 | 6 => tree.remove(path(&rule)).map(drop),
        7 => set(tree, &format!("{rule}/action"), b),
        8 => set(tree, &format!("{rule}/match[field=\"'/]\"][value='{few}']/field"), "'/]"),
        9 | 10 => {
            edit(tree, &format!(r#"<system><server y:insert="first">{few}</server></system>"#))
        }
        11 => tree.remove(path(&format!("/kept:system/server[.='{few}']"))).map(drop),
        12 => note(tree, &format!("/kept:system/server[.='{}']", a % 5)),
        13 => note(tree, &rule),
        14 => note(tree, ["/kept:system/name", "/kept:system/extra"][usize::from(a % 2)]),
        15 => edit(tree, &format!(r#"<system><extra><n>{b}</n></extra></system>"#)),
        16 => edit(tree, "<system><debug/></system>"),
        17 => {
            let all = ["system/debug", "system/extra", "system", "types", "rule"];
            tree.remove(path(&format!("/kept:{}", all[usize::from(few)]))).map(drop)
        }
        18 => set(tree, &format!("{rule}/tag"), few),
        19 => replace(tree, everything(&SCHEMA)),
        _ => replace(tree, rules(a.into())),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_edits_reopen_equal(
        commits in prop::collection::vec(
            (prop::collection::vec((0..21u8, 0..24u8, 0..24u8), 1..6), 0..4u8),
            1..16,
        ),
    ) {
        let storage = holding(rules(20));
        let datastores = open(storage.clone()).unwrap();
        let session = datastores.session();
        for (edits, way) in commits {
            let before = running(&datastores);
            let change = |tree: &mut Tree| {
                edits.iter().for_each(|&one| _ = random_edit(tree, one));
                Ok(())
            };
            if way < 2 {
                try_out(&session, change);
                prop_assert_eq!(text(&running(&open(copy(&storage)).unwrap())), text(&before));
                match way {
                    0 => block_on(session.cancel_commit(None)).unwrap(),
                    _ => block_on(session.commit(Commit::new())).unwrap(),
                }
            } else {
                update(&session, change).unwrap();
            }
            let now = running(&datastores);
            prop_assert_eq!(text(&running(&open(copy(&storage)).unwrap())), text(&now));
            // The records depend on the content, and not on its history.
            prop_assert!(records(&mut storage.clone()) == records(&mut holding(now)));
        }
    }
}

/// Each count includes the header.
#[test]
fn a_commit_writes_only_what_changed() {
    let storage = Counting::default();
    let datastores = open(storage.clone()).unwrap();
    let session = datastores.session();
    update(&session, |tree| replace(tree, rules(100_000))).unwrap();
    assert!(storage.written() > 100_000);
    let cost = |xml: &str| {
        update(&session, |tree| edit(tree, xml)).unwrap();
        storage.written()
    };
    assert_eq!(cost("<rule><id>500</id><action>drop</action></rule>"), 2);
    assert_eq!(cost("<rule><id>500</id><action>drop</action></rule>"), 0);
    assert_eq!(cost("<rule><id>last</id></rule>"), 2);
    assert_eq!(cost(&rule_before("first", 0)), 3);
    assert_eq!(cost(&rule_before(90_000, 10)), 4);
    assert_eq!(cost(r#"<rule nc:operation="delete"><id>7</id></rule>"#), 3);
    // This uses up the room between two ranks, so that all entries get new ones in memory.
    for id in 0..32 {
        assert_eq!(cost(&rule_before(format!("new-{id}"), 50_000)), 3);
    }

    try_out(&session, |tree| edit(tree, &rule_before(80_000, 20)));
    assert_eq!(storage.written(), 7, "three records, the way back for each, and the header");
    block_on(session.commit(Commit::new())).unwrap();
    assert_eq!(storage.written(), 4);
}

#[test]
fn equal_content_and_long_leaf_lists_cost_little() {
    let servers = |tree: &mut Tree| (0..300).try_for_each(|n| set(tree, "/kept:system/server", n));
    let storage = Counting::over(holding(everything(&SCHEMA)));
    let session = open(storage.clone()).unwrap().session();
    update(&session, |tree| replace(tree, everything(&SCHEMA))).unwrap();
    assert_eq!(storage.written(), 0);
    update(&session, servers).unwrap();
    assert_eq!(storage.written(), 301);
    let xml = r#"<system><server y:insert="first">150</server></system>"#;
    update(&session, |tree| edit(tree, xml)).unwrap();
    assert_eq!(storage.written(), 4);
}

/// Fails once for each item of `failures`, from the last: after writing if that is true.
#[derive(Clone, Default)]
struct Failing {
    inner: MemoryStorage,
    failures: Arc<Mutex<Vec<bool>>>,
}

impl Storage for Failing {
    fn read(&mut self, visit: &mut dyn FnMut(&[u8], &[u8])) -> Result<()> {
        self.inner.read(visit)
    }

    fn write(&mut self, batch: &[(&[u8], Option<&[u8]>)]) -> Result<()> {
        let failure = self.failures.lock().unwrap().pop();
        if failure != Some(false) {
            self.inner.write(batch)?;
        }
        failure.map_or(Ok(()), |_| Err(Error::new(ErrorTag::OperationFailed, "the disk is full")))
    }
}

#[test]
fn a_failed_write_leaves_memory_and_disk_at_the_previous_commit() {
    for failures in [&[false][..], &[true], &[false, false], &[true, true], &[false, true]] {
        let storage = Failing { inner: holding(everything(&SCHEMA)), ..Failing::default() };
        let datastores = open(storage.clone()).unwrap();
        let (session, before) = (datastores.session(), records(&mut storage.clone()));
        *storage.failures.lock().unwrap() = failures.into();
        let error = update(&session, |tree| replace(tree, rules(3))).unwrap_err();
        assert!(error.to_string().contains("the disk is full"), "{error}");
        assert_eq!(text(&running(&datastores)), text(&everything(&SCHEMA)));
        // Storage that took the batch and refuses to undo it is put right by the next commit.
        assert_eq!(records(&mut storage.clone()) == before, failures != [false, true]);

        update(&session, |tree| set(tree, "/kept:system/level", 8)).unwrap();
        let reopened = open(copy(&storage.inner)).unwrap();
        assert_eq!(text(&running(&reopened)), text(&running(&datastores)));
    }
}

#[test]
fn an_annotation_that_the_schema_lacks_does_not_lock_the_store() {
    let (storage, name) = (holding(rules(1)), QName::new("other", "mark"));
    let rule = path("/kept:rule[id='0']");
    update(&open(storage.clone()).unwrap().session(), |tree| {
        tree.annotate(&rule, |notes| notes.set_value(name.clone(), Value::Int8(1)))
    })
    .unwrap();
    let tree = running(&open(storage).unwrap());
    assert_eq!(tree.annotations(&rule).get_value(&name), Some(&Value::Int8(1)));
}
