//! The linter's findings, as the editor shows them.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};
use yang_parser::__private::{File, Keyword, public_statement, spans_of};
use yang_parser::{Code, Diagnostic, Level, Span};

use super::places::range_of;
use super::workspace::Workspace;

/// The protocol's tag for code that an editor shows faded.
const UNNECESSARY: u8 = 1;

impl Workspace {
    /// Lints one document. Returns whether one was waiting for that.
    pub(super) fn lint_next(&mut self) -> bool {
        let Some(uri) = self.stale.pop() else { return false };
        let Some((project, file)) = self.project(&uri) else { return true };
        let mut found = project.faults.clone();
        found.extend(project.linter.run_on(&file, &mut project.shelf.library));
        let linked = project.shelf.library.linked.iter().map(|file| file.source.path.as_path());
        let faulty = found.iter().filter_map(Diagnostic::span).map(Span::file);
        let needs: BTreeSet<_> = linked.chain(faulty).map(Path::to_owned).collect();
        needs.iter().for_each(|path| project.watch(path));
        let all: Vec<_> = found.iter().filter_map(|fault| self.shown(fault, &file)).collect();
        let Some(document) = self.documents.get_mut(&uri) else { return true };
        document.needs = needs;
        let params = json!({ "uri": uri, "version": document.version, "diagnostics": all });
        self.outbox.push(("textDocument/publishDiagnostics", params));
        true
    }

    /// An error in another file is shown where this one names that file.
    fn shown(&self, fault: &Diagnostic, file: &File) -> Option<Value> {
        let mut message = fault.message().to_owned();
        let own = fault.span().filter(|span| span.file() == file.source.path);
        let place = match (own, fault.span()) {
            (Some(span), _) => span.clone(),
            (None, Some(_)) if fault.level() != Level::Error => return None,
            (None, Some(span)) => {
                let name = span.file().file_name()?.to_string_lossy();
                message = format!("in {name}, line {}: {message}", span.start().0);
                link_to(file, name.split(['@', '.']).next()?)
            }
            (None, None) => file.source.place(0..0),
        };
        message.extend(fault.help().map(|help| format!("\nhelp: {help}")));
        let others = spans_of(fault).zip(fault.labels()).skip(usize::from(own.is_some()));
        let related = others.filter_map(|(span, label)| {
            let text = if label.message().is_empty() { fault.message() } else { label.message() };
            Some(json!({ "location": self.location(span)?, "message": text }))
        });
        let is_unused = matches!(fault.code(), Code::UnusedImport | Code::UnusedDefinition);
        Some(json!({
            "range": range_of(&place),
            "severity": if fault.level() == Level::Error { 1 } else { 2 },
            "code": fault.name(),
            "source": "yang",
            "message": message,
            "tags": Vec::from_iter(is_unused.then_some(UNNECESSARY)),
            "relatedInformation": related.collect::<Vec<_>>(),
        }))
    }
}

/// The statement that names a module or submodule; the first if none does.
fn link_to(file: &File, name: &str) -> Span {
    use Keyword::{BelongsTo, Import, Include};
    let mut body = file.root().into_iter().flat_map(|root| root.children());
    let link =
        body.find(|s| matches!(s.keyword(), Import | Include | BelongsTo) && s.argument() == name);
    let span = link.or(file.root()).map(|link| public_statement(link).span());
    span.unwrap_or_else(|| file.source.place(0..0))
}
