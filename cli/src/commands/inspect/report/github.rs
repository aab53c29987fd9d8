//! `--format github`: the workflow commands that annotate a pull request.

use yang_parser::Diagnostic;

pub(super) fn annotation(diagnostic: &Diagnostic) -> String {
    let (mut properties, mut message) = (String::new(), super::full_message(diagnostic));
    if let Some((place, others)) = diagnostic.labels().split_first() {
        let ((line, column), (end_line, end_column)) = (place.start(), place.end());
        let file = property(&place.file().to_string_lossy());
        properties = format!("file={file},line={line},endLine={end_line},");
        // GitHub takes columns only within one line.
        if line == end_line {
            properties += &format!("col={column},endColumn={end_column},");
        }
        message.extend(others.iter().map(|label| format!("\n{label:?}: {}", label.message())));
    }
    message.extend(diagnostic.code().rule().map(|rule| format!("\nsee {rule}")));
    format!(
        "::{} {properties}title={}::{}\n",
        diagnostic.level(),
        diagnostic.code(),
        data(&message)
    )
}

/// Text from a module must not be able to start a command of its own.
fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
