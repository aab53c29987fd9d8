//! Works out once what is the same for many instances of a constraint.

use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{Axis, Expr, Function, NodeTest, Path, Start, Step};

use super::evaluate::Focus;
use super::{Evaluation, Object};

/// So many levels above the context node, or at the root if there are not as many.
pub(super) type Height = usize;

/// How far above its context node an expression starts at the least. Its value is the same for all
/// context nodes below that ancestor. It is 0 if it depends on the context node or `current()`.
pub(super) fn height(expr: &Expr) -> Height {
    let mut has_current = false;
    expr.walk(&mut |inner| has_current |= matches!(inner, Expr::Call(Function::Current, _)));
    if has_current { 0 } else { start(expr) }
}

fn start(expr: &Expr) -> Height {
    let least = |all: &[Expr]| all.iter().map(start).min().unwrap_or(Height::MAX);
    let goes_up = |step: &&Step| {
        (step.axis, &step.test, step.predicates.len()) == (Axis::Parent, &NodeTest::Node, 0)
    };
    match expr {
        _ if !expr.uses_context() => Height::MAX,
        Expr::Path(Path { start: Start::Filter(first, _), .. }) | Expr::Negate(first) => {
            start(first)
        }
        Expr::Path(path) => path.steps.iter().take_while(goes_up).count(),
        Expr::Call(_, all) if all.is_empty() => 0,
        Expr::Or(all) | Expr::And(all) | Expr::Union(all) | Expr::Call(_, all) => least(all),
        Expr::Compare(_, both) | Expr::Arithmetic(_, both) => least(&both[..]),
        Expr::Literal(_) | Expr::Number(_) => Height::MAX,
    }
}

impl<'t> Evaluation<'_, 't> {
    /// Lets `take` see the value of an expression, if the analysis has found it worth sharing.
    #[inline]
    pub(super) fn shared<T>(
        &self,
        expr: &'t Expr,
        focus: Focus<'_, 't>,
        take: impl FnOnce(&Object<'t>) -> T,
    ) -> Option<T> {
        let address = std::ptr::from_ref(expr).addr();
        let &(_, height) = self.shared.iter().find(|(known, _)| *known == address)?;
        let site = self.site.filter(|_| self.tree.is_settled())?;
        let key = (
            site.node.id(),
            address,
            self.lineage(focus.node).take(height.saturating_add(1)).last()?.clone(),
        );
        if let Some(known) = self.tree.shared.borrow().get(&key) {
            return Some(take(known));
        }
        let value = self.evaluate_anew(expr, focus);
        Some(take(self.tree.shared.borrow_mut().entry(key).or_insert(value)))
    }

    /// Whether an expression is true. A shared node-set is not copied for that.
    pub(super) fn holds(&self, expr: &'t Expr, focus: Focus<'_, 't>) -> bool {
        self.shared(expr, focus, Object::is_true)
            .unwrap_or_else(|| self.evaluate_anew(expr, focus).is_true())
    }
}
