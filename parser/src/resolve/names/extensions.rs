//! Uses of extensions (RFC 7950 section 7.19), and the extensions that the compiler understands.

use yang_schema::__private::lexical::is_identifier;
use yang_schema::YangVersion;

use super::{Binder, Names, Stmt};
use crate::diagnostic::{Code, Report};
use crate::syntax::argument::{Form, Reference};
use crate::syntax::{Keyword, grammar};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Understood {
    /// RFC 7952.
    Annotation,
    /// RFC 8040 section 8.
    YangData,
    /// RFC 8791.
    Structure,
    AugmentStructure,
}

impl Understood {
    pub(in crate::resolve) fn allows(self, keyword: Keyword) -> bool {
        use Keyword::*;
        let is_common = matches!(keyword, Status | Description | Reference);
        match self {
            Self::Annotation => is_common || matches!(keyword, Type | Units | IfFeature),
            Self::YangData => keyword.is_data_definition(),
            Self::Structure => {
                is_common
                    || keyword.is_data_definition()
                    || matches!(keyword, Must | Typedef | Grouping)
            }
            Self::AugmentStructure => is_common || keyword.is_data_definition() || keyword == Case,
        }
    }
}

impl<'a> Names<'a> {
    /// All of these have a meaning only at the top level of a module.
    pub fn understood(&self, statement: Stmt<'a>) -> Option<Understood> {
        let is_top_level =
            statement.keyword() == Keyword::Prefixed && statement.parent()?.index == 0;
        self.meaning(is_top_level.then(|| self.target(statement))??)
    }

    /// A pattern without its anchors, where an older OpenConfig module says that it has such.
    pub fn pattern_text(&self, pattern: Stmt<'a>) -> &'a str {
        let mut extensions =
            pattern.owner.root().all(Keyword::Prefixed).filter_map(|s| self.target(s));
        let says_posix = |extension: Stmt<'a>| {
            extension.argument() == "regexp-posix"
                && extension.owner.file.name() == "openconfig-extensions"
        };
        match pattern.argument().strip_prefix('^').filter(|_| extensions.any(says_posix)) {
            Some(text) => {
                text.strip_suffix('$').filter(|rest| !rest.ends_with('\\')).unwrap_or(text)
            }
            None => pattern.argument(),
        }
    }

    fn meaning(&self, extension: Stmt<'a>) -> Option<Understood> {
        Some(match (self.linked.name(extension.owner.module), extension.argument()) {
            ("ietf-yang-metadata", "annotation") => Understood::Annotation,
            ("ietf-restconf", "yang-data") => Understood::YangData,
            ("ietf-yang-structure-ext", "structure") => Understood::Structure,
            ("ietf-yang-structure-ext", "augment-structure") => Understood::AugmentStructure,
            _ => return None,
        })
    }
}

impl<'a> Binder<'a, '_> {
    /// Returns whether the substatements mean what they mean in YANG.
    pub(super) fn extension(&mut self, statement: Stmt<'a>) -> bool {
        self.bind_extension(statement);
        self.check_mount_point(statement);
        let understood = self.names.understood(statement);
        let mut faults = Vec::new();
        for child in statement.children() {
            grammar::check(child, statement.owner.version, &mut faults);
        }
        let Some(understood) = understood else {
            for fault in faults {
                // Vendors write an empty `input` in their extensions, and no tool minds.
                let is_empty = fault.code() == Code::EmptyStatement;
                let code = if is_empty { Code::EmptyInExtension } else { Code::InvalidExtension };
                self.faults.push(fault.recoded(code));
            }
            for inner in statement.descendants().filter(|s| s.keyword() == Keyword::Prefixed) {
                if inner.parent().and_then(|outer| self.empty_argument(outer)) != Some(inner) {
                    self.bind_extension(inner);
                }
            }
            return false;
        };
        self.faults.append(&mut faults);
        self.check_understood(statement, understood);
        true
    }

    /// The grammars of RFC 7952 section 3, RFC 8040 section 8 and RFC 8791 section 4.
    fn check_understood(&mut self, statement: Stmt<'a>, understood: Understood) {
        use Keyword::{Description, Prefixed, Reference, Status, Type, Units, Unknown};
        let outer = statement.keyword_text();
        for child in statement.children().filter(|c| !matches!(c.keyword(), Prefixed | Unknown)) {
            if !understood.allows(child.keyword()) {
                let message = format!("`{}` cannot stand in `{outer}`", child.keyword_text());
                self.faults.report(Code::InvalidExtension, child.keyword_span(), message);
            }
        }
        for single in [Type, Units, Status, Description, Reference] {
            let mut all = statement.all(single).filter(|_| understood.allows(single));
            if let Some(first) = all.next() {
                all.for_each(|again| grammar::report_repeat(first, again, self.faults));
            }
        }
        if understood == Understood::Annotation && statement.find(Type).is_none() {
            let message = format!("`{outer}` needs a `type` statement");
            self.faults.report(Code::MissingStatement, statement.span(), message);
        }
        let is_augment = understood == Understood::AugmentStructure;
        let may_be_node =
            |child: Stmt<'a>| child.keyword().defines_nodes() || child.keyword() == Unknown;
        if is_augment && !statement.children().any(may_be_node) {
            let message = format!("`{outer}` has to define at least one node");
            self.faults.report(Code::EmptyStatement, statement.span(), message);
        }
        let form = if is_augment { Form::NodeId } else { Form::Identifier };
        grammar::check_argument(statement, form, statement.owner.version, self.faults);
    }

    /// The grammar of RFC 8528 section 9.
    fn check_mount_point(&mut self, statement: Stmt<'a>) {
        let is_one = |statement: &Stmt<'a>| {
            self.names.target(*statement).is_some_and(|extension| {
                extension.argument() == "mount-point"
                    && self.names.linked.name(extension.owner.module) == "ietf-yang-schema-mount"
            })
        };
        let Some(parent) = statement.parent().filter(|_| is_one(&statement)) else { return };
        let fault = if !matches!(parent.keyword(), Keyword::Container | Keyword::List) {
            "can stand only in a container or a list"
        } else if parent.all(Keyword::Prefixed).find(is_one) != Some(statement) {
            "can stand only once in a node"
        } else if statement.owner.version == YangVersion::V1 {
            "needs `yang-version 1.1`"
        } else if statement.has_argument() && !is_identifier(statement.argument()) {
            "takes an identifier as its label"
        } else {
            return;
        };
        let message = format!("`{}` {fault}", statement.keyword_text());
        self.faults.report(Code::InvalidExtension, statement.span(), message);
    }

    /// In YIN, an argument's element with no text looks like another extension.
    fn empty_argument(&self, statement: Stmt<'a>) -> Option<Stmt<'a>> {
        let is_open = statement.keyword() == Keyword::Prefixed
            && statement.owner.file.source.yin_arguments.is_some()
            && !statement.has_argument();
        let argument = self.names.target(statement).filter(|_| is_open)?.find(Keyword::Argument)?;
        statement.children().next().filter(|first| {
            is_element(argument)
                && first.keyword() == Keyword::Prefixed
                && Reference::new(first.keyword_text()).name == argument.argument()
        })
    }

    fn bind_extension(&mut self, statement: Stmt<'a>) {
        let keyword = statement.keyword_text();
        let reference = Reference::new(keyword);
        if let Some(prefix) = reference.prefix.filter(|_| reference.is_well_formed())
            && statement.owner.prefix(prefix).is_none()
        {
            // An extension that is not known may be ignored (RFC 7950 section 6.3.1).
            return statement.report_unknown_prefix(prefix, self.faults).excuse();
        }
        let Some(extension) = self.look_up(statement, Keyword::Extension, reference) else {
            return;
        };
        self.names.targets.insert(statement.origin(), extension.origin());
        // RFC 8040 says that a nested `yang-data` is ignored.
        let is_misplaced = self.names.understood(statement).is_none()
            && self.names.meaning(extension).is_some_and(|meaning| meaning != Understood::YangData);
        let has_argument = statement.has_argument() || self.empty_argument(statement).is_some();
        let fault = match (extension.find(Keyword::Argument), has_argument) {
            (Some(_), false) => "needs an argument".into(),
            (None, true) => "takes no argument".into(),
            _ if is_misplaced => "can stand only at the top level of a module".into(),
            (Some(argument), true) if !has_yin_form(statement, argument) => {
                let form = if is_element(argument) { "element" } else { "attribute" };
                format!("takes its argument in the {form} `{}`", argument.argument())
            }
            _ => return,
        };
        (self.faults.report(
            Code::InvalidExtension,
            statement.span(),
            format!("`{keyword}` {fault}"),
        ))
        .label(extension.span(), "defined here");
    }
}

fn is_element(argument: Stmt<'_>) -> bool {
    argument.value_of(Keyword::YinElement) == Some("true")
}

/// Whether a use in YIN has the form that the `argument` statement gives (RFC 7950 section 13.1).
fn has_yin_form(statement: Stmt<'_>, argument: Stmt<'_>) -> bool {
    let Some(all) = &statement.owner.file.source.yin_arguments else { return true };
    all.get(&statement.keyword_span().range.start).is_none_or(|written| {
        written.is_element == is_element(argument) && written.name == argument.argument()
    })
}
