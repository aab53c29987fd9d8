//! The modules in an RFC or an Internet-Draft (RFC 8407 section 3.2).

mod extent;
mod markup;
mod pages;

use std::sync::Arc;

use yang_schema::__private::lexical::is_identifier;

use self::extent::extent;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::source::{Rewrite, Source};

const BEGINS: &str = "<CODE BEGINS>";
const ENDS: &str = "<CODE ENDS>";

/// A module of a document, as YANG text.
pub struct Found {
    /// An identifier.
    pub name: String,
    pub source: Arc<Source>,
    pub has_code_markers: bool,
}

/// The modules between code markers, and the examples outside them that are written out in full.
pub fn modules(document: &Arc<Source>, faults: &mut Vec<Diagnostic>) -> Vec<Found> {
    let start = document.text.trim_start();
    let is_xml = ["<?xml", "<!DOCTYPE", "<!--", "<rfc"].iter().any(|mark| start.starts_with(mark));
    let text = match is_xml.then(|| markup::text_of(document)).transpose() {
        Ok(text) => text.unwrap_or(document.clone()),
        Err(fault) => {
            faults.push(fault);
            return Vec::new();
        }
    };
    let lines = pages::lines(&text.text);
    let mut scanner = Scanner {
        text: &text,
        lines: &lines,
        found: Vec::new(),
        faults: Vec::new(),
        marked_until: 0,
    };
    let mut at = 0;
    while at < lines.len() {
        let (is_component, count) = (is_begins(lines[at]), scanner.found.len());
        let is_marked = is_component || at < scanner.marked_until;
        at = if is_component { scanner.component(at) } else { scanner.example(at) };
        scanner.found[count..].iter_mut().for_each(|found| found.has_code_markers = is_marked);
    }
    let Scanner { found, faults: mut own, .. } = scanner;
    if found.is_empty() {
        if own.is_empty() {
            let message = format!("found no YANG module in `{}`", document.path.display());
            own.push(Diagnostic::unplaced(Code::BadRequest, message));
        }
        own = own.into_iter().map(|fault| fault.recoded(Code::BadRequest)).collect();
    }
    faults.append(&mut own);
    found
}

struct Scanner<'a> {
    text: &'a Arc<Source>,
    lines: &'a [&'a str],
    found: Vec<Found>,
    faults: Vec<Diagnostic>,
    /// The line of the last end marker. One pair may hold several modules.
    marked_until: usize,
}

/// Each method reads from one line on, and returns the next line to look at.
impl Scanner<'_> {
    fn component(&mut self, begins: usize) -> usize {
        let rest = &self.lines[begins + 1..];
        let length = rest.iter().position(|line| is_begins(line) || before_ends(line).is_some());
        let block = &rest[..length.unwrap_or(rest.len())];
        let labels = [self.lines[begins]].into_iter().chain(block.iter().take(3).copied());
        let file_name = labels.filter_map(file_name).next();
        let Some((header, name)) =
            (0..block.len()).find_map(|at| Some((at, header(&block[at..])?)))
        else {
            // XML often has the markers inside an element that implies them.
            let is_doubled = block.iter().all(|line| line.trim().is_empty())
                && rest.get(block.len()).is_some_and(|line| is_begins(line));
            if !is_doubled && file_name.is_some_and(|name| name.ends_with("yang")) {
                let message = "cannot read the module that is announced here: \
                               no line `module NAME {` follows";
                (self.faults.report(
                    Code::Unreadable,
                    self.text.span_of(self.lines[begins].trim()),
                    message,
                ))
                .advise("the text looks garbled, as by scanning; get the original text or XML");
            }
            return begins + 1 + block.len();
        };
        let is_comment =
            |line: &&str| ["//", "/*"].iter().any(|c| line.trim_start().starts_with(c));
        let first = block[..header].iter().position(is_comment).unwrap_or(header);
        let last = rest.get(block.len()).and_then(|line| before_ends(line));
        if last.is_some() {
            self.marked_until = begins + 1 + block.len();
        }
        // Without an end marker, or with more modules to come, the closing brace ends the module.
        let closed = header + extent(&block[header..]);
        let next = (closed..block.len()).find(|&at| !block[at].trim().is_empty());
        let is_alone = last.is_some() && next.is_none_or(|at| self::header(&block[at..]).is_none());
        let end = if is_alone { block.len() } else { closed };
        let lines: Vec<_> =
            block[first..end].iter().copied().chain(last.filter(|_| is_alone)).collect();
        let folding = Folding::announced(&self.lines[begins.saturating_sub(4)..=begins + header]);
        self.add(name, &lines, folding, file_name);
        begins + 1 + end
    }

    fn example(&mut self, at: usize) -> usize {
        let Some(name) = header(&self.lines[at..]) else { return at + 1 };
        let lines = &self.lines[at..][..extent(&self.lines[at..])];
        let is_elided = |line: &&str| {
            line.trim() == "..."
                || line.trim_start().starts_with("//") && line.ends_with("...")
                || ["{ ... }", "; ... }", " ...;"].iter().any(|e| line.contains(e))
        };
        if !lines.iter().any(is_elided) {
            self.add(name, lines, Folding::announced(&self.lines[at.saturating_sub(4)..at]), None);
        }
        at + lines.len()
    }

    fn add(&mut self, name: &str, lines: &[&str], folding: Option<Folding>, file: Option<&str>) {
        let lines =
            &lines[..lines.iter().rposition(|l| !l.trim().is_empty()).map_or(0, |at| at + 1)];
        let margin = lines.first().map_or(0, |line| indent(line));
        let (mut out, mut continued) = (Rewrite::of(self.text), None);
        for (at, line) in lines.iter().enumerate() {
            let line = continued.take().unwrap_or(&line[indent(line).min(margin)..]);
            let next = lines.get(at + 1).map(|next| next.trim_start_matches(' '));
            continued = match folding.filter(|_| line.ends_with('\\')) {
                Some(Folding::Single) => next,
                Some(Folding::Double) => next.and_then(|next| next.strip_prefix('\\')),
                None => None,
            };
            if continued.is_some() {
                out.copy(&line[..line.len() - 1]);
            } else {
                let end = self.text.range_of(line).end;
                out.copy(line);
                out.write("\n", end..end);
            }
        }
        let source = out.finish(file.map(Into::into));
        self.found.push(Found { name: name.into(), source, has_code_markers: false });
    }
}

/// The two ways of RFC 8792 to fold a long line.
#[derive(Clone, Copy)]
enum Folding {
    /// A backslash ends the line.
    Single,
    /// Another starts its continuation.
    Double,
}

impl Folding {
    fn announced(lines: &[&str]) -> Option<Self> {
        let note = lines.iter().rfind(|line| line.contains("' line wrapping per "))?;
        Some(if note.contains(r"'\\'") { Self::Double } else { Self::Single })
    }
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// A marker with a letter or two wrong counts, so that a garbled module is not passed over.
fn is_begins(line: &str) -> bool {
    let line = line.trim();
    line.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("<CODE"))
        && line
            .split_inclusive('>')
            .next()
            .is_some_and(|mark| strsim::levenshtein(&mark.to_ascii_uppercase(), BEGINS) <= 2)
}

/// What comes before the marker, if a line ends in one.
fn before_ends(line: &str) -> Option<&str> {
    let line = line.trim_end();
    let (before, mark) = line.split_at_checked(line.len().checked_sub(ENDS.len())?)?;
    mark.eq_ignore_ascii_case(ENDS).then_some(before)
}

/// The name in `file "NAME"`, which follows the marker or has a line of its own.
fn file_name(line: &str) -> Option<&str> {
    let label = if is_begins(line) { line.split_once('>')?.1 } else { line };
    let name = label.trim().strip_prefix("file")?.trim_start_matches([' ', '=']);
    Some(name.trim_matches(['"', '\'', '“', '”'])).filter(|name| !name.is_empty())
}

/// The module's name, if the first line starts a module.
fn header<'a>(lines: &[&'a str]) -> Option<&'a str> {
    let line = lines.first()?.trim_start();
    let rest = line.strip_prefix("sub").unwrap_or(line).strip_prefix("module")?;
    let rest = Some(rest.trim_start()).filter(|trimmed| trimmed.len() < rest.len())?;
    let (name, after) =
        rest.split_at(rest.find(|c: char| c == '{' || c.is_whitespace()).unwrap_or(rest.len()));
    let after = if after.trim().is_empty() { lines.get(1)? } else { after };
    let name = name.trim_matches(['"', '\'']);
    (is_identifier(name) && after.trim_start().starts_with('{')).then_some(name)
}
