//! What an expression yields on data of the old revision, as far as the schema can tell.
//!
//! Such data has none of the new nodes, so they are absent or have their defaults. Of all other
//! nodes nothing is known, and `None` stands for a result that depends on them.

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::__private::xpath::{
    Axis, Comparison, Expr, Function, NodeTest, Path, Site, Sort, Start,
};
use yang_schema::{Builtin, Node, NodeKind};

use super::additions::is_default_case;

pub(super) struct OldData {
    /// The tops of the subtrees that are new.
    new: foldhash::HashSet<NodeId>,
}

enum Known<'m> {
    Absent,
    /// A container, or a leaf with its default.
    Implicit(Node<'m>),
    Boolean(bool),
    Number(f64),
    Text(String),
}

impl<'m> OldData {
    pub(super) fn without(new: &[Node<'m>]) -> Self {
        Self { new: new.iter().map(|node| node.id()).collect() }
    }

    pub(super) fn satisfies(&self, site: Site<'m>) -> Option<bool> {
        self.truth(site, &site.xpath.raw().expr)
    }

    /// `above` is the same for the ancestors of the node.
    pub(super) fn meets_whens(&self, node: Node<'m>, above: Option<bool>) -> Option<bool> {
        let own = node.whens().map(|when| self.satisfies(Site::of_when(node, when)));
        decide(own.chain([above]), false)
    }

    /// Whether the instances that the defaults of a node require are there.
    pub(super) fn has_target(&self, node: Node<'m>) -> Option<bool> {
        let each =
            node.ty().into_iter().flat_map(|ty| node.defaults().iter().map(move |v| (ty, v)));
        let each = each.map(|(ty, value)| {
            let ty = ty.member_of(value).and_then(|at| ty.members().nth(at)).unwrap_or(ty);
            if !ty.requires_instance() {
                return Some(true);
            }
            let site = Site { xpath: ty.leafref()?.path(), node, context: node };
            match self.value(site, &site.xpath.raw().expr)? {
                Known::Implicit(target) => Some(target.defaults().contains(value)),
                _ => Some(false),
            }
        });
        decide(each, false)
    }

    fn truth(&self, site: Site<'m>, expr: &Expr) -> Option<bool> {
        Some(match self.value(site, expr)? {
            Known::Absent => false,
            Known::Implicit(_) => true,
            Known::Boolean(truth) => truth,
            Known::Number(number) => number != 0.0 && !number.is_nan(),
            Known::Text(text) => !text.is_empty(),
        })
    }

    fn value(&self, site: Site<'m>, expr: &Expr) -> Option<Known<'m>> {
        let truth = |inner| self.truth(site, inner);
        Some(match expr {
            Expr::Or(all) => Known::Boolean(decide(all.iter().map(truth), true)?),
            Expr::And(all) => Known::Boolean(decide(all.iter().map(truth), false)?),
            Expr::Literal(text) => Known::Text(text.to_string()),
            Expr::Number(number) => Known::Number(*number),
            Expr::Path(path) => self.path(site, path)?,
            Expr::Compare(operator, both) => {
                let sides = both.each_ref().map(|side| self.value(site, side));
                let has_boolean = both.iter().any(|side| side.sort() == Sort::Boolean);
                Known::Boolean(compare(*operator, sides).filter(|_| !has_boolean)?)
            }
            Expr::Call(function, arguments) => match (function, arguments.first()) {
                (Function::Current, _) => self.state(site.context, site)?,
                (Function::True | Function::False, _) => {
                    Known::Boolean(*function == Function::True)
                }
                (Function::Not, Some(inner)) => Known::Boolean(!truth(inner)?),
                (Function::Boolean, Some(inner)) => Known::Boolean(truth(inner)?),
                (Function::Count, Some(inner)) => Known::Number(u8::from(truth(inner)?).into()),
                (Function::DerivedFrom | Function::DerivedFromOrSelf, Some(inner)) => {
                    Known::Boolean(truth(inner).filter(|exists| !exists)?)
                }
                _ => return None,
            },
            Expr::Union(all) if decide(all.iter().map(truth), true) == Some(false) => Known::Absent,
            _ => return None,
        })
    }

    fn path(&self, site: Site<'m>, path: &Path) -> Option<Known<'m>> {
        let (mut at, mut is_exact) = match &path.start {
            Start::Root => (site.node.schema().root(), true),
            Start::Context => (site.context, true),
            Start::Filter(primary, predicates)
                if matches!(**primary, Expr::Call(Function::Current, _)) =>
            {
                (site.context, predicates.is_empty())
            }
            Start::Filter(..) => return None,
        };
        for step in &path.steps {
            at = match (step.axis, &step.test) {
                (Axis::Itself, NodeTest::Node) => at,
                (Axis::Parent, NodeTest::Node) => at.data_parent()?,
                (Axis::Child, NodeTest::Name(module, name)) => site.child(at, *module, name)?,
                _ => return None,
            };
            // Other entries of a list are as unknown as a predicate.
            is_exact &= step.predicates.is_empty()
                && (step.axis != Axis::Child || at.kind() != NodeKind::List);
            if let Some(Known::Absent) = self.state(at, site) {
                return Some(Known::Absent);
            }
        }
        self.state(at, site).filter(|_| is_exact)
    }

    fn state(&self, node: Node<'m>, site: Site<'m>) -> Option<Known<'m>> {
        let lineage = |node: Node<'m>| std::iter::once(node).chain(node.ancestors());
        let height = lineage(node).position(|above| self.new.contains(&above.id()))?;
        let way = || lineage(node).take(height + 1);
        let is_implicit = |node: Node<'m>| {
            node.is_non_presence_container()
                || node.kind() == NodeKind::Choice
                || is_default_case(node)
                || !node.defaults().is_empty()
        };
        if !way().all(is_implicit) {
            return Some(Known::Absent);
        }
        // The conditions of the node whose expression this is are taken to hold.
        let is_sure = |above: Node<'m>| {
            above.whens().len() == 0 || lineage(site.node).any(|own| own == above)
        };
        (way().all(is_sure) && node.defaults().len() <= 1).then_some(Known::Implicit(node))
    }
}

/// `decisive` if any is; else the opposite, if all are known.
fn decide(all: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    let mut result = Some(!decisive);
    for each in all {
        if each == Some(decisive) {
            return each;
        }
        result = result.and(each);
    }
    result
}

/// XPath 1.0 section 3.4, for operands that are not booleans.
fn compare(operator: Comparison, sides: [Option<Known<'_>>; 2]) -> Option<bool> {
    if sides.iter().any(|side| matches!(side, Some(Known::Absent))) {
        return Some(false);
    }
    let is_numeric = sides.iter().any(|side| matches!(side, Some(Known::Number(_))));
    let [left, right] = sides.map(|side| match side? {
        // How an identity is spelt depends on the prefixes of the expression.
        Known::Implicit(leaf) => {
            let value = leaf.defaults().first()?;
            (value.builtin() != Builtin::Identityref).then(|| value.to_string())
        }
        Known::Number(number) => Some(number.to_string()),
        Known::Text(text) => Some(text),
        Known::Absent | Known::Boolean(_) => None,
    });
    let (left, right) = (left?, right?);
    let [a, b] = [&left, &right].map(|text| text.trim().parse().unwrap_or(f64::NAN));
    let is_equal = if is_numeric { a == b } else { left == right };
    Some(match operator {
        Comparison::Equal => is_equal,
        Comparison::NotEqual => !is_equal,
        Comparison::Less => a < b,
        Comparison::LessOrEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterOrEqual => a >= b,
    })
}
