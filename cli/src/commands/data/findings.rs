//! Faults in documents, for people and for programs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use yang_parser::__private::{plain, plain_snippet};
use yang_runtime::{Error, ErrorInfo, Finding, InstanceIdentifier};

use super::documents::Input;
use crate::formats::{Format, Place, Remark, github, sarif};
use crate::outcome::{self, Failure, Outcome};

/// How many characters of a line are shown on each side of a fault. A document may be one line.
const CONTEXT: usize = 60;

pub(super) struct Report {
    format: Format,
    objects: Vec<Value>,
    remarks: Vec<Remark>,
    has_errors: bool,
}

struct Fault<'f> {
    file: &'f str,
    error: &'f Error,
    is_error: bool,
    /// What lenient reading did about it.
    action: Option<&'static str>,
    /// The option that may help.
    advice: Option<String>,
}

/// The names and namespaces of the modules that a fault may be for want of.
pub(super) fn missing_modules(error: &Error) -> impl Iterator<Item = &str> {
    error.info().iter().filter_map(|info| match info {
        ErrorInfo::MissingModule(module) => Some(module.as_str()),
        _ => None,
    })
}

fn advice(error: &Error, located: &BTreeMap<String, Option<String>>) -> Option<String> {
    if error.app_tag() == Some("ambiguous-document") {
        return Some("say which with `--at PATH`, or for a reply with `--request FILE`".into());
    }
    let names = missing_modules(error).filter_map(|module| located.get(module)?.as_ref());
    let each: Vec<_> = names
        .map(|name| format!("the module `{name}` is not implemented: add `-m {name}`"))
        .collect();
    (!each.is_empty()).then(|| each.join("; "))
}

pub(super) fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.to_string_lossy().into() }
}

/// Shows a person what is wrong with a document.
#[cfg(feature = "serve")]
pub(crate) fn show_faults(
    path: &Path,
    bytes: &[u8],
    outcome: Result<&[Finding], &Error>,
) -> Outcome {
    let (mut report, input) =
        (Report::new(Format::Human), Input { path: path.into(), bytes: bytes.into() });
    report.add(&input, outcome.map(|findings| (findings, &[][..])), &BTreeMap::new());
    report.finish()
}

impl Report {
    pub(super) fn new(format: Format) -> Self {
        Self { format, objects: Vec::new(), remarks: Vec::new(), has_errors: false }
    }

    /// Adds the outcome for a document: its findings and warnings, or its errors.
    pub(super) fn add(
        &mut self,
        input: &Input,
        outcome: Result<(&[Finding], &[Error]), &Error>,
        located: &BTreeMap<String, Option<String>>,
    ) {
        let (file, document) = (&*file_name(&input.path), &input.bytes[..]);
        let (findings, warnings) = outcome.unwrap_or_default();
        let action = |finding: &Finding| if finding.is_repaired() { "repaired" } else { "skipped" };
        let faults: Vec<_> = (findings.iter().map(|finding| {
            (finding.error(), false, (!finding.is_warning()).then(|| action(finding)))
        }))
        .chain(warnings.iter().map(|warning| (warning, false, None)))
        .chain(outcome.err().into_iter().flat_map(Error::all).map(|error| (error, true, None)))
        .map(|(error, is_error, action)| Fault {
            file,
            error,
            is_error,
            action,
            advice: advice(error, located),
        })
        .collect();
        self.has_errors |= outcome.is_err();
        match self.format {
            Format::Human if !faults.is_empty() => {
                let text = yang_runtime::__private::decode(document)
                    .unwrap_or_else(|_| String::from_utf8_lossy(document));
                let mut lines = Lines::new(&text);
                faults.iter().for_each(|fault| outcome::note(fault.human(&mut lines) + "\n"));
            }
            Format::Human | Format::Short => {
                faults.iter().map(Fault::short).for_each(outcome::note)
            }
            Format::Json => self.objects.extend(faults.iter().map(Fault::json)),
            Format::Sarif | Format::Github => self.remarks.extend(faults.iter().map(Fault::remark)),
        }
    }

    /// Tells a person that a document was taken for a part of a tree, if it was.
    pub(super) fn inferred(&self, input: &Input, at: &InstanceIdentifier) {
        if matches!(self.format, Format::Human) && !at.steps().is_empty() {
            let file = file_name(&input.path);
            outcome::note(plain(format!(
                "note: {file} was read at {at}, and checked without the data round it"
            )));
        }
    }

    pub(super) fn finish(self) -> Outcome {
        match self.format {
            Format::Human | Format::Short => {}
            Format::Json => outcome::print(&format!("{:#}\n", Value::Array(self.objects)))?,
            Format::Sarif => {
                let tags: BTreeSet<_> = self.remarks.iter().map(|remark| remark.code).collect();
                let rules = tags.into_iter().map(|tag| json!({ "id": tag })).collect();
                outcome::print(&sarif::log(&self.remarks, rules, true))?;
            }
            Format::Github => outcome::print(&github::annotations(&self.remarks))?,
        }
        if self.has_errors { Err(Failure::Found) } else { Ok(()) }
    }
}

/// The lines of a document, with the characters of the last one that was asked for.
struct Lines<'t> {
    all: Vec<&'t str>,
    last: (usize, Vec<char>),
}

impl<'t> Lines<'t> {
    fn new(text: &'t str) -> Self {
        Self { all: text.lines().collect(), last: (0, Vec::new()) }
    }

    /// The part of a line before a column, and the part from it on.
    fn around(&mut self, line: usize, column: usize) -> (String, String) {
        if self.last.0 != line {
            self.last =
                (line, self.all.get(line - 1).map_or(Vec::new(), |text| text.chars().collect()));
        }
        let (before, after) = self.last.1.split_at((column - 1).min(self.last.1.len()));
        (
            before[before.len().saturating_sub(CONTEXT)..].iter().collect(),
            after.iter().take(CONTEXT).collect(),
        )
    }
}

impl Fault<'_> {
    fn level(&self) -> &'static str {
        if self.is_error { "error" } else { "warning" }
    }

    fn path(&self) -> Option<String> {
        self.error.path().filter(|path| !path.steps().is_empty()).map(ToString::to_string)
    }

    fn place(&self) -> String {
        let position =
            self.error.position().map(|position| format!(":{}:{}", position.line, position.column));
        format!("{}{}", self.file, position.unwrap_or_default())
    }

    fn advised(&self) -> String {
        let advice = self.advice.as_ref().map(|advice| format!("; {advice}"));
        format!("{}{}", self.error.message(), advice.unwrap_or_default())
    }

    fn message(&self) -> String {
        self.action.map_or_else(|| self.advised(), |action| format!("{action}: {}", self.advised()))
    }

    fn short(&self) -> String {
        let path = self.path().map(|path| format!("{path}: ")).unwrap_or_default();
        let (place, level, tag) = (self.place(), self.level(), self.error.tag());
        plain(format!("{place}: {level}[{tag}]: {path}{}", self.message())).into()
    }

    fn human(&self, lines: &mut Lines<'_>) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(
            level.primary_title(plain(self.message())).id(self.error.tag().name()),
        );
        // The renderer works out the column from the line, which it cannot if that is cut.
        let is_whole = self.error.position().is_some_and(|position| position.column <= CONTEXT);
        if !is_whole {
            group = group.element(annotate_snippets::Origin::path(plain(self.place())));
        }
        if let Some(position) = self.error.position() {
            let (before, after) = lines.around(position.line, position.column);
            let token = after
                .char_indices()
                .skip(1)
                .find(|(_, c)| " \t>/:,{".contains(*c))
                .map_or(after.len(), |(at, _)| at);
            let span = AnnotationKind::Primary.span(before.len()..before.len() + token);
            group = group.element(
                Snippet::source(plain_snippet(&(before + &after)))
                    .line_start(position.line)
                    .path(is_whole.then(|| plain(self.file)))
                    .annotation(span),
            );
        }
        let app_tag = self.error.app_tag().map(|tag| format!("error-app-tag {tag}"));
        let notes = [
            self.path().map(|path| format!("at {path}")),
            app_tag,
            self.error.rule().map(|rule| format!("see {rule}")),
        ];
        Renderer::styled().render(&[group
            .elements(notes.into_iter().flatten().map(|note| Level::NOTE.message(plain(note))))])
    }

    fn remark(&self) -> Remark {
        let (line, column) = self.error.position().map_or((1, 1), |at| (at.line, at.column));
        let path = self.path().map(|path| format!("\nat {path}"));
        let app_tag = self.error.app_tag().map(|tag| format!("\nerror-app-tag {tag}"));
        Remark {
            level: self.level().into(),
            code: self.error.tag().name(),
            message: [self.message()].into_iter().chain(path).chain(app_tag).collect(),
            rule: self.error.rule(),
            places: vec![Place {
                file: self.file.into(),
                start: (line, column),
                end: (line, column + 1),
                message: String::new(),
            }],
        }
    }

    fn json(&self) -> Value {
        json!({
            "file": self.file,
            "line": self.error.position().map(|position| position.line),
            "column": self.error.position().map(|position| position.column),
            "level": self.level(),
            "action": self.action,
            "tag": self.error.tag().name(),
            "app_tag": self.error.app_tag(),
            "path": self.path(),
            "message": self.advised(),
            "rule": self.error.rule(),
        })
    }
}
