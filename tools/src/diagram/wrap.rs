//! Long lines of a diagram (RFC 8340 section 3.1).

/// From the start of a node's line to two columns into its name.
const INTO_NAME: usize = "+--rw ".len() + 2;

/// What is said of one node.
pub(super) struct Line {
    /// Up to its name and options, padded to the column of the types.
    pub(super) head: String,
    /// Its type or keys, and its features.
    pub(super) rest: Vec<String>,
}

impl Line {
    /// `below` is the margin of the node's children.
    pub(super) fn wrapped(&self, margin: &str, below: &str, width: Option<usize>) -> String {
        let indent = format!("{below:0$}", margin.len() + INTO_NAME);
        let mut lines = Lines::new(format!("{margin}{}", self.head), indent, width);
        for part in &self.rest {
            if lines.has_room(&format!(" {part}")) {
                lines.push(&format!(" {part}"));
            } else {
                lines.wrap();
                lines.fill(part);
            }
        }
        lines.finish() + "\n"
    }
}

/// A heading, whose further lines start two columns into its second word.
pub(super) fn heading(margin: &str, text: &str, width: Option<usize>) -> String {
    let (first, rest) = text.split_at(text.find(' ').map_or(text.len(), |at| at + 1));
    let indent = " ".repeat(margin.len() + first.len() + 2);
    let mut lines = Lines::new(format!("{margin}{first}"), indent, width);
    lines.fill(rest);
    lines.finish()
}

struct Lines {
    done: String,
    last: String,
    indent: String,
    width: usize,
}

impl Lines {
    fn new(start: String, indent: String, width: Option<usize>) -> Self {
        Self { done: String::new(), last: start, indent, width: width.unwrap_or(usize::MAX) }
    }

    fn has_room(&self, text: &str) -> bool {
        self.width == usize::MAX
            || self.last.chars().count() + text.trim_end().chars().count() <= self.width
    }

    fn push(&mut self, text: &str) {
        self.last += text;
    }

    fn wrap(&mut self) {
        self.done += self.last.trim_end();
        self.done.push('\n');
        self.last.clone_from(&self.indent);
    }

    /// Wraps before a step or a predicate, or after a space or a comma. A name is never split.
    fn fill(&mut self, text: &str) {
        let is_cut = |&at: &usize| {
            let (before, after) = text.split_at(at);
            after.starts_with(['/', '[']) || before.ends_with([' ', ','])
        };
        let cuts = text.char_indices().map(|(at, _)| at).skip(1).filter(is_cut);
        let mut start = 0;
        for end in cuts.filter(|&at| &text[..at] != "-> ").chain([text.len()]) {
            if start > 0 && !self.has_room(&text[start..end]) {
                self.wrap();
            }
            self.push(&text[start..end]);
            start = end;
        }
    }

    fn finish(self) -> String {
        self.done + &self.last
    }
}
