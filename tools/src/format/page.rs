//! What YANG and YIN share: indentation, blank lines and the places of comments.

use yang_parser::__private::Keyword;

use super::{argument, yin};
use crate::written::{Comment, Entry, Written, order};

pub(super) const INDENT: usize = 2;

pub(super) enum Style {
    Yang { width: usize },
    Yin(yin::Names),
}

pub(super) struct Page<'p> {
    source: &'p str,
    style: &'p Style,
    is_canonical: bool,
    /// The comments after the module go inside it, as libyang reads no YIN that has them.
    ends_with_module: bool,
    out: String,
    /// Nothing has been written in the block at hand.
    is_at_start: bool,
}

impl<'p> Page<'p> {
    pub(super) fn print(written: &'p Written, style: &'p Style, is_canonical: bool) -> String {
        let (source, out) = (written.text(), String::new());
        let ends_with_module = matches!(style, Style::Yin(_)) && !written.file.source.is_from_yin();
        let mut page =
            Self { source, style, is_canonical, ends_with_module, out, is_at_start: true };
        if page.is_yin() {
            page.push("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        }
        page.block(written.whole(), 0);
        page.out + "\n"
    }

    fn is_yin(&self) -> bool {
        matches!(self.style, Style::Yin(_))
    }

    pub(super) fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    pub(super) fn new_line(&mut self, column: usize) {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
        self.out.extend(std::iter::repeat_n(' ', column));
    }

    /// Starts the line of a statement or comment.
    fn item(&mut self, column: usize, follows_blank: bool) {
        if !std::mem::take(&mut self.is_at_start) && follows_blank {
            self.out.push('\n');
        }
        self.new_line(column);
    }

    fn block(&mut self, entry: Entry<'_>, column: usize) {
        let mut children: Vec<_> = entry.children().collect();
        if self.is_canonical {
            order::sort(entry.keyword(), &mut children, Entry::keyword);
        }
        let is_module = matches!(entry.keyword(), Keyword::Module | Keyword::Submodule);
        self.is_at_start = true;
        for (at, &child) in children.iter().enumerate() {
            let has_blank = child.follows_blank || child.before.iter().any(|c| c.breaks > 1);
            if is_module && at > 0 && !has_blank && stand_apart(children[at - 1], child) {
                self.out.push('\n');
            }
            self.statement(child, column);
        }
        if !self.ends_with_module || entry.parent().is_some() {
            self.own_lines(&entry.closing, column);
        }
        self.is_at_start = false;
    }

    fn statement(&mut self, entry: Entry<'_>, column: usize) {
        self.own_lines(&entry.before, column);
        let is_last = self.ends_with_module && column == 0;
        let has_block = is_last
            || entry.children().next().is_some()
            || !entry.opening.is_empty()
            || !entry.closing.is_empty();
        let closer = match self.style {
            Style::Yang { width } => {
                // Of the blocks that may be empty, the grammar has no `;` for this one alone.
                let has_block = has_block || entry.keyword() == Keyword::Refine;
                self.item(column, entry.follows_blank);
                argument::write(self, entry, column, *width, if has_block { " {" } else { ";" });
                has_block.then(|| "}".into())
            }
            Style::Yin(names) => {
                // An attribute has no room for the comments between the parts of an argument.
                let mut follows_blank = entry.follows_blank;
                for comment in entry.parts.iter().flat_map(|part| &part.comments) {
                    self.item(column, std::mem::take(&mut follows_blank));
                    self.comment(comment);
                }
                self.item(column, follows_blank);
                names.start_tag(self, entry, column, has_block)
            }
        };
        if let Some(closer) = closer {
            self.trailing(&entry.opening, column + INDENT);
            self.block(entry, column + INDENT);
            if is_last {
                self.own_lines(&entry.trailing, INDENT);
                self.own_lines(&entry.written.whole().closing, INDENT);
            }
            self.new_line(column);
            self.push(&closer);
        }
        if !is_last {
            self.trailing(&entry.trailing, column);
        }
    }

    fn own_lines(&mut self, comments: &[Comment], column: usize) {
        for comment in comments {
            self.item(column, comment.breaks > 1);
            self.comment(comment);
        }
    }

    /// Those that cannot follow on the line at hand start at `column`.
    pub(super) fn trailing(&mut self, comments: &[Comment], column: usize) {
        let mut has_room = true;
        for comment in comments {
            if has_room {
                self.push(" ")
            } else {
                self.new_line(column)
            }
            self.comment(comment);
            has_room = !self.is_yin() && self.source[comment.range.clone()].starts_with("/*");
        }
    }

    /// Its further lines move as far as its first does.
    fn comment(&mut self, comment: &Comment) {
        let written = &self.source[comment.range.clone()];
        let text = if self.is_yin() { yin::comment(written) } else { written.into() };
        let mut lines = text.split('\n').map(|line| line.trim_end_matches([' ', '\t', '\r']));
        let columns = (text.contains('\n'))
            .then(|| [&self.source[..comment.range.start], &self.out].map(last_column));
        self.push(lines.next().unwrap_or_default());
        let [old, new] = columns.unwrap_or_default();
        for line in lines {
            let content = line.trim_start_matches([' ', '\t']);
            let margin = last_column(&line[..line.len() - content.len()]);
            self.new_line(if content.is_empty() { 0 } else { (margin + new).saturating_sub(old) });
            self.push(content);
        }
    }
}

fn last_column(text: &str) -> usize {
    text.chars().rev().take_while(|&c| c != '\n').map(|c| if c == '\t' { 8 } else { 1 }).sum()
}

/// A blank line parts the sections of a module (RFC 7950 section 7.1), and its larger definitions.
fn stand_apart(first: Entry<'_>, second: Entry<'_>) -> bool {
    use Keyword::*;
    const BODY: u8 = 4;
    let section = |entry: Entry<'_>| match entry.keyword() {
        YangVersion | Namespace | Prefix | BelongsTo => Some(0),
        Import | Include => Some(1),
        Organization | Contact | Description | Reference => Some(2),
        Revision => Some(3),
        Prefixed if entry.children().next().is_none() => None,
        _ => Some(BODY),
    };
    let is_large = |entry| section(entry) == Some(BODY) && entry.children().next().is_some();
    section(first).zip(section(second)).is_some_and(|(first, second)| first != second)
        || is_large(first)
        || is_large(second)
}
