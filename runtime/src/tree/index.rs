//! From values back to the instances that have them.
//!
//! It is persistent like the tree, so each valid tree keeps its own at the cost of what changed.

use std::sync::{Arc, OnceLock};

use imbl::OrdSet;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Schema, Value};

use super::{Branch, Hop};
use crate::base::stream::keys_predicate;

/// The nodes from the root down to an instance, each list with the keys of its entry.
pub(crate) type Address = Arc<[(NodeId, Box<[Value]>)]>;

/// What the instances in it have in common: a hash of some values, and what those are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    /// The references with one value to this target.
    Reference(NodeId, u64),
    /// The entries of this list with one parent and the same `unique` values.
    Unique(NodeId, u64),
    /// The entries with the same values in the leaves of a column.
    Column(ColumnId, u64),
}

/// A list and some of its leaves, by which constraints find its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ColumnId(pub(crate) usize);

#[derive(Clone, Default)]
pub(crate) struct Index(pub(crate) OrdSet<(Slot, Address)>);

/// A tree's root, and its index. That is built when it is first needed, so that validating once
/// does not pay for it.
pub(crate) struct Indexed {
    pub(crate) root: Branch,
    pub(crate) index: OnceLock<Index>,
}

impl Index {
    /// The paths to the instances in a slot, at or below `top`. That of a leaf-list stands for all
    /// of its entries.
    pub(crate) fn paths<'s>(
        &self,
        schema: &'s Schema,
        slot: Slot,
        top: Address,
    ) -> impl Iterator<Item = Vec<Hop<'s>>> {
        self.0
            .range((slot, top.clone())..)
            .take_while(move |(found, address)| *found == slot && address.starts_with(&top))
            .map(|(_, address)| hops(schema, address))
    }
}

fn hops<'s>(schema: &'s Schema, address: &Address) -> Vec<Hop<'s>> {
    let hop = |(node, keys): &(NodeId, Box<[Value]>)| Hop {
        node: node.of(schema),
        predicate: keys_predicate(node.of(schema), keys.iter().cloned()),
    };
    address.iter().map(hop).collect()
}
