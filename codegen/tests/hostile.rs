//! Text from a module stays text in Rust, in rustdoc and in what Cargo reads; size has a limit.

use std::fs;

use proc_macro2::{TokenStream, TokenTree};
use pulldown_cmark::{Event, Options, Parser, Tag};
use yang_codegen::{Builder, Error, Output};

const HOSTILE: &str = "evil */ \" ] pub fn evil() {} \\\" \r pub fn evil() {} \u{202E} \u{1b}[2J
<script>evil()</script> &lt; [evil](http://evil) ![evil](x) <http://evil> http://evil [^evil] *evil*

```
evil();
```
~~~
evil();

\tevil();

        evil();

# evil
evil
===
> evil
- evil
1. evil
| evil |
|---|
[evil]: http://evil
cargo::evil=1";

fn module(body: &str) -> String {
    format!("module a {{ yang-version 1.1; namespace urn:a; prefix a; {body} }}")
}

fn render(body: &str) -> Result<Output, Error> {
    let file = tempfile::Builder::new().suffix(".yang").tempfile().unwrap();
    fs::write(&file, module(body)).unwrap();
    Builder::new().module(&file).render()
}

/// A module with the text in each place that reaches generated code.
fn hostile_output() -> Output {
    let body = "description TEXT;
        identity i { description TEXT; }
        typedef t { type string { pattern '<b>|[a](b)|`'; } units TEXT; description TEXT; reference TEXT; }
        container c {
          presence TEXT;
          leaf s { type string; default TEXT; units TEXT; description TEXT; reference TEXT; }
          leaf e { type enumeration { enum TEXT; enum b { description TEXT; } } }
        }
        rpc r { description TEXT; }";
    render(&body.replace("TEXT", &format!("'{HOSTILE}'"))).unwrap()
}

#[test]
fn text_makes_no_rust() {
    fn has_word(tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Group(group) => has_word(group.stream()),
            TokenTree::Ident(word) => word == "evil",
            _ => false,
        })
    }
    for (name, code) in hostile_output().files() {
        assert!(!has_word(code.parse().unwrap()), "{name}");
        assert!(!code.contains(['\r', '\u{1b}', '\u{202E}']), "{name}");
    }
}

#[test]
fn text_makes_no_markup() {
    let (output, mut count) = (hostile_output(), 0);
    for (_, code) in output.files() {
        let lines: Vec<_> = code.lines().map(|line| line.trim().strip_prefix("///")).collect();
        let comments = lines
            .split(Option::is_none)
            .map(|comment| comment.iter().flatten().copied().collect::<Vec<_>>().join("\n"));
        for comment in comments.filter(|comment| comment.contains("evil")) {
            let options =
                Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES | Options::ENABLE_STRIKETHROUGH;
            let mut shown = String::new();
            for event in Parser::new_ext(&comment, options) {
                match event {
                    Event::Text(text) => shown.push_str(&text),
                    Event::Start(Tag::Paragraph) | Event::End(_) | Event::SoftBreak => {}
                    // The generator's own titles name a node so.
                    Event::Code(name) if name.len() == 1 => {}
                    markup => panic!("{markup:?} in {comment}"),
                }
            }
            assert!(shown.contains("<script>evil()</script> &lt; [evil](http://evil)"), "{shown}");
            count += 1;
        }
    }
    assert!(count >= 8, "{count}");
}

/// Runs itself as a build script, as only another process can read what that prints.
#[cfg(unix)]
#[test]
fn text_makes_no_directive() {
    if let Some(folder) = std::env::var_os("HOSTILE_MODULES") {
        return Builder::new().search_path(folder).module("a").generate().unwrap();
    }
    let (modules, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let text = module(&format!("leaf x {{ type int8; default '{HOSTILE}'; }}"));
    fs::write(modules.path().join("a@\ncargo::evil=1\n.yang"), text).unwrap();
    let script = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "text_makes_no_directive", "--nocapture"])
        .envs([("HOSTILE_MODULES", modules.path()), ("OUT_DIR", out.path())])
        .output()
        .unwrap();
    let printed = String::from_utf8(script.stdout).unwrap();
    assert!(printed.contains("cargo::warning=") && printed.contains("evil"), "{printed}");
    assert!(!printed.contains("\ncargo::evil") && !printed.contains(['\r', '\u{1b}']), "{printed}");
}

#[test]
fn the_deepest_model_has_code() {
    let nested = |inner: &str| "container c {".repeat(99) + inner + &"}".repeat(99);
    let unions: String = (1..=500)
        .map(|at| format!("typedef t{at} {{ type union {{ type t{}; }} }}", at - 1))
        .collect();
    let (inner, outer) = (nested("leaf x { type t500; }"), nested("uses g;"));
    render(&format!("typedef t0 {{ type int8; }} {unions} grouping g {{ {inner} }} {outer}"))
        .unwrap();
}

#[test]
fn code_is_only_so_large() {
    let leaf = format!("leaf x {{ type int8; description '{}'; }}", "a".repeat(1 << 20));
    let users: String = (0..500).map(|at| format!("container c{at} {{ uses g; }}")).collect();
    let error = render(&format!("grouping g {{ {leaf} }} {users}")).unwrap_err();
    assert!(error.to_string().contains("more than 1000000 nodes"), "{error}");
}
