//! Brings stored configuration into line with a schema that it no longer fits.

use std::fmt;
use std::sync::Arc;

use foldhash::HashSet;
use yang_schema::{InstanceIdentifier, Predicate, QName, Schema, Step, Value};

use super::fit::{Fault, fit};
use super::header::Section;
use super::item::{Body, Item};
use super::modules::Modules;
use super::{Stored, failure};
use crate::base::error::{Error, Result};
use crate::tree::Tree;

pub(crate) type Hook = Box<dyn FnOnce(&mut Migration) -> Result<()> + Send>;

/// Stored configuration that does not fit the schema, or is not valid by it.
///
/// First [`resolve`](Self::resolve) what does not fit, then complete the
/// [trees](Self::trees_mut). Both cover running, startup and the rollback point of a confirmed
/// commit. Nothing is written unless all of them then fit and are valid.
pub struct Migration {
    schema: Arc<Schema>,
    modules: Modules,
    parts: Vec<Part>,
    is_completing: bool,
}

struct Part {
    section: Section,
    root: Item,
    /// What fits of `root`.
    tree: Tree,
    faults: Vec<Fault>,
}

impl Migration {
    pub(super) fn new(schema: &Arc<Schema>, modules: Modules, roots: Vec<(Section, Item)>) -> Self {
        let part = |(section, root)| {
            let (tree, faults) = fit(schema, &modules, &root);
            Part { section, root, tree, faults }
        };
        let parts = roots.into_iter().map(part).collect();
        Self { schema: schema.clone(), modules, parts, is_completing: false }
    }

    /// The revision that a module had at the last commit, if it was there and had one.
    pub fn stored_revision(&self, module: &str) -> Option<&str> {
        self.modules.revision(module)
    }

    /// Gives `remedy` each instance that does not fit, once for each tree that has it.
    ///
    /// What lies below a misfit comes later, if it does not fit where that was moved to. A misfit
    /// that is left alone makes the migration fail.
    ///
    /// # Errors
    ///
    /// The first of `remedy`, or if [`trees_mut`](Self::trees_mut) has been called.
    pub fn resolve(&mut self, mut remedy: impl FnMut(&mut Misfit) -> Result<()>) -> Result<()> {
        if self.is_completing {
            return Err(failure("a migration resolves its misfits before it changes the trees"));
        }
        for part in &mut self.parts {
            let mut offered = HashSet::default();
            while part.offer(&mut offered, &mut remedy)? {
                (part.tree, part.faults) = fit(&self.schema, &self.modules, &part.root);
            }
        }
        Ok(())
    }

    /// What fits of each stored tree, to change at will: to set a new mandatory leaf, say.
    pub fn trees_mut(&mut self) -> impl Iterator<Item = &mut Tree> {
        self.is_completing = true;
        self.parts.iter_mut().map(|part| &mut part.tree)
    }

    /// The trees if all fits and is accepted, or else every fault.
    pub(super) fn outcome(&self, accept: &dyn Fn(&Stored) -> Result<()>) -> Result<Stored> {
        if self.parts.iter().any(|part| !Arc::ptr_eq(part.tree.schema(), &self.schema)) {
            return Err(failure("the migration left a tree of another schema"));
        }
        let tree = |section| {
            self.parts.iter().find(|part| part.section == section).map(|part| part.tree.clone())
        };
        let stored = Stored {
            running: tree(Section::Running).unwrap_or_else(|| Tree::new(&self.schema)),
            startup: tree(Section::Startup),
            rollback: tree(Section::Rollback),
        };
        let (mut errors, mut named) = (Vec::new(), HashSet::default());
        for Part { section, faults, .. } in &self.parts {
            for Fault { path, error, annotation, .. } in faults {
                if named.insert((path.clone(), annotation.clone())) {
                    let message = format!("{} (in {section})", error.message());
                    errors.push(Error::new(error.tag(), message).with_path(path));
                }
            }
        }
        // That a misfit is missing from its tree is no news.
        let is_news =
            |error: &Error| error.path().is_none_or(|path| !named.contains(&(path.clone(), None)));
        errors.extend(accept(&stored).err().into_iter().flat_map(Error::split).filter(is_news));
        Error::gather(errors).map(|()| stored)
    }
}

impl Part {
    /// Offers the misfits that have not been offered yet. Returns whether there were any.
    fn offer(
        &mut self,
        offered: &mut HashSet<(Vec<usize>, Option<QName>)>,
        remedy: &mut dyn FnMut(&mut Misfit) -> Result<()>,
    ) -> Result<bool> {
        let (mut any, mut moved) = (false, Vec::new());
        for Fault { indexes, path, error, annotation } in &self.faults {
            let Some(item) = self.root.at_mut(indexes) else { continue };
            if matches!(item.body, Body::Above(_))
                || !offered.insert((indexes.clone(), annotation.clone()))
            {
                continue;
            }
            any = true;
            let mut misfit = Misfit {
                node: node_path(path),
                path: path.clone(),
                reason: error.clone(),
                annotation: annotation.clone(),
                item: item.clone(),
                parent: None,
            };
            remedy(&mut misfit)?;
            match misfit.parent {
                Some(parent) => {
                    item.body = Body::Gone;
                    moved.push((parent, misfit.item));
                }
                None => *item = misfit.item,
            }
        }
        let Body::Branch(top) = &mut self.root.body else { return Ok(any) };
        for (parent, item) in moved {
            let indexes = std::iter::once(top.len()).chain(parent.steps().iter().map(|_| 0));
            offered.insert((indexes.collect(), None));
            top.push(parent.steps().iter().rfold(item, |item, step| Item {
                step: step.clone(),
                notes: Vec::new(),
                body: Body::Above(Box::new(item)),
            }));
        }
        Ok(any)
    }
}

impl fmt::Debug for Migration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = self.parts.iter().flat_map(|part| &part.faults).map(|fault| &fault.path);
        f.write_str("Migration ")?;
        f.debug_list().entries(paths).finish()
    }
}

fn node_path(path: &InstanceIdentifier) -> String {
    let bare = |step: &Step| Step::new(step.name().clone(), Predicate::None);
    path.steps().iter().map(bare).collect::<InstanceIdentifier>().to_string()
}

/// A stored instance, with all below it, or one annotation, that does not fit the schema.
pub struct Misfit {
    path: InstanceIdentifier,
    node: String,
    reason: Error,
    annotation: Option<QName>,
    item: Item,
    /// Where it goes, if it leaves its parent.
    parent: Option<InstanceIdentifier>,
}

impl Misfit {
    /// Where it is: `/example:port[id='1']/speed`.
    pub fn path(&self) -> &InstanceIdentifier {
        &self.path
    }

    /// Its path without predicates, to match on: `/example:port/speed`.
    pub fn node(&self) -> &str {
        &self.node
    }

    /// Why it does not fit.
    pub fn reason(&self) -> &Error {
        &self.reason
    }

    /// The name of the annotation, if that is what does not fit. The other methods then read,
    /// rewrite, rename and discard the annotation and not the instance.
    pub fn annotation(&self) -> Option<&QName> {
        self.annotation.as_ref()
    }

    /// Its value in canonical form, or an anydata's content. A container or list entry has none.
    pub fn text(&self) -> Option<String> {
        let Some(name) = &self.annotation else { return self.item.text() };
        self.item.notes.iter().find(|note| note.name == *name).map(|note| note.value.to_string())
    }

    /// The path and text of every value at or below its instance.
    pub fn values(&self) -> Vec<(InstanceIdentifier, String)> {
        let (mut values, mut open) = (Vec::new(), vec![(self.path.clone(), &self.item)]);
        while let Some((path, item)) = open.pop() {
            let children = item.children().iter().rev();
            open.extend(children.map(|child| (path.join(child.step.clone()), child)));
            values.extend(item.text().map(|text| (path, text)));
        }
        values
    }

    /// Drops it, with all below it.
    pub fn discard(&mut self) {
        match &self.annotation {
            Some(name) => self.item.notes.retain(|note| note.name != *name),
            None => self.item.body = Body::Gone,
        }
    }

    /// Makes it the value that `text` spells. An entry of a leaf-list keeps its place.
    pub fn rewrite(&mut self, text: impl fmt::Display) {
        let value = Value::String(text.to_string().into());
        match self.item.notes.iter_mut().find(|note| Some(&note.name) == self.annotation.as_ref()) {
            Some(note) => note.value = value,
            None => self.item.body = Body::Value(value),
        }
    }

    /// Gives it another name: `name` in the same module, or `module:name`. Entries keep their keys
    /// and their order.
    pub fn rename(&mut self, name: &str) {
        let renamed = |old: &QName| name.parse().unwrap_or_else(|_| old.sibling(name));
        match self.item.notes.iter_mut().find(|note| Some(&note.name) == self.annotation.as_ref()) {
            Some(note) => {
                note.name = renamed(&note.name);
                self.annotation = Some(note.name.clone());
            }
            None => {
                let step = &self.item.step;
                self.item.step = Step::new(renamed(step.name()), step.predicate().clone());
            }
        }
    }

    /// Moves it, with all below it, to a path; the nodes above that are made if they are missing.
    ///
    /// An entry takes the keys in the path, or keeps its own if the last step has none. It keeps its
    /// place if its parent stays the same.
    ///
    /// # Errors
    ///
    /// If the path names the root, or the misfit is an annotation.
    pub fn move_to(&mut self, path: impl AsRef<InstanceIdentifier>) -> Result<()> {
        let path = path.as_ref();
        let (Some(last), None) = (path.steps().last(), &self.annotation) else {
            let message = "only an instance can be moved, and only to a path below the root";
            return Err(failure(message).with_path(&self.path));
        };
        let predicate = match last.predicate() {
            Predicate::None => self.item.step.predicate(),
            given => given,
        };
        self.item.step = Step::new(last.name().clone(), predicate.clone());
        if let Predicate::Value(value) = last.predicate() {
            self.item.body = Body::Value(value.clone());
        }
        // By their text, because the keys of a parsed path have no types.
        let text = |path: &InstanceIdentifier| path.parent().map(|parent| parent.to_string());
        self.parent = path.parent().filter(|_| text(path) != text(&self.path));
        Ok(())
    }
}

impl fmt::Debug for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Misfit({}: {})", self.path, self.reason)
    }
}
