//! `<system>` and `<factory-default>`.

use std::time::Duration;

use proptest::prelude::*;
use yang_runtime::ErrorTag;
use yang_runtime::datastore::{Commit, Inactive, MemoryStorage};

use super::*;

const FILTER: &str = "<policy><filter><name>own</name></filter></policy>";
const BINDING: &str = "<policy><binding><name>b</name><filter>own</filter></binding></policy>";

fn hostname(name: &str) -> String {
    format!("<system><hostname>{name}</hostname></system>")
}

#[test]
fn running_may_refer_to_system_which_then_has_to_keep_the_target() {
    let storage = MemoryStorage::new();
    let open = || builder().storage(storage.clone());
    let datastores = open().system(tree(FILTER)).open().unwrap();
    edit(&datastores, BINDING);
    assert_has(&datastores, Datastore::Running, BINDING);
    let refusal = block_on(datastores.set_system(&tree(""))).unwrap_err();
    assert_eq!(refusal.tag(), ErrorTag::DataMissing);
    assert_has(&datastores, Datastore::System, FILTER);
    assert_eq!(
        edit_in(&datastores, &Datastore::System, FILTER).unwrap_err().tag(),
        ErrorTag::InvalidValue
    );

    assert_has(&open().system(tree(FILTER)).open().unwrap(), Datastore::Running, BINDING);
    assert!(open().open().is_err(), "<system> is not stored");
}

#[test]
fn each_side_is_transformed_before_they_are_merged() {
    let datastores =
        builder().transformation(Inactive).system(tree(&hostname("own"))).open().unwrap();
    edit(&datastores, r#"<system><hostname i:inactive="true">mine</hostname></system>"#);
    assert_has(&datastores, Datastore::Intended, &hostname("own"));
}

#[test]
fn a_when_in_an_edit_sees_the_datastores_beneath() {
    let module = r#"module m { namespace "urn:m"; prefix m;
        import ietf-datastores { prefix ds; }
        identity passing { base ds:dynamic; }
        leaf kind { type string; }
        leaf speed { when "../kind = 'ethernet'"; type uint8; }
    }"#;
    let compiler = yang_parser::Compiler::new().source("m.yang", module).module("ietf-origin");
    let (schema, passing) = (compiler.compile().unwrap().into_schema(), QName::new("m", "passing"));
    let tree = |json: &str| Tree::from_json(&schema, json).unwrap();
    let (speed, atm) = (r#"{"m:speed":10}"#, r#"{"m:kind":"atm"}"#);
    for datastore in [Datastore::Running, Datastore::Candidate, Datastore::Dynamic(passing.clone())]
    {
        let builder = Datastores::builder(&schema).dynamic(passing.clone(), Origin::DYNAMIC);
        let datastores = builder.system(tree(r#"{"m:kind":"ethernet"}"#)).open().unwrap();
        let edit = |json| {
            block_on(datastores.session().edit(&datastore, &tree(json), DefaultOperation::Merge))
                .map(|()| datastores.snapshot().get(&datastore).unwrap().to_json().unwrap())
        };
        assert_eq!(edit(speed).unwrap(), speed);
        assert_eq!(edit(atm).unwrap(), atm, "a node goes once its `when` is false");
        assert_eq!(edit(speed).unwrap_err().tag(), ErrorTag::UnknownElement);
    }
}

#[test]
fn subscribers_apply_a_change_of_system() {
    let (datastores, log) = (builder().system(tree("")).open().unwrap(), Log::new());
    let seen = log.clone();
    subscribe(&datastores, &Root::path().policy(), move |transaction| {
        seen.add((transaction.changes().len(), transaction.author().is_some()));
        Ok(())
    });
    block_on(datastores.set_system(&tree(FILTER))).unwrap();
    assert_eq!(log.take(), [(1, false)]);
    assert!(block_on(builder().open().unwrap().set_system(&tree(FILTER))).is_err());
}

/// For each of three interfaces: absent, bare, or with an MTU.
fn side() -> impl Strategy<Value = [Option<Option<u16>>; 3]> {
    prop::array::uniform3(prop::option::of(prop::option::of(1500..1502u16)))
}

proptest! {
    #[test]
    fn running_lies_over_system_and_origins_say_which(steps in prop::collection::vec((any::<bool>(), side()), 1..8)) {
        let (datastores, mut sides) = (builder().system(tree("")).open().unwrap(), [[None; 3]; 2]);
        let entry = |at: usize| Root::path().interfaces().interface().entry(at.to_string());
        for (is_system, side) in steps {
            sides[usize::from(is_system)] = side;
            let mut content = tree("");
            for (at, mtu) in side.iter().enumerate().filter_map(|(at, mtu)| Some((at, (*mtu)?))) {
                content.set(&entry(at).name(), &at.to_string()).unwrap();
                mtu.into_iter().for_each(|mtu| content.set(&entry(at).mtu(), &mtu).unwrap());
            }
            match is_system {
                true => block_on(datastores.set_system(&content)).unwrap(),
                false => block_on(datastores.session().update(&Datastore::Running, |tree| {
                    *tree = content;
                    Ok(())
                }))
                .unwrap(),
            }
            let (all, [running, system]) = (operational(&datastores), sides);
            let origin = |path: yang_runtime::InstanceIdentifier| {
                let mut way = std::iter::successors(Some(path.clone()), |path| path.parent());
                way.find_map(|at| all.annotations(at).get::<Origin>()).filter(|_| all.contains(&path))
            };
            let expected = |running: bool, system: bool| {
                running.then_some(Origin::INTENDED).or(system.then_some(Origin::SYSTEM))
            };
            for at in 0..3 {
                let (own, provided) = (running[at].flatten(), system[at].flatten());
                prop_assert_eq!(all.get(&entry(at).mtu()).unwrap(), own.or(provided));
                prop_assert_eq!(origin(entry(at).mtu().into()), expected(own.is_some(), provided.is_some()));
                prop_assert_eq!(origin(entry(at).name().into()), expected(running[at].is_some(), system[at].is_some()));
            }
        }
    }
}

#[test]
fn a_factory_reset_reaches_every_writable_datastore_and_the_store() {
    let (storage, factory) = (MemoryStorage::new(), hostname("new"));
    let open = || {
        let builder =
            builder().storage(storage.clone()).startup(true).factory_default(tree(&factory));
        builder.dynamic(ephemeral().identity(), Origin::DYNAMIC).open().unwrap()
    };
    let (datastores, conventional) =
        (open(), [Datastore::Running, Datastore::Candidate, Datastore::Startup]);
    assert_has(&datastores, Datastore::Running, &factory);
    for (at, datastore) in conventional.iter().chain([&ephemeral()]).enumerate() {
        edit_in(&datastores, datastore, &hostname(&at.to_string())).unwrap();
    }
    let session = datastores.session();
    block_on(session.commit(Commit::new().confirmed(Duration::from_secs(3600)))).unwrap();
    assert_eq!(block_on(session.factory_reset()).unwrap_err().tag(), ErrorTag::InUse);
    block_on(session.cancel_commit(None)).unwrap();

    edit_in(&datastores, &Datastore::Candidate, FILTER).unwrap();
    block_on(session.factory_reset()).unwrap();
    conventional.into_iter().for_each(|datastore| assert_has(&datastores, datastore, &factory));
    assert_has(&datastores, ephemeral(), "");
    assert_has(&open(), Datastore::Running, &factory);
}

#[test]
fn a_factory_default_that_is_invalid_is_refused_at_once() {
    let refusal = builder().factory_default(tree(BINDING)).initial(tree("")).open().unwrap_err();
    assert_eq!(refusal.tag(), ErrorTag::DataMissing);
}
