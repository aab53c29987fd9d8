//! What a client needs for the data of a device, which may have modules that the schema lacks.

use std::sync::Arc;

use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Schema};

use crate::base::attributes::{Insert, InsertKey, InsertValue, key_text};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::{Content, Format, Layout};
use crate::codec::context::Shape;
use crate::codec::reader::{Finding, Parsed, Reader};
use crate::codec::start::Start;
use crate::codec::text::decode;
use crate::codec::write::{write, write_children};
use crate::diff::ChangeKind;
use crate::edit::DefaultOperation;
use crate::tree::{Branch, Builder, Hop, Retain, Tree, locate, path_of};
use crate::typed::{Data, Path};

/// The schema that a typed path was generated from.
pub fn schema_of_path<T>(path: &Path<T>) -> &'static Arc<Schema> {
    path.model.schema()
}

/// The schema that a type was generated from.
pub fn schema_of<T: Data>() -> &'static Arc<Schema> {
    T::SHAPE.place.model().schema()
}

/// A path as [`Reader::at`] takes it, in which a list without keys stands for all of its entries.
pub fn parse_pattern(schema: &Schema, text: &str) -> Result<InstanceIdentifier> {
    let (mut hops, _) = crate::document::path::parse(schema, text)?;
    for hop in hops.iter_mut().filter(|hop| hop.predicate == Predicate::Position(1)) {
        hop.predicate = Predicate::None;
    }
    Ok(path_of(&hops))
}

fn read<'s>(
    schema: &'s Arc<Schema>,
    (above, shape): (Vec<Hop<'s>>, Shape<'s>),
    content: Content,
    document: &[u8],
) -> Result<Parsed<Tree>> {
    let lenient = Reader::new().lenient(true).content(content);
    let reader = Reader { allows_foreign: true, may_skip_all: true, ..lenient };
    let (start, mut builder) = (Start { reader, above, shape }, Builder::default());
    let parsed = start.reading(schema).rooted(&decode(document)?, &mut builder)?;
    Ok(parsed.with(Tree::from_branch(schema.clone(), builder.into_branch())))
}

/// Reads children of the instance at a path, leniently.
pub fn read_below(
    schema: &Arc<Schema>,
    parent: &InstanceIdentifier,
    content: Content,
    document: &[u8],
) -> Result<Parsed<Tree>> {
    read(schema, (locate(schema, parent)?, Shape::Children), content, document)
}

/// The steps above the input that a tree consists of, and that input.
fn input_of(request: &Tree) -> Result<(Vec<Hop<'_>>, Node<'_>, &Branch)> {
    let mut hops = request.message_hops().unwrap_or_default();
    let branch = request.root.descend(&hops);
    match hops.pop().zip(branch) {
        Some((last, branch)) if last.node.kind() == NodeKind::Input => {
            Ok((hops, last.node, branch))
        }
        _ => Err(Error::new(ErrorTag::MissingElement, "the request is not one RPC or action")),
    }
}

/// Reads the output that answers a request, leniently.
pub fn read_output(request: &Tree, document: &[u8]) -> Result<Parsed<Tree>> {
    let (above, input, _) = input_of(request)?;
    let output = input.parent().and_then(|both| both.children().next_back()).unwrap_or(input);
    read(request.schema(), (above, Shape::Message(output)), Content::Reply, document)
}

/// The `input` of RFC 8040 section 3.6.1, unless the request has no parameters.
pub fn write_input(request: &Tree, format: Format) -> Result<Option<String>> {
    let (_, input, branch) = input_of(request)?;
    Ok(Some(match format {
        _ if branch.is_empty() => return Ok(None),
        Format::Xml => {
            let namespace = super::xml_text(input.module().namespace());
            let parameters = write_children(branch, input, format)?;
            format!("<input xmlns=\"{namespace}\">{parameters}</input>")
        }
        Format::Json => {
            let named = write(branch, input, format, Layout::Compact)?;
            let value = named.split_once("\":").map_or("{}}", |(_, value)| value);
            format!("{{\"{}:input\":{value}", input.module().name())
        }
    }))
}

/// Makes `tree` have at a path what `source` has there, if anything, and the nodes above in any
/// case. Unlike an edit, it takes state data and looks at no `when` or choice.
pub fn graft(tree: &mut Tree, path: &InstanceIdentifier, source: &Tree) -> Result<()> {
    tree.same_schema(source)?;
    let hops = locate(&source.schema, path)?;
    let Some((last, above)) = hops.split_last() else {
        tree.root = source.root.clone();
        return Ok(());
    };
    let parent = above.iter().try_fold(&mut tree.root, Branch::enter_or_add)?;
    match source.select(path)? {
        Some((_, child)) => parent.add(last, child)?,
        None => _ = parent.delete(last),
    }
    match source.annotations(path) {
        own if own.is_empty() || last.node.kind().holds_data() => Ok(()),
        own => parent.annotate(last, own),
    }
}

/// Lays one tree over another, whether or not it is configuration.
pub fn overlay(tree: &mut Tree, top: &Tree) -> Result<()> {
    let diff = tree.diff(top)?;
    let mut added = diff.changes().iter().filter(|change| change.kind() != ChangeKind::Delete);
    added.try_for_each(|change| match change.kind() {
        ChangeKind::Move => Ok(()),
        _ => graft(tree, change.path(), top),
    })
}

/// The path that is the `target` of a patch, or the finding that the schema lacks it.
pub fn target(schema: &Schema, url: &str) -> Result<InstanceIdentifier, Finding> {
    let skipped =
        |error| Finding { error, is_repaired: false, is_tolerated: false, is_warning: false };
    super::path_from_url(schema.root(), url).map_err(skipped)
}

/// Moves an entry of a list or leaf-list that the user orders.
pub fn place(
    tree: &mut Tree,
    path: &InstanceIdentifier,
    insert: Insert,
    point: Option<&InstanceIdentifier>,
) -> Result<()> {
    let (schema, mut edit) = (tree.schema.clone(), Tree::new(&tree.schema));
    let Some(node) = locate(&schema, path)?.last().map(|hop| hop.node) else { return Ok(()) };
    graft(&mut edit, path, tree)?;
    let mut edit = edit.retain(|trail| match trail.node() {
        Some(node) if node.is_key() || trail.steps().len() <= path.steps().len() => Retain::Part,
        _ => Retain::Nothing,
    });
    edit.annotate(path, |annotations| {
        annotations.set::<Insert>(insert);
        match point.and_then(|point| point.steps().last()).map(|step| step.predicate()) {
            Some(Predicate::Value(value)) => annotations.set::<InsertValue>(value.to_string()),
            Some(keys) => annotations.set::<InsertKey>(key_text(node, keys.clone())),
            None => {}
        }
    })?;
    edited(tree, &edit).map(|new| *tree = new)
}

/// The tree after an edit. No `when` is looked at, as the tree may be a part of a datastore.
pub fn edited(tree: &Tree, edit: &Tree) -> Result<Tree> {
    tree.edited(edit, DefaultOperation::Merge)
}
