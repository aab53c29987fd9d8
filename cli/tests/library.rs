//! `--library`, `library` and instance data files, run as a user runs them.

use std::process::Command;

use serde_json::{Value, json};

const MODULE: &str = "module m { yang-version 1.1; namespace urn:m; prefix m; revision 2020-01-01;
  feature f; container c { leaf a { type uint8; must '. < 5'; } leaf b { if-feature f; type string; }
  leaf needed { type string; mandatory true; } leaf-list l { type uint8; max-elements 1; } } }";
const NEWER: &str = "module m { namespace urn:m; prefix m; revision 2021-01-01; container d; }";
const OTHER: &str = "module n { namespace urn:n; prefix n; leaf e { type string; } }";
const SET: &str = "ietf-yang-instance-data:instance-data-set";

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir(folder.0.path().join("y")).unwrap();
        folder.write("y/m@2020-01-01.yang", MODULE);
        folder.write("y/m@2021-01-01.yang", NEWER);
        folder.write("y/n.yang", OTHER);
        folder.write("good.json", json!({"m:c": {"a": 1, "needed": "two\nlines"}}));
        folder.write("b.json", json!({"m:c": {"b": "", "needed": ""}}));
        folder
    }

    fn write(&self, name: &str, text: impl ToString) {
        std::fs::write(self.0.path().join(name), text.to_string()).unwrap();
    }

    /// Writes an instance data file of the older `m`, with these members too.
    fn set(&self, name: &str, mut members: Value) {
        let members = members.as_object_mut().unwrap();
        members.entry("content-schema").or_insert(json!({"module": ["m@2020-01-01"]}));
        self.write(name, json!({ SET: members }));
    }

    /// Standard output, and then standard error.
    #[track_caller]
    fn run(&self, status: i32, arguments: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-yang"));
        let done = command.current_dir(&self.0).args(arguments.split(' ')).output().unwrap();
        let text = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
        assert_eq!(done.status.code(), Some(status), "{arguments}: {text}");
        text
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(0, arguments)).unwrap()
    }
}

#[test]
fn every_command_takes_a_library() {
    let folder = Folder::new();
    folder.write("y/lib.xml", folder.run(0, "library -p y m@2020-01-01 n -F m: --to xml"));
    let run = |status, arguments| folder.run(status, &format!("{arguments} --library y/lib.xml"));
    assert_eq!(run(0, "validate good.json"), "");
    assert!(run(1, "validate b.json").contains("`b`"));
    assert!(run(0, "convert --to xml good.json").contains("<a>1</a>"));
    assert_eq!(run(0, "diff good.json good.json"), "");
    assert_eq!(run(0, "lint -A warnings"), "");
    assert_eq!(run(0, "compat y/m@2020-01-01.yang y/m@2020-01-01.yang"), "");
    let tree = run(0, "tree");
    assert!(
        tree.contains("rw needed") && tree.contains("rw e?") && !tree.contains("rw b"),
        "{tree}"
    );
    assert!(!run(0, "tree n").contains("module: m"));
    assert!(run(0, "tree m").contains("rw needed"));
    let code = |name: &str| std::fs::read_to_string(folder.0.path().join(name)).unwrap_or_default();
    run(0, "generate -o all");
    run(0, "generate -o some n --named-only");
    assert!(code("all/m.rs").contains("pub needed") && !code("some/m.rs").contains("pub needed"));
    assert_eq!(run(0, "library --to xml"), code("y/lib.xml"));
    assert!(folder.run(2, "tree --library lost.xml").contains("cannot read `lost.xml`"));
    assert!(folder.run(2, "tree y/n.yang --library-datastore running").contains("no library"));

    folder.write("Cargo.toml", "[package.metadata.yang]\nlibrary = 'y/lib.xml'");
    assert_eq!(folder.run(0, "tree"), tree);
    assert!(folder.run(0, "tree -p y m").contains("rw d"));
}

#[test]
fn convert_writes_files_that_name_their_schema() {
    let folder = Folder::new();
    let good = folder.json("convert -p y -m m@2020-01-01 --to json good.json");
    for (options, form) in [("--to xml", "<module>m@2020-01-01<"), ("--to json -F m:", "inline-")] {
        let command =
            format!("convert -p y -m m@2020-01-01 --instance-data lab good.json {options}");
        let text = folder.run(0, &command);
        assert!(text.contains(form), "{text}");
        folder.write("lab", text);
        assert_eq!(folder.run(0, "validate -p y lab"), "");
        assert_eq!(folder.json("convert -p y --to json --bare lab"), good);
        assert_eq!(folder.run(0, "diff -p y lab good.json"), "");
    }
    // The feature is off in the library that the last file has.
    folder.run(1, "diff -p y lab b.json");
    folder.run(1, "validate -p y --library lab b.json");
    folder.write(
        "edit.xml",
        "<c xmlns='urn:m' xmlns:x='urn:ietf:params:xml:ns:netconf:base:1.0' x:operation='delete'/>",
    );
    folder.run(2, "convert -p y -m m@2020-01-01 --to xml --instance-data lab edit.xml");
}

#[test]
fn a_header_survives_both_formats() {
    let folder = Folder::new();
    let members = json!({
        "name": "a <b>", "includes-defaults": "trim", "description": ["one", "t\"w\no"],
        "content-schema": {"module": ["m@2020-01-01"]}, "contact": "c", "organization": "o",
        "datastore": "ietf-datastores:running", "timestamp": "2020-02-02T00:00:00Z",
        "revision": [{"date": "2020-02-02", "description": "d"}, {"date": "2020-01-01"}],
        "content-data": {"m:c": {"a": 1}},
    });
    folder.set("set.json", members.clone());
    folder.write("set.xml", folder.run(0, "convert -p y --to xml set.json"));
    assert_eq!(folder.json("convert -p y --to json set.xml"), json!({ SET: members }));
}

#[test]
fn a_file_may_hold_a_part_of_the_data() {
    let folder = Folder::new();
    folder.set("part.json", json!({"content-data": {"m:c": {"a": 9, "@a": {"acme:note": 1}}}}));
    let warnings = folder.run(0, "validate -p y --format short part.json");
    assert_eq!(warnings.matches(": warning[").count(), 3, "{warnings}");
    folder.run(1, "validate -p y --type config part.json");
    for (members, words) in [
        (json!({"content-data": {"m:c": {"l": [1, 2]}}}), "at most 1"),
        (json!({"content-data": {"m:c": {"a": 300}}}), "300"),
        (json!({"content-data": {"m:d": {}}}), "`m:d`"),
        (json!({"content": {}}), "has no `content`"),
        (json!({"name": 1}), "has to be a string"),
        (json!({"revision": [{"date": "2020-13-01"}]}), "needs a `date`"),
    ] {
        folder.set("bad.json", members);
        let errors = folder.run(1, "validate -p y --format short bad.json");
        assert!(errors.contains(words) && errors.starts_with("bad.json:1:"), "{errors}");
    }
}

#[test]
fn each_file_has_its_own_schema_and_no_uri_is_fetched() {
    let folder = Folder::new();
    folder.set("m.json", json!({"content-data": {"m:c": {"needed": ""}}}));
    folder
        .set("n.json", json!({"content-schema": {"module": ["n"]}, "content-data": {"n:e": "x"}}));
    assert_eq!(folder.run(0, "validate -p y m.json n.json m.json"), "");
    let changes = folder.run(1, "diff -p y m.json n.json");
    assert!(changes.contains("/m:c") && changes.contains("/n:e"), "{changes}");
    assert!(folder.run(2, "validate m.json").contains("`m@2020-01-01`"));

    let by_uri = json!({"same-schema-as-file": "file:///n.json"});
    folder.set("uri.json", json!({"content-schema": by_uri, "content-data": {"n:e": "x"}}));
    assert!(folder.run(2, "validate -p y uri.json").contains("a URI is never fetched"));
    assert_eq!(folder.run(0, "validate -p y --library n.json uri.json"), "");
    assert_eq!(folder.run(0, "validate -p y -m n uri.json"), "");
}
