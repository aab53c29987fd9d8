//! POST, PUT, PATCH and DELETE.

use yang_runtime::datastore::Datastore;

use crate::Device;
use crate::client::{ACCEPT_XML, JSON, PATCH, XML};

#[test]
fn post_creates_a_child_once() {
    let Device { admin, .. } = &Device::new();
    let body = r#"{"rack:rule":[{"chain":"a/b, é","id":1}]}"#;
    let reply = admin.json("POST data/rack:rack", body).is(201);
    let location = reply.header("location").unwrap();
    assert_eq!(location, "/restconf/data/rack:rack/rule=a%2Fb%2C%20%C3%A9,1");
    assert_eq!(admin.get(location).header("etag"), reply.header("etag"));
    admin.get(location).gives(body);
    admin.json("POST data/rack:rack", body).is(409).has("data-exists");
    let rate = r#"<rate xmlns="urn:example:rack">7</rate>"#;
    admin.send("POST data/rack:rack/port=eth1/shaper", &[XML], rate).is(201);
    admin.send("POST data/rack:rack/port=eth7/shaper", &[XML], rate).is(404);
    admin.json("POST data/rack:rack", r#"{"rack:dns":["c","d"]}"#).is(400);
    admin.json("POST data/rack:rack", r#"{"rack:port":[{"name":"c"},{"name":"d"}]}"#).is(400);
    admin.json("POST data/rack:rack/port=eth1", r#"{"rack:up":true}"#).is(400);
}

#[test]
fn put_replaces_and_patch_merges() {
    let Device { admin, .. } = &Device::new();
    let (port, url) = (r#"{"rack:port":[{"name":"eth2","mtu":600}]}"#, "data/rack:rack/port=eth2");
    admin.json(&format!("PATCH {url}"), port).is(404);
    admin.json(&format!("PUT {url}"), port).is(201);
    admin.json(&format!("PATCH {url}"), r#"{"rack:port":{"shaper":{"rate":1}}}"#).is(204);
    let burst = r#"<port xmlns="urn:example:rack"><shaper><burst>2</burst></shaper></port>"#;
    admin.send(&format!("PATCH {url}"), &[XML], burst).is(204);
    admin.get(url).has(r#""mtu":600,"shaper":{"rate":1,"burst":2}"#);
    admin.json(&format!("PUT {url}"), port).is(204);
    admin.get(url).gives(port);
    admin.json("PUT data/rack:rack/port=eth0", port).is(400);
    admin.json("PUT data/rack:rack/port=eth0/name", r#"{"rack:name":"x"}"#).is(400);
    admin.json("PUT data/rack:rack/dns=a", r#"{"rack:dns":["z"]}"#).is(400);

    let all = r#"{"ietf-restconf:data":{"rack:rack":{"label":"new"}}}"#;
    admin.json("PATCH data", all).is(204);
    admin.get("data/rack:rack").has("new").has("eth2");
    admin.json("PUT data", all).is(204);
    admin.get("data?content=config").gives(all);
}

#[test]
fn delete_removes_one_instance() {
    let Device { admin, .. } = &Device::new();
    let delete = |path| admin.send(&format!("DELETE data{path}"), &[], "");
    for path in [
        "/rack:rack/label",
        "/rack:rack/dns=a",
        "/rack:rack/port=eth0/shaper",
        "/rack:rack/port=eth1",
    ] {
        delete(path).is(204);
        delete(path).is(404);
    }
    delete("/rack:rack/port").is(400);
    delete("/rack:rack/port=eth0/name").is(400);
    delete("").is(405);
    admin
        .get("data/rack:rack?content=config")
        .has(r#"{"dns":["b"],"port":[{"name":"eth0","mtu":9000}],"#);
}

#[test]
fn insert_and_point_place_an_entry() {
    let Device { admin, .. } = &Device::new();
    admin.json("POST data/rack:rack?insert=first", r#"{"rack:dns":["c"]}"#).is(201);
    let put = "PUT data/rack:rack/dns=b?insert=before&point=%2Frack%3Arack%2Fdns%3Da";
    admin.json(put, r#"{"rack:dns":["b"]}"#).is(204);
    admin.get("data/rack:rack/dns").gives(r#"{"rack:dns":["c","b","a"]}"#);
    let post = |query, id| {
        let body = format!(r#"{{"rack:rule":[{{"chain":"in","id":{id}}}]}}"#);
        admin.json(&format!("POST data/rack:rack?{query}"), &body)
    };
    post("", 1).is(201);
    post("insert=first", 2).is(201);
    post("insert=after&point=/rack:rack/rule=in,2", 3).is(201);
    admin.get("data/rack:rack/rule").has(r#"2},{"chain":"in","id":3},{"chain":"in","id":1"#);
    for query in [
        "insert=after",
        "point=/rack:rack/rule=in,2",
        "insert=after&point=/rack:rack/dns=a",
        "insert=after&point=/rack:rack/rule=in,9",
    ] {
        post(query, 4).is(400);
    }
    admin.json("POST data/rack:rack?insert=first", r#"{"rack:port":[{"name":"x"}]}"#).is(400);
}

#[test]
fn errors_say_what_and_where() {
    let Device { admin, .. } = &Device::new();
    let put = "PUT data/rack:rack/port=eth0/mtu";
    let path = r#""error-path":"/rack:rack/port[name='eth0']/mtu""#;
    admin.json(put, r#"{"rack:mtu":1}"#).is(412).has("must-violation").has(path);
    admin.json(put, r#"{"rack:mtu":70000}"#).is(400).has("invalid-value").has(path);
    admin
        .send(put, &[XML], r#"<mtu xmlns="urn:example:rack">x</mtu>"#)
        .is(400)
        .has(r#"<error-path xmlns:r="urn:example:rack">/r:rack/r:port[r:name='eth0']/r:mtu<"#);
    admin.json(put, r#"{"rack:mtu":"#).is(400).has("malformed-message");
    admin.json(put, "<mtu/>").is(400).has("malformed-message");
    admin.json(put, "").is(400).has("invalid-value");
    admin.send(put, &["Content-Type: text/plain"], r#"{"rack:mtu":600}"#).is(415);
    admin.send(put, &[PATCH], r#"{"rack:mtu":600}"#).is(415);
    let entity = r#"<!DOCTYPE a [<!ENTITY e "600">]><mtu xmlns="urn:example:rack">&e;</mtu>"#;
    admin.send(put, &[XML], entity).is(400);
    admin.get("data/rack:rack/port=eth0/mtu").gives(r#"{"rack:mtu":9000}"#);
}

#[test]
fn entity_tags_prevent_lost_updates() {
    let Device { admin, .. } = &Device::new();
    let tag = |path| admin.get(path).header("etag").unwrap().to_owned();
    let (url, body) = ("data/rack:rack/label", r#"{"rack:label":"two"}"#);
    let (old, root, port) = (tag(url), tag("data"), tag("data/rack:rack/port=eth0"));
    let xml = admin.send(&format!("GET {url}"), &[ACCEPT_XML], "");
    assert_ne!(xml.header("etag"), Some(&*old));
    let cached = format!("If-None-Match: {old}");
    admin.send(&format!("GET {url}?content=config"), &[&cached], "").is(304);
    let put = |condition: &str| admin.send(&format!("PUT {url}"), &[JSON, condition], body);
    put("If-None-Match: *").is(412);
    put("If-Unmodified-Since: Thu, 26 Jan 2017 20:56:30 GMT").is(412);
    let reply = put(&format!("If-Match: \"x\", {old}")).is(204);
    assert_eq!(reply.header("etag"), Some(&*tag(url)));
    put(&format!("If-Match: {old}")).is(412);
    put(&format!("If-Unmodified-Since: {}", reply.header("last-modified").unwrap())).is(204);
    admin.send(&format!("GET {url}?content=config"), &[&cached], "").gives(body);
    assert_ne!(tag("data"), root);
    assert_eq!(tag("data/rack:rack/port=eth0"), port);
}

#[test]
fn of_writers_with_one_tag_only_one_wins() {
    let Device { admin, .. } = &Device::new();
    let condition = format!("If-Match: {}", admin.get("data/rack:rack").header("etag").unwrap());
    let patch = |n| {
        let body = format!(r#"{{"rack:rack":{{"label":"{n}"}}}}"#);
        admin.send("PATCH data/rack:rack", &[JSON, &condition], &body).status
    };
    let mut statuses = std::thread::scope(|scope| {
        [1, 2, 3, 4].map(|n| scope.spawn(move || patch(n))).map(|thread| thread.join().unwrap())
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [204, 412, 412, 412]);
}

#[test]
fn a_yang_patch_is_all_or_nothing() {
    let Device { admin, .. } = &Device::new();
    let patch = |second: &str| {
        let body = format!(
            r#"{{"ietf-yang-patch:yang-patch": {{"patch-id": "p", "edit": [
                {{"edit-id": "1", "operation": "move", "target": "/dns=b", "where": "first"}},
                {{"edit-id": "2", "operation": {second}}}]}}}}"#
        );
        admin.send("PATCH data/rack:rack", &[PATCH], &body)
    };
    patch(r#""delete", "target": "/port=eth7""#).is(404).has(r#""edit":[{"edit-id":"2","errors""#);
    patch(r#""merge", "target": "/port=eth0/mtu", "value": {"rack:mtu": 1}"#)
        .is(412)
        .has(r#""patch-id":"p","errors""#);
    admin.get("data/rack:rack/dns").gives(r#"{"rack:dns":["a","b"]}"#);
    patch(r#""delete", "target": "/port=eth1""#)
        .gives(r#"{"ietf-yang-patch:yang-patch-status":{"patch-id":"p","ok":[null]}}"#);
    admin.get("data/rack:rack").has(r#"["b","a"]"#).lacks("eth1");
    let xml = r#"<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>x</patch-id>
        <edit><edit-id>1</edit-id><operation>remove</operation><target>/rack:rack/label</target></edit>
        </yang-patch>"#;
    admin
        .send("PATCH data", &["Content-Type: application/yang-patch+xml"], xml)
        .is(200)
        .has("<ok/>");
    admin.get("data/rack:rack/label").is(404);
}

#[test]
fn only_a_write_through_data_reaches_startup() {
    let Device { admin, .. } = &Device::new();
    let startup = || admin.get("ds/ietf-datastores:startup/rack:rack/label");
    admin.json("PUT data/rack:rack/label", r#"{"rack:label":"two"}"#).is(204);
    startup().has("two");
    admin.json("PUT ds/ietf-datastores:running/rack:rack/label", r#"{"rack:label":"3"}"#).is(204);
    startup().has("two");
}

#[test]
fn a_lock_keeps_writers_out() {
    let Device { admin, server, runtime, .. } = &Device::new();
    for datastore in [Datastore::Running, Datastore::Startup] {
        let session = server.datastores().session();
        runtime.block_on(session.lock(&datastore)).unwrap();
        admin.json("PUT data/rack:rack/label", r#"{"rack:label":"two"}"#).is(409).has("in-use");
        runtime.block_on(session.unlock(&datastore)).unwrap();
    }
    admin.get("data/rack:rack/label").has("one");
}
