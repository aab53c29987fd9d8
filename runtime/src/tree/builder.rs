//! Builds a branch from what a reader, or a generated struct, gives.

use std::mem::{replace, take};

use yang_schema::__private::methods::*;
use yang_schema::{Node, Step, Value};

use super::{Branch, Child};
use crate::base::annotations::Annotations;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::stream::{Sink, Source};

#[derive(Default)]
pub(crate) struct Builder {
    /// Those of all open instances, so that each is allocated once, at its final size.
    children: Vec<(u32, Child)>,
    /// Where those of the innermost start.
    start: usize,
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

    #[inline(always)]
    fn find(&self, node: Node<'_>) -> Result<usize, usize> {
        let position = node.position() as u32;
        match self.children[self.start..].last() {
            Some(&(last, _)) if last == position => Ok(self.children.len() - 1),
            Some(&(last, _)) if last > position => {
                let own = &self.children[self.start..];
                let found = own.binary_search_by_key(&position, |&(found, _)| found);
                found.map(|at| self.start + at).map_err(|at| self.start + at)
            }
            _ => Err(self.children.len()),
        }
    }

    #[inline(always)]
    fn put(&mut self, node: Node<'_>, child: Child) -> Result<()> {
        match self.find(node) {
            Err(at) if at == self.children.len() => {
                self.children.push((node.position() as u32, child))
            }
            Err(at) => self.children.insert(at, (node.position() as u32, child)),
            Ok(at) => self.children[at].1 = child,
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
        let (start, own) = (self.children.len(), take(&mut self.annotations));
        let outer = replace(&mut self.start, start);
        let is_kept = fill(self);
        self.start = outer;
        let branch = Branch::take(&mut self.children, start, replace(&mut self.annotations, own));
        if !is_kept {
            return Ok(());
        }

        if let Ok(at) = self.find(node)
            && let Child::List(entries) = &mut self.children[at].1
        {
            let refuse =
                |entry: Branch| duplicate_entry(Step::new(node.qname(), entry.predicate(node)));
            return entries.append(branch).map_err(refuse);
        }
        self.put(node, Child::of_branch(node, branch))
    }

    fn finish(&mut self, annotations: Annotations) -> Result<()> {
        self.annotations = annotations;
        Ok(())
    }
}
