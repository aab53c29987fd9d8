//! `lint`, `tree`, `compat`, `extract` and `explain`, as a user runs them.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use yang_parser::{Class, Code};

struct Folder(tempfile::TempDir);

struct Output {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn file(self, path: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    /// The body starts on line 2.
    fn module(self, path: &str, body: &str) -> Self {
        let name = path.rsplit('/').next().unwrap().split(['.', '@']).next().unwrap();
        self.file(path, format!("module {name} {{ yang-version 1.1; namespace urn:{name}; prefix {name};\n{body}\n}}"))
    }

    fn run_with(&self, arguments: &str, variables: &[(&str, &str)], input: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-yang"));
        for name in ["YANG_MODPATH", "NO_COLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .envs(variables.iter().copied());
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Output { status: output.status.code().unwrap(), out, err }
    }

    fn run(&self, arguments: &str) -> Output {
        self.run_with(arguments, &[], "")
    }

    /// The exit status, and the level and code of each finding.
    fn findings(&self, arguments: &str) -> (i32, String) {
        let output = self.run(&format!("{arguments} --format json"));
        let all: Vec<Value> = serde_json::from_str(&output.out).expect(&output.err);
        let each: Vec<_> =
            all.iter().map(|found| format!("{}[{}]", found["level"], found["code"])).collect();
        (output.status, each.join(" ").replace('"', ""))
    }
}

const WARNING_AND_ERROR: &str =
    "import ietf-inet-types { prefix inet; }\nleaf x { type int8; default 300; }";

#[test]
fn every_example_raises_its_code() {
    for code in Code::ALL {
        let explanation = Folder::new().run(&format!("explain {code}")).out;
        let mut folder = Folder::new();
        for example in explanation.split("\nExample, in ").skip(1) {
            let (title, text) = example.split_once(":\n\n").unwrap();
            let bytes = match title.ends_with("Windows-1252") {
                true => text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
                false => text.as_bytes().to_vec(),
            };
            folder = folder.file(title.split(',').next().unwrap(), bytes);
        }
        let first =
            explanation.split("Example, in ").nth(1).and_then(|rest| rest.split([',', ':']).next());
        let first = first.unwrap_or_else(|| panic!("{code} has no example"));
        let (_, found) = folder.findings(&match code.class() {
            Class::Compatibility => "compat old/example.yang new/example.yang".into(),
            Class::Ietf => format!("lint --ietf {first}"),
            _ => format!("lint {first}"),
        });
        assert!(found.contains(&format!("[{code}]")), "{code}: {found}");
    }
}

#[test]
fn the_manual_lists_every_code() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/lint-codes.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let row = |code: &Code| {
        format!("| `{code}` | {} | {} |", code.rule().unwrap_or("none"), code.summary())
    };
    let rows: Vec<_> = manual.lines().filter(|line| line.starts_with("| `")).collect();
    assert_eq!(rows, Code::ALL.iter().map(row).collect::<Vec<_>>());
}

#[test]
fn levels_are_set_by_code_and_class_and_the_last_wins() {
    let folder = Folder::new().module("a.yang", WARNING_AND_ERROR);
    for (flags, status, found) in [
        ("", 1, "warning[unused-import] error[invalid-default]"),
        (" -A conformance", 0, "warning[unused-import]"),
        (" -W invalid-default -A unused-import", 0, "warning[invalid-default]"),
        (" -A conformance -D warnings", 1, "error[unused-import]"),
        (" -D warnings -A conformance,unused-import", 0, ""),
        (" -A conformance -D invalid-default -A warnings", 1, "error[invalid-default]"),
        (" -D invalid-default -A conformance -A warning", 0, ""),
        (" -A conformance,warning -D ietf-description", 1, "error[ietf-description]"),
    ] {
        assert_eq!(
            folder.findings(&format!("lint a.yang{flags}")),
            (status, found.into()),
            "{flags}"
        );
    }
}

#[test]
fn a_wrong_request_ends_with_status_2_and_its_cause() {
    let folder = Folder::new().module("a.yang", "container c;").file("empty/readme", "");
    for (arguments, cause) in [
        ("lint a.yang -A unused-imports", "did you mean `unused-import`?"),
        ("lint a.yang -A syntax", "stays an error"),
        ("lint b.yang", "cannot read `b.yang`"),
        ("lint empty", "holds no .yang or .yin file"),
        ("lint --each a.yang -F b:f", "features are listed for `b`"),
        ("lint", "name a module"),
        ("tree a.yang --path /d", "no node at `/d`"),
        ("compat a.yang b.yang", "cannot read `b.yang`"),
        ("extract empty/readme -o out", "found no YANG module"),
        ("explain sintax", "did you mean `syntax`?"),
    ] {
        let output = folder.run(arguments);
        assert!(output.status == 2 && output.err.contains(cause), "{arguments}: {}", output.err);
    }
}

#[test]
fn the_package_gives_the_modules_and_the_levels() {
    let manifest = "[package.metadata.yang]\nsearch-paths = ['yang']\nmodules = ['a']\n\
                    lints = { unused-import = 'deny', warning = 'allow', conformance = 'warn' }";
    let folder =
        Folder::new().module("yang/a.yang", WARNING_AND_ERROR).file("Cargo.toml", manifest);
    assert_eq!(
        folder.findings("lint"),
        (1, "error[unused-import] warning[invalid-default]".into())
    );
    assert_eq!(
        folder.findings("lint yang -A unused-import"),
        (0, "warning[invalid-default]".into())
    );
}

#[test]
fn each_takes_modules_that_exclude_each_other() {
    let folder = Folder::new()
        .module("yang/a@2020-01-01.yang", "revision 2020-01-01; feature f;")
        .module("yang/deep/a@2021-01-01.yang", "revision 2021-01-01; feature f;")
        .module("yang/b.yang", WARNING_AND_ERROR);
    assert!(folder.findings("lint yang").1.contains("module-conflict"));
    assert_eq!(
        folder.findings("lint --each yang -F a:f -A conformance"),
        (0, "warning[unused-import]".into())
    );
}

#[test]
fn a_submodule_is_linted_alone_with_or_without_its_module() {
    let submodule = "submodule s { yang-version 1.1; belongs-to a { prefix a; }
        leaf y { type t; } leaf z { type int8; default 300; } augment /a:c { leaf v { type int8; } } }";
    let folder = Folder::new().file("s.yang", submodule);
    assert_eq!(
        folder.findings("lint s.yang"),
        (1, "warning[orphan-submodule] error[invalid-default]".into())
    );
    let folder =
        folder.module("a.yang", "import ietf-inet-types { prefix inet; } include s; container c;");
    assert_eq!(
        folder.findings("lint s.yang"),
        (1, "error[unknown-type] error[invalid-default]".into())
    );
}

#[test]
fn the_short_format_has_a_line_for_each_finding() {
    let text = "module a { namespace urn:a; prefix a;\n  leaf x { type strng; } }";
    let output = Folder::new().run_with("lint - --format short", &[], text);
    assert_eq!(output.err, "<stdin>:2:17: error[unknown-type]: `a` defines no type `strng`\n");
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let folder = Folder::new().module("a.yang", WARNING_AND_ERROR);
    let has_colour =
        |variables: &[_]| folder.run_with("lint a.yang", variables, "").err.contains('\u{1b}');
    assert!(!has_colour(&[]));
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn text_from_a_module_stays_text_in_annotations_and_sarif() {
    let body = "leaf x { type string; must \". = 1\"; } leaf y { type enumeration { enum \"%\\n::[a](b){0}\";\nenum \"%\\n::[a](b){0}\" { value 7; } } }";
    let folder = Folder::new().module("x,y #/a.yang", body);
    assert_eq!(
        folder.run("lint . --format github").out,
        "::error file=x%2Cy #/a.yang,line=3,endLine=3,col=6,endColumn=22,title=invalid-item::\
         the enum `%25 ::[a](b){0}` is defined twice%0Ax,y #/a.yang:2:72: the other definition%0Asee RFC 7950 9.6.4\n"
    );
    let log: Value = serde_json::from_str(&folder.run("lint . --format sarif").out).unwrap();
    let result = &log["runs"][0]["results"][0];
    assert_eq!(result["message"]["text"], "the enum `% ::\\[a\\](b){{0}}` is defined twice");
    let place = json!({
        "artifactLocation": { "uri": "x%2Cy%20%23/a.yang" },
        "region": { "startLine": 3, "startColumn": 6, "endLine": 3, "endColumn": 22 },
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    assert_eq!(result["relatedLocations"][0]["message"]["text"], "the other definition");
}

#[test]
fn a_tree_is_cut_by_path_depth_and_features() {
    let folder = Folder::new()
        .module("a.yang", "feature f; container top { leaf x { if-feature f; type int8; } choice c { container inner; } }")
        .module("b.yang", "import a { prefix a; } augment /a:top/a:c/a:inner/a:inner { container deep { leaf y { type int8; } } }");
    assert_eq!(folder.run("tree a.yang --depth 1").out, "module: a\n  +--rw top\n     ...\n");
    assert_eq!(
        folder.run("tree a.yang --path top/x").out,
        "module: a\n  +--rw top\n     +--rw x?   int8 {f}?\n"
    );
    assert!(!folder.run("tree a.yang -F a:").out.contains("x?"));
    let cut = folder.run("tree a.yang b.yang --path /a:top/inner/b:deep --depth 1").out;
    assert!(
        cut.ends_with("+--rw inner\n              +--rw b:deep\n                 ...\n"),
        "{cut}"
    );
    assert!(
        folder
            .run("tree b.yang --path /top/inner")
            .out
            .contains("  augment /a:top/a:c/a:inner/a:inner:\n    +--rw deep\n")
    );
}

#[test]
fn mount_points_are_flagged_on_request() {
    let folder = Folder::new()
        .module("ietf-yang-schema-mount.yang", "extension mount-point { argument label; }")
        .module(
            "a.yang",
            "import ietf-yang-schema-mount { prefix m; } container root { m:mount-point root; }",
        );
    assert_eq!(folder.run("tree a.yang --mount-points").out, "module: a\n  +--mp root\n");
}

#[test]
fn folders_are_compared_module_by_module_with_their_own_imports() {
    let user = "import types { prefix types; } leaf x { type types:t; must \". > 1\"; }";
    let folder = Folder::new()
        .module("old/a.yang", user)
        .module("old/gone.yang", "")
        .module("old/types.yang", "typedef t { type int8; }")
        .module("new/a.yang", user)
        .module("new/types.yang", "revision 2024-01-01; typedef t { type int8 { range 1..9; } }")
        .module(
            "relaxed/a.yang",
            &user.replace("> 1", "> 0").replace("leaf x", "revision 2024-01-01; leaf x"),
        );
    assert_eq!(folder.findings("compat old old"), (0, String::new()));
    assert_eq!(folder.findings("compat old/a.yang new/a.yang"), (1, "error[changed-type]".into()));
    assert!(
        folder
            .findings("compat old new")
            .1
            .ends_with("error[changed-type] error[removed-definition]")
    );
    assert_eq!(
        folder.findings("compat old/a.yang relaxed/a.yang -p old"),
        (0, "warning[changed-condition]".into())
    );
    assert_eq!(folder.findings("compat old/a.yang relaxed/a.yang -p old --strict").0, 1);
}

#[test]
fn extract_writes_files_that_lint_accepts() {
    let draft = "Prose.\n   <CODE BEGINS> file \"../a.yang\"\n   module a {\n     namespace urn:a;\n     prefix a;\n   }\n   <CODE ENDS>\n";
    let folder = Folder::new().file("draft.txt", draft);
    let output = folder.run("extract draft.txt -o out");
    assert_eq!((output.status, output.out.replace('\\', "/")), (0, "out/a.yang\n".into()));
    assert!(output.err.contains("the document calls it `../a.yang`"));
    assert_eq!(folder.findings("lint out"), (0, String::new()));
}

#[test]
fn a_fault_names_the_revision_that_would_do_and_prefer_takes_it() {
    for (user, code) in [
        ("leaf x { type b:t; }", "unknown-type"),
        ("augment /b:c { anydata x; }", "unknown-target"),
        ("leaf x { type leafref { path /b:c/b:y; } }", "invalid-leafref"),
    ] {
        let folder = Folder::new()
            .module("vendor/a.yang", &format!("import b {{ prefix b; }} {user}"))
            .module(
                "vendor/b.yang",
                "revision 2020-01-01; typedef t { type int8; } container c { leaf y { type t; } }",
            )
            .module("standard/b@2022-01-01.yang", "revision 2022-01-01;")
            .module("standard/b@2024-01-01.yang", "revision 2024-01-01;");
        let failed = folder.run("generate a -p standard -p vendor -o out");
        assert_eq!(failed.status, 1);
        let told = failed.err.replace('\\', "/");
        for part in
            [code, "`standard/b@2024-01-01.yang`", "`vendor/b.yang` would do", "--prefer vendor"]
        {
            assert!(told.contains(part), "{part}: {told}");
        }
        assert_eq!(folder.run("generate a -p standard --prefer vendor -o out").status, 0);
        assert_eq!(folder.run("tree a -p standard --prefer nowhere").status, 2);
        let manifest = "[package.metadata.yang]\nsearch-paths = ['standard']\nprefer = ['vendor']";
        assert_eq!(folder.file("Cargo.toml", manifest).findings("lint a"), (0, String::new()));
    }
}

#[test]
fn compat_takes_deviations_from_a_folder_or_an_option() {
    let folder = Folder::new()
        .module("old/a.yang", "anydata x;")
        .module("new/a.yang", "anydata x;")
        .module("new/d.yang", "import a { prefix a; } deviation /a:x { deviate not-supported; }")
        .module("new/e.yang", "import f { prefix f; } deviation /f:x { deviate not-supported; }")
        .module("new/f.yang", "anydata x;");
    let (removed, files) =
        ((1, "error[removed-definition]".into()), "compat old/a.yang new/a.yang");
    assert_eq!(folder.findings("compat old new"), removed);
    assert_eq!(folder.findings(files), (0, String::new()));
    assert_eq!(folder.findings(&format!("{files} --deviations new/d.yang")), removed);
    let both = format!("{files} --deviations new/d.yang --old-deviations new/d.yang");
    assert_eq!(folder.findings(&both), (0, String::new()));
}
