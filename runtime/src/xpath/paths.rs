//! Location paths, key look-ups, and the targets of references.

use yang_schema::__private::lexical::Notation;
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{Axis, Comparison, Expr, NodeTest, Path, Site, Start, Step};
use yang_schema::{Builtin, Leafref, Node, Type, Value};

use super::evaluate::Focus;
use super::value::sorted;
use super::{Accessible, Evaluation, Instance, Object};

/// More combinations of key values than this are not looked up one by one.
const MAX_LOOKUPS: usize = 4096;

/// Which of the nodes at the end of a path matter.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'w, 't> {
    All,
    /// Those with the value of a leafref.
    Target(&'w Value),
    /// Those that equal this. Others may be returned too.
    Equal(&'t Expr),
}

impl<'t> Evaluation<'_, 't> {
    pub(super) fn path(
        &self,
        path: &'t Path,
        focus: Focus<'_, 't>,
        wanted: Wanted<'_, 't>,
    ) -> Vec<Instance<'t>> {
        self.steps(&path.start, &path.steps, focus, wanted)
    }

    /// The number of nodes in a node-set. Entries of a list are not visited for that.
    pub(super) fn count(&self, expr: &'t Expr, focus: Focus<'_, 't>) -> usize {
        let is_plain = self.tree.veil.is_none()
            && self.tree.is_unaltered()
            && !self.has_lookups
            && self.borrower().is_none();
        if let Expr::Path(Path { start, steps }) = expr
            && let Some((last, above)) = steps.split_last().filter(|_| is_plain)
            && let (Axis::Child, NodeTest::Name(module, name), []) =
                (last.axis, &last.test, &last.predicates[..])
        {
            let count = |from: &Instance<'t>| {
                let entries = self
                    .named_child(from.node, *module, name)
                    .and_then(|list| from.branch()?.get(list)?.as_entries());
                entries.map_or_else(|| self.candidates(from, last).len(), |entries| entries.len())
            };
            return self.steps(start, above, focus, Wanted::All).iter().map(count).sum();
        }
        self.evaluate(expr, focus).into_nodes().len()
    }

    fn steps(
        &self,
        start: &'t Start,
        steps: &'t [Step],
        focus: Focus<'_, 't>,
        wanted: Wanted<'_, 't>,
    ) -> Vec<Instance<'t>> {
        let (wanted, compared) = match wanted {
            Wanted::All => (None, None),
            Wanted::Target(value) => (Some(value), None),
            Wanted::Equal(operand) => (None, Some(operand)),
        };
        let mut nodes = match start {
            Start::Root => vec![self.root().clone()],
            Start::Context => vec![focus.node.clone()],
            Start::Filter(primary, predicates) => {
                self.filter(self.evaluate(primary, focus).into_nodes(), predicates)
            }
        };
        let mut next = 0;
        while let Some(step) = steps.get(next) {
            if nodes.is_empty() {
                break;
            }
            if let Some((skipped, entries)) =
                self.find_entries(&nodes, &steps[next..], compared, focus)
            {
                let siblings = entries.chunk_by(|a, b| a.parent == b.parent);
                let predicates = &steps[next + skipped].predicates;
                nodes = siblings.flat_map(|some| self.filter(some.to_vec(), predicates)).collect();
                next += skipped + 1;
                continue;
            }
            next += 1;
            let key =
                if let [last] = &steps[next..] { wanted.map(|value| (last, value)) } else { None };
            let take = |from: &Instance<'t>| {
                if !self.tree.spend() {
                    return Vec::new();
                }
                let candidates =
                    self.look_up(from, step, key).unwrap_or_else(|| self.candidates(from, step));
                self.filter(candidates, &step.predicates)
            };
            nodes = match (&nodes[..], step.axis) {
                ([from], Axis::Child | Axis::Parent | Axis::Itself) => take(from),
                _ => sorted(nodes.iter().flat_map(take).collect()),
            };
        }
        nodes.retain(|node| wanted.is_none() || node.value() == wanted);
        nodes
    }

    fn filter(&self, nodes: Vec<Instance<'t>>, predicates: &'t [Expr]) -> Vec<Instance<'t>> {
        predicates.iter().fold(nodes, |mut nodes, predicate| {
            let (size, mut position) = (nodes.len(), 0);
            self.tree.spend();
            nodes.retain(|node| {
                position += 1;
                match self.evaluate(predicate, Focus { node, position, size }) {
                    Object::Number(number) => number == position as f64,
                    other => other.is_true(),
                }
            });
            nodes
        })
    }

    /// The key of `list` that a step is the bare name of.
    fn key(&self, list: Node<'t>, step: &Step) -> Option<Node<'t>> {
        let (Axis::Child, NodeTest::Name(module, name), []) =
            (step.axis, &step.test, &step.predicates[..])
        else {
            return None;
        };
        self.named_child(list, *module, name).filter(|leaf| leaf.is_key())
    }

    /// Finds by the list's index the only entries that can pass a step, if its first predicates
    /// fix all keys. `last` is the next step and the value that it has to lead to.
    fn look_up(
        &self,
        from: &Instance<'t>,
        step: &'t Step,
        last: Option<(&Step, &Value)>,
    ) -> Option<Vec<Instance<'t>>> {
        let (Axis::Child, NodeTest::Name(module, name)) = (step.axis, &step.test) else {
            return None;
        };
        if (step.predicates.is_empty() && last.is_none()) || !self.tree.is_unaltered() {
            return None;
        }
        if self.site.is_some_and(|site| site.borrowed(from.node).any(|top| top.name() == name)) {
            return None;
        }
        let list = self.named_child(from.node, *module, name)?;
        let entries = from.branch()?.get(list)?.as_entries()?;
        let mut choices: Vec<Option<Vec<Value>>> = vec![None; list.keys().len()];
        let fixed = step
            .predicates
            .iter()
            .take_while(|predicate| self.fix_keys(list, predicate, from, &mut choices))
            .count();
        if let Some((key, value)) = last
            .and_then(|(step, value)| Some((self.key(list, step)?, value)))
            .filter(|_| fixed == step.predicates.len())
        {
            choices[key.position()] = Some(vec![value.clone()]);
        }
        let choices = choices
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .filter(|choices| !choices.is_empty())?;
        let count = choices
            .iter()
            .try_fold(1usize, |count, values| count.checked_mul(values.len()))
            .filter(|&count| count <= MAX_LOOKUPS)?;
        self.tree.meter.charge(count);
        let combination = |mut number: usize| {
            choices.iter().map(move |values| {
                let value = &values[number % values.len()];
                number /= values.len();
                value
            })
        };
        Some(sorted(
            (0..count)
                .filter_map(|number| entries.find(combination(number)))
                .filter_map(|entry| self.tree.shown(from.entry(list, entry)))
                .filter(|entry| self.sees(entry))
                .collect(),
        ))
    }

    /// Notes the values that a predicate allows for keys. Returns whether it says nothing else.
    fn fix_keys(
        &self,
        list: Node<'t>,
        predicate: &'t Expr,
        from: &Instance<'t>,
        choices: &mut [Option<Vec<Value>>],
    ) -> bool {
        let both = match predicate {
            Expr::And(all) => {
                return all.iter().all(|part| self.fix_keys(list, part, from, choices));
            }
            Expr::Compare(Comparison::Equal, both) => both,
            _ => return false,
        };
        let test = |(name, other): (&'t Expr, &'t Expr)| {
            let Expr::Path(Path { start: Start::Context, steps }) = name else { return None };
            let key = self
                .key(list, steps.first().filter(|_| steps.len() == 1 && !other.uses_context())?)?;
            Some((
                key,
                self.equal_values(
                    key.ty()?,
                    &self.evaluate(other, Focus { node: from, position: 1, size: 1 }),
                )?,
            ))
        };
        let found = [(&both[0], &both[1]), (&both[1], &both[0])].into_iter().find_map(test);
        found.map(|(key, values)| choices[key.position()] = Some(values)).is_some()
    }

    /// Every value of a type that is equal to an object; `None` if they cannot be listed.
    fn equal_values(&self, ty: Type<'t>, object: &Object<'t>) -> Option<Vec<Value>> {
        let (ty, mut values) = (ty.resolved(), Vec::new());
        let parse = |text: &str| ty.parse_in(text, Notation::Text, self.scope).ok();
        match (ty.builtin(), object) {
            (Builtin::Union, _) => {
                ty.members().try_for_each(|member| {
                    self.equal_values(member, object).map(|more| values.extend(more))
                })?;
            }
            (Builtin::InstanceIdentifier, _) | (_, Object::Boolean(_)) => return None,
            // An identity of a module that the expression does not import has no prefix to parse.
            (Builtin::Identityref, Object::Nodes(nodes)) => {
                let identity = |node: &Instance<'t>| {
                    node.value().filter(|value| matches!(value, Value::Identity(_))).cloned()
                };
                values = nodes.iter().map(identity).collect::<Option<_>>()?;
            }
            (Builtin::Identityref, Object::String(text)) => {
                values.push(Value::Identity(self.identity(text)?.qname().clone()))
            }
            (_, Object::Nodes(nodes)) => {
                values.extend(nodes.iter().filter_map(|node| parse(&self.string_value(node))))
            }
            (_, Object::String(text)) => values.extend(parse(text)),
            (
                Builtin::Int8
                | Builtin::Int16
                | Builtin::Int32
                | Builtin::Uint8
                | Builtin::Uint16
                | Builtin::Uint32,
                _,
            ) => {
                values.extend(parse(&self.string(object)));
            }
            _ => return None,
        }
        Some(values)
    }
}

impl<'t> Accessible<'t> {
    /// The nodes with this value at a leafref's path.
    pub(crate) fn leafref_targets(
        &self,
        from: &Instance<'t>,
        leafref: Leafref<'t>,
        value: Option<&Value>,
    ) -> Vec<Instance<'t>> {
        let site = Site { xpath: leafref.path(), node: from.node, context: from.node };
        let Expr::Path(path) = &site.xpath.raw().expr else { return Vec::new() };
        Evaluation::of_site(self, site, from.clone()).path(
            path,
            Focus { node: from, position: 1, size: 1 },
            value.map_or(Wanted::All, Wanted::Target),
        )
    }

    pub(crate) fn has_leafref_target(
        &self,
        from: &Instance<'t>,
        leafref: Leafref<'t>,
        value: &Value,
    ) -> bool {
        let site = Site { xpath: leafref.path(), node: from.node, context: from.node };
        let facts = self.analysis.expression(site);
        let top =
            from.lineage().find(|above| above.node.id() == facts.top).and_then(Instance::branch);
        match leafref.target().zip(top).filter(|_| facts.scans_a_list) {
            Some((target, top)) => {
                let key = (target.id(), top.address());
                if !self.target_values.borrow().contains_key(&key) {
                    let values = self
                        .leafref_targets(from, leafref, None)
                        .iter()
                        .filter_map(Instance::value)
                        .collect();
                    self.target_values.borrow_mut().insert(key, values);
                }
                self.target_values.borrow()[&key].contains(value)
            }
            None => !self.leafref_targets(from, leafref, Some(value)).is_empty(),
        }
    }

    /// RFC 7950 section 10.3.1. In a union, the first member that leads anywhere counts.
    pub(crate) fn deref(
        &self,
        from: &Instance<'t>,
        ty: Type<'t>,
        value: &Value,
    ) -> Vec<Instance<'t>> {
        match (ty.leafref(), ty.builtin()) {
            (Some(leafref), _) => self.leafref_targets(from, leafref, Some(value)),
            (None, Builtin::InstanceIdentifier) => {
                self.identified(from, value).into_iter().collect()
            }
            (None, _) => ty
                .members()
                .map(|member| self.deref(from, member, value))
                .find(|nodes| !nodes.is_empty())
                .unwrap_or_default(),
        }
    }
}
