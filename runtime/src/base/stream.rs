//! What the codecs read into and write from, so that structs and trees share them.

use yang_schema::{Node, NodeKind, Predicate, Step, Value};

use super::annotations::Annotations;
use super::anydata::AnyData;
use super::error::{Error, Result};

/// An instance that takes children. The reader has checked them against the schema.
///
/// An error from a method that takes a child refuses that child alone.
pub(crate) trait Sink {
    fn leaf(&mut self, node: Node<'_>, value: Value) -> Result<()>;

    /// Takes a leaf from a string that has not been checked, if that is plainly valid and canonical.
    fn text(&mut self, _node: Node<'_>, _text: &str) -> bool {
        false
    }

    /// A leaf that an edit removes, and that was given no value.
    fn valueless_leaf(&mut self, node: Node<'_>);

    /// All entries at once.
    fn leaf_list(&mut self, node: Node<'_>, values: Vec<Value>) -> Result<()>;

    fn any(&mut self, node: Node<'_>, content: AnyData) -> Result<()>;

    /// Adds a container or a list entry, if `fill` returns true. It may not call `fill` at all.
    fn branch(&mut self, node: Node<'_>, fill: &mut dyn FnMut(&mut dyn Sink) -> bool)
    -> Result<()>;

    /// Ends the instance. An error means that it cannot be represented at all.
    fn finish(&mut self, annotations: Annotations) -> Result<()>;

    /// Says where the next child starts in the text. Only called if positions are wanted.
    fn at(&mut self, _node: Node<'_>, _offset: usize) {}
}

/// An instance that gives its children.
pub(crate) trait Source<'a>: Copy {
    fn annotations(self) -> &'a Annotations;

    /// Visits the children in schema order, keys first. Values are valid and canonical.
    fn children<'s>(
        self,
        node: Node<'s>,
        visit: &mut impl FnMut(Node<'s>, Instances<'_, Self>) -> Result<()>,
    ) -> Result<()>;

    /// Whether it has neither children nor annotations.
    fn is_blank(self) -> bool;

    /// The keys of a list entry.
    fn predicate(self, node: Node<'_>) -> Predicate;

    /// Whether an empty non-presence container was there in the data, and so is to be written.
    const KEEPS_EMPTY_CONTAINERS: bool;
}

/// The instances of one schema node under one parent.
pub(crate) enum Instances<'i, S> {
    Leaf(&'i Value),
    /// A leaf whose value is this string.
    Text(&'i str),
    LeafList(&'i [Value]),
    Any(&'i AnyData),
    Container(S),
    /// Never empty.
    List(&'i mut dyn Iterator<Item = S>),
}

pub(crate) fn step(node: Node<'_>) -> Step {
    Step::new(node.qname(), Predicate::None)
}

pub(crate) fn keys_predicate(list: Node<'_>, values: impl Iterator<Item = Value>) -> Predicate {
    let keys: Vec<_> = list.keys().map(|key| key.name().into()).zip(values).collect();
    if keys.is_empty() { Predicate::None } else { Predicate::Keys(keys) }
}

/// Gives an error the step of the container or entry that it comes out of.
pub(crate) fn out_of<'a>(source: impl Source<'a>, node: Node<'_>) -> impl FnOnce(Error) -> Error {
    move |error| match node.kind() {
        NodeKind::Root => error,
        _ => error.below(Step::new(node.qname(), source.predicate(node))),
    }
}

/// Copies the children and annotations of an instance of `node`.
pub(crate) fn copy<'a, S: Source<'a>>(
    source: S,
    node: Node<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let annotations = source.annotations();
    source
        .children(node, &mut |child, instances| copy_child(child, instances, annotations, sink))
        .and_then(|()| sink.finish(annotations.clone()))
        .map_err(out_of(source, node))
}

/// `annotations` are the parent's.
pub(crate) fn copy_child<'a, S: Source<'a>>(
    node: Node<'_>,
    instances: Instances<'_, S>,
    annotations: &Annotations,
    sink: &mut dyn Sink,
) -> Result<()> {
    let refused = |error: Error| error.below(step(node));
    let mut branch = |source: S| {
        let mut inner = Ok(());
        if !S::KEEPS_EMPTY_CONTAINERS && node.is_non_presence_container() && source.is_blank() {
            return Ok(());
        }
        let mut fill = |sink: &mut dyn Sink| {
            inner = copy(source, node, sink);
            inner.is_ok()
        };
        let outer = sink.branch(node, &mut fill).map_err(refused);
        inner.and(outer)
    };
    match instances {
        Instances::Container(source) => branch(source),
        Instances::List(mut entries) => (&mut entries).try_for_each(branch),
        Instances::Leaf(Value::Empty) if annotations.of(node).is_removal() => {
            sink.valueless_leaf(node);
            Ok(())
        }
        Instances::Leaf(value) => sink.leaf(node, value.clone()).map_err(refused),
        Instances::Text(text) => sink.leaf(node, Value::String(text.into())).map_err(refused),
        Instances::LeafList(values) => sink.leaf_list(node, values.to_vec()).map_err(refused),
        Instances::Any(content) => sink.any(node, content.clone()).map_err(refused),
    }
}
