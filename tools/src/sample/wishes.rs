//! Makes an expression true or false, by adding nodes and changing values. Nothing is removed.

use yang_schema::__private::xpath::{Expr, Function, Sort};
use yang_schema::{Node, NodeKind, Predicate, Value};

use super::draft::Draft;
use super::paths::{Scene, Want};
use super::values::referent;
use super::way::{Leg, Way, join, naming_values, predicate, rotated};

/// How many earlier wishes a new value has to keep true. The validator sees to the others.
const KEPT: usize = 12;
/// How many entries are added or changed for a `count()`.
const MAX_ADDED: usize = 64;

static CURRENT: Expr = Expr::Call(Function::Current, Vec::new());

#[derive(Clone)]
pub(super) struct Wish<'s> {
    pub(super) scene: Scene<'s>,
    pub(super) expr: &'s Expr,
    pub(super) truth: bool,
}

/// The outermost node-sets in an expression.
fn operands<'s>(expr: &'s Expr, found: &mut Vec<&'s Expr>) {
    match expr {
        Expr::Union(all) => all.iter().for_each(|part| operands(part, found)),
        _ if expr.sort() == Sort::NodeSet => found.push(expr),
        Expr::Or(all) | Expr::And(all) | Expr::Call(_, all) => {
            all.iter().for_each(|part| operands(part, found));
        }
        Expr::Compare(_, both) | Expr::Arithmetic(_, both) => {
            both.iter().for_each(|part| operands(part, found));
        }
        Expr::Negate(inner) => operands(inner, found),
        _ => {}
    }
}

impl<'s> Wish<'s> {
    /// The same for an entry that has other keys.
    fn moved(&self, from: &[Leg<'s>], to: &[Leg<'s>]) -> Self {
        let moved =
            |way: &Way<'s>| way.strip_prefix(from).map_or(way.clone(), |rest| [to, rest].concat());
        let Scene { site, current, context } = &self.scene;
        Self {
            scene: Scene { site: *site, current: moved(current), context: moved(context) },
            ..*self
        }
    }
}

impl<'s> Draft<'s> {
    fn is_granted(&mut self, wish: &Wish<'s>) -> bool {
        self.look(&wish.scene, wish.expr).is_some_and(|found| found.is_true == wish.truth)
    }

    pub(super) fn latest(&self) -> Vec<Wish<'s>> {
        self.granted.iter().rev().take(KEPT).cloned().collect()
    }

    pub(super) fn keeps_wishes(&mut self) -> Option<()> {
        self.latest().iter().all(|wish| self.is_granted(wish)).then_some(())
    }

    fn check(&mut self, wish: &Wish<'s>) -> Option<()> {
        self.is_granted(wish).then(|| self.keeps_wishes())?
    }

    pub(super) fn wish(&mut self, scene: &Scene<'s>, expr: &'s Expr, truth: bool) -> Option<()> {
        let wish = Wish { scene: scene.clone(), expr, truth };
        if !self.is_granted(&wish) {
            self.tentatively(|this| this.grant(&wish))?;
        }
        self.granted.push(wish);
        Some(())
    }

    fn grant(&mut self, wish: &Wish<'s>) -> Option<()> {
        let Wish { scene, expr, truth } = wish;
        match (*expr, *truth) {
            (Expr::And(all), true) | (Expr::Or(all), false) => {
                all.iter().try_for_each(|part| self.wish(scene, part, *truth))
            }
            (Expr::Or(all), true) | (Expr::And(all), false) => rotated(all, self.attempt)
                .into_iter()
                .find_map(|part| self.wish(scene, part, *truth)),
            (Expr::Call(Function::Not, inner), _) => self.wish(scene, inner.first()?, !truth),
            (Expr::Call(Function::Boolean, inner), _) => self.wish(scene, inner.first()?, *truth),
            _ if expr.sort() == Sort::NodeSet => {
                truth.then(|| self.ensure(scene, expr, Want::default()))??;
                self.check(wish)
            }
            _ => self.search(wish),
        }
    }

    /// Tries what one operand can do: with the others as they are, once they exist, and by its number.
    fn search(&mut self, wish: &Wish<'s>) -> Option<()> {
        let mut all = Vec::new();
        operands(wish.expr, &mut all);
        let mut all = rotated(all, self.attempt);
        // What is there already has more that depends on it.
        let mut is_missing = false;
        all.sort_by_cached_key(|operand| {
            let is_there = self.look(&wish.scene, operand).is_some_and(|found| found.is_true);
            is_missing |= !is_there;
            is_there
        });
        // The node that has the constraint may also choose, in a predicate, what that reads.
        // And a function without an argument reads it.
        wish.expr.walk(&mut |part| {
            use Function::{Current, NormalizeSpace, Number, String, StringLength};
            let Expr::Call(function, arguments) = part else { return };
            let reads_it = arguments.is_empty()
                && matches!(function, Current | NormalizeSpace | Number | String | StringLength);
            if reads_it && !all.contains(&&CURRENT) {
                all.push(&CURRENT);
            }
        });
        let vary_one = |this: &mut Self| {
            all.iter().find_map(|operand| this.tentatively(|this| this.vary(wish, operand, &all)))
        };
        let with_all = |this: &mut Self| {
            all.iter().for_each(|operand| _ = this.ensure(&wish.scene, operand, Want::default()));
            vary_one(this)
        };
        let multiply = |this: &mut Self, operand: &'s Expr| {
            for _ in 0..MAX_ADDED {
                this.ensure(&wish.scene, operand, Want { value: None, is_new: true })?;
                if this.check(wish).is_some() {
                    return Some(());
                }
            }
            None
        };
        let mut counts = false;
        wish.expr.walk(&mut |part| {
            counts |= matches!(part, Expr::Call(Function::Count | Function::Sum, _))
        });
        vary_one(self).or_else(|| is_missing.then(|| self.tentatively(with_all))?).or_else(|| {
            all.iter().filter(|_| counts).find_map(|operand| {
                let mut sift = |truth| self.tentatively(|this| this.sift(wish, operand, truth));
                let sifted = sift(true).or_else(|| sift(false));
                sifted.or_else(|| self.tentatively(|this| multiply(this, operand)))
            })
        })
    }

    /// Makes the last predicate of a path true, or false, for one instance after the other.
    fn sift(&mut self, wish: &Wish<'s>, operand: &'s Expr, truth: bool) -> Option<()> {
        let Expr::Path(path) = operand else { return None };
        let predicate = path.steps.last()?.predicates.last()?;
        let mut unsifted = path.clone();
        unsifted.steps.last_mut()?.predicates.pop();
        let all = self.look(&wish.scene, &Expr::Path(unsifted))?.nodes;
        // The newest first, as the least depends on it.
        all.iter().rev().take(MAX_ADDED).find_map(|instance| {
            // The count itself may be among the earlier wishes, and holds only at the end.
            let earlier = std::mem::take(&mut self.granted);
            let changed = self.wish(&wish.scene.at(instance), predicate, truth);
            self.granted = earlier;
            changed.and_then(|()| self.check(wish))
        })
    }

    fn vary(&mut self, wish: &Wish<'s>, operand: &'s Expr, all: &[&'s Expr]) -> Option<()> {
        let scene = &wish.scene;
        let way = self.ensure(scene, operand, Want::default())?;
        if self.check(wish).is_some() {
            return Some(());
        }
        let (&(leaf, _), parent) = way.split_last().filter(|((leaf, _), _)| leaf.ty().is_some())?;
        // One node that comes early must not take the place of many that come later.
        let (site, is_optional) = (scene.site, self.scope.wants(scene.site.node));
        if is_optional
            && site.node.whens().any(|when| when.xpath() == site.xpath)
            && self.is_spoken_for(site, &way)
        {
            return None;
        }
        let entry = if leaf.is_key() { parent } else { &way };
        let names_the_place = (leaf.is_key() || leaf.kind() == NodeKind::LeafList)
            && scene.current.starts_with(entry);
        let mut values = self.candidates(wish, &way, all).into_iter();
        if names_the_place {
            let value = values.find(|value| {
                self.on_trial(|this| this.rename(wish, entry, leaf, value)).is_some()
            });
            self.advice.extend(value.map(|value| (leaf, value)));
            return None;
        }
        let value = values.find_map(|value| {
            self.tentatively(|this| {
                this.ensure(scene, operand, Want { value: Some(&value), is_new: false })?;
                this.check(wish).map(|()| value)
            })
        })?;
        // What refers to the leaf may insist on the old value, so the next try starts with the new one.
        if self.fixed.contains(&way) {
            self.advice.insert(referent(leaf), value);
        }
        Some(())
    }

    /// Whether the wishes would hold in an entry that has another value in a naming leaf.
    fn rename(
        &mut self,
        wish: &Wish<'s>,
        entry: &[Leg<'s>],
        leaf: Node<'s>,
        value: &Value,
    ) -> Option<()> {
        let ((node, own), parent) = entry.split_last()?;
        let mut values = naming_values(own);
        *values.get_mut(node.keys().position(|key| key == leaf).unwrap_or(0))? = value.clone();
        if self.has_entry(parent, *node, &predicate(*node, &values)) {
            return None;
        }
        let other = self.place(parent, *node, &values)?;
        if leaf.is_key() {
            self.refer(&join(&other, leaf, Predicate::None));
        }
        // Those about what only the old entry holds cannot be judged here.
        let mut kept = self.latest();
        kept.retain(|earlier| earlier.scene.current == wish.scene.current);
        kept.iter()
            .chain([wish])
            .all(|wish| self.is_granted(&wish.moved(entry, &other)))
            .then_some(())
    }
}
