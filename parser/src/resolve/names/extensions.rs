//! Uses of extensions (RFC 7950 section 7.19), and the extensions that the compiler understands.

use super::{Binder, Names, Stmt};
use crate::diagnostic::{Code, Report};
use crate::syntax::argument::Reference;
use crate::syntax::{Keyword, grammar};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Understood {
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
    pub(crate) fn understood(&self, statement: Stmt<'a>) -> Option<Understood> {
        let is_top_level =
            statement.keyword() == Keyword::Prefixed && statement.parent()?.index == 0;
        self.meaning(is_top_level.then(|| self.target(statement))??)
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
            let nested =
                statement.descendants().filter(|inner| inner.keyword() == Keyword::Prefixed);
            nested.for_each(|inner| self.bind_extension(inner));
            return false;
        };
        self.faults.append(&mut faults);
        let outer = statement.keyword_text();
        for child in statement
            .children()
            .filter(|c| !matches!(c.keyword(), Keyword::Prefixed | Keyword::Unknown))
        {
            if !understood.allows(child.keyword()) {
                let message = format!("`{}` cannot stand in `{outer}`", child.keyword_text());
                self.faults.report(Code::InvalidExtension, child.keyword_span(), message);
            }
        }
        if understood == Understood::Annotation && statement.find(Keyword::Type).is_none() {
            self.faults.report(
                Code::MissingStatement,
                statement.span(),
                format!("`{outer}` needs a `type` statement"),
            );
        }
        let is_name = understood == Understood::AugmentStructure
            || yang_schema::lexical::is_identifier(statement.argument());
        if !is_name {
            let message = format!("the argument of `{outer}` has to be an identifier");
            self.faults.report(Code::InvalidArgument, statement.span(), message);
        }
        true
    }

    fn bind_extension(&mut self, statement: Stmt<'a>) {
        let keyword = statement.keyword_text();
        let Some(extension) = self.look_up(statement, Keyword::Extension, Reference::new(keyword))
        else {
            return;
        };
        self.names.targets.insert(statement.origin(), extension.origin());
        // RFC 8040 says that a nested `yang-data` is ignored.
        let is_misplaced = self.names.understood(statement).is_none()
            && self.names.meaning(extension).is_some_and(|meaning| meaning != Understood::YangData);
        let fault = match (extension.find(Keyword::Argument).is_some(), statement.has_argument()) {
            (true, false) => "needs an argument",
            (false, true) => "takes no argument",
            _ if is_misplaced => "can stand only at the top level of a module",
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
