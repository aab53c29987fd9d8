//! Configuration transformations (RFC 8342 section 5.1.4).

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::NodeId;
use yang_schema::{Node, QName, Value};

use crate::base::annotations;
use crate::base::annotations::Annotations;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::{Content, Format};
use crate::base::stream::{Source, out_of};
use crate::codec::context::Top;
use crate::codec::reader::Reader;
use crate::codec::write::write_children;
use crate::datastore::merge::fill_in;
use crate::tree::{Branch, Builder, Child, Entries, Tree};

/// A step on the way from `<running>` to `<intended>`. A closure is one too.
pub trait Transformation: Send + Sync + 'static {
    /// The configuration after this step. It has to depend on nothing else.
    ///
    /// # Errors
    ///
    /// To refuse the configuration.
    fn transform(&self, configuration: &Tree) -> Result<Tree>;
}

impl<F: Fn(&Tree) -> Result<Tree> + Send + Sync + 'static> Transformation for F {
    fn transform(&self, configuration: &Tree) -> Result<Tree> {
        self(configuration)
    }
}

/// Takes out the nodes that are annotated `cargo-yang-inactive:inactive`, with their descendants.
/// It is also that annotation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inactive;

/// Completes each node that is annotated `cargo-yang-templates:apply` from the templates that this
/// names, and takes out the templates. It is also that annotation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Templates;

crate::__annotation!(Inactive: bool, "cargo-yang-inactive:inactive");
crate::__annotation!(Templates: String, "cargo-yang-templates:apply");

/// What becomes of a container or entry; `None` takes it out.
type Visit<'v, 's> = dyn FnMut(Node<'s>, &Branch) -> Result<Option<Branch>> + 'v;

/// Visits the containers and entries in a branch. What stays as it is stays shared.
fn rewrite<'s>(node: Node<'s>, branch: &Branch, visit: &mut Visit<'_, 's>) -> Result<Branch> {
    let mut new = branch.clone();
    for (child, instances) in branch.iter(node) {
        if let Some(old) = instances.as_branch() {
            match visit(child, old).map_err(out_of(old, child))? {
                Some(inner) if inner.is(old) => {}
                inner => new.set(
                    child,
                    inner
                        .filter(|inner| !inner.is_empty() || !child.is_non_presence_container())
                        .map(Child::Container),
                ),
            }
        }
        let Some(old) = instances.as_entries() else { continue };
        let mut entries: Entries = old.clone();
        for (rank, entry) in old.iter() {
            match visit(child, entry).map_err(out_of(entry, child))? {
                Some(inner) if inner.is(entry) => {}
                Some(inner) => {
                    entries.get_mut(rank).into_iter().for_each(|place| *place = inner.clone())
                }
                None => drop(entries.remove(rank)),
            }
        }
        if !entries.is(old) {
            new.set(child, (entries.len() > 0).then_some(Child::List(entries)));
        }
    }
    Ok(new)
}

impl Transformation for Inactive {
    fn transform(&self, configuration: &Tree) -> Result<Tree> {
        let root = active(configuration.schema.root(), &configuration.root)?;
        Ok(Tree::from_branch(configuration.schema.clone(), root.unwrap_or_default()))
    }
}

fn active(node: Node<'_>, branch: &Branch) -> Result<Option<Branch>> {
    let (is_inactive, own) = (
        |annotations: &Annotations| annotations.get::<Inactive>() == Some(true),
        branch.annotations(),
    );
    if is_inactive(own) || node.keys().any(|key| is_inactive(own.of(key))) {
        return Ok(None);
    }
    let mut new = rewrite(node, branch, &mut active)?;
    for (child, instances) in branch.iter(node).filter(|_| own.has_children()) {
        if let Child::LeafList(values) = instances {
            let (gone, kept): (Vec<_>, Vec<_>) = annotations::Child::entries(child, values)
                .into_iter()
                .zip(&**values)
                .partition(|(entry, _)| is_inactive(own.child(entry)));
            if !gone.is_empty() {
                gone.into_iter().for_each(|(entry, _)| {
                    new.annotations_mut().put_child(entry, Annotations::default())
                });
                new.set(
                    child,
                    (!kept.is_empty()).then(|| {
                        Child::LeafList(kept.into_iter().map(|(_, value)| value.clone()).collect())
                    }),
                );
            }
        } else if is_inactive(own.of(child)) {
            new.remove(child);
        }
    }
    Ok(Some(new))
}

struct Expansion<'t> {
    /// The list of templates and its entries.
    templates: Option<(Node<'t>, &'t Entries)>,
    /// Each template, as read for each node that uses it.
    read: HashMap<(String, NodeId), Branch>,
}

impl Transformation for Templates {
    fn transform(&self, configuration: &Tree) -> Result<Tree> {
        let (root, mut rest) = (configuration.schema.root(), configuration.root.clone());
        let name = QName::from_static("cargo-yang-templates:templates");
        let container = configuration.root.iter(root).find(|(node, _)| node.qname() == name);
        let templates = container.and_then(|(node, child)| {
            rest.remove(node);
            child
                .as_branch()?
                .iter(node)
                .find_map(|(list, child)| Some((list, child.as_entries()?)))
        });
        let expanded = Expansion { templates, read: HashMap::default() }.expand(root, &rest)?;
        Ok(Tree::from_branch(configuration.schema.clone(), expanded))
    }
}

impl<'t> Expansion<'t> {
    /// Descendants come first, so that the nearest template wins.
    fn expand(&mut self, node: Node<'t>, branch: &Branch) -> Result<Branch> {
        if branch.annotations().children().any(|(_, own)| own.get::<Templates>().is_some()) {
            return Err(Error::new(
                ErrorTag::BadAttribute,
                "a template applies to a container or a list entry, not to a leaf in it",
            ));
        }
        let mut new =
            rewrite(node, branch, &mut |child, inner| self.expand(child, inner).map(Some))?;
        let Some(names) = branch.annotations().get::<Templates>() else { return Ok(new) };
        new.annotations_mut().remove::<Templates>();
        for name in names.split_whitespace() {
            new = fill_in(node, &new, &self.template(name, node, branch)?);
        }
        Ok(new)
    }

    /// A template as an instance of `node`. An entry needs keys, so it gets those of its first `user`.
    fn template(&mut self, name: &str, node: Node<'t>, user: &Branch) -> Result<Branch> {
        let key = (name.to_owned(), node.id());
        if let Some(known) = self.read.get(&key) {
            return Ok(known.clone());
        }
        let found = self.templates.and_then(|(list, entries)| {
            Some((list, entries.find([&Value::String(name.into())].into_iter())?.1))
        });
        let (list, entry) = found.ok_or_else(|| {
            Error::new(ErrorTag::DataMissing, format!("there is no template `{name}`"))
        })?;
        let mut sink = Builder::default();
        for (_, child) in entry.iter(list) {
            let Child::Any(content) = child else { continue };
            let keys = write_children(
                &Branch::with_keys(user.keys(node.keys().len()).cloned()),
                node,
                content.format(),
            )?;
            let text = joined(&keys, &content.text(), content.format());
            let reader = Reader::new().format(content.format()).content(Content::Config);
            reader.read_into(text.as_bytes(), Top::Children(node), &mut sink).map_err(|error| {
                Error::new(
                    error.tag(),
                    format!(
                        "the template `{name}` does not fit here: {}",
                        error.without_positions()
                    ),
                )
            })?;
        }
        Ok(self.read.entry(key).or_insert(sink.into_branch()).clone())
    }
}

/// One document with the nodes of two.
fn joined(first: &str, second: &str, format: Format) -> String {
    if format == Format::Xml {
        return format!("{first}{second}");
    }
    let members = [first, second].map(|text| {
        text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text).trim()
    });
    format!(
        "{{{}}}",
        members.into_iter().filter(|members| !members.is_empty()).collect::<Vec<_>>().join(",")
    )
}
