//! Who gets nothing.

use yang_server::restconf::{Identity, PasswordHash};

use crate::Device;
use crate::client::{Client, JSON, PATCH, Reply, basic};

/// The guest may change the label, and may neither see secrets nor reboot.
fn restricted() -> Device {
    let device = Device::new();
    let rules = r#"{"ietf-netconf-acm:nacm": {
        "groups": {"group": [{"name": "guests", "user-name": ["guest"]}]},
        "rule-list": [{"name": "guests", "group": ["guests"], "rule": [
            {"name": "secrets", "path": "/rack:rack/secret", "action": "deny"},
            {"name": "label", "path": "/rack:rack/label", "action": "permit"},
            {"name": "reboot", "module-name": "rack", "rpc-name": "reboot", "action": "deny"}
        ]}]}}"#;
    device.admin.json("POST data", rules).is(201);
    device
}

#[test]
fn wrong_or_no_credentials_get_nothing() {
    let Device { admin, anonymous, folder, .. } = &Device::new();
    let path = |name| folder.path().join(name);
    Identity::load_or_create_for(path("stranger"), "admin", &[]).unwrap();
    let client = |certificate| {
        Client::new(admin.address, &path("server"), Some((&path(certificate), &path("stranger"))))
    };
    let wrong = ["guest:wrong", "guest:", "admin:sesame", "nobody:sesame", "guest"].map(basic);
    for line in ["GET data", "GET /restconf", "GET /x", "OPTIONS data", "DELETE data/rack:rack"] {
        let mut replies =
            vec![anonymous.send(line, &[], ""), client("stranger").send(line, &[], "")];
        replies.extend(wrong.iter().map(|header| anonymous.send(line, &[header], "")));
        for reply in replies {
            let reply = reply.is(401).has("access-denied").lacks("rack");
            assert!(reply.header("www-authenticate").is_some() && reply.header("etag").is_none());
        }
    }
    // A known certificate without its key does not get through the handshake.
    client("admin").get("data").is(0);
    anonymous.send("GET data/rack:rack/label", &[&basic("guest:sesame")], "").is(200).has("one");
}

#[test]
fn each_request_of_a_connection_needs_the_password() {
    let Device { anonymous, .. } = &Device::new();
    let get = "GET /restconf HTTP/1.1\r\nHost: localhost\r\n";
    let requests = format!("{get}{}\r\n\r\n{get}\r\n", basic("guest:sesame"));
    Reply::read(anonymous.open(&requests)).is(200).has("HTTP/1.1 401");
}

#[test]
fn a_password_hash_is_salted_and_can_be_stored() {
    let [one, other] = [(); 2].map(|()| PasswordHash::new("sesame").unwrap().to_string());
    assert_ne!(one, other);
    assert!(one.parse::<PasswordHash>().unwrap().verify("sesame"));
    assert!("sesame".parse::<PasswordHash>().is_err());
}

#[cfg(unix)]
#[test]
fn a_key_is_kept_and_is_its_owners_alone() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let (first, key) = (Identity::load_or_create(&folder), folder.path().join(Identity::KEY_FILE));
    assert_eq!(
        first.unwrap().certificate(),
        Identity::load_or_create(&folder).unwrap().certificate()
    );
    assert_eq!(key.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    std::fs::set_permissions(&key, PermissionsExt::from_mode(0o640)).unwrap();
    assert!(Identity::load_or_create(&folder).unwrap_err().to_string().contains("chmod 600"));
}

#[test]
fn a_denied_user_reads_and_changes_nothing() {
    let Device { admin, guest, .. } = &restricted();
    for datastore in ["running", "candidate", "startup", "intended", "operational"] {
        let reply = guest.get(&format!("ds/ietf-datastores:{datastore}"));
        reply.has("eth0").lacks("radius").lacks("rule-list");
    }
    guest.get("data").has("eth0").lacks("radius").lacks("rule-list");
    guest.get("data/rack:rack?fields=secret").lacks("radius");
    let input = r#"{"ietf-netconf-nmda:input": {"datastore": "ietf-datastores:running"}}"#;
    guest.json("POST operations/ietf-netconf-nmda:get-data", input).has("eth0").lacks("radius");
    guest.json("PUT data/rack:rack/port=eth0/mtu", r#"{"rack:mtu":600}"#).is(403);
    guest.send("DELETE data/rack:rack", &[], "").is(403).lacks("radius");
    guest.send("POST operations/rack:reboot", &[], "").is(403);
    guest.json("PUT data/rack:rack/label", r#"{"rack:label":"two"}"#).is(204);
    admin.get("ds/ietf-datastores:startup/rack:rack").has("two").has("9000").has("hunter2");
}

#[test]
fn no_reply_depends_on_hidden_data() {
    let Device { admin, guest, .. } = &restricted();
    let (url, value) = ("data/rack:rack/secret=radius", r#"{"rack:value":"hunter2"}"#);
    let entry = r#"{"rack:secret":[{"name":"radius","value":"hunter2"}]}"#;
    let mixed = r#"{"rack:rack":{"label":"one","secret":[{"name":"radius","value":"hunter2"}]}}"#;
    let patch = |operation| {
        let edit =
            format!(r#"{{"edit-id":"1","operation":"{operation}","target":"/secret=radius"}}"#);
        let body =
            format!(r#"{{"ietf-yang-patch:yang-patch":{{"patch-id":"p","edit":[{edit}]}}}}"#);
        guest.send("PATCH data/rack:rack", &[PATCH], &body)
    };
    let replies = || {
        let replies = [
            guest.get(url).is(404),
            guest.get("data?content=config"),
            guest.get("data/rack:rack"),
            guest.json("POST data/rack:rack", entry).is(403),
            guest.json(&format!("PUT {url}"), entry).is(403),
            guest.json(&format!("PUT {url}/value"), value).is(403),
            guest.send(&format!("PUT {url}"), &[JSON, "If-Match: *"], entry).is(412),
            guest.json(&format!("PATCH {url}"), entry).is(404),
            guest.json("PATCH data/rack:rack", mixed).is(403),
            guest.send(&format!("DELETE {url}"), &[], "").is(404),
            patch("delete").is(403),
            patch("remove").is(403),
        ];
        assert!(replies.iter().all(|reply| reply.header("last-modified").is_none()));
        replies.map(|reply| (reply.header("etag").map(str::to_owned), reply.body))
    };
    let with_the_secret = replies();
    admin.json(&format!("PUT {url}/value"), r#"{"rack:value":"other"}"#).is(204);
    assert_eq!(replies(), with_the_secret);
    admin.send(&format!("DELETE {url}"), &[], "").is(204);
    assert_eq!(replies(), with_the_secret);
}
