//! A module as it is written: its statements (RFC 7950 section 6.3), and where they stand.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{self, Code, Diagnostic};
use crate::library::{check_size, decode};
use crate::source::{Source, Span};
use crate::syntax::{self, File};

/// One file in the YANG syntax, parsed without its imports.
///
/// ```
/// let text = "module a { namespace urn:a; prefix a; leaf mtu { type uint16; } }";
/// let file = yang_parser::ParsedFile::new("a.yang", text);
/// let leaf = file.root().unwrap().find("leaf").unwrap();
/// assert_eq!((leaf.argument(), leaf.span().start()), (Some("mtu"), (1, 44)));
/// ```
pub struct ParsedFile(File);

impl ParsedFile {
    /// Parses as much as can be parsed. Spans call the file `file_name`.
    pub fn new(file_name: impl AsRef<Path>, content: impl Into<Vec<u8>>) -> Self {
        let (path, content, mut faults) = (file_name.as_ref(), content.into(), Vec::new());
        if let Err(message) = check_size(path, &content) {
            faults.push(Diagnostic::unplaced(Code::BadRequest, message));
            return Self(File::empty(Arc::new(Source::new(path.into(), String::new())), faults));
        }
        let mut file = File::parse(decode(path, content, &mut faults), faults);
        diagnostic::tidy(&mut file.faults);
        Self(file)
    }

    /// The `module` or `submodule` statement.
    pub fn root(&self) -> Option<Statement<'_>> {
        self.0.root().map(Statement)
    }

    /// The faults of encoding, syntax and grammar, in the order of their places.
    pub fn faults(&self) -> &[Diagnostic] {
        &self.0.faults
    }
}

impl fmt::Debug for ParsedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ParsedFile").field(&self.0.source.path).finish()
    }
}

/// A keyword, its argument and its substatements. It is a copyable handle into its file.
#[derive(Clone, Copy, PartialEq)]
pub struct Statement<'a>(syntax::Statement<'a, File>);

impl<'a> Statement<'a> {
    /// The keyword as written, with its prefix if it is an extension's.
    pub fn keyword(self) -> &'a str {
        self.0.keyword_text()
    }

    /// The argument's value: without quotes and escapes, and with its parts joined.
    pub fn argument(self) -> Option<&'a str> {
        self.0.has_argument().then(|| self.0.argument())
    }

    /// Where the argument stands, or the keyword if there is none.
    pub fn span(self) -> Span {
        self.0.span().in_original()
    }

    /// Where the keyword stands.
    pub fn keyword_span(self) -> Span {
        self.0.keyword_span().in_original()
    }

    /// The statement that holds this one.
    pub fn parent(self) -> Option<Self> {
        self.0.parent().map(Self)
    }

    /// Its substatements, in the order of the text.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().map(Self)
    }

    /// All statements below it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.0.descendants().map(Self)
    }

    /// Its first substatement with this keyword.
    pub fn find(self, keyword: &str) -> Option<Self> {
        self.children().find(|child| child.keyword() == keyword)
    }
}

impl fmt::Debug for Statement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Statement").field(&self.keyword()).field(&self.argument()).finish()
    }
}

/// A statement of the compiler's, as users see it.
pub fn public_statement<O: AsRef<File>>(statement: syntax::Statement<'_, O>) -> Statement<'_> {
    Statement(syntax::Statement::at(statement.owner.as_ref(), statement.index))
}
