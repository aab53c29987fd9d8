//! Evaluates any XPath expression on a tree.

use yang_schema::InstanceIdentifier;

use super::filter::compile;
use crate::base::error::Result;
use crate::tree::Tree;
use crate::xpath::{Accessible, Evaluation, Object};

/// The value of an XPath expression.
#[derive(Clone, Debug, PartialEq)]
pub enum XPathValue {
    /// The paths of the nodes, in document order. A text or an annotation has that of its node.
    Nodes(Vec<InstanceIdentifier>),
    /// A number.
    Number(f64),
    /// A string.
    String(String),
    /// A boolean.
    Boolean(bool),
}

impl Tree {
    /// Evaluates an XPath 1.0 expression from the root, with the defaults that are in use, as a
    /// `must` sees them. Prefixes are as in [`Filter::xpath`](super::Filter::xpath).
    ///
    /// It has no limit on its work, so it is not for expressions from strangers.
    ///
    /// # Errors
    ///
    /// If it is no expression.
    pub fn evaluate(&self, expression: &str) -> Result<XPathValue> {
        let (expr, scope) = compile(expression, &[], &self.schema)?;
        let tree = Accessible::new(&self.schema, &self.root);
        Ok(match Evaluation::of_filter(&tree, &scope, true).run(&expr) {
            Object::Nodes(nodes) => {
                XPathValue::Nodes(nodes.iter().map(|node| node.path()).collect())
            }
            Object::Number(number) => XPathValue::Number(number),
            Object::String(text) => XPathValue::String(text.into()),
            Object::Boolean(value) => XPathValue::Boolean(value),
        })
    }
}
