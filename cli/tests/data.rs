//! `generate`, `validate`, `convert` and `diff`, run as a user runs them.

use std::path::Path;
use std::process::Command;

const MODULE: &str = r#"module m { yang-version 1.1; namespace urn:m; prefix m;
  container c { leaf a { type uint8; must ". < 5"; } leaf b { type string; default x; } leaf s { config false; type uint8; default 0; } } }"#;

/// The exit status, standard output and standard error.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    let done = Command::new(env!("CARGO_BIN_EXE_cargo-yang"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    (
        done.status.code().unwrap(),
        String::from_utf8(done.stdout).unwrap(),
        String::from_utf8(done.stderr).unwrap(),
    )
}

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("m.yang", MODULE),
        ("broken.yang", "module broken { leaf; }"),
        ("good.json", r#"{"m:c": {"a": 1}}"#),
        ("bad.xml", "<c xmlns='urn:m'>\n  <a>7</a>\n</c>"),
        ("loose.json", r#"{"m:c": {"a": "1", "z": 0}}"#),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn validate() {
    let folder = folder();
    let run = |arguments: &str| run(folder.path(), &format!("yang validate -m m.yang {arguments}"));
    assert_eq!(run("good.json"), (0, String::new(), String::new()));
    assert_eq!(
        run("--format short good.json bad.xml").2,
        "bad.xml:2:3: error[operation-failed]: /m:c/a: this condition is false: . < 5\n"
    );
    let (status, _, human) = run("bad.xml");
    insta::assert_snapshot!(human);
    let json: serde_json::Value = serde_json::from_str(&run("--format json bad.xml").1).unwrap();
    assert_eq!(
        (status, &json[0]["app_tag"], &json[0]["line"]),
        (1, &"must-violation".into(), &2.into())
    );
    assert_eq!(
        [
            run("--type operational bad.xml").0,
            run("loose.json").0,
            run("--lenient loose.json").0,
            run("none.json").0
        ],
        [0, 1, 0, 2]
    );
}

#[test]
fn validate_annotates_files() {
    let folder = folder();
    let run = |format| run(folder.path(), &format!("validate -m m.yang --format {format} bad.xml"));
    let command = "::error file=bad.xml,line=2,endLine=2,col=3,endColumn=4,title=operation-failed::\
        this condition is false: . < 5%0Aat /m:c/a%0Aerror-app-tag must-violation%0Asee RFC 7950 7.5.3\n";
    assert_eq!(run("github"), (1, command.into(), String::new()));
    let log: serde_json::Value = serde_json::from_str(&run("sarif").1).unwrap();
    let result = &log["runs"][0]["results"][0];
    assert_eq!(log["runs"][0]["tool"]["driver"]["rules"][0]["id"], "operation-failed");
    assert_eq!((&result["ruleIndex"], &result["level"]), (&0.into(), &"error".into()));
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 2);
}

#[test]
fn convert_and_diff() {
    let folder = folder();
    let run = |arguments: &str| run(folder.path(), &format!("{arguments} -m m.yang"));
    assert_eq!(run("convert --to json bad.xml").1, "{\n  \"m:c\": {\n    \"a\": 7\n  }\n}\n");
    assert_eq!(
        run("convert --to xml --with-defaults report-all good.json").1,
        "<c xmlns=\"urn:m\">\n  <a>1</a>\n  <b>x</b>\n</c>\n"
    );
    assert_eq!(run("diff good.json bad.xml"), (1, "~ /m:c/a 1 -> 7\n".into(), String::new()));
    assert_eq!(run("diff --lenient good.json loose.json").0, 0);
    assert!(run("diff --to yang-patch good.json bad.xml").1.contains("\"target\": \"/m:c/a\""));
    assert!(
        run("diff --to edit-config good.json bad.xml").1.contains("nc:operation=\"replace\">7</a>")
    );
}

#[test]
fn generate() {
    let folder = folder();
    let status = |arguments: &str| run(folder.path(), &format!("generate -o out {arguments}")).0;
    assert_eq!(
        [
            status("m.yang --check"),
            status("m.yang"),
            status("m.yang --check"),
            status("m.yang --check --config-only")
        ],
        [1, 0, 0, 1]
    );
    assert_eq!(
        [status("missing"), status("m.yang --keep /m:none"), status("broken.yang")],
        [2, 2, 1]
    );
    std::fs::write(
        folder.path().join("Cargo.toml"),
        "[package.metadata.yang]\nmodules = ['m']\nsearch-paths = ['.']",
    )
    .unwrap();
    assert_eq!(status("--check"), 0);
}
