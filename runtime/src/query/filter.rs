//! The kinds of filter.

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{ModuleId, Scope};
use yang_schema::__private::xpath::{
    self, Axis, Expr, Function, NodeTest, Path, Sort, Start, Step,
};
use yang_schema::{InstanceIdentifier, Predicate, Schema};

use super::subtree;
use super::subtree::Element;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorTag, Result};
use crate::tree::{Hop, locate_pattern};
use crate::xpath::{Accessible, Evaluation, Instance, Meter};

/// Selects nodes of a tree.
#[derive(Clone, Debug)]
pub struct Filter(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Subtree(AnyData),
    XPath {
        text: String,
        /// The namespace of each declared prefix.
        declared: Vec<(String, String)>,
        is_condition: bool,
    },
    Paths(Vec<InstanceIdentifier>),
}

/// A filter whose names have been looked up.
pub(crate) enum Resolved<'s> {
    Subtree(Vec<Element>),
    XPath(Expr, Scope),
    Paths(Vec<Vec<Hop<'s>>>),
}

impl super::Query {
    pub(crate) fn has_filter(&self) -> bool {
        self.filter.is_some()
    }
}

impl Filter {
    /// A subtree filter (RFC 6241 section 6): the XML inside `<filter>`. An empty one selects nothing.
    pub fn subtree(content: AnyData) -> Self {
        Self(Kind::Subtree(content))
    }

    /// An XPath expression. A prefix is one of [`namespace`](Self::namespace), or else a module's
    /// name or its own prefix. A name without one is of its parent's module, or else of any.
    pub fn xpath(expression: impl Into<String>) -> Self {
        Self(Kind::XPath { text: expression.into(), declared: Vec::new(), is_condition: false })
    }

    /// Declares a prefix for an XPath filter.
    #[must_use]
    pub fn namespace(mut self, prefix: impl Into<String>, namespace: impl Into<String>) -> Self {
        if let Kind::XPath { declared, .. } = &mut self.0 {
            declared.push((prefix.into(), namespace.into()));
        }
        self
    }

    /// The instances at a path, in which a list without keys stands for all of its entries.
    pub fn path(path: impl AsRef<InstanceIdentifier>) -> Self {
        Self::paths([path])
    }

    /// The instances at any of these paths.
    pub fn paths(paths: impl IntoIterator<Item = impl AsRef<InstanceIdentifier>>) -> Self {
        Self(Kind::Paths(paths.into_iter().map(|path| path.as_ref().clone()).collect()))
    }

    /// The filter for notifications, which takes an XPath expression as a boolean (RFC 5277
    /// section 3.6): it selects everything if that is true.
    #[must_use]
    pub fn into_condition(mut self) -> Self {
        if let Kind::XPath { is_condition, .. } = &mut self.0 {
            *is_condition = true;
        }
        self
    }

    pub(crate) fn resolve<'s>(&self, schema: &'s Schema, meter: &Meter) -> Result<Resolved<'s>> {
        let (text, declared, is_condition) = match &self.0 {
            Kind::Subtree(content) => {
                return subtree::parse(content, schema, meter).map(Resolved::Subtree);
            }
            Kind::Paths(paths) => {
                let located = paths.iter().map(|path| locate_pattern(schema, path));
                return located.collect::<Result<_>>().map(Resolved::Paths);
            }
            Kind::XPath { text, declared, is_condition } => (text, declared, *is_condition),
        };
        // Each name's prefix is looked for among those that are declared.
        meter.charge(text.len().saturating_mul(1 + declared.len() / 32));
        meter.check()?;
        match compile(text, declared, schema)? {
            (expr, scope) if is_condition => Ok(Resolved::XPath(all_if(expr), scope)),
            (expr, scope) if expr.sort() == Sort::NodeSet => Ok(Resolved::XPath(expr, scope)),
            _ => Err(invalid("its value is not a node-set".into())),
        }
    }
}

/// `/self::node()[boolean(condition)]/*`.
fn all_if(condition: Expr) -> Expr {
    let predicates = [Expr::Call(Function::Boolean, vec![condition])].into_iter().collect();
    let steps = vec![
        Step { axis: Axis::Itself, test: NodeTest::Node, predicates },
        Step { axis: Axis::Child, test: NodeTest::Any(None), predicates: Default::default() },
    ];
    Expr::Path(Path { start: Start::Root, steps })
}

fn invalid(reason: String) -> Error {
    Error::new(ErrorTag::InvalidValue, format!("the XPath filter is invalid: {reason}"))
        .with_rule("RFC 6241 8.9")
}

/// An expression, with the prefixes that [`Filter::xpath`] has without declarations.
pub fn compile_xpath(text: &str, schema: &Schema) -> Result<Expr> {
    compile(text, &[], schema).map(|(expr, _)| expr)
}

/// `declared` has the namespace of each declared prefix.
pub(super) fn compile(
    text: &str,
    declared: &[(String, String)],
    schema: &Schema,
) -> Result<(Expr, Scope)> {
    // The prefix of a module that the schema lacks is no error; it only matches nothing.
    let module = |namespace: &str| {
        schema.module_by_namespace(namespace).map_or(ModuleId::NONE, |module| module.raw_id())
    };
    let declared = declared.iter().map(|(prefix, namespace)| (prefix.into(), module(namespace)));
    let current = || schema.named_modules();
    let own = current()
        .map(|m| (m.name().into(), m.raw_id()))
        .chain(current().map(|m| (m.prefix().into(), m.raw_id())));
    let scope = Scope { module: ModuleId::NONE, prefixes: declared.chain(own).collect() };
    match xpath::parse(text, &|prefix| scope.resolve(prefix)) {
        Ok(expr) => Ok((expr, scope)),
        Err(error) => Err(invalid(format!(
            "{error}, at character {}",
            text[..error.offset].chars().count() + 1
        ))),
    }
}

impl<'t> Resolved<'t> {
    pub(crate) fn select(&'t self, tree: &Accessible<'t>) -> Vec<Instance<'t>> {
        let mut selected = Vec::new();
        match self {
            Self::Subtree(elements) if elements.is_empty() => {}
            Self::Subtree(elements) => subtree::select(tree, &tree.root, elements, &mut selected),
            Self::XPath(expr, scope) => {
                let nodes = Evaluation::of_filter(tree, scope, true).run(expr).into_nodes();
                selected.extend(
                    nodes
                        .iter()
                        .filter_map(|node| node.lineage().find(|at| at.is_element()).cloned()),
                );
            }
            Self::Paths(paths) => {
                let step = |parents: Vec<Instance<'t>>, hop: &Hop<'t>| {
                    let mut next = Vec::new();
                    for parent in parents.iter().take_while(|_| tree.spend()) {
                        match hop.predicate {
                            Predicate::None => tree.each(parent, hop.node, |child| {
                                next.extend(tree.spend().then_some(child))
                            }),
                            _ => next.extend(tree.enter(parent, hop)),
                        }
                    }
                    next
                };
                let at = |hops: &Vec<Hop<'t>>| hops.iter().fold(vec![tree.root.clone()], step);
                selected.extend(paths.iter().flat_map(at));
            }
        }
        selected
    }
}
