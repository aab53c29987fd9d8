//! The modules of an RFC or Internet-Draft, as files.

use std::path::Path;

use yang_parser::__private::{
    File, Found, Report, check_size, date_arg, decode, modules_in_document, tidy,
};
use yang_parser::{Code, Diagnostic, Level};

/// A module of a document.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// Made from the module's name and revision alone, so it cannot lead out of a folder.
    pub file_name: String,
    /// The module, without the document's margin, page breaks and folding.
    pub text: String,
}

/// What [`extract`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extraction {
    /// The modules, in the order of the document.
    pub modules: Vec<Extracted>,
    /// What kept others from being found, and what is odd about these.
    pub faults: Vec<Diagnostic>,
}

/// The modules of an RFC or Internet-Draft in text or XML. Diagnostics call it `file_name`.
pub fn extract(file_name: impl AsRef<Path>, content: impl Into<Vec<u8>>) -> Extraction {
    extract_some(file_name.as_ref(), content.into(), false)
}

/// As [`extract`], but only the modules between `<CODE BEGINS>` and `<CODE ENDS>`.
pub fn extract_marked(file_name: impl AsRef<Path>, content: impl Into<Vec<u8>>) -> Extraction {
    extract_some(file_name.as_ref(), content.into(), true)
}

fn extract_some(path: &Path, content: Vec<u8>, needs_markers: bool) -> Extraction {
    let (mut modules, mut faults) = (Vec::<Extracted>::new(), Vec::new());
    if let Err(message) = check_size(path, &content) {
        return Extraction {
            modules,
            faults: vec![Diagnostic::unplaced(Code::BadRequest, message)],
        };
    }
    let document = decode(path, content, &mut faults);
    let mut found = modules_in_document(&document, &mut faults);
    let has_any = !found.is_empty();
    found.retain(|module| module.has_code_markers || !needs_markers);
    if has_any && found.is_empty() {
        let message = format!("no module in `{}` has code markers", path.display());
        faults.push(Diagnostic::unplaced(Code::BadRequest, message));
    }
    for Found { name, source, .. } in found {
        let (file, text) = (File::parse(source.clone(), Vec::new()), source.text.clone());
        let undated = format!("{name}.yang");
        let file_name = match file.revision().filter(|date| date_arg(date).is_some()) {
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
    tidy(&mut faults);
    Extraction { modules, faults }
}
