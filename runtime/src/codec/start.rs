//! Where in the schema a document starts. The nodes above are made as it is read, so that every
//! sink gets a tree from the root down.

use yang_schema::{Predicate, Schema, Value};

use super::context::{Progress, Reading, Shape, Top};
use super::reader::{Parsed, Reader};
use crate::base::annotations::Annotations;
use crate::base::error::Result;
use crate::base::stream::Sink;
use crate::tree::Hop;

/// The elements of a request or reply that [`Shape::Payload`] lies in.
pub(super) const CARRIERS: [&str; 12] = [
    "rpc",
    "rpc-reply",
    "input",
    "output",
    "source",
    "edit-config",
    "edit-data",
    "copy-config",
    "validate",
    "get",
    "get-config",
    "get-data",
];

#[derive(Clone)]
pub(crate) struct Start<'s> {
    pub(crate) reader: Reader,
    /// The instance that holds the document. An entry whose keys are not known has position 1.
    pub(crate) above: Vec<Hop<'s>>,
    pub(crate) shape: Shape<'s>,
}

impl<'s> Start<'s> {
    pub(crate) fn root(reader: Reader) -> Self {
        Self { reader, above: Vec::new(), shape: Shape::Children }
    }

    pub(crate) fn reading(&self, schema: &'s Schema) -> Reading<'s> {
        let mut reading = Reading::new(schema, self.reader);
        (reading.above, reading.shape) = (self.above.clone(), self.shape);
        reading
    }
}

impl<'s> Reading<'s> {
    /// Reads into the sink of the root.
    pub(crate) fn rooted(&mut self, text: &str, sink: &mut dyn Sink) -> Result<Parsed<()>> {
        let top = match self.shape {
            Shape::Message(node) => Top::Instance(node),
            _ => Top::Children(self.above.last().map_or(self.schema.root(), |hop| hop.node)),
        };
        self.document(text, top, sink)
    }

    /// Calls `read` with the sink of the last of these instances.
    pub(super) fn within(
        &mut self,
        hops: &[Hop<'s>],
        sink: &mut dyn Sink,
        read: &mut dyn FnMut(&mut Self, &mut dyn Sink) -> Progress,
    ) -> Progress {
        let [hop, rest @ ..] = hops else { return read(self, sink) };
        let mut flow = Ok(());
        let made = sink.branch(hop.node, &mut |sink| {
            let value = |at: usize| match &hop.predicate {
                Predicate::Keys(keys) => keys.get(at).map_or(Value::Empty, |(_, key)| key.clone()),
                _ => Value::Empty,
            };
            let keys =
                hop.node.keys().enumerate().try_for_each(|(at, key)| sink.leaf(key, value(at)));
            flow = self.delivered(keys, hop.node, 0).and_then(|()| self.within(rest, sink, read));
            rest.is_empty() || sink.finish(Annotations::default()).is_ok()
        });
        flow.and_then(|()| self.delivered(made, hop.node, 0))
    }
}
