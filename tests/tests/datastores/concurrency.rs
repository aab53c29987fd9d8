//! Readers beside writers.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;

const PORTS: usize = 20;
const COMMITS: u16 = 150;

/// Each commit raises the MTU of every port by one, so a partial commit shows as two values.
#[test]
fn eight_readers_never_see_a_partial_commit_of_two_writers() {
    let (datastores, is_over, ports) =
        (builder().open().unwrap(), AtomicBool::new(false), Root::path().interfaces().interface());
    subscribe(&datastores, &ports.each(), |_| Ok(()));
    let mtus = |tree: &Tree| {
        tree.get(&ports)
            .unwrap()
            .unwrap_or_default()
            .iter()
            .map(|port| port.mtu.unwrap())
            .collect::<Vec<_>>()
    };
    let write = || {
        let session = datastores.session();
        let raise = |tree: &mut Tree| {
            let mtu = mtus(tree).first().map_or(1, |mtu| mtu + 1);
            (0..PORTS).try_for_each(|port| tree.set(&ports.entry(port.to_string()).mtu(), &mtu))
        };
        (0..COMMITS).for_each(|_| block_on(session.update(&Datastore::Running, raise)).unwrap());
    };
    let watch = |datastore: Datastore| {
        let mut last = 0;
        while !is_over.load(Ordering::SeqCst) {
            let seen = mtus(&read(&datastores, Read::new(datastore.clone())));
            let now = seen.first().copied().unwrap_or(0);
            assert!(
                now >= last && seen == vec![now; if now == 0 { 0 } else { PORTS }],
                "{datastore}: {seen:?} after {last}"
            );
            last = now;
            std::thread::yield_now();
        }
    };
    std::thread::scope(|scope| {
        for datastore in
            [Datastore::Running, Datastore::Candidate, Datastore::Intended, Datastore::Operational]
                .iter()
                .cycle()
                .take(8)
        {
            scope.spawn(|| watch(datastore.clone()));
        }
        let results = [scope.spawn(write), scope.spawn(write)].map(|writer| writer.join());
        is_over.store(true, Ordering::SeqCst);
        results.into_iter().for_each(|result| result.unwrap());
    });
    assert_eq!(mtus(&operational(&datastores)), [2 * COMMITS; PORTS]);
}
