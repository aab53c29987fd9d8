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
        ("compat --git HEAD", "name the module or the folder"),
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

#[test]
fn fmt_checks_replaces_and_leaves_a_broken_file_alone() {
    let (untidy, tidy, broken) =
        ("module a{prefix a;}", "module a {\n  prefix a;\n}\n", "module b {");
    let folder = Folder::new().file("y/a.yang", untidy).file("y/b.yang", broken);
    let read = |name: &str| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    let check = folder.run("fmt --check y/a.yang");
    assert!(check.status == 1 && check.out.contains("+  prefix a;\n"), "{}", check.out);
    assert_eq!(read("y/a.yang"), untidy);
    assert_eq!(folder.run_with("fmt -", &[], untidy).out, tidy);
    assert_eq!(folder.run("fmt y").status, 1);
    assert_eq!([read("y/a.yang"), read("y/b.yang")], [tidy, broken]);
    assert_eq!(std::fs::read_dir(folder.0.path().join("y")).unwrap().count(), 2);
    assert_eq!(folder.run("fmt --check y/a.yang").status, 0);
    assert_eq!(folder.run("fmt --to yin y").status, 2);

    let folder = Folder::new()
        .file("a.yang", tidy.replacen('\n', "\r\n", 1))
        .file(".cargo-yang-0.tmp", "left");
    assert!(folder.run("fmt --check a.yang").out.contains("one kind of line end"));
    assert_eq!(folder.run("fmt a.yang").status, 0);
    assert_eq!(folder.run("fmt --check a.yang").status, 0);
}

#[test]
fn fmt_takes_its_options_from_the_manifest_above_each_file() {
    let text = "module a{prefix a;namespace 'urn:example:a-rather-long-name';}";
    let table = |keys| format!("[package.metadata.yang.fmt]\n{keys}");
    let folder = Folder::new()
        .file("Cargo.toml", table("canonical = true"))
        .file("narrow/Cargo.toml", table("width = 30"))
        .file("narrow/yang/a.yang", text)
        .file("a.yang", text);
    for (arguments, is_split, is_sorted) in [
        ("a.yang", false, true),
        ("-", false, true),
        ("narrow/../a.yang", false, true),
        ("a.yang --no-canonical --width 30", true, false),
        ("narrow/yang/a.yang", true, false),
        ("narrow --no-canonical --canonical --width 80", false, true),
    ] {
        let input = if arguments == "-" { text } else { "" };
        let out = folder.run_with(&format!("fmt --to yang {arguments}"), &[], input).out;
        let found = (out.contains('+'), out.ends_with("prefix a;\n}\n"));
        assert_eq!(found, (is_split, is_sorted), "{arguments}: {out}");
    }
    for (keys, reason) in [("width = 3", "from 20 to"), ("wdith = 69", "unknown field `wdith`")] {
        let folder = Folder::new().file("y/Cargo.toml", table(keys)).file("y/a.yang", text);
        let refused = folder.run("fmt y");
        assert!(refused.status == 2 && refused.err.contains(reason), "{}", refused.err);
    }
}

#[cfg(unix)]
#[test]
fn fmt_keeps_links_and_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let folder = Folder::new().file("a.yang", "module a{}");
    let (file, link) = (folder.0.path().join("a.yang"), folder.0.path().join("link.yang"));
    symlink(&file, &link).unwrap();
    // Only root can give it away.
    let _ = chown(&file, Some(1234), Some(1234));
    let owner = || file.metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    for (mode, status, text) in [(0o444, 2, "module a{}"), (0o640, 0, "module a;\n")] {
        std::fs::set_permissions(&file, PermissionsExt::from_mode(mode)).unwrap();
        assert_eq!(folder.run("fmt link.yang").status, status);
        assert_eq!((&*std::fs::read_to_string(&file).unwrap(), owner()), (text, before));
        assert!(link.is_symlink() && file.metadata().unwrap().permissions().mode() & 0o777 == mode);
    }
}

#[test]
fn a_comment_allows_a_lint_for_one_statement() {
    let faulty = |name| format!("leaf {name} {{ type int8; default 300; }}");
    let (x, y, allow) = (faulty("x"), faulty("y"), "// yang-lint: allow(invalid-default) Known.");
    for (body, found) in [
        (format!("{allow}\n{x}\n{y}"), "error[invalid-default]"),
        (format!("{x} {allow}\n{y}"), "error[invalid-default]"),
        (format!("container c {{ /* yang-lint: allow(warning, conformance) */\n{x}{y} }}"), ""),
        (format!("/* Known.\n * yang-lint: allow(invalid-default)\n */\n{x}"), ""),
        (format!("{x}\n{allow}"), "error[invalid-default] warning[invalid-allow]"),
        (format!("{x} // yang-lint: allow"), "error[invalid-default] warning[invalid-allow]"),
        ("uses none; // yang-lint: allow(unknown-grouping)".into(), "error[unknown-grouping]"),
    ] {
        let folder = Folder::new().module("a.yang", &body);
        assert_eq!(folder.findings("lint a.yang").1, found, "{body}");
        assert_eq!(folder.run("fmt a.yang --to yin -o yin").status, 0);
        assert_eq!(folder.findings("lint yin/a.yin").1, found, "{body}");
    }
}

#[test]
fn the_new_guidelines_tell_like_cases_apart() {
    let case = |name, test| format!("case {name} {{ anydata {name} {{ when \"../t {test}\"; }} }}");
    let choice = |test| format!("choice c {{ {} {} }}", case("x", "= 'x'"), case("y", test));
    for (body, code, is_found) in [
        (choice("= 'y'"), "ietf-construct", true),
        (choice("!= 'y'"), "ietf-construct", false),
        ("import b { prefix other; }".into(), "ietf-import", true),
        ("import b { prefix b; }".into(), "ietf-import", false),
        ("container c { anydata x; grouping g; }".into(), "ietf-canonical-order", true),
        ("anydata x; grouping g;".into(), "ietf-canonical-order", false),
    ] {
        let folder = Folder::new().module("a.yang", &body).module("b.yang", "");
        assert_eq!(folder.findings("lint --ietf a.yang").1.contains(code), is_found, "{body}");
    }
}

#[test]
fn a_tree_is_wrapped_or_flat() {
    let other = "container first-step { container second-step { leaf name { type string; } } }";
    let body = "import b { prefix b; } feature f; augment /b:first-step/b:second-step {
        choice c { leaf link { if-feature f; type leafref { path /b:first-step/b:second-step/b:name; } } }
        leaf n { type int8; } }";
    let folder = Folder::new().module("a.yang", body).module("b.yang", other);
    let wrapped = "module: a

  augment /b:first-step
            /b:second-step:
    +--rw (c)?
    |  +--:(link)
    |     +--rw link?
    |             -> /b:first-step
    |             /second-step
    |             /name {f}?
    +--rw n?            int8
";
    assert_eq!(folder.run("tree a.yang --width 34").out, wrapped);
    let flat = "/b:first-step/second-step/a:link\tleaf\trw\t-> /b:first-step/second-step/name\tstring\n\
                /b:first-step/second-step/a:n\tleaf\trw\tint8\tint8\n";
    assert_eq!(folder.run("tree a.yang --flat").out, flat);

    let folder =
        Folder::new().module("a.yang", "grouping c { anydata x; } container c { uses c; }");
    let flat = "/a:c\tcontainer\trw\n/a:c/x\tanydata\trw\ngrouping a:c/x\tanydata\t\n";
    assert_eq!(folder.run("tree a.yang --flat --groupings").out, flat);
}

#[test]
fn extract_can_leave_out_what_has_no_markers() {
    let module = |name| format!("module {name} {{\n  prefix p;\n}}\n");
    let [a, b, c] = ["a", "b", "c"].map(module);
    let folder = Folder::new()
        .file("draft.txt", format!("Text.\n{a}<CODE BEGINS>\n{b}{c}<CODE ENDS>\n{a}"))
        .file("plain.txt", format!("Text.\n{a}"));
    let written = folder.run("extract draft.txt -o out --marked").out.replace('\\', "/");
    assert_eq!(written, "out/b.yang\nout/c.yang\n");
    assert_eq!(folder.run("extract plain.txt -o out --marked").status, 2);
}

#[test]
fn versions_have_to_show_how_much_has_changed() {
    const OLD: &str = "anydata x; anydata gone { status obsolete; }";
    let (editorial, added) = (OLD.replace("x;", "x { reference r; }"), format!("{OLD} anydata y;"));
    let (removed, obsolete) =
        (OLD.replace("anydata x;", ""), OLD.replace("x;", "x { status obsolete; }"));
    let mark = "rev:non-backwards-compatible;";
    for (old, new, mark, body, status, needed) in [
        ("1.2.0", "1.2.1", "", &*editorial, 0, "1.2.1"),
        ("1.2.0", "1.2.0", "", &editorial, 1, "1.2.1"),
        ("1.2.0", "1.2.1", "", &added, 1, "1.3.0"),
        ("1.2.0", "1.2.1_compatible", "", &added, 0, "1.3.0"),
        ("1.2.0", "1.3.0", "", "anydata x;", 0, "1.3.0"),
        ("1.2.0", "1.3.0", "", &obsolete, 1, "2.0.0"),
        ("1.2.0", "2.0.0", "", &removed, 1, "2.0.0"),
        ("1.2.0", "2.0.0", mark, &removed, 0, "2.0.0"),
        ("1.2.0", "1.2.1_non_compatible", mark, &removed, 0, "2.0.0"),
        ("1.2.0", "1.3.0", mark, &added, 1, "2.0.0"),
        ("1.2.1_non_compatible", "1.2.2_compatible", "", &added, 1, "1.2.2_non_compatible"),
        ("0.2.0", "0.2.1", "", &removed, 0, "0.3.0"),
        ("2.0.0-draft-01", "2.0.0-draft-02", "", &removed, 0, "2.0.0"),
        ("1.2.0", "1.03.0", "", &added, 1, "1.3.0"),
    ] {
        let imports =
            "import ietf-yang-semver { prefix v; } import ietf-yang-revisions { prefix rev; }";
        let first = format!("revision 2024-01-01 {{ v:version {old}; }}");
        let second = format!("revision 2025-01-01 {{ v:version {new}; {mark} }}");
        let folder = Folder::new()
            .module("new/ietf-yang-semver.yang", "extension version { argument v; }")
            .module("new/ietf-yang-revisions.yang", "extension non-backwards-compatible;")
            .module("old/a.yang", &format!("{imports} {first} {OLD}"))
            .module("new/a.yang", &format!("{imports} {second} {first} {body}"));
        let output = folder.run("compat --versioning old/a.yang new/a.yang");
        assert_eq!(output.status, status, "{old} to {new}: {}", output.err);
        let advice = format!("after {old} needs version {needed}; it has {new}\n");
        assert!(output.out.ends_with(&advice), "{}", output.out);
        // Without the flag, RFC 7950 alone decides.
        let is_forbidden = !body.contains("anydata x") || !body.contains("gone");
        assert_eq!(folder.run("compat old/a.yang new/a.yang").status, i32::from(is_forbidden));
    }
}
