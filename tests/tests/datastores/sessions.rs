//! The conventional datastores, locks and confirmed commits.

use std::time::Duration;

use Datastore::{Candidate, Intended, Operational, Running, Startup};
use yang_runtime::datastore::{Commit, MemoryStorage, Session};
use yang_runtime::{ErrorInfo, ErrorTag};

use super::*;

const LONG: Duration = Duration::from_secs(3600);

fn host(name: &str) -> String {
    format!("<system><hostname>{name}</hostname></system>")
}

fn tag<T: std::fmt::Debug>(request: impl Future<Output = Result<T>>) -> ErrorTag {
    block_on(request).unwrap_err().tag()
}

fn commit(session: &Session, name: &str, options: Commit<'_>) -> Result<()> {
    block_on(session.edit(&Candidate, &tree(&host(name)), DefaultOperation::Merge))?;
    block_on(session.commit(options))
}

fn wait_for(datastores: &Datastores, expected: &str) {
    let (mut watch, mut snapshot) = (datastores.watch(), datastores.snapshot());
    while !snapshot.get(&Running).unwrap().diff(&tree(expected)).unwrap().is_empty() {
        snapshot = block_on(watch.next());
    }
}

#[test]
fn running_is_always_valid_and_the_candidate_need_not_be() {
    let (datastores, dangling) = (
        builder().open().unwrap(),
        "<policy><binding><name>b</name><filter>f</filter></binding></policy>",
    );
    assert_eq!(edit_in(&datastores, &Running, dangling).unwrap_err().tag(), ErrorTag::DataMissing);
    edit_in(&datastores, &Candidate, dangling).unwrap();
    let session = datastores.session();
    assert_eq!(tag(session.commit(Commit::new())), ErrorTag::DataMissing);
    assert_has(&datastores, Candidate, dangling);
    block_on(session.discard_changes()).unwrap();
    edit(&datastores, &host("a"));
    assert_has(&datastores, Candidate, &host("a"));
    for datastore in [Intended, Operational, Startup] {
        assert_eq!(
            edit_in(&datastores, &datastore, &host("b")).unwrap_err().tag(),
            ErrorTag::InvalidValue
        );
        assert_eq!(tag(session.lock(&datastore)), ErrorTag::InvalidValue);
    }
}

#[test]
fn a_device_with_startup_boots_from_it() {
    let storage = MemoryStorage::default();
    let open = || {
        builder()
            .storage(storage.clone())
            .startup(true)
            .initial(tree(&host("factory")))
            .open()
            .unwrap()
    };
    let datastores = open();
    assert_has(&datastores, Startup, &host("factory"));
    edit_in(&datastores, &Startup, &host("saved")).unwrap();
    edit(&datastores, &host("unsaved"));
    edit_in(&datastores, &Candidate, &host("draft")).unwrap();
    drop(datastores);
    let datastores = open();
    [Running, Candidate, Startup, Intended]
        .into_iter()
        .for_each(|datastore| assert_has(&datastores, datastore, &host("saved")));
}

#[test]
fn a_lock_keeps_others_out_until_its_session_ends() {
    let datastores = builder().open().unwrap();
    let (holder, other) = (datastores.session(), datastores.session());
    block_on(holder.lock(&Running)).unwrap();
    let denied = block_on(other.lock(&Running)).unwrap_err();
    assert_eq!(
        (denied.tag(), denied.info()),
        (ErrorTag::LockDenied, &[ErrorInfo::SessionId(holder.id().get())][..])
    );
    assert_eq!(tag(holder.lock(&Running)), ErrorTag::LockDenied);
    assert_eq!(tag(other.unlock(&Running)), ErrorTag::OperationFailed);
    assert_eq!(commit(&other, "x", Commit::new()).unwrap_err().tag(), ErrorTag::InUse);
    assert_eq!(tag(holder.lock(&Candidate)), ErrorTag::LockDenied);
    drop(holder);
    block_on(other.commit(Commit::new())).unwrap();

    block_on(other.lock(&Candidate)).unwrap();
    block_on(other.edit(&Candidate, &tree(&host("y")), DefaultOperation::Merge)).unwrap();
    block_on(other.close());
    assert_has(&datastores, Candidate, &host("x"));
    assert_eq!(tag(other.lock(&Running)), ErrorTag::OperationFailed);
}

#[test]
fn a_confirmed_commit_is_rolled_back_to_before_the_first_of_its_series() {
    let (datastores, seen) = (builder().initial(tree(&host("a"))).open().unwrap(), Log::new());
    let (session, other, log) = (datastores.session(), datastores.session(), seen.clone());
    subscribe(&datastores, &Root::path().system().hostname(), move |transaction| {
        transaction.updates().map(|mut all| log.add(all.remove(0).after.unwrap()))
    });
    commit(&session, "b", Commit::new().confirmed(LONG)).unwrap();
    assert_eq!(tag(other.commit(Commit::new())), ErrorTag::InUse);
    assert_eq!(tag(other.lock(&Running)), ErrorTag::LockDenied);
    commit(&session, "c", Commit::new().confirmed(Duration::from_millis(10))).unwrap();
    wait_for(&datastores, &host("a"));
    assert_eq!(tag(session.cancel_commit(None)), ErrorTag::OperationFailed);
    assert_eq!(seen.take(), ["a", "b", "c", "a"]);
}

#[test]
fn a_confirmed_commit_ends_with_its_session_unless_it_persists() {
    let datastores = builder().initial(tree(&host("a"))).open().unwrap();
    commit(&datastores.session(), "b", Commit::new().confirmed(LONG)).unwrap();
    wait_for(&datastores, &host("a"));

    let (first, second) = (datastores.session(), datastores.session());
    commit(&first, "c", Commit::new().confirmed(LONG).persist("token")).unwrap();
    block_on(first.close());
    assert_has(&datastores, Running, &host("c"));
    assert_eq!(tag(second.commit(Commit::new())), ErrorTag::InUse);
    assert_eq!(tag(second.cancel_commit(Some("wrong"))), ErrorTag::InvalidValue);
    block_on(second.commit(Commit::new().persist_id("token"))).unwrap();

    commit(&second, "d", Commit::new().confirmed(LONG).persist("again")).unwrap();
    block_on(datastores.session().cancel_commit(Some("again"))).unwrap();
    assert_has(&datastores, Running, &host("c"));
}

#[test]
fn a_restart_rolls_back_what_was_not_confirmed() {
    let storage = MemoryStorage::default();
    let open = || builder().storage(storage.clone()).initial(tree(&host("a"))).open().unwrap();
    for (is_confirmed, expected) in [(false, "a"), (true, "b")] {
        let session = open().session();
        commit(&session, "b", Commit::new().confirmed(LONG).persist("token")).unwrap();
        if is_confirmed {
            block_on(session.commit(Commit::new().persist_id("token"))).unwrap();
        }
        block_on(session.close());
        drop(session);
        assert_has(&open(), Running, &host(expected));
    }
}
