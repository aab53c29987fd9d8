//! `--format json`.

use serde_json::{Value, json};
use yang_parser::{Diagnostic, Label};

pub(super) fn array(diagnostics: &[Diagnostic]) -> Value {
    diagnostics.iter().map(object).collect()
}

fn object(diagnostic: &Diagnostic) -> Value {
    let (code, place) = (diagnostic.code(), diagnostic.labels().first());
    json!({
        "code": code.name(),
        "class": diagnostic.class().name(),
        "level": diagnostic.level().to_string(),
        "rule": code.rule(),
        "message": diagnostic.message(),
        "help": diagnostic.help(),
        "file": place.map(|label| label.file().to_string_lossy()),
        "line": place.map(|label| label.start().0),
        "column": place.map(|label| label.start().1),
        "labels": diagnostic.labels().iter().map(label).collect::<Value>(),
    })
}

fn label(label: &Label) -> Value {
    json!({
        "file": label.file().to_string_lossy(),
        "line": label.start().0,
        "column": label.start().1,
        "end_line": label.end().0,
        "end_column": label.end().1,
        "message": label.message(),
    })
}
