//! RFC 8526, and its draft.

use yang_runtime::ErrorTag;
use yang_runtime::datastore::Origin;

use crate::model::Root;
use crate::model::example_bgp::bgp::{Peer, peer::State};
use crate::rig::{Client, DRAFT, NMDA, apply, start, vault};

const BGP: &str = r#"xmlns="http://example.com/ns/bgp""#;
const PORT: &str = r#"<local-port or:origin="or:system">60794</local-port>"#;
const STATE: &str = "<state>established</state>";

/// A client has configured a peer, and the device has connected to it.
async fn peering() -> Client {
    let (server, root) = start();
    let connect = apply(|transaction| {
        for update in transaction.updates()? {
            let peer =
                Root::path().bgp().peer().entry(update.after.map(|peer: Peer| peer.name).unwrap());
            transaction.datastores().push(|state| {
                state.supply(&peer.local_as(), &64501, Origin::DEFAULT)?;
                state.supply(&peer.local_port(), &60794, Origin::SYSTEM)?;
                state.set(&peer.state(), &State::Established)
            })?;
        }
        Ok(())
    });
    server.datastores().subscribe(&Root::path().bgp().peer().each(), connect).await.unwrap();
    root.edit("running", &format!("<bgp {BGP}><peer><name>2001:db8::2:3</name></peer></bgp>"))
        .await
        .unwrap();
    root
}

fn peer(origin: &str, content: &str) -> String {
    format!("<bgp {BGP} {origin}><peer><name>2001:db8::2:3</name>{content}</peer></bgp>")
}

fn get_bgp(module: &str, parameters: &str) -> String {
    let name = if module == NMDA { "datastore" } else { "source" };
    let filter = format!("<subtree-filter><bgp {BGP}/></subtree-filter>");
    format!("<get-data {module}><{name}>ds:operational</{name}>{filter}{parameters}</get-data>")
}

#[tokio::test]
async fn rfc_8526_examples_of_edit_data_and_get_data() {
    let (_, root) = start();
    let top = |content: &str| {
        format!(r#"<top xmlns="http://example.com/schema/1.2/config">{content}</top>"#)
    };
    let users =
        "<users><user><name>root</name><type>superuser</type><full-name>Charlie Root</full-name>
        <company-info><dept>1</dept><id>1</id></company-info></user></users>";
    let interface = "<interface><name>Ethernet0/0</name><mtu>1500</mtu></interface>";
    let running = "<datastore>ds:running</datastore>";
    for content in [users, interface] {
        root.ok(&format!(
            "<edit-data {NMDA}>{running}<config>{}</config></edit-data>",
            top(content)
        ))
        .await;
    }
    for (filter, content) in [("<users/>", users), ("<interface/>", interface)] {
        let filter = format!("<subtree-filter>{}</subtree-filter>", top(filter));
        root.expect(&format!("<get-data {NMDA}>{running}{filter}</get-data>"), &top(content)).await;
    }
}

#[tokio::test]
async fn rfc_8526_examples_of_origin_filters() {
    let (root, intended) = (peering().await, r#"or:origin="or:intended""#);
    let origins = "<origin-filter>or:intended</origin-filter><origin-filter>or:system</origin-filter><with-origin/>";
    root.expect(&get_bgp(NMDA, origins), &peer(intended, &format!("{PORT}{STATE}"))).await;
    let config = format!("<config-filter>true</config-filter>{origins}");
    root.expect(&get_bgp(NMDA, &config), &peer(intended, PORT)).await;
}

#[tokio::test]
async fn get_data_takes_each_parameter() {
    let root = peering().await;
    let negated = "<negated-origin-filter>or:system</negated-origin-filter>";
    let others = format!("<local-as>64501</local-as><remote-port>179</remote-port>{STATE}");
    root.expect(&get_bgp(NMDA, negated), &peer("", &others)).await;
    let trimmed = format!("{negated}<with-defaults>trim</with-defaults>");
    root.expect(&get_bgp(NMDA, &trimmed), &peer("", &format!("<local-as>64501</local-as>{STATE}")))
        .await;
    root.expect(&get_bgp(NMDA, "<config-filter>false</config-filter>"), &peer("", STATE)).await;
    root.expect(&get_bgp(NMDA, "<max-depth>2</max-depth>"), &peer("", "")).await;
    // The prefix is another module's own, so only its declaration can give the right answer.
    let filter = r#"<xpath-filter xmlns:if="http://example.com/ns/bgp">/if:bgp/if:peer/if:state</xpath-filter>"#;
    let request =
        format!("<get-data {NMDA}><datastore>ds:operational</datastore>{filter}</get-data>");
    root.expect(&request, &peer("", STATE)).await;
    assert!(root.json(&request).await.contains(r#""data":{"example-bgp:bgp":{"peer":[{"name""#));
}

#[tokio::test]
async fn the_drafts_get_data_has_source_where_and_with_origin() {
    let root = peering().await;
    let system = "<where><config>true</config><origin>or:system</origin></where><with-origin>true</with-origin>";
    root.expect(&get_bgp(DRAFT, system), &peer(r#"or:origin="or:intended""#, PORT)).await;
    let state = "<where><config>false</config></where><with-origin>false</with-origin>";
    root.expect(&get_bgp(DRAFT, state), &peer("", STATE)).await;
    let intended = format!("<get-data {DRAFT}><source>ds:intended</source></get-data>");
    root.expect(&intended, &peer("", "")).await;
}

#[tokio::test]
async fn only_operational_has_origins() {
    let (_, root) = start();
    for request in [
        format!("<get-data {NMDA}><datastore>ds:running</datastore><with-origin/></get-data>"),
        format!(
            "<get-data {NMDA}><datastore>ds:running</datastore><origin-filter>or:system</origin-filter></get-data>"
        ),
        format!(
            "<get-data {DRAFT}><source>ds:running</source><with-origin>true</with-origin></get-data>"
        ),
        format!("<get-data {NMDA}><datastore>ds:conventional</datastore></get-data>"),
    ] {
        assert_eq!(root.refusal(&request).await, ErrorTag::InvalidValue, "{request}");
    }
}

#[tokio::test]
async fn edit_data_changes_any_writable_datastore() {
    for (module, source, target) in [(NMDA, "datastore", "datastore"), (DRAFT, "source", "target")]
    {
        let (_, root) = start();
        let edit = |datastore: &str, options: &str, content: &str| {
            let config = format!("<config>{}</config>", vault(content));
            format!(
                "<edit-data {module}><{target}>{datastore}</{target}>{options}{config}</edit-data>"
            )
        };
        let replace = "<default-operation>replace</default-operation>";
        for datastore in ["ds:running", "ds:candidate", "ds:startup", "x:ephemeral"] {
            root.ok(&edit(datastore, "", "<serial>1</serial>")).await;
            root.ok(&edit(datastore, replace, "<motto>m</motto>")).await;
            let get = format!("<get-data {module}><{source}>{datastore}</{source}></get-data>");
            root.expect(&get, &vault("<motto>m</motto>")).await;
        }
        for datastore in ["ds:intended", "ds:operational", "ds:dynamic"] {
            assert_eq!(root.refusal(&edit(datastore, "", "")).await, ErrorTag::InvalidValue);
        }
        let nowhere = format!("<edit-data {module}><config/></edit-data>");
        assert_eq!(root.refusal(&nowhere).await, ErrorTag::MissingElement);
    }
}

#[tokio::test]
async fn lock_unlock_and_validate_take_an_identity() {
    for module in [NMDA, DRAFT] {
        let (server, root) = start();
        let call = |name: &str, side: &str, datastore: &str| {
            format!("<{name}><{side}><datastore {module}>{datastore}</datastore></{side}></{name}>")
        };
        let other = Client::new(&server, "root");
        for datastore in ["ds:running", "x:ephemeral"] {
            root.ok(&call("lock", "target", datastore)).await;
            assert_eq!(
                other.refusal(&call("lock", "target", datastore)).await,
                ErrorTag::LockDenied
            );
            root.ok(&call("unlock", "target", datastore)).await;
            other.ok(&call("lock", "target", datastore)).await;
        }
        assert_eq!(
            root.refusal(&call("lock", "target", "ds:intended")).await,
            ErrorTag::InvalidValue
        );
        root.edit("candidate", &vault("<keeper>z</keeper>")).await.unwrap();
        root.ok(&call("validate", "source", "ds:intended")).await;
        assert_eq!(
            root.refusal(&call("validate", "source", "ds:candidate")).await,
            ErrorTag::DataMissing
        );
        assert_eq!(
            root.refusal(&call("validate", "source", "ds:operational")).await,
            ErrorTag::InvalidValue
        );
    }
}
