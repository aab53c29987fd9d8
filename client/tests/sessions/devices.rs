//! What devices do. The clock is paused, so a timeout takes no time.

use tokio::join;
use yang_client::{Client, Datastore, ErrorKind, Result, Source};
use yang_protocol::netconf::{BASE_1_0, Hello};

use crate::model::Root;
use crate::model::plant::Alarm;
use crate::script::{Script, rpc_error};

const ALARM: &str = "<p:alarm><p:text>hot</p:text></p:alarm>";

fn data(name: &str) -> String {
    format!(r#"<data><plant xmlns="urn:example:plant"><name>{name}</name></plant></data>"#)
}

async fn name(client: &Client) -> Result<String> {
    Ok(client
        .get(Datastore::Running, &Root::path().plant().name())
        .await?
        .value
        .unwrap_or_default())
}

#[tokio::test(start_paused = true)]
async fn a_banner_comes_before_the_hello_of_netconf_1_0() {
    let ((near, far), builder) = (tokio::io::duplex(7), Client::builder());
    let banner = "#### <Keep out> & go ####\r\nLast login: today\n<?xml version='1.0'?>";
    let (client, mut device) =
        join!(builder.attach(near), Script::greet(far, banner, Hello::new([BASE_1_0])));
    let (client, reply) = (client.unwrap(), data("old"));
    assert_eq!(client.session_id(), Some(9));
    assert_eq!(join!(name(&client), device.answer("<get-config>", &reply)).0.unwrap(), "old");
}

#[tokio::test(start_paused = true)]
async fn chunks_have_one_byte_and_replies_no_id() {
    let (client, mut device) = Script::start(Client::builder(), &[]).await;
    let script = async {
        for name in ["é€", "second"] {
            device.expect("<get-config>").await;
            for byte in format!("<rpc-reply>{}</rpc-reply>", data(name)).bytes() {
                device.write(&[b"\n#1\n", &[byte][..]].concat()).await;
            }
            device.write(b"\n##\n").await;
        }
    };
    let (first, second, ()) = join!(biased; name(&client), name(&client), script);
    assert_eq!([first.unwrap(), second.unwrap()], ["é€", "second"]);
}

#[tokio::test(start_paused = true)]
async fn replies_come_out_of_order_with_a_notification_between() {
    let (client, mut device) = Script::start(Client::builder(), &[]).await;
    let (alarms, _) =
        join!(client.notifications::<Alarm>("NETCONF"), device.answer("<create-sub", "<ok/>"));
    let script = async {
        let (first, second) =
            (device.expect("<get-config>").await, device.expect("<get-config>").await);
        device.reply(&second, &data("second")).await;
        device.notify(r#"<unheard-of xmlns="urn:x"/>"#).await;
        device.notify(ALARM).await;
        device.reply(&first, &data("first")).await;
    };
    let (first, second, ()) = join!(biased; name(&client), name(&client), script);
    assert_eq!([first.unwrap(), second.unwrap()], ["first", "second"]);
    assert_eq!(alarms.unwrap().next().await.unwrap().unwrap().value.text.unwrap(), "hot");
}

#[tokio::test(start_paused = true)]
async fn the_connection_drops_in_mid_reply() {
    let (client, mut device) = Script::start(Client::builder(), &[]).await;
    let script = async move {
        device.expect("<get-config>").await;
        device.write(b"\n#500\n<rpc-reply><data>").await;
    };
    assert_eq!(join!(name(&client), script).0.unwrap_err().kind(), ErrorKind::Connection);
    assert_eq!(name(&client).await.unwrap_err().kind(), ErrorKind::Connection);
}

#[tokio::test(start_paused = true)]
async fn a_late_reply_goes_to_nobody_and_a_write_is_not_repeated() {
    let (client, mut device) = Script::start(Client::builder(), &["candidate:1.0"]).await;
    let (path, value) = (Root::path().plant().name(), "new".into());
    let script = async {
        device.answer("<lock><target><running/>", "<ok/>").await;
        device.answer("<lock><target><candidate/>", "<ok/>").await;
        device.expect("<edit-config>").await;
    };
    assert_eq!(
        join!(client.merge(&path, &value), script).0.unwrap_err().kind(),
        ErrorKind::Timeout
    );
    let script = async {
        device.send(&format!("<rpc-reply>{}</rpc-reply>", data("late"))).await;
        for step in
            ["<discard-changes/>", "<unlock><target><candidate/>", "<unlock><target><running/>"]
        {
            device.answer(step, "<ok/>").await;
        }
        device.answer("<get-config>", &data("right")).await;
    };
    assert_eq!(join!(name(&client), script).0.unwrap(), "right");
    drop(client);
    device.expect("<close-session/>").await;
    assert_eq!(device.receive().await, None);
}

#[tokio::test(start_paused = true)]
async fn warnings_are_no_failures_and_a_denied_lock_discards_nothing() {
    let (client, mut device) =
        Script::start(Client::builder(), &["candidate:1.0", "validate:1.1"]).await;
    let (path, value, warning) =
        (Root::path().plant().name(), "new".into(), rpc_error("odd", "warning"));
    let script = async {
        device.answer("<lock>", "<ok/>").await;
        device.answer("<lock>", &rpc_error("lock-denied", "error")).await;
        device.answer("<unlock><target><running/>", "<ok/>").await;
    };
    assert_eq!(
        join!(client.merge(&path, &value), script).0.unwrap_err().kind(),
        ErrorKind::Refused
    );
    let script = async {
        for step in
            ["<lock>", "<lock>", "<edit-config>", "<validate>", "<commit/>", "<unlock>", "<unlock>"]
        {
            device.answer(step, if step.contains("lock") { "<ok/>" } else { &warning }).await;
        }
    };
    assert_eq!(join!(client.merge(&path, &value), script).0.unwrap().warnings.len(), 3);
    let both = warning + &data("x");
    let reply = join!(client.get(Datastore::Running, &path), device.answer("<get-config>", &both))
        .0
        .unwrap();
    assert_eq!(
        (reply.value.unwrap().as_str(), reply.warnings.len(), reply.findings.len()),
        ("x", 1, 0)
    );
}

#[tokio::test(start_paused = true)]
async fn the_operations_of_nmda_are_used_only_where_they_work() {
    let path = Root::path().plant().name();
    for (answer, read) in
        [("<data/>".into(), "<get-data"), (rpc_error("unknown-element", "error"), "<get>")]
    {
        let (client, mut device) =
            Script::start(Client::builder(), &["yang-library:1.1?revision=2019-01-04"]).await;
        let script = async {
            device.answer("<get-data", &answer).await;
            device.answer(read, &data("x")).await;
        };
        assert_eq!(
            join!(client.get(Datastore::Operational, &path), script).0.unwrap().value.unwrap(),
            "x"
        );
    }
    let (client, _device) = Script::start(Client::builder(), &[]).await;
    for source in [Source::new(Datastore::Operational).with_origin(), Datastore::Intended.into()] {
        assert_eq!(client.get(source, &path).await.unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[tokio::test(start_paused = true)]
async fn replies_and_queues_have_limits() {
    let small = || Client::builder().max_message_size(8000);
    let deep = format!("<data>{}{}</data>", "<a>".repeat(600), "</a>".repeat(600));
    for (content, words) in
        [(data(&"x".repeat(8000)), "8000 bytes"), (deep, "512"), ("<data>".into(), "")]
    {
        let (client, mut device) = Script::start(small(), &[]).await;
        let error = join!(name(&client), device.answer("<get-config>", &content)).0.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Protocol && error.to_string().contains(words),
            "{error:?}"
        );
    }
    let (client, mut device) = Script::start(small(), &[]).await;
    let (alarms, _) =
        join!(client.notifications::<Alarm>("NETCONF"), device.answer("<create-sub", "<ok/>"));
    for _ in 0..100 {
        device.notify(ALARM).await;
    }
    let (mut alarms, mut count, reply) = (alarms.unwrap(), 0, data("alive"));
    assert_eq!(join!(name(&client), device.answer("<get-config>", &reply)).0.unwrap(), "alive");
    let error = loop {
        match alarms.next().await.unwrap() {
            Ok(_) => count += 1,
            Err(error) => break error,
        }
    };
    assert!(error.kind() == ErrorKind::Interrupted && (1..100).contains(&count));
}

#[tokio::test(start_paused = true)]
async fn a_transaction_has_the_steps_that_suit_the_device() {
    let (path, value) = (Root::path().plant().name(), "new".into());
    let cases = [
        ("urn:x?module=other", "lock lock edit-config validate commit"),
        ("urn:x?module=yuma-ncx", "lock lock edit-config commit"),
        ("writable-running:1.0", "lock lock discard-changes edit-config validate commit"),
    ];
    for (capability, steps) in cases {
        let (client, mut device) =
            Script::start(Client::builder(), &["candidate:1.0", "validate:1.1", capability]).await;
        let script = async {
            for step in steps.split(' ').chain(["unlock"; 2]) {
                device.answer(&format!("<{step}"), "<ok/>").await;
            }
        };
        join!(client.merge(&path, &value), script).0.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_value_in_latin_1_costs_only_its_leaf() {
    let ((client, mut device), path) =
        (Script::start(Client::builder(), &[]).await, Root::path().plant());
    let script = async {
        device.expect("<get-config>").await;
        let reply = b"<rpc-reply><data><plant xmlns='urn:example:plant'><name>Zo\xeb</name>\
            <dns>a</dns></plant></data></rpc-reply>";
        device
            .write(&[format!("\n#{}\n", reply.len()).as_bytes(), reply, b"\n##\n"].concat())
            .await;
    };
    let reply = join!(client.get(Datastore::Running, &path), script).0.unwrap();
    let ([finding], plant) = (&reply.findings[..], reply.value.unwrap()) else { panic!() };
    assert_eq!(finding.error().path(), Some(path.name().as_ref()));
    assert_eq!((plant.name, plant.dns), (None, vec!["a".into()]));
}
