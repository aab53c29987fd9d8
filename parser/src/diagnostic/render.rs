//! Diagnostics as text.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Origin, Renderer, Snippet};

use super::{Diagnostic, Label, Level, plain, plain_snippet};

/// For a longer line only the place is shown: a whole module on one line is slow to render.
const MAX_LINE: usize = 4000;

impl Diagnostic {
    /// The text of `Display`, with the colours of a terminal.
    pub fn to_ansi(&self) -> String {
        self.render(&Renderer::styled())
    }

    /// One line: `file:line:column: error[code]: message`.
    pub fn to_short(&self) -> String {
        let place = self.labels.first().map(|label| format!("{label:?}: ")).unwrap_or_default();
        format!("{place}{}[{}]: {}", self.level, self.name, self.message)
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = match self.level {
            Level::Warning => annotate_snippets::Level::WARNING,
            Level::Error => annotate_snippets::Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&self.message).id(self.name));
        let mut rest: Vec<_> = self.labels.iter().enumerate().collect();
        while let Some(&(_, first)) = rest.first() {
            let source = &first.span.source;
            let here: Vec<_>;
            (here, rest) = rest.iter().partition(|(_, l)| Arc::ptr_eq(&l.span.source, source));
            // The renderer's work grows with the text that it is given, so it gets only these lines.
            let ranges = || here.iter().map(|(_, label)| &label.span.range);
            let (start, end) = (ranges().map(|r| r.start).min(), ranges().map(|r| r.end).max());
            let lines = source.lines_around(start.unwrap_or(0)..end.unwrap_or(0));
            let is_long = |range: &Range<usize>| {
                source.lines_around(range.start..range.start).len() > MAX_LINE
            };
            if ranges().any(is_long) {
                group = group.elements(here.iter().map(|(_, label)| {
                    let (line, column) = label.start();
                    Origin::path(plain(source.path.to_string_lossy()))
                        .line(line)
                        .char_column(column)
                }));
                continue;
            }
            let annotations = here.iter().map(|&(at, label)| {
                let kind = if at == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let range = &label.span.range;
                let annotation = kind.span(range.start - lines.start..range.end - lines.start);
                annotation.label(Some(label.message()).filter(|text| !text.is_empty()))
            });
            let snippet = Snippet::source(plain_snippet(&source.text[lines.clone()]))
                .line_start(source.position(lines.start).0)
                .path(plain(source.path.to_string_lossy()));
            group = group.element(snippet.annotations(annotations));
        }
        if let Some(help) = &self.help {
            group = group.element(annotate_snippets::Level::HELP.message(help));
        }
        if let Some(rule) = self.code.rule() {
            group = group.element(annotate_snippets::Level::NOTE.message(format!("see {rule}")));
        }
        renderer.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_short())
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.start();
        write!(f, "{}:{line}:{column}", plain(self.file().to_string_lossy()))
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}
