//! Transactions take effect whole, and leave nothing behind.

use std::time::Duration;

use yang_client::{Client, Datastore, Edit, ErrorKind};
use yang_runtime::ErrorTag;

use crate::model::Root;
use crate::model::plant::Plant;
use crate::model::plant::plant::{Port, Uplink};
use crate::rig::{Rig, running};

/// A random edit, which is also made in `plant`.
fn random_edit(random: &mut fastrand::Rng, plant: &mut Plant) -> Edit {
    let (path, name) = (Root::path().plant(), random.char('a'..='c').to_string());
    let (port, mtu, old) = (path.port().entry(name.as_str()), random.u16(600..603), plant.clone());
    let mut servers = ["x", "y", "z"].map(String::from).to_vec();
    random.shuffle(&mut servers);
    servers.truncate(random.usize(..4));
    let edit = match random.u8(..9) {
        0 if plant.port.remove(name.as_str()).is_some() => Edit::delete(&port),
        1 => {
            let new = plant.port.get_or_insert(name.as_str());
            *new = Port { name, mtu: random.bool().then_some(mtu), ..Default::default() };
            Edit::replace(&port, new)
        }
        2 => {
            plant.dns = servers;
            Edit::replace(&path.dns(), &plant.dns)
        }
        3 => {
            plant.port = Default::default();
            plant.port.get_or_insert(name);
            Edit::replace(&path.port(), &plant.port)
        }
        4 => {
            plant.uplink = Some(Uplink::Address(name.clone()));
            Edit::replace(&path.address(), &name)
        }
        5 => {
            (plant.uplink, plant.dns) = (Some(Uplink::Dhcp), servers);
            Edit::apply(&path.diff(&old, plant).unwrap())
        }
        6 => {
            *plant = Plant { name: random.bool().then_some(name), ..Default::default() };
            Edit::replace(&path, plant)
        }
        _ => {
            plant.port.get_or_insert(name).mtu = Some(mtu);
            Edit::merge(&port.mtu(), &mtu)
        }
    };
    edit.unwrap()
}

/// With a candidate, over RESTCONF, and without a candidate.
async fn three_ways() -> ([Rig; 2], [Client; 3]) {
    let rigs = [Rig::start().await, Rig::plain().await];
    let ([candidate, https], direct) = (rigs[0].both().await, rigs[1].ssh().await);
    assert!(!direct.capabilities().iter().any(|uri| uri.contains("capability:candidate")));
    (rigs, [candidate, https, direct])
}

#[tokio::test]
async fn random_transactions_do_what_their_edits_do_to_a_struct() {
    let ((_rigs, clients), path) = (three_ways().await, Root::path().plant());
    for (way, client) in clients.iter().enumerate() {
        let (mut random, mut plant) = (fastrand::Rng::with_seed(7), running(client).await);
        for round in 0..60 {
            let (mut transaction, mut wanted) =
                (client.transaction().await.unwrap(), plant.clone());
            let edits: Vec<_> =
                (0..random.u8(1..4)).map(|_| random_edit(&mut random, &mut wanted)).collect();
            let case = format!("way {way}, round {round}: {edits:?} on {plant:?}");
            for edit in edits {
                transaction.edit(edit).await.expect(&case);
            }
            if random.bool() {
                let seen = transaction.get(&path).await.expect(&case).value.unwrap_or_default();
                assert_eq!(path.diff(&seen, &wanted).unwrap().to_string(), "", "{case}");
            }
            if random.u8(..5) > 0 {
                transaction.commit().await.expect(&case);
                plant = wanted;
            }
            assert_eq!(
                path.diff(&running(client).await, &plant).unwrap().to_string(),
                "",
                "{case}"
            );
        }
    }
}

#[tokio::test]
async fn a_failed_transaction_changes_nothing_and_frees_the_device() {
    let ((rigs, clients), path) = (three_ways().await, Root::path().plant());
    for (client, rig) in clients.iter().zip([&rigs[0], &rigs[0], &rigs[1]]) {
        for fault in [Edit::merge(&path.port().entry("a").mtu(), &1), Edit::delete(&path.address())]
        {
            let mut transaction = client.transaction().await.unwrap();
            transaction.merge(&path.name(), &"half".into()).await.unwrap();
            _ = transaction.edit(fault.unwrap()).await;
            transaction.commit().await.unwrap_err();
            assert_eq!(running(client).await, Plant::default());
            rig.ssh().await.transaction().await.unwrap().discard().await;
        }
    }
}

#[tokio::test]
async fn locks_keep_others_out_until_the_transaction_is_dropped() {
    let (rig, name) = (Rig::start().await, Root::path().plant().name());
    let (first, second) = (rig.ssh().await, rig.ssh().await);
    let mut transaction = first.transaction().await.unwrap();
    transaction.merge(&name, &"draft".into()).await.unwrap();
    let error = second.transaction().await.unwrap_err();
    assert!(error.is(ErrorTag::LockDenied));
    let holder = error.rpc_errors()[0].info_item("session-id").unwrap();
    assert_eq!(holder.parse().ok(), first.session_id());
    assert_eq!(transaction.get(&name).await.unwrap().value.unwrap(), "draft");
    drop(transaction);
    assert_eq!(first.get(Datastore::Candidate, &name).await.unwrap().value, None);
    second.merge(&name, &"mine".into()).await.unwrap();
}

#[tokio::test]
async fn restconf_notices_a_change_behind_its_back() {
    let (rig, name) = (Rig::start().await, Root::path().plant().name());
    let [ssh, https] = rig.both().await;
    for (theirs, edit) in [("a", Edit::merge(&name, &"b".into())), ("c", Edit::delete(&name))] {
        let mut transaction = https.transaction().await.unwrap();
        transaction.get(&name).await.unwrap();
        ssh.merge(&name, &theirs.into()).await.unwrap();
        transaction.edit(edit.unwrap()).await.unwrap();
        assert_eq!(transaction.commit().await.unwrap_err().kind(), ErrorKind::Refused);
        assert_eq!(running(&ssh).await.name.unwrap(), theirs);
    }
}

#[tokio::test]
async fn a_confirmed_commit_lasts_only_if_it_is_confirmed() {
    let (rig, name) = (Rig::start().await, Root::path().plant().name());
    let [ssh, https] = rig.both().await;
    let commit = async |client: &Client, text: &str| {
        let mut transaction = client.transaction().await.unwrap();
        transaction.merge(&name, &text.into()).await.unwrap();
        transaction.commit_confirmed(Duration::from_secs(600)).await
    };
    commit(&ssh, "kept").await.unwrap().confirm().await.unwrap();
    commit(&ssh, "cancelled").await.unwrap().cancel().await.unwrap();
    let unconfirmed = commit(&ssh, "dropped").await.unwrap();
    assert_eq!(running(&ssh).await.name.unwrap(), "dropped");
    drop(unconfirmed);
    assert_eq!(running(&ssh).await.name.unwrap(), "kept");
    assert_eq!(commit(&https, "never").await.unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(running(&ssh).await.name.unwrap(), "kept");
}
