//! The values that are tried for a leaf, to make an expression true or false.

use yang_schema::__private::xpath::Expr;
use yang_schema::{Builtin, Node, NodeKind, Value};

use super::demands::{demand, meeting};
use super::draft::Draft;
use super::hints::identities;
use super::strings::MAX_LENGTH;
use super::values::{extremes, members};
use super::way::Leg;
use super::wishes::Wish;

/// How many values of each sort are tried for a leaf.
const FEW: usize = 12;

/// The numbers that may solve a comparison of these.
fn near(numbers: &[f64]) -> Vec<f64> {
    let (few, mut all) = (&numbers[..numbers.len().min(4)], numbers.to_vec());
    all.extend(numbers.iter().flat_map(|n| [n + 1.0, n - 1.0, n + 0.5, n - 0.1, -n]));
    for (at, a) in few.iter().enumerate() {
        for b in &few[..at] {
            let results =
                [a + b, a - b, b - a, a * b, a / b, b / a, (a / b).ceil() * b, (b / a).ceil() * a];
            all.extend(results.into_iter().flat_map(|n| [n, n.floor() + 1.0, n.ceil() - 1.0]));
        }
    }
    all.extend(few.iter().flat_map(|n| (2..=FEW).map(move |more| n + more as f64)));
    all
}

impl<'s> Draft<'s> {
    /// Values for the leaf at `way` that the expression, its operands and the leaf's type suggest.
    pub(super) fn candidates(
        &mut self,
        wish: &Wish<'s>,
        way: &[Leg<'s>],
        operands: &[&'s Expr],
    ) -> Vec<Value> {
        let Some(&(leaf, _)) = way.last() else { return Vec::new() };
        let (mut seen, mut texts) = (Vec::new(), Vec::new());
        wish.expr.walk(&mut |part| match part {
            Expr::Literal(text) => seen.push(text.to_string()),
            Expr::Number(number) => seen.push(number.to_string()),
            _ => {}
        });
        texts.extend(seen.iter().flat_map(|text| identities(wish.scene.site, text)));
        // A side of a comparison has a value of its own if it is a function or a sum.
        let sides = if let Expr::Compare(_, both) = wish.expr { &both[..] } else { &[] };
        for operand in operands.iter().copied().chain(sides) {
            let values = self.look(&wish.scene, operand).unwrap_or_default().values;
            seen.extend(values.iter().take(FEW).map(Value::to_string));
        }
        let mut numbers: Vec<f64> = Vec::new();
        for number in seen.iter().filter_map(|text| text.parse().ok()) {
            numbers.extend((!numbers.contains(&number)).then_some(number));
        }
        let referents = self.on_trial(|this| Some(this.referents(way))).unwrap_or_default();
        texts.extend(referents.iter().take(FEW).map(Value::to_string));
        texts.extend(seen.iter().cloned());
        texts.extend(near(&numbers).iter().map(f64::to_string));
        let digits = leaf.ty().and_then(|ty| ty.resolved().fraction_digits()).unwrap_or(0);
        let (step, digits) = (0.1f64.powi(digits.into()), usize::from(digits));
        let beside = |&n: &f64| [n + step, n - step, n].map(|n| format!("{n:.digits$}"));
        texts.extend(numbers.iter().flat_map(beside));
        let base = self.values.base(leaf);
        let turn = self.values.turn(leaf);
        let types = leaf.ty().map(|ty| members(ty.resolved())).unwrap_or_default();
        if let ([bit, own, ..], true) =
            (&seen[..], types.iter().any(|ty| ty.builtin() == Builtin::Bits))
        {
            let others = own.split(' ').filter(|other| other != bit).collect::<Vec<_>>().join(" ");
            texts.extend([format!("{others} {bit}"), others]);
        }
        texts.extend(
            seen.iter().flat_map(|text| [format!("{text}{}", turn + 1), format!("a{text}")]),
        );
        // With the leaf's own value, this keeps what an earlier wish has put there.
        let few = &seen[..seen.len().min(3)];
        let pairs = few.iter().flat_map(|a| few.iter().map(move |b| format!("{a}{b}")));
        texts.extend(pairs.filter(|_| matches!(wish.expr, Expr::Call(..))));
        let lengths = numbers.iter().filter(|&&n| (1.0..MAX_LENGTH as f64).contains(&n)).take(2);
        texts
            .extend(lengths.flat_map(|&n| [0, 1, 2].map(|more| "a".repeat(n as usize + more - 1))));
        texts.extend(self.demanded(wish, way, leaf, base + turn));
        let mut values: Vec<_> =
            texts.iter().filter_map(|text| self.values.fit(leaf, text)).collect();
        values.extend((turn..).take(FEW).map_while(|turn| self.values.nth(leaf, turn)));
        let mut known = foldhash::HashSet::default();
        values.retain(|value| known.insert(value.clone()));
        let root = self.root(wish, way, &values);
        let last = root.iter().flat_map(beside).chain(types.into_iter().flat_map(extremes));
        let last = last.filter_map(|text| self.values.fit(leaf, &text));
        values.extend(last.filter(|value| known.insert(value.clone())));
        values
    }

    /// Strings for a leaf that meet a wish and the earlier ones about it.
    fn demanded(
        &mut self,
        wish: &Wish<'s>,
        way: &[Leg<'s>],
        leaf: Node<'s>,
        seed: u64,
    ) -> Vec<String> {
        let earlier = self.latest();
        let mut of_leaf = |wish: &Wish<'s>| {
            let (operand, demand) = demand(wish.expr, wish.truth)?;
            let nodes = match operand {
                Some(operand) => self.look(&wish.scene, operand)?.nodes,
                None => vec![wish.scene.context.clone()],
            };
            nodes.iter().any(|node| node == way).then_some(demand)
        };
        let Some(own) = of_leaf(wish) else { return Vec::new() };
        let demands: Vec<_> = earlier.iter().filter_map(of_leaf).chain([own]).collect();
        let types = leaf.ty().into_iter().flat_map(|ty| members(ty.resolved())).take(FEW);
        types.filter_map(|ty| meeting(&demands, ty.resolved(), seed)).collect()
    }

    /// Where the sides of a comparison are equal, if they are linear in a leaf that has these values.
    fn root(&mut self, wish: &Wish<'s>, way: &[Leg<'s>], values: &[Value]) -> Option<f64> {
        let (Expr::Compare(_, sides), [first, second, ..]) = (wish.expr, values) else {
            return None;
        };
        let (&(leaf, _), parent) = way.split_last()?;
        let has_sum = sides.iter().any(|side| matches!(side, Expr::Arithmetic(..)));
        if !has_sum || leaf.kind() != NodeKind::Leaf || leaf.is_key() {
            return None;
        }
        let number = |value: &Value| value.to_string().parse::<f64>().ok();
        let mut point = |value: &Value| {
            self.on_trial(|this| {
                this.place(parent, leaf, std::slice::from_ref(value))?;
                let mut side =
                    |at: usize| number(this.look(&wish.scene, &sides[at])?.values.first()?);
                Some((number(value)?, side(0)? - side(1)?))
            })
        };
        let ((x0, y0), (x1, y1)) = (point(first)?, point(second)?);
        Some(x0 - y0 * (x1 - x0) / (y1 - y0)).filter(|root| root.is_finite())
    }
}
