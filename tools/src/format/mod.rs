//! The formatter, and conversion between YANG and YIN.

mod argument;
mod page;
mod yin;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use yang_parser::__private::{
    File, Keyword, Layout, Library, Tier, Wanted, bad_request, check_size, fail_if_fatal,
    is_always_fatal, parse_module, public_statement,
};
use yang_parser::{Code, Diagnostic, Error, Level, Statement};

use self::page::{Page, Style};
use crate::written::{Shelf, Written, order};

/// The two ways to write a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// RFC 7950 section 6.
    Yang,
    /// The XML of RFC 7950 section 13.
    Yin,
}

/// Lays a module out in one style. It keeps every comment, and changes no value.
///
/// ```
/// let text = yang_tools::Formatter::new().format("a.yang", "module a{prefix 'a';}")?;
/// assert_eq!(text, "module a {\n  prefix a;\n}\n");
/// # Ok::<(), yang_tools::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Formatter {
    width: Option<usize>,
    is_canonical: bool,
    syntax: Option<Syntax>,
    search_paths: Vec<(PathBuf, Tier)>,
}

const DEFAULT_WIDTH: usize = 100;

/// A formatter with the options of a manifest, a command line or an editor.
pub fn laid_out(layout: Layout) -> Formatter {
    let (width, is_canonical) = (layout.width.map(|width| width.0.into()), layout.canonical);
    Formatter { width, is_canonical: is_canonical.unwrap_or(false), ..Formatter::new() }
}

impl Formatter {
    /// A formatter for lines of 100 characters, which keeps a file's syntax and order.
    pub fn new() -> Self {
        Self::default()
    }

    /// Splits arguments to fit lines of this many characters. Internet-Drafts need 69.
    pub fn width(self, characters: usize) -> Self {
        Self { width: Some(characters), ..self }
    }

    /// Whether to sort substatements as RFC 7950 section 14 lists them. Nodes keep their order.
    pub fn canonical_order(self, is_canonical: bool) -> Self {
        Self { is_canonical, ..self }
    }

    /// Writes this syntax, whichever the module has.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// Adds a folder to search for imports. YIN needs their namespaces and extensions.
    pub fn search_path(mut self, folder: impl Into<PathBuf>) -> Self {
        self.search_paths.push((folder.into(), Tier::SearchPath));
        self
    }

    /// The module, with the line ends that most of its lines had. Diagnostics call it `file_name`.
    ///
    /// # Errors
    ///
    /// If it has a syntax error, if its encoding would have to be guessed, or if YIN cannot be
    /// written for lack of an import.
    pub fn format(
        &self,
        file_name: impl AsRef<Path>,
        content: impl AsRef<[u8]>,
    ) -> Result<String, Error> {
        let (path, content) = (file_name.as_ref(), content.as_ref());
        check_size(path, content).map_err(bad_request)?;
        let count = |byte| content.iter().filter(|&&other| other == byte).count();
        let has_crlf = count(b'\n') > 0 && 2 * count(b'\r') > count(b'\n');
        let file = parse_module(path, content.to_vec());
        refuse_faults(&file)?;
        let own = if file.source.is_from_yin() { Syntax::Yin } else { Syntax::Yang };
        let syntax = self.syntax.unwrap_or(own);
        if (own, syntax) == (Syntax::Yin, Syntax::Yin) {
            yin::refuse_foreign_markup(&file)?;
        }
        let mut shelf = self.shelf(path, [own, syntax].contains(&Syntax::Yin))?;
        let written = yin::with_empty_arguments(&mut shelf, Rc::new(Written::of(file)));
        if own == Syntax::Yin {
            yin::refuse_untraced_extensions(&written)?;
        }
        let style = match syntax {
            Syntax::Yang => Style::Yang { width: self.width.unwrap_or(DEFAULT_WIDTH) },
            Syntax::Yin => Style::Yin(yin::Names::of(&mut shelf, &written)?),
        };
        let text = Page::print(&written, &style, self.is_canonical);
        let text = if has_crlf { text.replace('\n', "\r\n") } else { text };
        // The compiler's own parser has the last word, so that no file is ever changed in meaning.
        let extension = if syntax == Syntax::Yin { "yin" } else { "yang" };
        let mut again = parse_module(&path.with_extension(extension), text.clone().into_bytes());
        if syntax == Syntax::Yin {
            again = yin::with_empty_arguments(&mut shelf, Rc::new(Written::of(again))).file.clone();
        }
        self.refuse_change(&written.file, &again).map(|()| text)
    }

    fn shelf(&self, path: &Path, is_needed: bool) -> Result<Shelf, Error> {
        if !is_needed {
            return Ok(Shelf::new(Library::default()));
        }
        let mut faults = Vec::new();
        let library = Library::new(&self.search_paths, &[Wanted::File(path.into())], &mut faults);
        fail_if_fatal(faults, &library)?;
        Ok(Shelf::new(library))
    }

    fn refuse_change(&self, old: &File, new: &File) -> Result<(), Error> {
        let Some(root) = old.root().map(public_statement) else { return Ok(()) };
        let changed = match new.root().filter(|_| refuse_faults(new).is_ok()) {
            Some(new) => self.first_change(root, public_statement(new)),
            None => Some(root),
        };
        let Some(changed) = changed else { return Ok(()) };
        let message = "this statement cannot be written so that it reads the same again";
        Err(Diagnostic::new(Code::Unreadable, changed.span(), message).into())
    }

    fn first_change<'a>(&self, old: Statement<'a>, new: Statement<'_>) -> Option<Statement<'a>> {
        let keyword = |of: Statement<'_>| Keyword::named(of.keyword());
        let mut children: Vec<_> = old.children().collect();
        if self.is_canonical {
            order::sort(keyword(old), &mut children, keyword);
        }
        if (old.keyword(), old.argument(), children.len())
            != (new.keyword(), new.argument(), new.children().count())
        {
            return Some(old);
        }
        children.into_iter().zip(new.children()).find_map(|(old, new)| self.first_change(old, new))
    }
}

/// Fails if what the author meant is not certain.
fn refuse_faults(file: &File) -> Result<(), Error> {
    let all = |wanted: &dyn Fn(Code) -> bool| -> Vec<_> {
        file.faults.iter().filter(|fault| wanted(fault.code())).cloned().collect()
    };
    let broken = all(&|code| is_always_fatal(code) || code == Code::UnknownKeyword);
    fail_if_fatal(broken, &Library::default())?;
    let guessed = all(&|code| code == Code::LegacyEncoding).pop();
    let Some(span) = guessed.as_ref().and_then(Diagnostic::span) else { return Ok(()) };
    let message = "the file is not UTF-8, and a wrong guess at its encoding would change its text";
    let mut fault = Diagnostic::new(Code::LegacyEncoding, span.clone(), message);
    fault.advise("save the file as UTF-8");
    Err(fault.at_level(Level::Error).into())
}
