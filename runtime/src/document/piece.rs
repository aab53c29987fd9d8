//! Reading and validating a document from one start.

use std::cell::LazyCell;
use std::sync::Arc;

use foldhash::HashMap;
use yang_schema::{InstanceIdentifier, Node, Schema};

use crate::base::error::{Error, Result};
use crate::base::kinds::{Content, Format};
use crate::codec::context::refuse_if_skipped;
use crate::codec::instance_data::may_be_broken;
use crate::codec::places::Places;
use crate::codec::reader::Parsed;
use crate::codec::start::Start;
use crate::tree::{Builder, Tree};
use crate::validate::{Valid, later_members};

/// A value that changes its member can take a leafref to it along, and so on, but not for long.
const MAX_READINGS: usize = 8;

pub(super) struct Document<'s, 't> {
    pub(super) schema: &'s Arc<Schema>,
    pub(super) text: &'t str,
    /// Whether a leafref in a union finds its target in the document, unless that is an edit.
    pub(super) has_targets: bool,
}

/// A document as it reads from one start.
pub(super) struct Piece<'s> {
    pub(super) start: Start<'s>,
    pub(super) parsed: Parsed<Tree>,
    pub(super) has_payload: bool,
}

pub(super) fn joined(first: Error, others: impl IntoIterator<Item = Error>) -> Error {
    Error::gather(std::iter::once(first.clone()).chain(others)).err().unwrap_or(first)
}

impl<'s> Document<'s, '_> {
    /// Where a member of a union lacks its target, the document is read again.
    pub(super) fn read(&self, start: Start<'s>) -> Result<Piece<'s>> {
        let (mut chosen, mut readings) = (HashMap::default(), 0);
        loop {
            let begin = || {
                let mut reading = start.reading(self.schema);
                reading.unions.chosen.clone_from(&chosen);
                reading
            };
            let (mut reading, mut sink) = (begin(), Builder::default());
            let parsed = reading.rooted(self.text, &mut sink)?;
            let tree = Tree::from_branch(self.schema.clone(), sink.into_branch());
            let has_targets = self.has_targets && parsed.content != Content::Edit;
            let nodes =
                reading.unions.referring().filter(|_| has_targets).map(|id| id.of(self.schema));
            let again = LazyCell::new(|| {
                let mut reading = begin();
                reading.unions.readings = Some(HashMap::default());
                (Places::of(&mut reading, self.text), reading.unions.readings.unwrap_or_default())
            });
            let written = |path: &InstanceIdentifier| {
                let offset = again.0.offset(path);
                Some((offset, again.1.get(&offset)?.as_slice()))
            };
            let moves: Vec<_> = nodes
                .flat_map(|node| later_members(&tree, node, alone(&tree, &start, node), written))
                .collect();
            drop(again);
            let known = chosen.len();
            chosen.extend(moves);
            readings += 1;
            if chosen.len() == known || readings == MAX_READINGS {
                let holds_nothing = |hop: &_| tree.root.descend(hop).is_none_or(|at| at.is_empty());
                if holds_nothing(&start.above[..]) {
                    refuse_if_skipped(&parsed.findings)?;
                }
                let has_payload = reading.has_payload;
                return Ok(Piece { start, parsed: parsed.with(tree), has_payload });
            }
        }
    }

    pub(super) fn validate(&self, piece: &Piece<'s>, operational: Option<&Tree>) -> Result<Valid> {
        let (Piece { start, parsed, .. }, tree) = (piece, &piece.parsed.value);
        // Reading has settled the members of unions, so each value has the kind that JSON gives it.
        let is_json = !start.reader.is_lenient || start.reader.format_of(self.text) == Format::Xml;
        let located = |mut errors: Vec<Error>| {
            if !errors.is_empty() {
                Places::locate(start, self.schema, self.text, &mut errors);
            }
            errors
        };
        let in_context = operational
            .filter(|_| tree.whole_message(&start.above).is_some())
            .map_or(Ok(()), |state| tree.validate_message(state));
        let checked = tree.validate_part(&start.above, parsed.content, is_json).or_else(|error| {
            // Unless it is said to be whole, an instance data file may hold a part of the data.
            if parsed.instance_data.is_none() || start.reader.content.is_some() {
                return Err(error);
            }
            let (warnings, errors): (Vec<_>, Vec<_>) = error.split().partition(may_be_broken);
            Error::gather(errors)?;
            Ok(tree.validate(Content::Edit)?.with_warnings(warnings))
        });
        match in_context.and(checked) {
            Ok(valid) => {
                let warnings = located(valid.warnings().to_vec());
                Ok(valid.with_warnings(warnings))
            }
            Err(error) => {
                Err(Error::gather(located(error.clone().split().collect())).err().unwrap_or(error))
            }
        }
    }
}

/// The node that validation checks an instance of `node` within, if it is not the root.
fn alone<'t>(tree: &'t Tree, start: &Start<'t>, node: Node<'t>) -> Option<Node<'t>> {
    tree.whole_message(&start.above).or_else(|| {
        let parent = start.above.last()?.node;
        let mut up = std::iter::successors(Some(node), |node| node.data_parent());
        up.find(|node| node.data_parent() == Some(parent))
    })
}
