//! The long explanation of each code.

use yang_parser::{Code, Diagnostic, Error};

/// Under `## code`: the rule, and then the example after a line `---`.
const EXPLANATIONS: &str = include_str!("explanations.txt");

/// The rule behind a code, with an example that raises it.
///
/// # Errors
///
/// If there is no such code.
pub fn explain(name: &str) -> Result<String, Error> {
    let Some(&code) = Code::ALL.iter().find(|code| code.name().eq_ignore_ascii_case(name)) else {
        let mut fault =
            Diagnostic::unplaced(Code::BadRequest, format!("there is no code `{name}`"));
        fault
            .advise("`cargo yang explain` lists the codes")
            .suggest(name, Code::ALL.iter().map(|code| code.name()));
        return Err(Error::from(fault));
    };
    let heading = format!("{code}\n");
    let entry = EXPLANATIONS.split("## ").find_map(|entry| entry.strip_prefix(&heading));
    let (rule, example) = entry.and_then(|entry| entry.split_once("---\n")).unwrap_or_default();
    let section = code.rule().map(|rule| format!(", {rule}")).unwrap_or_default();
    let mut text =
        format!("{code} (class {}{section})\n\n{}\n\n{rule}", code.class().name(), code.summary());
    for (at, file) in example.split("--- ").enumerate().filter(|(_, file)| !file.is_empty()) {
        let (title, body) =
            file.split_once('\n').filter(|_| at > 0).unwrap_or(("example.yang", file));
        text += &format!("\nExample, in {title}:\n\n");
        for line in whole_module(title, body.trim_end()).lines() {
            text += format!("    {line}").trim_end();
            text.push('\n');
        }
    }
    Ok(text)
}

/// An indented example is the body of a module.
fn whole_module(title: &str, body: &str) -> String {
    if !body.starts_with(' ') {
        return body.into();
    }
    let name = title.split('.').next().and_then(|stem| stem.rsplit('/').next()).unwrap_or(title);
    let header =
        format!("yang-version 1.1;\n  namespace \"urn:example:{name}\";\n  prefix {name};");
    format!("module {name} {{\n  {header}\n\n{body}\n}}")
}
