//! Random rules, data and requests on `gate.yang`.

use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use yang_protocol::restconf::Resource;
use yang_runtime::schema::{NodeKind, Predicate};
use yang_runtime::{DefaultOperation, Format, Insert, Operation, Schema, Tree, Value};

pub(super) static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let compiler = yang_parser::Compiler::new().source("gate.yang", include_str!("gate.yang"));
    compiler.server_modules().compile().unwrap().into_schema()
});

/// Below `/gate:top`, with `#` for a key.
const PLACES: [&str; 19] = [
    "",
    "name",
    "mode",
    "spare",
    "idle",
    "limit",
    "best",
    "step=#",
    "step=#",
    "box",
    "box/plain",
    "box/key",
    "open",
    "shut",
    "shut/code",
    "item=#",
    "item=#/slot",
    "item=#/more",
    "item=#/more/size",
];

pub(super) fn pick<T: Copy>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())]
}

pub(super) fn resource(rng: &mut Rng) -> Resource {
    let below = pick(rng, &PLACES).replace('#', &rng.u8(..3).to_string());
    Resource::parse(&SCHEMA, &format!("gate:top/{below}")).unwrap()
}

/// A tree with an instance of a resource, and perhaps more in that.
fn content(rng: &mut Rng, target: &Resource) -> Tree {
    let mut tree = Tree::new(&SCHEMA);
    let mut set = |rng: &mut Rng, resource: &Resource| {
        let (path, node) = (resource.path(), resource.node());
        let (path, value) = match path.steps().last().unwrap().predicate() {
            Predicate::Value(value) => (path.clone(), value.clone()),
            Predicate::Keys(keys) => (format!("{path}/id").parse().unwrap(), keys[0].1.clone()),
            _ if node.kind() == NodeKind::Leaf => (path.clone(), Value::Uint8(rng.u8(..3))),
            _ => return,
        };
        tree.set_value(path, value).unwrap();
    };
    set(rng, target);
    for _ in 0..rng.usize(..12) {
        let other = resource(rng);
        if other.path() != target.path() && other.path().steps().starts_with(target.path().steps())
        {
            set(rng, &other);
        }
    }
    if target.count(&tree) > 0 { tree } else { content(rng, target) }
}

/// Sets or removes something, if the result is valid.
pub(super) fn mutated(rng: &mut Rng, tree: &Tree) -> Tree {
    let (target, mut new) = (resource(rng), tree.clone());
    let edit = if rng.u8(..4) == 0 { target.deletion().unwrap() } else { content(rng, &target) };
    let is_valid = new.edit(&edit, DefaultOperation::Merge).is_ok()
        && new.validate(yang_runtime::Content::Config).is_ok();
    if is_valid { new } else { tree.clone() }
}

/// Rules for the guest, and data.
pub(super) fn configuration(rng: &mut Rng, may_write: bool) -> Tree {
    let rules = (0..rng.usize(..6)).map(|at| {
        let action = pick(rng, &["permit", "deny"]);
        let (scope, access) = if rng.u8(..6) == 0 {
            let name = pick(rng, &["get-config", "edit-config", "copy-config", "get", "*"]);
            (format!(r#""rpc-name": "{name}""#), "exec")
        } else {
            let path = resource(rng).path().to_string();
            let path =
                if rng.bool() { path.replace("[id='0']", "").replace("[.='0']", "") } else { path };
            let kinds = ["read", "read", "*", "create", "update", "delete", "create update delete"];
            let is_safe = may_write || action == "deny";
            (format!(r#""path": "{path}""#), if is_safe { pick(rng, &kinds) } else { "read" })
        };
        format!(
            r#"{{"name": "{at}", {scope}, "access-operations": "{access}", "action": "{action}"}}"#
        )
    });
    let rules = rules.collect::<Vec<_>>().join(",");
    let reading = pick(rng, &["permit", "permit", "permit", "deny"]);
    let writing = if may_write { pick(rng, &["permit", "permit", "deny"]) } else { "deny" };
    let nacm = format!(
        r#"{{"ietf-netconf-acm:nacm": {{"read-default": "{reading}", "write-default": "{writing}",
            "groups": {{"group": [{{"name": "g", "user-name": ["guest"]}}]}},
            "rule-list": [{{"name": "l", "group": ["g"], "rule": [{rules}]}}]}}}}"#
    );
    (0..rng.usize(..16))
        .fold(Tree::from_json(&SCHEMA, nacm).unwrap(), |tree, _| mutated(rng, &tree))
}

/// One request, as each protocol has it.
#[derive(Debug)]
pub(super) struct Request {
    pub(super) netconf: String,
    /// The method and the URL.
    pub(super) line: String,
    pub(super) media: &'static str,
    pub(super) body: String,
}

pub(super) fn edit_config(options: &str, edit: &Tree) -> String {
    let config = edit.to_xml().unwrap();
    format!(
        "<edit-config><target><running/></target>{options}<config>{config}</config></edit-config>"
    )
}

/// `seen` is what the user reads. It is often sent back, as a change of nothing is the subtle case.
pub(super) fn request(rng: &mut Rng, seen: &Tree) -> Request {
    use crate::client::{JSON, PATCH};
    const NONE: &str = "<default-operation>none</default-operation>";
    let target = resource(rng);
    let (url, path) = (target.url("data"), target.path());
    let known = yang_runtime::Query::new().filter(yang_runtime::Filter::path(path));
    let known = Some(seen.query(&known).unwrap()).filter(|known| target.count(known) > 0);
    let tree = known.filter(|_| rng.bool()).unwrap_or_else(|| content(rng, &target));
    let (mut edit, mut body) = (tree.clone(), target.write(&tree, Format::Json).unwrap());
    let mut query = String::new();
    if target.node().is_ordered_by_user() && rng.bool() {
        let point = format!("{}{}", url[4..].trim_end_matches(char::is_numeric), rng.u8(..3));
        let beside = Some(Resource::parse(&SCHEMA, &point).unwrap()).filter(|_| rng.bool());
        let insert = if beside.is_some() { Insert::After } else { Insert::First };
        target.place(&mut edit, insert, beside.as_ref()).unwrap();
        query = format!("?insert={insert}")
            + &beside.map_or(String::new(), |_| format!("&point={point}"));
    }
    let with = |edit: &Tree, operation| {
        let mut edit = edit.clone();
        edit.annotate(path, |annotations| annotations.set::<Operation>(operation)).unwrap();
        edit
    };
    let (netconf, line, media) = match rng.u8(..7) {
        0 => (edit_config("", &with(&edit, Operation::Replace)), format!("PUT {url}{query}"), JSON),
        1 => {
            let parent = target.parent().unwrap().url("data");
            (
                edit_config(NONE, &with(&edit, Operation::Create)),
                format!("POST {parent}{query}"),
                JSON,
            )
        }
        2 => {
            body.clear();
            (edit_config(NONE, &target.deletion().unwrap()), format!("DELETE {url}"), JSON)
        }
        3 => {
            body = format!(r#"{{"ietf-restconf:data": {}}}"#, tree.to_json().unwrap());
            (edit_config("", &tree), "PATCH data".into(), JSON)
        }
        4 => {
            let whole = if rng.bool() { seen } else { &tree };
            body = format!(r#"{{"ietf-restconf:data": {}}}"#, whole.to_json().unwrap());
            let source = format!("<source><config>{}</config></source>", whole.to_xml().unwrap());
            (
                format!("<copy-config><target><running/></target>{source}</copy-config>"),
                "PUT data".into(),
                JSON,
            )
        }
        5 => {
            let operation = pick(rng, &[Operation::Merge, Operation::Replace, Operation::Remove]);
            let (value, options) = match operation {
                Operation::Remove => (String::new(), ""),
                _ => (format!(r#", "value": {body}"#), ""),
            };
            body = format!(
                r#"{{"ietf-yang-patch:yang-patch": {{"patch-id": "p", "edit": [
                    {{"edit-id": "1", "operation": "{operation}", "target": "{}"{value}}}]}}}}"#,
                &url[4..]
            );
            // Removing from an entry that is absent would create that in an edit, and not in a patch.
            let is_in_entry = operation == Operation::Remove
                && url.contains("item=")
                && target.node().name() != "item";
            if is_in_entry {
                return request(rng, seen);
            }
            (edit_config(options, &with(&tree, operation)), "PATCH data".into(), PATCH)
        }
        _ => {
            body.clear();
            let filter = format!(r#"<filter type="xpath" select="{path}"/>"#);
            let url = target.url("ds/ietf-datastores:running");
            (
                format!("<get-config><source><running/></source>{filter}</get-config>"),
                format!("GET {url}"),
                JSON,
            )
        }
    };
    Request { netconf, line, media, body }
}
