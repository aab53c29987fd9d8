//! The modules of an RFC or Internet-Draft, as files.

use std::path::Path;

use crate::diagnostic::{self, Code, Diagnostic, Level, Report};
use crate::source::{self, document};
use crate::syntax::{File, argument};

/// A module of a document.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// Made from the module's name and revision alone, so it cannot lead out of a folder.
    pub file_name: String,
    /// The module, without the document's margin, page breaks and folding.
    pub text: String,
}

/// The modules of a document in text or XML, and what kept others from being found.
pub fn extract(path: &Path, content: Vec<u8>) -> (Vec<Extracted>, Vec<Diagnostic>) {
    let (mut modules, mut faults) = (Vec::<Extracted>::new(), Vec::new());
    if let Err(message) = source::check_size(path, &content) {
        return (modules, vec![Diagnostic::unplaced(Code::BadRequest, message)]);
    }
    let document = source::decode(path, content, &mut faults);
    for document::Found { name, source } in document::modules(&document, &mut faults) {
        let (file, text) = (File::parse(source.clone(), Vec::new()), source.text.clone());
        let undated = format!("{name}.yang");
        let file_name = match file.revision().filter(|date| argument::date_arg(date).is_some()) {
            Some(date) if source.file_name.as_ref() != Some(&undated) => {
                format!("{name}@{date}.yang")
            }
            _ => undated,
        };
        let (code, message) = match modules.iter().find(|other| other.file_name == file_name) {
            Some(other) if other.text == text => continue,
            Some(_) => (
                Code::ModuleConflict,
                format!("an earlier module is `{file_name}` too, so this one is left out"),
            ),
            None => {
                let declared = source.file_name.as_ref().filter(|&declared| *declared != file_name);
                let message = declared
                    .map(|d| format!("the document calls it `{d}`, but this is `{file_name}`"));
                modules.push(Extracted { file_name, text });
                let Some(message) = message else { continue };
                (Code::FileName, message)
            }
        };
        let first_line = source.span_of(source.text.lines().next().unwrap_or(&source.text));
        faults.add(Diagnostic::new(code, first_line, message).at_level(Level::Warning));
    }
    diagnostic::tidy(&mut faults);
    (modules, faults)
}
