//! Subscribers: order, vetoes and reports.

use std::time::Duration;

use yang_runtime::datastore::{Commit, Status};
use yang_runtime::{Error, ErrorTag};

use super::*;

fn port(inner: &str) -> String {
    format!("<interfaces><interface><name>a</name>{inner}</interface></interfaces>")
}

fn short<T>(transaction: &Transaction<T>) -> String {
    format!("{:?}", transaction.changes())
        .replace("/example-policy:policy/", "")
        .replace("name=", "")
}

#[test]
fn what_is_referred_to_is_created_first_and_deleted_last() {
    let (datastores, seen) = (builder().open().unwrap(), Log::new());
    let log = seen.clone();
    subscribe(&datastores, &Root::path().policy(), move |transaction| {
        log.add(short(transaction));
        Ok(())
    });
    edit(
        &datastores,
        "<policy><binding><name>b</name><filter>f</filter></binding><filter><name>f</name><parent>g</parent></filter><filter><name>g</name></filter></policy>",
    );
    edit(
        &datastores,
        r#"<policy><binding><name>b</name><filter>h</filter></binding><filter nc:operation="delete"><name>f</name></filter><filter><name>h</name><parent>g</parent></filter></policy>"#,
    );
    edit(&datastores, r#"<policy nc:operation="delete"/>"#);
    assert_eq!(
        seen.take(),
        [
            "[Create filter['g'], Create filter['f'], Create binding['b']]",
            "[Create filter['h'], Replace binding['b']/filter, Delete filter['f']]",
            "[Delete binding['b'], Delete filter['h'], Delete filter['g']]",
        ]
    );
}

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Agrees,
    Vetoes,
    Panics,
    Hangs,
}

/// Misbehaves in `prepare` when there is a binding called `bad`.
struct Party(&'static str, Manner, Log<String>);

impl<T: 'static> Subscriber<T> for Party {
    async fn prepare(&self, transaction: &Transaction<T>) -> Result<()> {
        self.2.add(format!("prepare {}", self.0));
        match self.1 {
            _ if !transaction.after().contains(Root::path().policy().binding().entry("bad")) => {
                Ok(())
            }
            Manner::Agrees => Ok(()),
            Manner::Vetoes => Err(Error::new(ErrorTag::ResourceDenied, "no room")),
            Manner::Panics => panic!("no room"),
            Manner::Hangs => std::future::pending().await,
        }
    }

    async fn abort(&self, _: &Transaction<T>) {
        self.2.add(format!("abort {}", self.0));
    }

    async fn apply(&self, _: &Transaction<T>) -> Result<()> {
        self.2.add(format!("apply {}", self.0));
        Ok(())
    }
}

#[test]
fn a_veto_a_panic_or_a_hang_aborts_those_prepared_and_fails_that_request_alone() {
    for (manner, message) in [
        (Manner::Vetoes, "no room"),
        (Manner::Panics, "panicked: no room"),
        (Manner::Hangs, "did not answer within 20ms"),
    ] {
        let (datastores, log, policy) = (
            builder().timeout(Duration::from_millis(20)).open().unwrap(),
            Log::new(),
            Root::path().policy(),
        );
        block_on(
            datastores.subscribe(&policy.binding().each(), Party("bindings", manner, log.clone())),
        )
        .unwrap();
        block_on(
            datastores.subscribe(&policy.filter(), Party("filters", Manner::Agrees, log.clone())),
        )
        .unwrap();
        let config = |name| {
            format!(
                "<policy><binding><name>{name}</name><filter>f</filter></binding><filter><name>f</name></filter></policy>"
            )
        };
        let error = edit_in(&datastores, &Datastore::Running, &config("bad")).unwrap_err();
        assert!(error.message().ends_with(message), "{error}");
        assert_eq!(log.take(), ["prepare filters", "prepare bindings", "abort filters"]);
        assert!(datastores.snapshot().get(&Datastore::Running).unwrap().is_empty());

        edit(&datastores, &config("good"));
        assert_eq!(
            log.take(),
            ["prepare filters", "prepare bindings", "apply filters", "apply bindings"]
        );
        edit(&datastores, r#"<policy nc:operation="delete"/>"#);
        assert_eq!(
            log.take(),
            ["prepare bindings", "prepare filters", "apply bindings", "apply filters"]
        );
    }
}

#[test]
fn a_new_subscriber_gets_what_is_there_and_only_its_own_part() {
    let (datastores, seen) = (builder().open().unwrap(), Log::new());
    edit(&datastores, &port("<mtu>1</mtu>"));
    let log = seen.clone();
    subscribe(
        &datastores,
        &Root::path().interfaces().interface().each().mtu(),
        move |transaction| {
            transaction.updates().map(|updates| {
                log.add(
                    updates.iter().map(|update| (update.before, update.after)).collect::<Vec<_>>(),
                )
            })
        },
    );
    edit(&datastores, &port("<description>other</description>"));
    edit(&datastores, &port("<mtu>2</mtu>"));
    edit(&datastores, r#"<interfaces nc:operation="delete"/>"#);
    assert_eq!(seen.take(), [[(None, Some(1))], [(Some(1), Some(2))], [(Some(2), None)]]);
    assert!(
        block_on(
            datastores.subscribe(
                &Root::path().policy().usage(),
                Party("state", Manner::Agrees, Log::new())
            )
        )
        .is_err()
    );
}

#[test]
fn each_status_shows_in_each_datastore_within_its_limits() {
    let (datastores, entry) =
        (builder().open().unwrap(), Root::path().interfaces().interface().entry("a"));
    subscribe(&datastores, &Root::path().interfaces().interface().each(), |transaction| {
        let update = transaction.updates()?.remove(0);
        let mtu = update.below().mtu();
        match update.after.and_then(|port| port.mtu) {
            Some(1) => transaction.report(&update.path, Status::Applying),
            Some(2) => transaction.deviate(&mtu, &68),
            Some(3) => transaction.report(&mtu, Status::Blocked("no card".into())),
            Some(4) => transaction.report(&mtu, Status::Failed("too small".into())),
            Some(5) => Err(Error::new(ErrorTag::OperationFailed, "driver error")),
            _ => Ok(()),
        }
    });
    let cases = [
        (1, "applying", "applying", Some(1500)),
        (2, "applied-deviation", "applied-deviation", Some(68)),
        (3, "blocked: no card", "absent", None),
        (4, "failed: too small", "failed: too small", Some(1500)),
        (5, "failed: driver error", "failed: driver error", Some(1500)),
        (6, "applied", "applied", Some(6)),
    ];
    for (mtu, in_intended, in_operational, in_effect) in cases {
        edit(&datastores, &port("<mtu>1500</mtu>"));
        edit(&datastores, &port(&format!("<mtu>{mtu}</mtu>")));
        assert_eq!(status(&datastores, Datastore::Intended, entry.mtu()), in_intended);
        assert_eq!(status(&datastores, Datastore::Operational, entry.mtu()), in_operational);
        assert_eq!(status(&datastores, Datastore::Running, entry.name()), "applied");
        assert_eq!(operational(&datastores).get(&entry.mtu()).unwrap(), in_effect);
        let diff =
            read(&datastores, Read::new(Datastore::Running).with_status(StatusMode::AnnotatedDiff));
        assert_eq!(diff.contains(entry.mtu()), in_intended != "applied");
    }
}

#[test]
fn a_late_report_does_not_speak_for_a_later_change() {
    let (datastores, open, entry) =
        (builder().open().unwrap(), Log::new(), Root::path().interfaces().interface().entry("a"));
    let log = open.clone();
    subscribe(&datastores, &entry, move |transaction| {
        log.add(transaction.clone());
        transaction
            .changes()
            .iter()
            .try_for_each(|change| transaction.report(change.path(), Status::Applying))
    });
    edit(&datastores, &port("<description>d</description><mtu>1</mtu>"));
    edit(&datastores, &port("<mtu>2</mtu>"));
    assert!(operational(&datastores).is_empty());
    let [first, second] = open.take().try_into().unwrap();

    first.report(&entry, Status::Applied).unwrap();
    assert_eq!(status(&datastores, Datastore::Running, entry.description()), "applied");
    assert_eq!(status(&datastores, Datastore::Running, entry.mtu()), "applying");
    second.report(&entry, Status::Applied).unwrap();
    first.report(entry.mtu(), Status::Failed("stale".into())).unwrap();
    assert_has(
        &datastores,
        Datastore::Operational,
        &port("<description>d</description><mtu>2</mtu>"),
    );
    assert_eq!(status(&datastores, Datastore::Running, entry.mtu()), "applied");
}

#[test]
fn a_change_in_an_entry_that_failed_tries_it_again_but_a_blocked_one_stays_blocked() {
    let (datastores, entry) =
        (builder().open().unwrap(), Root::path().interfaces().interface().entry("a"));
    subscribe(&datastores, &entry, |transaction| {
        match transaction.updates()?.remove(0).after.and_then(|port| port.mtu) {
            Some(1) => Err(Error::new(ErrorTag::InvalidValue, "too small")),
            _ => Ok(()),
        }
    });
    edit(&datastores, &port("<mtu>1</mtu>"));
    assert_eq!(status(&datastores, Datastore::Running, &entry), "failed: too small");
    assert!(operational(&datastores).is_empty());
    edit(&datastores, &port("<mtu>2</mtu>"));
    assert_has(&datastores, Datastore::Operational, &port("<mtu>2</mtu>"));

    datastores.report(&entry, Status::Blocked("pulled".into())).unwrap();
    edit(&datastores, &port("<mtu>3</mtu>"));
    assert_eq!(status(&datastores, Datastore::Running, entry.mtu()), "blocked: pulled");
    assert!(operational(&datastores).is_empty());
}

#[test]
fn a_transaction_is_finished_even_if_its_caller_goes_away() {
    struct Waits(Mutex<Option<std::sync::mpsc::Sender<()>>>);

    impl Subscriber<String> for Waits {
        async fn prepare(&self, _: &Transaction<String>) -> Result<()> {
            let mut is_first = true;
            std::future::poll_fn(|_| {
                if std::mem::take(&mut is_first) {
                    std::task::Poll::Pending
                } else {
                    std::task::Poll::Ready(Ok(()))
                }
            })
            .await
        }

        async fn apply(&self, _: &Transaction<String>) -> Result<()> {
            self.0.lock().unwrap().take().unwrap().send(()).unwrap();
            Ok(())
        }
    }

    let (datastores, (sender, applied)) = (builder().open().unwrap(), std::sync::mpsc::channel());
    block_on(
        datastores.subscribe(&Root::path().system().hostname(), Waits(Mutex::new(Some(sender)))),
    )
    .unwrap();
    let (session, change) = (datastores.session(), tree("<system><hostname>h</hostname></system>"));
    let mut request = Box::pin(session.edit(&Datastore::Running, &change, DefaultOperation::Merge));
    assert!(
        request
            .as_mut()
            .poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))
            .is_pending()
    );
    drop(request);
    applied.recv_timeout(Duration::from_secs(60)).unwrap();
    assert_has(&datastores, Datastore::Running, "<system><hostname>h</hostname></system>");
}

#[test]
fn a_container_fails_with_its_subscriber_and_the_same_value_is_a_new_attempt() {
    let (datastores, system, attempts) =
        (builder().open().unwrap(), Root::path().system(), Log::new());
    let (log, is_broken) = (attempts.clone(), Arc::new(Mutex::new(true)));
    let hardware = is_broken.clone();
    subscribe(&datastores, &system, move |_| {
        log.add(());
        match *hardware.lock().unwrap() {
            true => Err(Error::new(ErrorTag::OperationFailed, "busy")),
            false => Ok(()),
        }
    });
    let (named, state) = ("<system><hostname>a</hostname></system>", || {
        [system.as_ref(), system.hostname().as_ref()]
            .map(|path| status(&datastores, Datastore::Intended, path))
    });
    edit(&datastores, named);
    assert_eq!(state(), ["failed: busy"; 2]);
    *is_broken.lock().unwrap() = false;
    edit(&datastores, &port(""));
    assert_eq!(attempts.take().len(), 1);
    edit(&datastores, named);
    assert_eq!((state(), attempts.take().len()), (["applied"; 2].map(String::from), 1));
    edit(&datastores, named);
    assert!(attempts.take().is_empty());
}

#[test]
fn a_removed_subscriber_is_not_called_again() {
    let (datastores, seen) = (builder().open().unwrap(), Log::new());
    let add = |name: &'static str| {
        let log = seen.clone();
        let subscriber = Applies(move |_: &Transaction<_>| {
            log.add(name);
            Ok(())
        });
        block_on(datastores.add_subscriber(&Root::path().system().hostname(), subscriber)).unwrap()
    };
    let (first, _) = (add("first"), add("second"));
    assert!(block_on(datastores.remove_subscriber(first)));
    assert!(!block_on(datastores.remove_subscriber(first)));
    edit(&datastores, "<system><hostname>a</hostname></system>");
    assert_eq!(*seen.0.lock().unwrap(), ["second"]);
}

#[test]
fn a_commit_has_an_author_and_its_rollback_has_none() {
    let (datastores, seen) = (builder().open().unwrap(), Log::new());
    let log = seen.clone();
    subscribe(&datastores, &Root::path().system().hostname(), move |transaction| {
        log.add(transaction.author().map(|by| (by.session(), by.user().map(str::to_owned))));
        Ok(())
    });
    edit_in(&datastores, &Datastore::Candidate, "<system><hostname>a</hostname></system>").unwrap();
    let ann = datastores.session_for("ann");
    block_on(ann.commit(Commit::new().confirmed(Duration::from_secs(600)))).unwrap();
    block_on(ann.cancel_commit(None)).unwrap();
    assert_eq!(*seen.0.lock().unwrap(), [Some((ann.id(), Some("ann".into()))), None]);
}

#[test]
fn a_subscriber_fails_with_an_io_error() {
    let (datastores, hostname) = (builder().open().unwrap(), Root::path().system().hostname());
    subscribe(&datastores, &hostname, |_| Err(std::io::Error::other("no bus").into()));
    edit(&datastores, "<system><hostname>a</hostname></system>");
    assert_eq!(status(&datastores, Datastore::Running, hostname), "failed: no bus");
}
