//! Discovery, GET and its parameters, and operations.

use crate::Device;
use crate::client::{ACCEPT_XML, XML};

#[test]
fn a_client_can_discover_the_api() {
    let Device { admin, .. } = &Device::new();
    admin.get("/.well-known/host-meta").is(200).has(r#"<Link rel="restconf" href="/restconf"/>"#);
    admin.get("/restconf").gives(
        r#"{"ietf-restconf:restconf":{"data":{},"operations":{},"yang-library-version":"2019-01-04"}}"#,
    );
    admin.get("/restconf?depth=1").gives(r#"{"ietf-restconf:restconf":{}}"#);
    admin.get("/restconf?fields=data").gives(r#"{"ietf-restconf:restconf":{"data":{}}}"#);
    admin.get("yang-library-version").is(200).has("2019-01-04");
    admin.get("operations").has(r#""rack:reboot":[null]"#).lacks(":lock").lacks("get-schema");
    admin.send("GET operations", &[ACCEPT_XML], "").has(r#"<reboot xmlns="urn:example:rack"/>"#);
    admin.get("data/ietf-yang-library:yang-library").is(200).has("urn:example:rack");
    admin
        .get("data/ietf-restconf-monitoring:restconf-state/capabilities")
        .has("restconf:capability:defaults:1.0?basic-mode=explicit")
        .has("restconf:capability:with-defaults:1.0")
        .has("restconf:capability:with-origin:1.0")
        .has("restconf:capability:with-applied-cfg-metadata:1.0?supported-datastores=")
        .has("restconf:capability:replay:1.0");
}

#[test]
fn options_lists_the_methods_of_a_resource() {
    let Device { admin, .. } = &Device::new();
    for (path, methods) in [
        ("data", "GET, HEAD, POST, PUT, PATCH, OPTIONS"),
        ("data/rack:rack/label", "GET, HEAD, PUT, PATCH, DELETE, OPTIONS"),
        ("data/rack:rack/port=eth0/up", "GET, HEAD, OPTIONS"),
        ("ds/ietf-datastores:intended/rack:rack", "GET, HEAD, OPTIONS"),
        ("operations/rack:reboot", "POST, OPTIONS"),
    ] {
        let reply = admin.send(&format!("OPTIONS {path}"), &[], "").is(200);
        assert_eq!(reply.header("allow"), Some(methods));
        assert_eq!(reply.header("accept-patch").is_some(), methods.contains("PATCH"));
    }
    admin.get("operations/rack:reboot").is(405).has("operation-not-supported");
    admin.json("PUT ds/ietf-datastores:operational/rack:rack", r#"{"rack:rack":{}}"#).is(405);
}

#[test]
fn each_kind_of_node_is_a_resource() {
    let Device { admin, .. } = &Device::new();
    let eth0 =
        r#"{"rack:port":[{"name":"eth0","mtu":9000,"shaper":{"rate":5,"burst":6},"up":true}]}"#;
    admin.get("data/rack:rack/port=eth0").gives(eth0);
    admin.get("data/rack%3Arack/port=%65th0/name").gives(r#"{"rack:name":"eth0"}"#);
    admin.get("data/rack:rack/dns").gives(r#"{"rack:dns":["a","b"]}"#);
    admin.get("data/rack:rack/dns=b").gives(r#"{"rack:dns":["b"]}"#);
    admin.get("data").has(r#"{"ietf-restconf:data":{"#).has(r#""up":true"#);
    let xml = |path| admin.send(&format!("GET data/{path}"), &[ACCEPT_XML], "");
    xml("rack:rack/port=eth1").gives(r#"<port xmlns="urn:example:rack"><name>eth1</name></port>"#);
    xml("rack:rack/port").is(400).has("<error-tag>invalid-value</error-tag>");
    let head = admin.send("HEAD data/rack:rack/port=eth0", &[], "").is(200);
    assert_eq!(head.header("content-length"), Some(&*(eth0.len() + 1).to_string()));
    assert_eq!((&*head.body, head.header("cache-control")), ("", Some("no-cache")));
}

#[test]
fn parameters_narrow_a_reply() {
    let Device { admin, .. } = &Device::new();
    let get = |rest| admin.get(&format!("data/rack:rack/{rest}"));
    get("port=eth0?content=config").has("mtu").lacks("up");
    get("port=eth0?content=nonconfig").gives(r#"{"rack:port":[{"name":"eth0","up":true}]}"#);
    get("port=eth1?content=nonconfig").gives(r#"{"rack:port":[{"name":"eth1"}]}"#);
    get("port=eth0?depth=1").gives(r#"{"rack:port":[{"name":"eth0"}]}"#);
    get("port=eth0?depth=2").has(r#""shaper":{}"#).has("mtu");
    get("port=eth0?fields=shaper(rate);up&depth=1")
        .gives(r#"{"rack:port":[{"name":"eth0","shaper":{"rate":5},"up":true}]}"#);
    get("port=eth1?fields=shaper/rate").gives(r#"{"rack:port":[{"name":"eth1"}]}"#);
    admin
        .get("data?fields=rack:rack/label")
        .gives(r#"{"ietf-restconf:data":{"rack:rack":{"label":"one"}}}"#);
    get("port=eth1").lacks("mtu");
    get("port=eth1/mtu").gives(r#"{"rack:mtu":1500}"#);
    get("port=eth1?with-defaults=report-all").has(r#""mtu":1500"#);
    get("port=eth1?with-defaults=report-all-tagged").has("ietf-netconf-with-defaults:default");
}

#[test]
fn a_wrong_request_gets_its_status() {
    let Device { admin, .. } = &Device::new();
    for query in [
        "depth=0",
        "depth=65536",
        "depth=1&depth=1",
        "content=x",
        "insert=first",
        "filter=x",
        "fields=",
        "fields=x",
        "fields=port(mtu",
        "fields=label)",
        "with-origin",
        "depth=%",
    ] {
        admin.get(&format!("data/rack:rack?{query}")).is(400).has("invalid-value");
    }
    for path in ["port/mtu", "port=a,b", "rule=a,x", "port=%ff", "label=x", "port=a/reset=x"] {
        admin.get(&format!("data/rack:rack/{path}")).is(400);
    }
    for path in [
        "/",
        "x",
        "data/rack",
        "data/rack:rack/x",
        "data/rack:rack/port=eth7",
        "data/rack:reboot",
        "operations/rack:rack",
        "ds",
        "ds/ietf-datastores:dynamic",
    ] {
        admin.get(path).is(404).has("invalid-value");
    }
    admin.send("GET data", &["Accept: text/html"], "").is(406);
    let accept = "Accept: application/yang-data+json;q=0.1, */*;q=0.5";
    admin.send("GET data/rack:rack/label", &[accept], "").has("</label>");
}

#[test]
fn operational_has_origins() {
    let Device { admin, .. } = &Device::new();
    let get = |rest| admin.get(&format!("ds/ietf-datastores:operational/rack:rack/{rest}"));
    get("port=eth1").gives(r#"{"rack:port":[{"name":"eth1","mtu":1500}]}"#);
    get("port=eth1?with-defaults=trim").lacks("mtu");
    get("port=eth1?with-origin")
        .has(r#""@":{"ietf-origin:origin":"ietf-origin:intended"}"#)
        .has(r#""@mtu":{"ietf-origin:origin":"ietf-origin:default"}"#);
    get("dns=b?with-origin")
        .gives(r#"{"rack:dns":["b"],"@rack:dns":[{"ietf-origin:origin":"ietf-origin:intended"}]}"#);
    admin.get("ds/ietf-datastores:running/rack:rack/port=eth0").has("mtu").lacks("up");
}

#[test]
fn configuration_has_a_status() {
    let Device { admin, server, .. } = &Device::new();
    let path: yang_runtime::InstanceIdentifier = "/rack:rack/port[name='eth1']".parse().unwrap();
    let status = yang_runtime::datastore::Status::Blocked("no such port".into());
    server.datastores().report(&path, status).unwrap();
    let get = |rest| admin.get(&format!("ds/ietf-datastores:running/rack:rack{rest}"));
    get("?with-applied-cfg-metadata").has("blocked").has("eth0").lacks(r#""applied""#);
    get("?with-applied-cfg-metadata=annotate-all").has(r#"cfg-status":"applied""#);
    get("?with-applied-cfg-metadata=annotated-diff").has("no such port").lacks("eth0");
    get("/port=eth0?with-applied-cfg-metadata=annotated-diff").is(200).lacks("mtu");
    admin.get("data/rack:rack?content=config&with-applied-cfg-metadata").has("blocked");
    admin.get("data/rack:rack?with-applied-cfg-metadata=annotate-all").has("applied").has("up");
    admin.get("ds/ietf-datastores:candidate?with-applied-cfg-metadata").is(400);
}

#[test]
fn operations_take_input_and_give_output() {
    let Device { admin, .. } = &Device::new();
    admin
        .json("PUT ds/ietf-datastores:candidate/rack:rack/label", r#"{"rack:label":"two"}"#)
        .is(204);
    let input = r#"{"ietf-nmda-compare:input":
        {"source": "ietf-datastores:running", "target": "ietf-datastores:candidate"}}"#;
    let compare = "POST operations/ietf-nmda-compare:compare";
    admin.json(compare, input).is(200).has(r#"{"ietf-nmda-compare:output":"#).has(r#""two""#);
    let input = r#"<input xmlns="urn:ietf:params:xml:ns:yang:ietf-nmda-compare"
        xmlns:d="urn:ietf:params:xml:ns:yang:ietf-datastores">
        <source>d:running</source><target>d:candidate</target></input>"#;
    admin.send(compare, &[XML], input).is(200).has("<output xmlns=").has(">two</label>");
    let commit = "POST operations/ietf-netconf:commit";
    admin.json(commit, r#"{"ietf-netconf:input":{"confirmed":[null]}}"#).is(501);
    admin.send(commit, &[], "").is(204);
    admin.get("data/rack:rack/label").gives(r#"{"rack:label":"two"}"#);
    admin.send("POST operations/rack:reboot", &[], "").is(501);
}

/// RFC 8527 sections 3.1 and 3.2.
#[test]
fn each_datastore_has_a_resource_and_only_operational_has_origins() {
    let device = Device::new();
    let get = |datastore: &str, rest: &str| {
        device.admin.get(&format!("ds/ietf-datastores:{datastore}/rack:rack/{rest}"))
    };
    get("operational", "port=eth1/mtu").gives(r#"{"rack:mtu":1500}"#);
    get("running", "port=eth1/mtu").is(404);
    get("operational", "label?with-origin").is(200).has("ietf-origin:intended");
    get("running", "label?with-origin").is(400).has("invalid-value");
    device
        .admin
        .json("PUT ds/ietf-datastores:intended/rack:rack/label", r#"{"rack:label":"x"}"#)
        .is(405)
        .has("operation-not-supported");
    device.admin.get("yang-library-version").has("2019-01-04");
}
