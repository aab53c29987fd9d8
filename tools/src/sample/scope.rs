//! Which nodes a sample is to have.

use yang_parser::Compilation;
use yang_runtime::__private::draft;
use yang_runtime::Content;
use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Predicate, Schema, Status};

use super::way::Way;
use super::{SampleError, Sampler};

/// The most entries of one list or leaf-list.
pub(super) const MAX_ENTRIES: u32 = 10_000;
const MAX_INSTANCES: u64 = 1_000_000;

pub(super) struct Scope<'s> {
    pub(super) schema: &'s Schema,
    pub(super) content: Content,
    /// The input, output or notification, unless the sample is of a datastore.
    pub(super) message: Option<Node<'s>>,
    path: Way<'s>,
    entries: u32,
    /// For each node, how many nodes at or below it were asked for.
    weights: Vec<u32>,
}

fn lineage(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::once(node).chain(node.ancestors())
}

fn message_content(node: Node<'_>) -> Option<Content> {
    match node.kind() {
        NodeKind::Input => Some(Content::Rpc),
        NodeKind::Output => Some(Content::Reply),
        NodeKind::Notification => Some(Content::Notification),
        _ => None,
    }
}

fn noun(content: Content) -> &'static str {
    match content {
        Content::Config => "configuration",
        Content::Rpc | Content::Reply => "RPC or action",
        Content::Notification => "notification",
        _ => "data",
    }
}

/// The steps of a path, and the content that it implies.
fn read_path<'s>(
    schema: &'s Schema,
    text: &str,
    asked: Option<Content>,
) -> Result<(Way<'s>, Content), SampleError> {
    let (mut way, half) = draft::parse(schema, text).map_err(SampleError::request)?;
    let implied = half.or(way.iter().find_map(|(node, _)| message_content(*node)));
    let is_state = way.last().is_some_and(|(node, _)| node.is_state());
    let content =
        asked.or(implied).unwrap_or(if is_state { Content::Data } else { Content::Config });
    // The name of an operation has led to its input.
    if let Some((last, _)) = way.last_mut().filter(|_| content == Content::Reply)
        && last.kind() == NodeKind::Input
    {
        let mut halves = last.parent().into_iter().flat_map(Node::children);
        *last = halves.find(|half| half.kind() == NodeKind::Output).unwrap_or(*last);
    }
    Ok((way, content))
}

impl<'s> Scope<'s> {
    /// With what a user should know of the choice.
    pub(super) fn of(
        sampler: &Sampler,
        modules: &'s Compilation,
    ) -> Result<(Self, Vec<String>), SampleError> {
        let schema = &**modules.schema();
        let (path, content) = match &sampler.path {
            Some(text) => read_path(schema, text, sampler.content)?,
            None => (Way::new(), sampler.content.unwrap_or(Content::Config)),
        };
        let named: foldhash::HashSet<_> = modules.named_modules().collect();
        let top = path.last().map(|(node, _)| *node);
        let is_asked = |node: Node<'s>| {
            let is_inside = match top {
                Some(top) => lineage(node).any(|above| above == top),
                None => named.contains(&node.module()) || node.mounted_in().is_some(),
            };
            is_inside && lineage(node).all(|above| above.status() != Status::Obsolete)
        };
        let asked = || schema.nodes().filter(|&node| is_asked(node));
        let nothing = || {
            let noun = noun(content);
            top.map_or(format!("the modules have no {noun}"), |top| format!("{top} has no {noun}"))
        };
        let (mut message, mut warnings) = (None, Vec::new());
        match content {
            Content::Config | Content::Data | Content::Operational => {}
            Content::Rpc | Content::Reply | Content::Notification => {
                let around = |node| lineage(node).find(|&at| message_content(at) == Some(content));
                let mut all: Vec<_> = asked().filter_map(around).collect();
                all.sort_by_key(|node| (node.children().len() == 0, node.id()));
                all.dedup();
                let first = *all.first().ok_or_else(|| SampleError::request(nothing()))?;
                if let count @ 2.. = all.len() {
                    let name = first.qname();
                    warnings
                        .push(format!("this is `{name}`, one of {count}: a path chooses another"));
                }
                message = Some(first);
            }
            _ => return Err(SampleError::request("a sample is data or a message, not an edit")),
        }
        let mut weights = vec![0u32; schema.nodes().len()];
        for node in
            asked().filter(|node| node.kind().is_data() && !node.is_non_presence_container())
        {
            let belongs = match message {
                Some(message) => node.ancestors().any(|above| above == message),
                None => node.is_config() || (node.is_state() && content != Content::Config),
            };
            lineage(node).filter(|_| belongs).for_each(|at| weights[at.id().index()] += 1);
        }
        let content = if content == Content::Operational { Content::Data } else { content };
        let scope = Self { schema, content, message, path, entries: sampler.entries, weights };
        if message.is_none() && !scope.wants(schema.root()) {
            if top.is_some() {
                return Err(SampleError::request(nothing()));
            }
            warnings.push(nothing());
        }
        if scope.entries > MAX_ENTRIES
            || scope.size(message.unwrap_or(schema.root())) > MAX_INSTANCES
        {
            return Err(SampleError::request(format_args!(
                "a sample has at most {MAX_ENTRIES} entries in a list and {MAX_INSTANCES} nodes in all: \
                 ask for fewer entries, or for a path"
            )));
        }
        Ok((scope, warnings))
    }

    pub(super) fn weight(&self, node: Node<'_>) -> u32 {
        self.weights[node.id().index()]
    }

    /// Whether a node was asked for, or lies above one that was.
    pub(super) fn wants(&self, node: Node<'_>) -> bool {
        self.weight(node) > 0
    }

    /// The entry of a list or leaf-list that the path names.
    pub(super) fn named_entry(&self, node: Node<'s>) -> Option<&Predicate> {
        let (_, predicate) = self.path.iter().find(|(found, _)| *found == node)?;
        matches!(predicate, Predicate::Keys(_) | Predicate::Value(_)).then_some(predicate)
    }

    /// How many instances a node is to have in each of its parent.
    pub(super) fn count(&self, node: Node<'s>) -> u32 {
        let is_on_the_way = self.path.iter().rev().skip(1).any(|(found, _)| *found == node);
        let asked = match node.kind() {
            NodeKind::List | NodeKind::LeafList if !self.wants(node) => 0,
            NodeKind::List | NodeKind::LeafList if !is_on_the_way => self.entries,
            _ => 1,
        };
        asked.max(node.min_elements()).min(node.max_elements().unwrap_or(u32::MAX))
    }

    /// More than the instances at and below a node, but for those that references need.
    fn size(&self, node: Node<'s>) -> u64 {
        let may_be_there = |child: &Node<'s>| {
            self.wants(*child)
                || (child.presence().is_none()
                    && !child.kind().starts_message()
                    && !(child.is_state() && self.content == Content::Config))
        };
        let inside = node.children().filter(may_be_there).map(|child| self.size(child));
        inside.fold(1, u64::saturating_add).saturating_mul(self.count(node).into())
    }
}
