//! From `<running>` to `<intended>`.

use yang_runtime::ErrorTag;
use yang_runtime::datastore::{Inactive, Templates};

use super::*;

fn transforming() -> Datastores {
    builder().transformation(Inactive).transformation(Templates).open().unwrap()
}

#[test]
fn inactive_nodes_stay_in_running_only() {
    let datastores = transforming();
    let running = r#"<bgp i:inactive="true"><local-as>1</local-as></bgp><interfaces>
        <interface><name>a</name><mtu i:inactive="true">1</mtu><ip-address i:inactive="true">::1</ip-address><ip-address>::2</ip-address></interface>
        <interface i:inactive="true"><name>b</name></interface></interfaces>"#;
    edit(&datastores, running);
    assert_has(&datastores, Datastore::Running, running);
    assert_has(
        &datastores,
        Datastore::Intended,
        "<interfaces><interface><name>a</name><ip-address>::2</ip-address></interface></interfaces>",
    );
    assert_eq!(status(&datastores, Datastore::Running, Root::path().bgp().local_as()), "none");
    edit(&datastores, r#"<bgp i:inactive="false"/>"#);
    assert!(operational(&datastores).contains(Root::path().bgp().local_as()));
}

#[test]
fn intended_has_to_be_valid_too() {
    let datastores = transforming();
    edit(
        &datastores,
        "<policy><binding><name>b</name><filter>f</filter></binding><filter><name>f</name></filter></policy>",
    );
    let refused = edit_in(
        &datastores,
        &Datastore::Running,
        r#"<policy><filter i:inactive="true"><name>f</name></filter></policy>"#,
    );
    assert_eq!(refused.unwrap_err().tag(), ErrorTag::DataMissing);
}

fn template(name: &str, content: &str) -> String {
    format!(
        r#"<templates><template><name>{name}</name><content>{content}</content></template></templates>"#
    )
}

#[test]
fn templates_fill_in_what_a_node_lacks() {
    let datastores = transforming();
    edit(&datastores, &template("jumbo", r#"<mtu xmlns="urn:example:system">9000</mtu>"#));
    edit(
        &datastores,
        &template(
            "core",
            r#"<mtu xmlns="urn:example:system">4000</mtu><description xmlns="urn:example:system">core</description>"#,
        ),
    );
    edit(
        &datastores,
        r#"<interfaces><interface t:apply="jumbo core"><name>a</name></interface><interface t:apply="core"><name>b</name><mtu>1</mtu></interface></interfaces>"#,
    );
    let expected = |mtu| {
        format!(
            "<interfaces><interface><name>a</name><description>core</description><mtu>{mtu}</mtu></interface>
               <interface><name>b</name><description>core</description><mtu>1</mtu></interface></interfaces>"
        )
    };
    assert_has(&datastores, Datastore::Intended, &expected(9000));
    let json = r#"{"cargo-yang-templates:templates": {"template": [{"name": "jumbo", "content": {"example-system:mtu": 9216}}]}}"#;
    block_on(datastores.session().edit(
        &Datastore::Running,
        &Tree::from_json(Root::schema(), json).unwrap(),
        DefaultOperation::Merge,
    ))
    .unwrap();
    assert_has(&datastores, Datastore::Operational, &expected(9216));
}

#[test]
fn a_template_that_is_missing_or_does_not_fit_is_refused_with_its_place() {
    let datastores = transforming();
    edit(&datastores, &template("jumbo", r#"<mtu xmlns="urn:example:system">9000</mtu>"#));
    let apply = |name| {
        edit_in(
            &datastores,
            &Datastore::Running,
            &format!(r#"<bgp t:apply="{name}"><local-as>1</local-as></bgp>"#),
        )
        .unwrap_err()
        .to_string()
    };
    assert_eq!(apply("none"), "/example-system:bgp: there is no template `none`");
    assert!(
        apply("jumbo").starts_with("/example-system:bgp: the template `jumbo` does not fit here")
    );
}

#[test]
fn a_closure_is_a_transformation() {
    let name_it = |running: &Tree| {
        let mut intended = running.clone();
        intended.set(&Root::path().system().hostname(), &"fixed".into()).map(|()| intended)
    };
    assert_has(
        &builder().transformation(name_it).open().unwrap(),
        Datastore::Intended,
        "<system><hostname>fixed</hostname></system>",
    );
}
