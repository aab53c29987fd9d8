//! A look at how a document begins, to tell where in the schema it belongs.

use yang_schema::{Module, Node, Schema};

use super::missing;

#[derive(Default)]
pub(crate) struct Head {
    /// The innermost of the wrappers round the first node.
    pub(crate) wrapper: Option<Wrapper>,
    pub(crate) first: Option<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wrapper {
    /// It holds top-level nodes.
    Data,
    /// It holds a request or a notification, from the root down.
    Message,
    Reply,
    /// A reply of `<ok/>`.
    Ok,
}

pub(crate) struct Name {
    /// The module's name in JSON, and its namespace in XML. Empty if there is none.
    pub(crate) qualifier: String,
    pub(crate) local: String,
}

impl Name {
    pub(crate) fn module<'s>(&self, schema: &'s Schema) -> Option<Module<'s>> {
        missing::module(schema, &self.qualifier)
    }

    /// Whether it may mean this node, if it is taken to be of whatever module.
    pub(crate) fn resembles(&self, node: Node<'_>) -> bool {
        node.instance_name() == self.local
    }
}
