//! YANG-Push, against a script that follows RFC 8641.

use std::time::Duration;

use tokio::join;
use yang_client::{Client, Datastore, ErrorKind, Trigger};
use yang_runtime::Data;

use crate::model::Root;
use crate::model::plant::Alarm;
use crate::script::Script;

const PUSH: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push""#;
const SUBSCRIBED: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications""#;

fn contents(id: u32, plant: &str) -> String {
    let plant = format!(r#"<plant xmlns="urn:example:plant">{plant}</plant>"#);
    format!(
        "<push-update {PUSH}><id>{id}</id><datastore-contents>{plant}</datastore-contents></push-update>"
    )
}

fn changes(edits: &[(&str, &str, &str)], flag: &str) -> String {
    let edit = |(operation, target, rest): &(&str, &str, &str)| {
        format!(
            "<edit><operation>{operation}</operation><target>/plant:plant/{target}</target>{rest}</edit>"
        )
    };
    let patch = format!(
        "<yang-patch><patch-id>0</patch-id>{}</yang-patch>",
        edits.iter().map(edit).collect::<String>()
    );
    format!(
        "<push-change-update {PUSH}><id>7</id><datastore-changes>{patch}</datastore-changes>{flag}</push-change-update>"
    )
}

#[tokio::test(start_paused = true)]
async fn patches_keep_a_typed_value_up_to_date() {
    let ((client, mut device), path) =
        (Script::start(Client::builder(), &[]).await, Root::path().plant());
    let (follow, id) = (
        client.follow(Datastore::Operational, &path, Trigger::OnChange),
        format!("<id {SUBSCRIBED}>7</id>"),
    );
    let (values, request) = join!(follow, device.answer("<establish-subscription", &id));
    assert!(
        request.contains("ds:operational</datastore><datastore-subtree-filter")
            && request.contains("<on-change")
    );
    device.notify(&contents(8, "<name>another's</name>")).await;
    device
        .notify(&contents(
            7,
            "<name>x</name><dns>a</dns><dns>b</dns><port><name>1</name><mtu>600</mtu></port>",
        ))
        .await;
    let edits = [
        ("delete", "name", ""),
        ("delete", "port=9", ""),
        ("create", "port=2/up", "<value><p:up>false</p:up></value>"),
        ("merge", "port=1", "<value><p:port><p:name>1</p:name><p:up>true</p:up></p:port></value>"),
        ("insert", "dns=c", "<where>first</where><value><p:dns>c</p:dns></value>"),
        ("move", "dns=a", "<point>/plant:plant/dns=b</point><where>after</where>"),
        ("replace", "vendor:unknown", "<value/>"),
    ];
    device.notify(&changes(&edits, "")).await;
    device.notify(&changes(&[], "<incomplete-update/>")).await;

    let mut values = values.unwrap();
    assert_eq!(values.next().await.unwrap().unwrap().value.unwrap().name.unwrap(), "x");
    let event = values.next().await.unwrap().unwrap();
    let ports = r#"[{"name":"1","mtu":600,"up":true},{"name":"2","up":false}]"#;
    let expected = format!(r#"{{"plant:plant":{{"dns":["c","b","a"],"port":{ports}}}}}"#);
    assert_eq!((event.value.unwrap().to_json().unwrap(), event.findings.len()), (expected, 1));
    assert_eq!(values.next().await.unwrap().unwrap_err().kind(), ErrorKind::Interrupted);
    drop(values);
    assert!(device.expect("<delete-subscription").await.1.contains("<id>7</id>"));
}

#[tokio::test(start_paused = true)]
async fn a_periodic_subscription_ends_with_its_reason() {
    let ((client, mut device), path) =
        (Script::start(Client::builder(), &[]).await, Root::path().plant().name());
    let (trigger, id) =
        (Trigger::Periodic(Duration::from_secs(5)), format!("<id {SUBSCRIBED}>7</id>"));
    let (values, request) =
        join!(client.follow(Datastore::Running, &path, trigger), device.answer("<establish", &id));
    assert!(request.contains("<period>500</period>"));
    device.notify(&contents(7, "<name>x</name>")).await;
    let incomplete = contents(7, "").replace("</push-", "<incomplete-update/></push-");
    device.notify(&incomplete).await;
    device.notify(&contents(7, "")).await;
    let reason = "<id>7</id><reason>no-such-subscription</reason>";
    device
        .notify(&format!(
            "<subscription-terminated {SUBSCRIBED}>{reason}</subscription-terminated>"
        ))
        .await;
    let mut values = values.unwrap();
    assert_eq!(values.next().await.unwrap().unwrap().value.unwrap(), "x");
    assert_eq!(values.next().await.unwrap().unwrap_err().kind(), ErrorKind::Data);
    assert_eq!(values.next().await.unwrap().unwrap().value, None);
    assert!(
        values.next().await.unwrap().unwrap_err().to_string().ends_with("no-such-subscription")
    );
}

#[tokio::test(start_paused = true)]
async fn a_stream_gets_no_events_of_the_one_before_it() {
    let (client, mut device) = Script::start(Client::builder(), &["yang-library:1.1"]).await;
    let [first, second] = [7, 8].map(|id| format!("<id {SUBSCRIBED}>{id}</id>"));
    let (old, _) = join!(client.notifications::<Alarm>("old"), device.answer("<establish", &first));
    drop(old.unwrap());
    let script = async {
        for (text, request, reply) in [("old", "<delete", "<ok/>"), ("new", "<establish", &second)]
        {
            let asked = device.expect(request).await;
            let alarm = format!("<p:alarm><p:text>{text}</p:text></p:alarm>");
            device.notify(&alarm).await;
            device.reply(&asked, reply).await;
        }
    };
    let (new, ()) = join!(client.notifications::<Alarm>("new"), script);
    assert_eq!(new.unwrap().next().await.unwrap().unwrap().value.text.unwrap(), "new");
}
