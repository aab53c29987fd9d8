//! Validation of what a document holds, which may be only a part of a tree.

use yang_schema::Node;

use super::check::Checker;
use super::{Valid, scope};
use crate::base::error::{Error, Result};
use crate::base::kinds::Content;
use crate::tree::{Hop, Tree};
use crate::xpath::Accessible;

impl Tree {
    /// The message that the tree consists of, if the children of `above` are all of it.
    pub(crate) fn whole_message(&self, above: &[Hop<'_>]) -> Option<Node<'_>> {
        let hops = self.message_hops().filter(|hops| hops.len() >= above.len())?;
        hops.last().map(|hop| hop.node)
    }

    /// Validates the children of `above`. Below the root, each is checked without the data round it.
    pub(crate) fn validate_part(
        &self,
        above: &[Hop<'_>],
        content: Content,
        is_json: bool,
    ) -> Result<Valid> {
        // `<ok/>` answers an operation that it does not name.
        let is_ok = content == Content::Reply && self.is_empty();
        let is_whole = above.is_empty() || self.whole_message(above).is_some();
        if content == Content::Edit || is_whole && !is_ok {
            return self.validate_as(content, is_json);
        }
        let mut checker = Checker::new(Accessible::new(&self.schema, &self.root), scope(content));
        checker.is_json = is_json;
        let mut parent = Some(checker.tree.root.clone());
        for hop in above {
            parent = parent.and_then(|parent| checker.instances(&parent, hop.node).pop());
        }
        if let Some((parent, branch)) = parent.as_ref().and_then(|at| Some((at, at.branch()?))) {
            // The keys belong to the path, and may be unknown.
            for (node, _) in branch.iter(parent.node).filter(|(node, _)| !node.is_key()) {
                checker.alone = Some(node);
                let instances = checker.instances(parent, node);
                instances.iter().for_each(|instance| checker.instance(instance));
                checker.uniques(node, &instances);
            }
        }
        let mut warnings = checker.errors;
        if content != Content::Operational {
            Error::gather(warnings.drain(..))?;
        }
        // As an edit, it is validated anew by an update, and not taken for a whole valid tree.
        Ok(self.validate_as(Content::Edit, is_json)?.with_warnings(warnings))
    }
}

impl Valid {
    pub(crate) fn with_warnings(self, warnings: Vec<Error>) -> Self {
        Self { warnings: warnings.into(), ..self }
    }
}
