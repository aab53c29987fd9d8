//! What a stranger's module, draft or document can make the command do.

use std::fs;
use std::path::Path;
use std::process::Command;

/// It clears a terminal, sets its title, reverses what follows, and forges a line for CI.
const HOSTILE: &str = "\u{1b}[2J\u{1b}]0;title\u{7}\u{9b}2J\u{202E}\r\n::error::forged";

/// The exit status, and standard output followed by standard error as a terminal would get them.
fn run(folder: &Path, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-yang"));
    command.current_dir(folder).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    let done = command.args(arguments.split(' ')).output().unwrap();
    (done.status.code().unwrap(), String::from_utf8([done.stdout, done.stderr].concat()).unwrap())
}

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn module(body: &str) -> String {
    format!("module a {{ yang-version 1.1; namespace urn:a; prefix a;\n{body} }}")
}

#[track_caller]
fn assert_only_text(folder: &Path, arguments: &str) {
    let printed = run(folder, arguments).1;
    assert!(printed.contains("title"), "{arguments}: {printed:?}");
    for command in ["\u{1b}[2J", "\u{1b}]", "\u{7}", "\u{9b}", "\u{202E}", "\r", "\n::error::"] {
        assert!(!printed.contains(command), "{arguments}: {command:?} in {printed:?}");
    }
}

#[test]
fn a_module_gives_no_commands_to_a_terminal_or_to_ci() {
    let faulty = format!("leaf x {{ type enumeration {{ enum '{HOSTILE}'; enum '{HOSTILE}'; }} }}");
    let path = format!("../x[.=\"{HOSTILE}\"]");
    let sound = format!("leaf x {{ type int8; }} leaf y {{ type leafref {{ path '{path}'; }} }}");
    let name = if cfg!(unix) { format!("{HOSTILE}.yang") } else { "a.yang".into() };
    let faulty = folder(&[(&name, &module(&faulty))]);
    for format in ["human", "short", "github"] {
        assert_only_text(faulty.path(), &format!("lint . --format {format}"));
    }
    assert_only_text(folder(&[("a.yang", &module(&sound))]).path(), "tree a.yang");
}

#[test]
fn a_document_gives_no_commands_to_a_terminal_or_to_ci() {
    let body = format!(
        "list l {{ key k; leaf k {{ type string; }} must 0 {{ error-message '{HOSTILE}'; }} }}"
    );
    let entry = |key: &str| serde_json::json!({ "a:l": [{ "k": key }] }).to_string();
    let folder = folder(&[
        ("a.yang", &module(&body)),
        ("name.json", &serde_json::json!({ HOSTILE: 1 }).to_string()),
        ("value.xml", &format!("<l xmlns='urn:a'><k>{HOSTILE}</k></l>")),
        ("message.json", &entry("a")),
        ("key.json", &entry("title\u{9b}2J\u{202E}\r\n::error::forged")),
    ]);
    for document in ["name.json", "message.json", "key.json"] {
        for format in ["human", "short", "github"] {
            let arguments = format!("validate -m a.yang --format {format} {document}");
            assert_only_text(folder.path(), &arguments);
        }
    }
    assert_only_text(folder.path(), "validate -m a.yang value.xml");
    assert_only_text(folder.path(), "diff -m a.yang message.json key.json");
}

#[test]
fn a_draft_cannot_choose_where_its_modules_go() {
    let folder = folder(&[]);
    let absolute = folder.path().join("absolute.yang").display().to_string();
    let dated = module("revision ../../dated;");
    let mut draft = String::new();
    for (name, text) in [
        ("../above.yang", module("")),
        ("..\\above.yang", module("")),
        (&absolute, module("")),
        ("a.yang", dated),
        ("a.yang", module("").replace("module a", "module ../named")),
    ] {
        draft += &format!("<CODE BEGINS> file \"{name}\"\n{text}\n<CODE ENDS>\n");
    }
    fs::write(folder.path().join("draft.txt"), draft).unwrap();
    run(folder.path(), "extract draft.txt -o out");
    let listing = |folder: &Path| {
        let mut names: Vec<_> =
            fs::read_dir(folder).unwrap().map(|e| e.unwrap().file_name()).collect();
        names.sort();
        names
    };
    assert_eq!(listing(folder.path()), ["draft.txt", "out"]);
    assert_eq!(listing(&folder.path().join("out")), ["a.yang"]);
}

#[cfg(unix)]
#[test]
fn an_endless_file_is_refused() {
    let folder = folder(&[("a.yang", &module(""))]);
    for (arguments, size) in
        [("extract /dev/zero -o out", 64), ("validate -m a.yang /dev/zero", 1024)]
    {
        let (status, printed) = run(folder.path(), arguments);
        assert!(status == 2 && printed.contains(&format!("exceeds {size} MiB")), "{printed}");
    }
}
