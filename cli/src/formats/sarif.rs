//! `--format sarif`: the Static Analysis Results Interchange Format 2.1.0.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Place, Remark};

/// `rules` has a reporting descriptor for each code of the remarks.
pub(crate) fn log(remarks: &[Remark], rules: Vec<Value>, has_run: bool) -> String {
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": env!("CARGO_PKG_NAME"),
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules,
            }},
            "invocations": [{ "executionSuccessful": has_run }],
            "columnKind": "unicodeCodePoints",
            "results": remarks.iter().map(|remark| result(remark, &rules)).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn result(remark: &Remark, rules: &[Value]) -> Value {
    let mut locations = remark.places.iter().enumerate().map(location);
    json!({
        "ruleId": remark.code,
        "ruleIndex": rules.iter().position(|rule| rule["id"] == remark.code),
        "level": remark.level,
        "message": message(&remark.message),
        "locations": locations.next().into_iter().collect::<Value>(),
        "relatedLocations": locations.collect::<Value>(),
    })
}

fn location((id, place): (usize, &Place)) -> Value {
    let ((line, column), (end_line, end_column)) = (place.start, place.end);
    let mut location = json!({
        "id": id,
        "physicalLocation": {
            "artifactLocation": { "uri": uri(&place.file) },
            "region": { "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column },
        },
    });
    if !place.message.is_empty() {
        location["message"] = message(&place.message);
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
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'.')
        .remove(b'_')
        .remove(b'~')
        .remove(b'/')
        .remove(b'@');
    let escaped = utf8_percent_encode(&text, ESCAPED).to_string();
    if path.is_absolute() {
        // Only in a relative reference would a colon end a scheme.
        format!("file:///{}", escaped.trim_start_matches('/').replace("%3A", ":"))
    } else {
        escaped
    }
}
