//! What is mounted, and what each mounted schema has of its own.

use std::sync::Arc;

use yang_parser::{Compiler, MountData, MountedSchema, YangLibrary};
use yang_runtime::{Content, Schema, Tree};

fn host() -> Compiler {
    Compiler::new().module("yang/mounting/host.yang")
}

fn schema(compiler: Compiler) -> Arc<Schema> {
    compiler.compile().unwrap().into_schema()
}

fn module(name: &str, body: &str) -> String {
    format!(
        "module {name} {{ yang-version 1.1; namespace urn:{name}; prefix {name};
           import ietf-yang-schema-mount {{ prefix mnt; }} {body} }}"
    )
}

fn mounted(name: &str, body: &str) -> MountedSchema {
    MountedSchema::new().source(format!("{name}.yang"), module(name, body))
}

fn in_tenant(json: &str) -> String {
    format!(r#"{{"host:tenant":[{{"name":"a","root":{json}}}]}}"#)
}

/// The faults of a document; empty if there are none.
fn faults(schema: &Arc<Schema>, json: &str, content: Content) -> String {
    let valid = Tree::from_json(schema, json).and_then(|tree| tree.validate(content));
    valid.err().map(|error| error.to_string()).unwrap_or_default()
}

#[test]
fn data_under_an_empty_mount_point_is_told_how_to_mount() {
    let xml = r#"<tenant xmlns="urn:test:host"><name>a</name><root><routes xmlns="urn:test:guest"/></root></tenant>"#;
    let schema = schema(host());
    for error in [
        Tree::from_json(&schema, in_tenant(r#"{"guest:routes":{}}"#)),
        Tree::from_xml(&schema, xml),
    ] {
        assert!(error.unwrap_err().to_string().contains("--mount host:root="));
    }
}

#[test]
fn each_schema_has_its_own_revision_features_and_identities() {
    let common = "feature f; identity base; leaf kind { type identityref { base base; } }";
    let old = format!(
        "{common} revision 2020-01-01; identity old {{ base base; }} leaf x {{ if-feature f; type int8; }}"
    );
    let new = format!(
        "{common} revision 2021-01-01; identity new {{ base base; }} leaf x {{ if-feature f; type string; }}"
    );
    let top = host().source("m.yang", module("m", &new)).no_features("m");
    let schema = schema(top.mount("host:root", mounted("m", &old).features("m", ["f"])));
    let mount = schema.mounts().next().unwrap();
    assert_eq!(mount.module("m").unwrap().revision(), Some("2020-01-01"));
    assert_eq!(schema.module("m").unwrap().revision(), Some("2021-01-01"));
    for (json, is_for_top) in
        [(r#"{"m:kind":"new"}"#, true), (r#"{"m:kind":"m:old"}"#, false), (r#"{"m:x":1}"#, false)]
    {
        assert_eq!(faults(&schema, json, Content::Config).is_empty(), is_for_top, "{json}");
        assert_eq!(
            faults(&schema, &in_tenant(json), Content::Config).is_empty(),
            !is_for_top,
            "{json}"
        );
    }
}

#[test]
fn a_mounted_expression_cannot_leave_and_no_other_can_enter() {
    let inner = "leaf x { type int8; must 'count(/*) = 1 and not(../..) and not(/..) and local-name(..) = \"\"
        and count(ancestor::node()) = 1 and not(preceding::* | following::*) and string(/) = .'; }";
    let outer =
        "list e { key k; leaf k { type int8; } must 'count(* | .//*) = 1'; mnt:mount-point p; }";
    let schema = schema(
        Compiler::new().source("o.yang", module("o", outer)).mount("o:p", mounted("i", inner)),
    );
    assert_eq!(
        faults(&schema, r#"{"o:e":[{"k":1,"i:x":3},{"k":2,"i:x":4}]}"#, Content::Config),
        ""
    );
}

#[test]
fn config_false_makes_all_that_is_mounted_state() {
    let json = in_tenant(r#"{"m:x":1}"#);
    let schema = schema(
        host().mount("host:root", mounted("m", "leaf x { config true; type int8; }").config(false)),
    );
    assert!(faults(&schema, &json, Content::Config).contains("state data"));
    assert_eq!(faults(&schema, &json, Content::Data), "");
}

#[test]
fn a_nested_schema_can_borrow_only_what_its_parent_has_borrowed() {
    let middle = mounted("mid", "container inner { mnt:mount-point inner; }")
        .parent_reference("/h:links/h:link[h:tenant = current()/../h:name]");
    let guest = MountedSchema::from("guest").parent_reference("/host:links");
    let schema = schema(host().mount("host:root", middle).mount("mid:inner", guest));
    for (link, is_valid) in [("up", true), ("down", false)] {
        let routes = in_tenant(&format!(
            r#"{{"mid:inner":{{"guest:routes":{{"route":[{{"prefix":"p","link":"{link}"}}]}}}}}}"#
        ));
        let json = format!(
            r#"{{"host:links":{{"link":[{{"name":"up","tenant":"a"}},{{"name":"down"}}]}},{}"#,
            &routes[1..]
        );
        assert_eq!(faults(&schema, &json, Content::Config).is_empty(), is_valid, "{link}");
    }
    assert!(schema.find("/host:tenant/root/mid:inner/host:links").is_none());
}

#[test]
fn nesting_has_a_limit_and_a_mount_does_not_apply_inside_itself() {
    let nested = |depth: usize| {
        let body = "container c { mnt:mount-point p; }";
        let top = Compiler::new().source("m0.yang", module("m0", body));
        (0..depth).fold(top, |all, at| {
            all.mount(format!("m{at}:p"), mounted(&format!("m{}", at + 1), body))
        })
    };
    assert_eq!(schema(nested(8)).mounts().count(), 8);
    assert!(nested(9).compile().unwrap_err().to_string().contains("more than 8 deep"));
    assert_eq!(schema(host().mount("host:root", "host")).mounts().count(), 1);
}

#[test]
fn what_cannot_be_mounted_is_refused() {
    let guest = || MountedSchema::from("guest");
    let clash = MountedSchema::new().source("host.yang", module("host", ""));
    for (compiler, reason) in [
        (host().mount("host:rot", guest()), "the modules have host:root"),
        (host().mount("host:root", MountedSchema::new()), "neither a module nor"),
        (host().mount("host:root", "absent"), "to mount at `host:root`"),
        (host().mount("host:root", guest().parent_reference("1 + 1")), "not a node-set"),
        (host().mount("host:root", guest().parent_reference("/x:y")), "parent reference"),
        (host().mount("host:root", guest().parent_reference("/").inline(true)), "only a shared"),
        (host().mount("host:root", guest()).no_features("absent"), "not among the modules"),
        (host().mount("host:root", clash), "with the namespace"),
    ] {
        let error = compiler.compile().unwrap_err();
        assert!(error.is_bad_request() && error.to_string().contains(reason), "{error}");
    }
    let plain = schema(host().mount("host:root", guest()).no_features("guest"));
    assert!(plain.find("/host:tenant/root/guest:routes/route/metric").is_none());
}

/// Operational data of tenants, each with a route that has these members, and with these features.
fn operational(kind: &str, tenants: &[(&str, &[&str])]) -> String {
    let tenant = |(at, &(members, features)): (usize, &(&str, &[&str]))| {
        let own =
            Compiler::new().module("yang/mounting/guest.yang").features("guest", features.to_vec());
        let library = YangLibrary::of(&schema(own)).to_json();
        format!(
            r#"{{"name":"{at}","root":{{"guest:routes":{{"route":[{{"prefix":"p"{members}}}]}},{}}}"#,
            &library[1..]
        )
    };
    let tenants: Vec<_> = tenants.iter().enumerate().map(tenant).collect();
    let mounts = format!(r#"{{"mount-point":[{{"module":"host","label":"root","{kind}":{{}}}}]}}"#);
    format!(
        r#"{{"ietf-yang-schema-mount:schema-mounts":{mounts},"host:tenant":[{}]}}"#,
        tenants.join(",")
    )
}

#[test]
fn each_inline_instance_has_the_schema_of_its_own_library() {
    let compiler = |json: &str| host().mount_data(MountData::parse("data.json", json).unwrap());
    let metric = r#","metric":5"#;
    let good = operational("inline", &[(metric, &["metrics"]), ("", &[])]);
    let union = schema(compiler(&good));
    assert_eq!(faults(&union, &good, Content::Data), "");
    let bad = faults(
        &union,
        &operational("inline", &[(metric, &["metrics"]), (metric, &[])]),
        Content::Data,
    );
    assert!(bad.contains("tenant[name='1']") && !bad.contains("tenant[name='0']"), "{bad}");

    let xml = Tree::from_json(&union, &good).unwrap().to_xml().unwrap();
    assert_eq!(faults(&schema(compiler(&xml)), &good, Content::Data), "");
    let shared = compiler(&operational("shared-schema", &[("", &["metrics"]), ("", &[])]));
    assert!(shared.compile().unwrap_err().to_string().contains("different YANG libraries"));
}

#[test]
fn a_schema_in_a_thousand_entries_is_there_once() {
    let one = operational("inline", &[("", &[])]);
    let (head, tenant) = one.strip_suffix("]}").unwrap().split_once(r#""host:tenant":["#).unwrap();
    let all: Vec<_> = (0..1000).map(|at| tenant.replacen('0', &at.to_string(), 1)).collect();
    let many = format!(r#"{head}"host:tenant":[{}]}}"#, all.join(","));
    let [small, large] = [&one, &many]
        .map(|json| schema(host().mount_data(MountData::parse("data.json", json).unwrap())));
    assert_eq!((large.nodes().len(), large.mounts().count()), (small.nodes().len(), 1));
    assert_eq!(faults(&large, &many, Content::Data), "");
}
