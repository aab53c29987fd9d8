//! Where the instances of a document stand in its text. It is read a second time for this, and only
//! when validation has found something to point at.

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema, Step, Value};

use super::context::Reading;
use super::start::Start;
use super::text::Positions;
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, Result};
use crate::base::stream::{Sink, keys_predicate};

#[derive(Default)]
pub(crate) struct Places {
    offset: usize,
    children: HashMap<Step, Places>,
    /// While reading: the offsets of the children to come, the keys, and the entries of each list.
    coming: Vec<usize>,
    keys: Vec<(usize, Value)>,
    counts: HashMap<usize, u32>,
}

impl Places {
    /// Gives each error the position of its node, or of the nearest one above that is there.
    pub(crate) fn locate<'s>(
        start: &Start<'s>,
        schema: &'s Schema,
        text: &str,
        errors: &mut [Error],
    ) {
        let root = Self::of(&mut start.reading(schema), text);
        let offset = |error: &Error| error.path().map_or(0, |path| root.offset(path));
        errors.sort_by_cached_key(offset);
        let mut positions = Positions::new(text);
        errors.iter_mut().for_each(|error| error.set_position(positions.of(offset(error))));
    }

    pub(crate) fn of(reading: &mut Reading<'_>, text: &str) -> Self {
        let mut root = Self::default();
        reading.tells_offsets = true;
        // It has been read once, so it is read again.
        drop(reading.rooted(text, &mut root));
        root
    }

    pub(crate) fn offset(&self, path: &InstanceIdentifier) -> usize {
        let mut steps = path.steps().iter();
        let found = std::iter::successors(Some(self), |places| places.children.get(steps.next()?));
        found.last().map_or(0, |places| places.offset)
    }

    /// The first entry also stands for its whole list.
    fn add(&mut self, node: Node<'_>, predicate: Predicate, offset: usize, inner: Self) {
        if predicate != Predicate::None {
            self.children
                .entry(crate::base::stream::step(node))
                .or_insert(Self { offset, ..Self::default() });
        }
        self.children.insert(Step::new(node.qname(), predicate), Self { offset, ..inner });
    }

    fn add_next(&mut self, node: Node<'_>, predicate: Predicate, inner: Self) -> Result<()> {
        let offset = self.coming.pop().unwrap_or(self.offset);
        self.add(node, predicate, offset, inner);
        Ok(())
    }
}

impl Sink for Places {
    fn at(&mut self, _: Node<'_>, offset: usize) {
        self.coming.push(offset);
    }

    fn leaf(&mut self, node: Node<'_>, value: Value) -> Result<()> {
        self.keys.extend(node.is_key().then(|| (node.position(), value)));
        self.add_next(node, Predicate::None, Self::default())
    }

    fn valueless_leaf(&mut self, node: Node<'_>) {
        let _ = self.add_next(node, Predicate::None, Self::default());
    }

    fn leaf_list(&mut self, node: Node<'_>, values: Vec<Value>) -> Result<()> {
        for (value, offset) in values.into_iter().zip(std::mem::take(&mut self.coming)) {
            self.add(node, Predicate::Value(value), offset, Self::default());
        }
        Ok(())
    }

    fn any(&mut self, node: Node<'_>, _: AnyData) -> Result<()> {
        self.add_next(node, Predicate::None, Self::default())
    }

    fn branch(
        &mut self,
        node: Node<'_>,
        fill: &mut dyn FnMut(&mut dyn Sink) -> bool,
    ) -> Result<()> {
        let mut inner = Self::default();
        if !fill(&mut inner) {
            self.coming.pop();
            return Ok(());
        }
        // A key that a part of a tree repeats replaces the one of its path.
        inner.keys.reverse();
        inner.keys.sort_by_key(|&(position, _)| position);
        inner.keys.dedup_by_key(|&mut (position, _)| position);
        let mut predicate = keys_predicate(node, inner.keys.drain(..).map(|(_, value)| value));
        if node.kind() == NodeKind::List && predicate == Predicate::None {
            predicate = Predicate::Position(
                *self.counts.entry(node.position()).and_modify(|count| *count += 1).or_insert(1),
            );
        }
        self.add_next(node, predicate, inner)
    }

    fn finish(&mut self, _: Annotations) -> Result<()> {
        Ok(())
    }
}
