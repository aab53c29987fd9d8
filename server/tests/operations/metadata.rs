//! draft-wilton-netconf-opstate-metadata-00.

use yang_runtime::ErrorTag;
use yang_runtime::datastore::{Origin, Status, Transaction};

use crate::model::Root;
use crate::model::example_interfaces::interfaces::{Interface, interface::OperStatus};
use crate::rig::{Client, DRAFT, NMDA, apply, start};

const FAILED: &str =
    r#"opstate:cfg-status="failed" opstate:cfg-status-reason="hardware programming error""#;
const APPLYING: &str = r#"opstate:cfg-status="applying""#;
const SYSTEM: &str = r#"opstate:cfg-status="system-controlled""#;

fn interfaces(content: &str) -> String {
    format!(r#"<interfaces xmlns="http://example.com/ns/interfaces">{content}</interfaces>"#)
}

fn interface(port: u8, content: &str) -> String {
    format!("<interface><name>eth0/{port}</name>{content}</interface>")
}

fn mode(name: &str) -> String {
    let module = "urn:ietf:params:xml:ns:yang:ietf-netconf-with-applied-cfg-metadata";
    format!(
        "<with-applied-cfg-metadata xmlns=\"{module}\">\n  {name}\n</with-applied-cfg-metadata>"
    )
}

fn request(operation: &str, source: &str, filter: &str, name: &str) -> String {
    let filter = format!(r#"<filter type="subtree">{}</filter>"#, interfaces(filter));
    format!("<{operation}><source><{source}/></source>{filter}{}</{operation}>", mode(name))
}

/// The hardware takes an MTU of 9000 slowly and none above it, rounds an odd one, and lacks port 9.
fn program(transaction: &Transaction<Interface>) -> yang_runtime::Result<()> {
    for update in transaction.updates()? {
        let Some(new) = update.after else { continue };
        let port =
            Root::path().example_interfaces_interfaces().interface().entry(new.name.as_str());
        if new.name == "eth0/9" {
            transaction.report(&port, Status::Blocked("no such port".into()))?;
            continue;
        }
        match new.mtu() {
            9001.. => transaction
                .report(port.mtu(), Status::Failed("hardware programming error".into()))?,
            9000 => transaction.report(port.mtu(), Status::Applying)?,
            odd if odd % 2 == 1 => transaction.deviate(&port.mtu(), &(odd - 1))?,
            _ => {}
        }
        transaction.datastores().push(|state| state.set(&port.oper_status(), &OperStatus::Up))?;
    }
    Ok(())
}

/// The device of appendix A.
async fn device() -> Client {
    let (server, root) = start();
    let ports = Root::path().example_interfaces_interfaces().interface();
    server.datastores().subscribe(&ports.each(), apply(program)).await.unwrap();
    let spare = Interface {
        name: "eth0/3".into(),
        mtu: Some(1514),
        enabled: Some(false),
        oper_status: Some(OperStatus::Down),
        ..Default::default()
    };
    server
        .datastores()
        .push(|state| state.supply(&ports.entry("eth0/3"), &spare, Origin::SYSTEM))
        .unwrap();
    let config = [(0, 9001), (1, 9000), (2, 2000)]
        .map(|(port, mtu)| interface(port, &format!("<mtu>{mtu}</mtu>")));
    root.edit("running", &interfaces(&config.concat())).await.unwrap();
    root
}

fn unapplied() -> String {
    interface(0, &format!("<mtu {FAILED}>9001</mtu>"))
        + &interface(1, &format!("<mtu {APPLYING}>9000</mtu>"))
}

#[tokio::test]
async fn appendix_a1() {
    let wanted = interfaces(&(unapplied() + &interface(2, "<mtu>2000</mtu>")));
    device()
        .await
        .expect(&request("get-config", "persistent", "", "selectively-annotate"), &wanted)
        .await;
}

#[tokio::test]
async fn appendix_a2() {
    let up = "<enabled>true</enabled><oper-status>up</oper-status>";
    let wanted = [
        interface(0, &format!("<mtu {FAILED}>1514</mtu>{up}")),
        interface(1, &format!("<mtu {APPLYING}>1514</mtu>{up}")),
        interface(2, &format!("<mtu>2000</mtu>{up}")),
        format!(
            "<interface><name {SYSTEM}>eth0/3</name><mtu {SYSTEM}>1514</mtu>
            <enabled {SYSTEM}>false</enabled><oper-status>down</oper-status></interface>"
        ),
    ];
    let request = request("get", "opstate", "", "selectively-annotate");
    device().await.expect(&request, &interfaces(&wanted.concat())).await;
}

#[tokio::test]
async fn annotate_all_also_marks_what_is_applied() {
    let request = request("get-config", "persistent", &interface(2, ""), "annotate-all");
    let reply = device().await.json(&request).await;
    let applied = r#""mtu":2000,"@mtu":{"ietf-yang-opstate-metadata:cfg-status":"applied"}"#;
    assert!(reply.contains(applied), "{reply}");
}

#[tokio::test]
async fn annotated_diff_has_only_what_is_not_applied() {
    let (root, mode) = (device().await, mode("annotated-diff"));
    for request in [
        request("get-config", "persistent", "", "annotated-diff"),
        request("get", "persistent", "", "annotated-diff"),
        format!("<get-data {NMDA}><datastore>ds:intended</datastore>{mode}</get-data>"),
        format!("<get-data {DRAFT}><source>ds:running</source>{mode}</get-data>"),
    ] {
        // The nodes on the way to those that are not applied are annotated too.
        let wanted = ["<interfaces", "<interface", "<name"].iter().fold(
            interfaces(&unapplied()),
            |xml, tag| {
                let applied = format!(r#"{tag} opstate:cfg-status="applied""#);
                xml.replace(&format!("{tag} xmlns"), &format!("{applied} xmlns"))
                    .replace(&format!("{tag}>"), &format!("{applied}>"))
            },
        );
        root.expect(&request, &wanted).await;
    }
}

#[tokio::test]
async fn each_datastore_has_its_own_statuses() {
    let root = device().await;
    root.edit("running", &interfaces(&(interface(4, "<mtu>1501</mtu>") + &interface(9, ""))))
        .await
        .unwrap();
    let config = interfaces(&interface(2, "<mtu>3000</mtu>"));
    root.ok(&format!(
        "<edit-data {NMDA}><datastore>x:ephemeral</datastore><config>{config}</config></edit-data>"
    ))
    .await;
    let all = [
        "applying",
        "applied",
        "applied-deviation",
        "overridden",
        "system-controlled",
        "blocked",
        "failed",
    ];
    for (operation, source, absent) in [
        ("get-config", "persistent", &["system-controlled"][..]),
        ("get-config", "running", &["overridden", "system-controlled"]),
        ("get", "opstate", &["overridden", "blocked"]),
    ] {
        let reply = root.call(&request(operation, source, "", "annotate-all")).await.unwrap();
        let missing: Vec<_> = all
            .into_iter()
            .filter(|status| !reply.contains(&format!("cfg-status=\"{status}\"")))
            .collect();
        assert_eq!(missing, absent, "{source}: {reply}");
    }
    let candidate = request("get-config", "candidate", "", "annotate-all");
    assert_eq!(root.refusal(&candidate).await, ErrorTag::InvalidValue);
}
