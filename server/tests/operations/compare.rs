//! RFC 9144, its first draft, and datastore-diff.

use std::time::Duration;

use serde_json::{Value, json};
use tokio::time::{Instant, sleep};
use yang_runtime::ErrorTag;
use yang_runtime::datastore::{Origin, Status, Transaction};
use yang_server::{Limits, Server};

use crate::model::Root;
use crate::model::example_bgp::bgp::peer::State;
use crate::model::ietf_interfaces::interfaces::Interface;
use crate::rig::{self, COMPARE, Client, DIFF, apply, start, vault};

fn compare(source: &str, target: &str, rest: &str) -> String {
    format!(
        "<compare {COMPARE}><source>ds:{source}</source><target>ds:{target}</target>{rest}</compare>"
    )
}

async fn edits(client: &Client, request: &str) -> Vec<Value> {
    let reply: Value = serde_json::from_str(&client.json(request).await).unwrap();
    let patch = &reply.as_object().unwrap().values().next().unwrap()["differences"]["yang-patch"];
    assert!(patch["patch-id"].is_string(), "{reply}");
    patch["edit"].as_array().cloned().unwrap_or_default()
}

async fn summary(client: &Client, request: &str) -> Vec<String> {
    let line = |edit: &Value| {
        format!("{} {}", edit["operation"].as_str().unwrap(), edit["target"].as_str().unwrap())
    };
    edits(client, request).await.iter().map(line).collect()
}

#[tokio::test]
async fn rfc_9144_example() {
    let (server, root) = start();
    let list = Root::path().ietf_interfaces_interfaces().interface();
    let eth0 = list.entry("eth0");
    let device = apply(move |transaction: &Transaction<Interface>| {
        transaction.report(eth0.description(), Status::Failed("it has no room".into()))?;
        transaction.datastores().push(|state| state.impose(&eth0.enabled(), &true, Origin::LEARNED))
    });
    server.datastores().subscribe(&list.each(), device).await.unwrap();
    let module = "urn:ietf:params:xml:ns:yang:ietf-interfaces";
    let config = "<interface><name>eth0</name><description>ip interface</description><enabled>false</enabled></interface>";
    root.edit("running", &format!(r#"<interfaces xmlns="{module}">{config}</interfaces>"#))
        .await
        .unwrap();

    let rest = format!(
        r#"<report-origin/><xpath-filter xmlns:if="{module}">/if:interfaces</xpath-filter>"#
    );
    let request = compare("operational", "intended", &rest);
    let create = json!({
        "edit-id": "1", "operation": "create",
        "target": "/ietf-interfaces:interfaces/interface=eth0/description",
        "value": {"ietf-interfaces:description": "ip interface"},
    });
    let replace = json!({
        "edit-id": "2", "operation": "replace",
        "target": "/ietf-interfaces:interfaces/interface=eth0/enabled",
        "value": {"ietf-interfaces:enabled": false},
        "source-value": {
            "ietf-interfaces:enabled": true,
            "@ietf-interfaces:enabled": {"ietf-origin:origin": "ietf-origin:learned"},
        },
    });
    assert_eq!(edits(&root, &request).await, [create, replace]);
    let xml = root.call(&request).await.unwrap();
    assert!(xml.contains(r#"or:origin="or:learned">true</enabled></source-value>"#), "{xml}");
}

#[tokio::test]
async fn state_counts_only_with_all() {
    let (server, root) = start();
    root.edit(
        "running",
        r#"<bgp xmlns="http://example.com/ns/bgp"><peer><name>a</name></peer></bgp>"#,
    )
    .await
    .unwrap();
    assert_eq!(summary(&root, &compare("intended", "operational", "")).await, [""; 0]);
    let peer = Root::path().bgp().peer().entry("a");
    server.datastores().push(|state| state.set(&peer.state(), &State::Init)).unwrap();
    let filter = "<xpath-filter>/bgp</xpath-filter>";
    assert_eq!(summary(&root, &compare("intended", "operational", filter)).await, [""; 0]);
    let all = compare("intended", "operational", &format!("<all/>{filter}"));
    assert_eq!(summary(&root, &all).await, ["create /example-bgp:bgp/peer=a/state"]);
}

#[tokio::test]
async fn a_value_has_the_origin_that_it_inherits() {
    let (_, root) = start();
    root.edit("running", &vault("<motto>a</motto>")).await.unwrap();
    root.edit("candidate", &vault("<motto>b</motto>")).await.unwrap();
    let value =
        &edits(&root, &compare("candidate", "operational", "<report-origin/>")).await[0]["value"];
    assert_eq!(
        value["@example-vault:motto"],
        json!({"ietf-origin:origin": "ietf-origin:intended"})
    );
}

#[tokio::test]
async fn the_patch_turns_the_source_into_the_target() {
    let (_, root) = start();
    root.edit("running", &vault("<motto>m</motto><step>a</step><step>b</step>")).await.unwrap();
    let (replace, steps) = (
        "<default-operation>replace</default-operation>",
        "<step>b</step><step>a</step><step>c</step>",
    );
    root.edit_with("candidate", replace, &vault(steps)).await.unwrap();
    let edits = edits(&root, &compare("running", "candidate", "")).await;
    let column =
        |name: &str| edits.iter().map(|edit| edit[name].as_str().unwrap_or("")).collect::<Vec<_>>();
    assert_eq!(column("operation"), ["delete", "move", "insert"]);
    assert_eq!(column("where"), ["", "first", "after"]);
    assert_eq!(column("point"), ["", "", "/example-vault:vault/step=a"]);
    assert_eq!(edits[0]["source-value"], json!({"example-vault:motto": "m"}));

    let only = |content| {
        compare(
            "running",
            "candidate",
            &format!("<subtree-filter>{}</subtree-filter>", vault(content)),
        )
    };
    assert_eq!(summary(&root, &only("<motto/>")).await.len(), 1);
    assert_eq!(root.call(&only("<box/>")).await.unwrap(), format!("<no-matches {COMPARE}/>"));
    assert_eq!(root.refusal(&compare("running", "dynamic", "")).await, ErrorTag::InvalidValue);
}

/// Over ten seconds, one difference stays, one goes, one goes and comes back, and one comes.
async fn only_lasting_differences_are_reported(server: Server, root: Client) {
    let boxes = ["stays", "goes", "flaps", "comes"]
        .map(|name| format!("<box><name>{name}</name><size>2</size></box>"));
    root.edit("running", &vault(&boxes.concat())).await.unwrap();
    let size = |name: &str| Root::path().vault().r#box().entry(name).size();
    let drift = |name| {
        server.datastores().push(|state| state.impose(&size(name), &3, Origin::SYSTEM)).unwrap()
    };
    let settle = |name| server.datastores().push(|state| state.remove(size(name))).unwrap();
    ["stays", "goes", "flaps"].into_iter().for_each(drift);
    let device = async {
        sleep(Duration::from_secs(4)).await;
        settle("goes");
        settle("flaps");
        drift("flaps");
        drift("comes");
    };
    let (request, start) =
        (compare("intended", "operational", "<dampening>1000</dampening>"), Instant::now());
    let (lasting, ()) = tokio::join!(summary(&root, &request), device);
    assert_eq!(lasting, ["replace /example-vault:vault/box=stays/size"]);
    assert_eq!(start.elapsed().as_secs(), 10);
    assert_eq!(summary(&root, &compare("intended", "operational", "")).await.len(), 3);
}

#[tokio::test(start_paused = true)]
async fn dampening_on_rfc_9144() {
    let (server, root) = start();
    only_lasting_differences_are_reported(server, root).await;
}

#[tokio::test(start_paused = true)]
async fn dampening_on_the_drafts_revision() {
    let compiler = rig::modules().server_modules().module("ietf-nmda-compare@2017-10-30");
    let (server, root) = rig::start_on(&rig::compile(compiler));
    assert_eq!(server.schema().module("ietf-nmda-compare").unwrap().revision(), Some("2017-10-30"));
    only_lasting_differences_are_reported(server, root).await;
}

#[tokio::test(start_paused = true)]
async fn comparing_is_limited_for_each_user() {
    let (server, root) = rig::start_with(rig::builder().limits(Limits::new().with_compare_rate(2)));
    let request = compare("running", "candidate", "");
    let endless = compare("running", "candidate", "<dampening>60001</dampening>");
    assert_eq!(root.refusal(&endless).await, ErrorTag::ResourceDenied);
    root.call(&request).await.unwrap();
    assert_eq!(Client::new(&server, "root").refusal(&request).await, ErrorTag::ResourceDenied);
    assert_eq!(
        root.refusal(&datastore_diff("candidate", "running")).await,
        ErrorTag::ResourceDenied
    );
    Client::new(&server, "other").call(&request).await.unwrap();
    sleep(Duration::from_secs(60)).await;
    root.call(&request).await.unwrap();
}

pub(crate) fn datastore_diff(source: &str, target: &str) -> String {
    format!(
        "<datastore-diff {DIFF}><source><{source}/></source><target><{target}/></target></datastore-diff>"
    )
}

#[tokio::test]
async fn datastore_diff_example() {
    let (_, root) = start();
    let interfaces = |content: &str| {
        format!(
            r#"<interfaces xmlns="http://openconfig.net/yang/interfaces">{content}</interfaces>"#
        )
    };
    let management = "<name>management</name>
        <config><name>management</name><type>ianaift:ethernetCsmacd</type><mtu>1500</mtu><enabled>true</enabled></config>
        <ethernet><config><port-speed>SPEED_1GB</port-speed></config></ethernet>";
    root.edit("running", &interfaces("<interface><name>uplink</name></interface>")).await.unwrap();
    root.edit("candidate", &interfaces(&format!("<interface>{management}</interface>")))
        .await
        .unwrap();
    let created =
        interfaces(&format!(r#"<interface nc:operation="create">{management}</interface>"#));
    root.expect(&datastore_diff("candidate", "running"), &created).await;
}

#[tokio::test]
async fn datastore_diff_gives_the_edit_that_makes_the_target_the_source() {
    let (_, root) = start();
    root.edit("running", &vault("<motto>m</motto><serial>1</serial><step>a</step>")).await.unwrap();
    root.ok("<copy-config><target><startup/></target><source><running/></source></copy-config>")
        .await;
    let replace = "<default-operation>replace</default-operation>";
    root.edit_with(
        "running",
        replace,
        &vault("<motto>n</motto><step>b</step><step>a</step><open/>"),
    )
    .await
    .unwrap();
    let reply = root.call(&datastore_diff("startup", "running")).await.unwrap();
    root.edit("running", reply.split_once('>').unwrap().1.strip_suffix("</data>").unwrap())
        .await
        .unwrap();
    root.has("running", "<motto>m</motto><serial>1</serial><step>a</step>").await;
    root.expect(&datastore_diff("startup", "running"), "").await;
}
