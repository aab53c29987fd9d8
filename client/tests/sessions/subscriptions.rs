//! Subscriptions, TLS and call home, with our server.

use std::future::pending;
use std::time::{Duration, UNIX_EPOCH};

use yang_client::{Datastore, ErrorKind, EventStream, Trigger};
use yang_parser::Compiler;
use yang_runtime::{Content, Reader};
use yang_server::User;
use yang_server::netconf::{CallHome, Listener};
use yang_server::tls::{CertToName, Identity, MapType};

use crate::model::Root;
use crate::model::plant::Alarm;
use crate::rig::Rig;

#[tokio::test]
async fn a_typed_value_is_kept_up_to_date_over_both_protocols() {
    let rig = Rig::with(Compiler::new().server_subscriptions()).await;
    let (writer, mtu) =
        (rig.server.session(User::new("ann")), Root::path().plant().port().entry("a/b").mtu());
    for (client, trigger) in rig
        .both()
        .await
        .iter()
        .zip([Trigger::Dampened(Duration::from_millis(10)), Trigger::OnChange])
    {
        let port = Root::path().plant().port().entry("a/b");
        let mut updates = client.follow(Datastore::Running, &port, trigger).await.unwrap();
        assert_eq!(updates.next().await.unwrap().unwrap().value, None);
        for value in [600, 700] {
            let change = |tree: &mut yang_runtime::Tree| {
                tree.set_value(&mtu, yang_runtime::Value::Uint16(value))
            };
            writer.update(&Datastore::Running, change).await.unwrap();
            assert_eq!(updates.next().await.unwrap().unwrap().value.unwrap().mtu, Some(value));
        }
        writer.update(&Datastore::Running, |tree| tree.remove(&port)).await.unwrap();
        assert_eq!(updates.next().await.unwrap().unwrap().value, None);
    }
}

#[tokio::test]
async fn past_notifications_are_replayed_over_both_protocols() {
    let rig = Rig::start().await;
    let alarm = Alarm { text: Some("two\r\nlines".into()), ..Default::default() };
    rig.server.notify(&alarm).await.unwrap();
    for client in rig.both().await {
        let stream = EventStream::new("NETCONF").since(UNIX_EPOCH);
        let mut alarms = client.notifications::<Alarm>(stream).await.unwrap();
        assert_eq!(alarms.next().await.unwrap().unwrap().value, alarm);
    }
}

#[tokio::test]
async fn a_device_calls_home_again_and_again_and_has_to_be_the_right_one() {
    let rig = Rig::start().await;
    let names =
        CertToName::new().with_authorities(std::fs::read(rig.path("ann/certificate.pem")).unwrap());
    let names = names.unwrap().with_entry_for_all(MapType::CommonName);
    for (url, is_right) in
        [("netconf+tls://localhost", true), ("netconf+tls://other.example", false)]
    {
        let mut calls = rig.login.listen("127.0.0.1:0", move |_| Some(url.into())).await.unwrap();
        let _silent = tokio::net::TcpStream::connect(calls.local_addr()).await.unwrap();
        let plan = CallHome::new(calls.local_addr().to_string())
            .backoff(Duration::from_millis(10), Duration::from_millis(10));
        let identity = Identity::load_or_create(rig.path("tls")).unwrap();
        let dialer =
            Listener::tls_builder(rig.server.clone(), identity, names.clone()).call_home(plan);
        let dialing = tokio::spawn(dialer.unwrap().run(pending::<()>()));
        for _ in 0..2 {
            match calls.next().await.1 {
                Ok(client) if is_right => client.close().await.unwrap(),
                other => assert!(!is_right && other.unwrap_err().kind() == ErrorKind::Untrusted),
            }
        }
        dialing.abort();
    }
}

#[tokio::test]
async fn one_session_takes_notifications_and_follows_a_datastore() {
    let rig = Rig::with(Compiler::new().server_subscriptions()).await;
    let mtu = Root::path().plant().port().entry("eth0").mtu();
    let alarm = Alarm { text: Some("hot".into()), ..Default::default() };
    for (device, value) in rig.both().await.into_iter().zip([600, 700]) {
        let mut alarms = device.notifications::<Alarm>("NETCONF").await.unwrap();
        let mut sizes = device.follow(Datastore::Running, &mtu, Trigger::OnChange).await.unwrap();
        let mut again = device.notifications::<Alarm>("NETCONF").await.unwrap();
        sizes.next().await.unwrap().unwrap();
        device.merge(&mtu, &value).await.unwrap();
        rig.server.notify(&alarm).await.unwrap();
        assert_eq!(sizes.next().await.unwrap().unwrap().value, Some(value));
        assert_eq!(alarms.next().await.unwrap().unwrap().value, alarm);
        assert_eq!(again.next().await.unwrap().unwrap().value, alarm);
    }
}

#[tokio::test]
async fn a_stream_that_is_killed_or_dropped_makes_way_for_another() {
    let rig = Rig::with(Compiler::new().server_subscriptions()).await;
    let (device, past) = (rig.ssh().await, EventStream::new("NETCONF").since(UNIX_EPOCH));
    let mut alarms = device.notifications::<Alarm>("NETCONF").await.unwrap();
    let _unread = device.notifications::<Alarm>("NETCONF").await.unwrap();
    assert_eq!(
        device.notifications::<Alarm>(past.clone()).await.unwrap_err().kind(),
        ErrorKind::Usage
    );
    let kill = r#"{"ietf-subscribed-notifications:kill-subscription":{"id":2147483648}}"#;
    let kill = Reader::new().content(Content::Rpc).read_tree(rig.server.schema(), kill).unwrap();
    rig.server.session(User::new("ann")).call(kill.value).await.unwrap();
    assert_eq!(alarms.next().await.unwrap().unwrap_err().kind(), ErrorKind::Interrupted);

    rig.server.notify(&Alarm::default()).await.unwrap();
    for _ in 0..2 {
        let mut alarms = device.notifications::<Alarm>(past.clone()).await.unwrap();
        assert_eq!(alarms.next().await.unwrap().unwrap().value, Alarm::default());
    }
}
