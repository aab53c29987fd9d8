//! `--format github`: the workflow commands that annotate a pull request.

use yang_parser::__private::plain;

use super::{Place, Remark};

pub(crate) fn annotations(remarks: &[Remark]) -> String {
    remarks.iter().map(annotation).collect()
}

fn annotation(remark: &Remark) -> String {
    let (mut properties, mut message) = (String::new(), remark.message.clone());
    if let Some((place, others)) = remark.places.split_first() {
        let ((line, column), (end_line, end_column)) = (place.start, place.end);
        let file = property(&place.file.to_string_lossy());
        properties = format!("file={file},line={line},endLine={end_line},");
        // GitHub takes columns only within one line.
        if line == end_line {
            properties += &format!("col={column},endColumn={end_column},");
        }
        message.extend(others.iter().map(
            |Place { file, start: (line, column), message, .. }| {
                format!("\n{}:{line}:{column}: {message}", file.display())
            },
        ));
    }
    message.extend(remark.rule.map(|rule| format!("\nsee {rule}")));
    format!("::{} {properties}title={}::{}\n", remark.level, remark.code, data(&message))
}

/// Text from a file must not be able to start a command of its own.
fn data(text: &str) -> String {
    text.replace('%', "%25").split('\n').map(plain).collect::<Vec<_>>().join("%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
