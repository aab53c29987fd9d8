//! `--format sarif`: the Static Analysis Results Interchange Format 2.1.0.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};
use yang_parser::{Code, Diagnostic, Label};

pub(super) fn log(diagnostics: &[Diagnostic]) -> Value {
    let codes = Vec::from_iter(diagnostics.iter().map(Diagnostic::code).collect::<BTreeSet<_>>());
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": env!("CARGO_PKG_NAME"),
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.iter().copied().map(rule).collect::<Value>(),
            }},
            "invocations": [{ "executionSuccessful": !super::could_not_run(diagnostics) }],
            "columnKind": "unicodeCodePoints",
            "results": diagnostics.iter().map(|diagnostic| result(diagnostic, &codes)).collect::<Value>(),
        }],
    })
}

fn rule(code: Code) -> Value {
    json!({
        "id": code.name(),
        "shortDescription": { "text": code.summary() },
        "help": { "text": yang_parser::inspect::explain(code.name()).unwrap_or_default() },
        "properties": { "tags": [code.class().name()] },
    })
}

fn result(diagnostic: &Diagnostic, codes: &[Code]) -> Value {
    let mut locations = diagnostic.labels().iter().enumerate().map(location);
    json!({
        "ruleId": diagnostic.code().name(),
        "ruleIndex": codes.iter().position(|&code| code == diagnostic.code()),
        "level": diagnostic.level().to_string(),
        "message": message(&super::full_message(diagnostic)),
        "locations": locations.next().into_iter().collect::<Value>(),
        "relatedLocations": locations.collect::<Value>(),
    })
}

fn location((id, label): (usize, &Label)) -> Value {
    let ((line, column), (end_line, end_column)) = (label.start(), label.end());
    let mut location = json!({
        "id": id,
        "physicalLocation": {
            "artifactLocation": { "uri": uri(label.file()) },
            "region": { "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column },
        },
    });
    if !label.message().is_empty() {
        location["message"] = message(label.message());
    }
    location
}

/// In a message, square brackets would make a link and braces a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn uri(path: &Path) -> String {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escape = |byte: u8| match byte {
        b':' if path.is_absolute() => ":".into(),
        _ if byte.is_ascii_alphanumeric() || b"-._~/@".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let escaped: String = text.bytes().map(escape).collect();
    if path.is_absolute() {
        format!("file:///{}", escaped.trim_start_matches('/'))
    } else {
        escaped
    }
}
