//! Follows prefixes and names from file to file without compiling, so faults do not get in the way.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use yang_parser::__private::{File, Keyword, Library, Reference};

use super::{Entry, Written};

/// The files that can be had, each read at most once.
pub(crate) struct Shelf {
    pub(crate) library: Library,
    read: HashMap<PathBuf, Rc<Written>>,
}

/// An [`Entry`] that keeps its file.
#[derive(Clone)]
pub(crate) struct Held {
    pub(crate) written: Rc<Written>,
    index: usize,
}

impl Held {
    pub(crate) fn new(written: &Rc<Written>, entry: Entry<'_>) -> Self {
        Self { written: written.clone(), index: entry.index }
    }

    pub(crate) fn entry(&self) -> Entry<'_> {
        Entry { written: &self.written, index: self.index }
    }
}

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.written.file.source.path == other.written.file.source.path
    }
}

impl Shelf {
    pub(crate) fn new(library: Library) -> Self {
        Self { library, read: HashMap::default() }
    }

    pub(crate) fn written(&mut self, file: &Arc<File>) -> Rc<Written> {
        let known = self.read.get(&file.source.path).filter(|old| Arc::ptr_eq(&old.file, file));
        let written = known.cloned().unwrap_or_else(|| Rc::new(Written::of(file.clone())));
        self.read.insert(file.source.path.clone(), written.clone());
        written
    }

    /// The file that an `import`, `include` or `belongs-to` names.
    pub(crate) fn follow(&mut self, link: Entry<'_>) -> Result<Rc<Written>, String> {
        let revision = link.find(Keyword::RevisionDate).map(Entry::value);
        let is_own = link.keyword() != Keyword::Import;
        let near = link.written.file.source.path.parent().filter(|_| is_own);
        let file = self.library.find(&link.value(), revision.as_deref(), near)?;
        Ok(self.written(&file))
    }

    /// The files of the module that a prefix stands for in `from`.
    fn files(&mut self, from: &Rc<Written>, prefix: Option<&str>) -> Vec<Rc<Written>> {
        let declared = |prefix| from.prefixes().find(|(own, _)| own == prefix);
        let mut files: Vec<_> = match prefix.map(declared) {
            Some(None) => Vec::new(),
            Some(Some((_, link))) if link.keyword() == Keyword::Import => {
                self.follow(link).into_iter().collect()
            }
            _ => vec![from.clone()],
        };
        let mut at = 0;
        while let Some(file) = files.get(at).cloned() {
            for link in file.root().all(Keyword::BelongsTo).chain(file.root().all(Keyword::Include))
            {
                let is_known = files.iter().any(|known| known.root().value() == link.value());
                let Some(found) = (!is_known).then(|| self.follow(link).ok()).flatten() else {
                    continue;
                };
                if files.iter().all(|known| !Rc::ptr_eq(known, &found)) {
                    files.push(found);
                }
            }
            at += 1;
        }
        files
    }

    /// The definitions of a kind that a prefix leads to from a statement, the nearest first
    /// (RFC 7950 section 5.5).
    pub(crate) fn visible(
        &mut self,
        from: &Held,
        kind: Keyword,
        prefix: Option<&str>,
    ) -> Vec<Held> {
        let files = self.files(&from.written, prefix);
        let is_own = files.first().is_some_and(|first| Rc::ptr_eq(first, &from.written));
        let is_nested = |outer: &Entry<'_>| is_own && outer.index != from.written.root().index;
        let nested = from.entry().lineage().filter(is_nested).flat_map(|outer| outer.all(kind));
        let mut all: Vec<_> = nested.map(|entry| Held::new(&from.written, entry)).collect();
        for file in &files {
            all.extend(file.root().all(kind).map(|entry| Held::new(file, entry)));
        }
        all
    }

    pub(crate) fn look_up(&mut self, from: &Held, kind: Keyword, name: &str) -> Option<Held> {
        let Reference { prefix, name, .. } = Reference::new(name);
        self.visible(from, kind, prefix).into_iter().find(|found| found.entry().value() == name)
    }
}
