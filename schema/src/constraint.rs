//! The XPath constraints of nodes: `must`, `when` and leafref paths.

use std::fmt;

use crate::__private::methods::*;
use crate::raw::{MustRow, Scope, WhenRow};
use crate::value::{Prefixes, Qualifier};
use crate::{Module, Schema, handle};

handle! {
    /// An XPath expression of a module. Prints as it was written.
    XPath(XPathId) in xpaths: XPathRow
}

impl<'s> XPath<'s> {
    /// The expression as it was written.
    pub fn text(self) -> &'s str {
        self.schema.text(self.raw().text)
    }

    /// The module in whose text it stands.
    pub fn module(self) -> Module<'s> {
        self.scope().module.of(self.schema)
    }

    /// The module that a prefix in the expression stands for.
    pub fn resolve_prefix(self, prefix: &str) -> Option<Module<'s>> {
        Some(self.scope().resolve(prefix)?.of(self.schema))
    }
}

/// The prefixes that an expression can use.
#[allow(missing_docs)]
pub trait XPathScope<'s> {
    fn scope(self) -> &'s Scope;
}

impl<'s> XPathScope<'s> for XPath<'s> {
    fn scope(self) -> &'s Scope {
        &self.schema.tables.scopes[self.raw().scope.index()]
    }
}

impl fmt::Display for XPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

impl Scope {
    /// The module that a prefix stands for.
    pub fn resolve(&self, prefix: &str) -> Option<crate::raw::ModuleId> {
        self.prefixes.iter().find(|(known, _)| known == prefix).map(|&(_, module)| module)
    }
}

impl Prefixes for Scope {
    fn resolve<'a>(&'a self, _: &Schema, prefix: Option<&'a str>) -> Qualifier<'a> {
        let module = prefix.map_or(Some(self.module), |prefix| self.resolve(prefix));
        module.map_or(Qualifier::Undeclared, Qualifier::Module)
    }
}

/// A `must` statement.
#[derive(Clone, Copy)]
pub struct Must<'s> {
    pub(crate) schema: &'s Schema,
    pub(crate) row: &'s MustRow,
}

impl<'s> Must<'s> {
    /// The condition.
    pub fn xpath(self) -> XPath<'s> {
        self.row.xpath.of(self.schema)
    }

    /// Its `error-message`.
    pub fn error_message(self) -> Option<&'s str> {
        Some(self.schema.text(self.row.error.message?))
    }

    /// Its `error-app-tag`.
    pub fn error_app_tag(self) -> Option<&'s str> {
        Some(self.schema.text(self.row.error.app_tag?))
    }
}

impl fmt::Debug for Must<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "must {:?}", self.xpath().text())
    }
}

/// A `when` statement of a node, or of the `uses` or `augment` that added the node.
#[derive(Clone, Copy)]
pub struct When<'s> {
    pub(crate) schema: &'s Schema,
    pub(crate) row: &'s WhenRow,
}

impl<'s> When<'s> {
    /// The condition.
    pub fn xpath(self) -> XPath<'s> {
        self.row.xpath.of(self.schema)
    }

    /// Whether the context node is the data parent, not the node (RFC 7950 section 7.21.5).
    pub fn is_on_parent(self) -> bool {
        self.row.on_parent
    }
}

impl fmt::Debug for When<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "when {:?}", self.xpath().text())
    }
}
