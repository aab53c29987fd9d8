//! Builds a branch from what a reader, or a generated struct, gives.

use yang_schema::{Node, Step, Value};

use super::{Branch, Child};
use crate::flow::{Sink, Source};
use crate::{Annotations, AnyData, Error, ErrorTag, Result};

#[derive(Default)]
pub(crate) struct Builder {
    children: Vec<(u32, Child)>,
    annotations: Annotations,
}

pub(crate) fn duplicate_entry(step: Step) -> Error {
    Error::new(ErrorTag::BadElement, "the list has an entry with these keys already")
        .with_rule("RFC 7950 7.8.2")
        .below(step)
}

impl Builder {
    pub(crate) fn into_branch(self) -> Branch {
        Branch::new(self.children, self.annotations)
    }

    #[inline]
    fn find(&self, node: Node<'_>) -> Result<usize, usize> {
        let position = node.position() as u32;
        match self.children.last() {
            Some(&(last, _)) if last >= position => {
                self.children.binary_search_by_key(&position, |&(found, _)| found)
            }
            _ => Err(self.children.len()),
        }
    }

    #[inline]
    fn put(&mut self, node: Node<'_>, child: Child) -> Result<()> {
        match self.find(node) {
            Ok(at) => self.children[at].1 = child,
            Err(at) => self.children.insert(at, (node.position() as u32, child)),
        }
        Ok(())
    }
}

impl Sink for Builder {
    fn leaf(&mut self, node: Node<'_>, value: Value) -> Result<()> {
        self.put(node, Child::Leaf(value))
    }

    fn valueless_leaf(&mut self, node: Node<'_>) {
        let _ = self.leaf(node, Value::Empty);
    }

    fn leaf_list(&mut self, node: Node<'_>, values: Vec<Value>) -> Result<()> {
        self.put(node, Child::LeafList(values.into()))
    }

    fn any(&mut self, node: Node<'_>, content: AnyData) -> Result<()> {
        self.put(node, Child::Any(content))
    }

    fn branch(
        &mut self,
        node: Node<'_>,
        fill: &mut dyn FnMut(&mut dyn Sink) -> bool,
    ) -> Result<()> {
        let mut inner = Self::default();
        if !fill(&mut inner) {
            return Ok(());
        }
        let branch = inner.into_branch();

        if let Ok(at) = self.find(node)
            && let Child::List(entries) = &mut self.children[at].1
        {
            if entries.find(entries.keys_of(&branch)).is_some() {
                return Err(duplicate_entry(Step::new(node.qname(), branch.predicate(node))));
            }
            entries.insert(branch, None);
            return Ok(());
        }
        self.put(node, Child::of_branch(node, branch))
    }

    fn finish(&mut self, annotations: Annotations) -> Result<()> {
        self.annotations = annotations;
        Ok(())
    }
}
