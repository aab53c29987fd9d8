//! A patch against a schema, without the data that it is for.

use yang_schema::{Node, Predicate, Schema, Value};

use super::{Patch, PatchEdit, qualified};
use crate::base::anydata::AnyData;
use crate::base::error::{Error, Result};
use crate::base::kinds::{Content, Format};
use crate::base::stream::keys_predicate;
use crate::codec::context::Top;
use crate::codec::reader::{Finding, Reader};
use crate::codec::write::write_children;
use crate::edit::proposal::in_edit;
use crate::tree::{Builder, Hop};

/// An entry whose keys are not known gets empty ones, as a target has to name one instance.
fn with_keys<'s>(base: &[Hop<'s>]) -> Vec<Hop<'s>> {
    let keyed = |hop: &Hop<'s>| match hop.predicate {
        Predicate::Position(_) if hop.node.keys().len() > 0 => Hop {
            node: hop.node,
            predicate: keys_predicate(hop.node, std::iter::repeat(Value::Empty)),
        },
        _ => hop.clone(),
    };
    base.iter().map(keyed).collect()
}

impl Patch {
    /// Checks the target, the place and the value of each edit. Returns the warnings.
    pub(crate) fn check<'s>(&self, root: Node<'s>, base: &[Hop<'s>]) -> Result<Vec<Finding>> {
        let (base, mut warnings) = (with_keys(base), Vec::new());
        let faults = self.edits.iter().filter_map(|edit| {
            let read = edit.as_edit(root, &base).and_then(|_| edit.read(root, &base, None));
            let placed = |mut finding: Finding| {
                finding.error = in_edit(finding.error, &edit.id);
                finding
            };
            let noted = read.map(|(_, found)| warnings.extend(found.into_iter().map(placed)));
            noted.err().map(|error| in_edit(error, &edit.id))
        });
        Error::gather(faults).map(|()| warnings)
    }

    /// Whether every target names a node below `base`.
    pub(crate) fn starts_at<'s>(&self, root: Node<'s>, base: &[Hop<'s>]) -> bool {
        let base = with_keys(base);
        self.edits.iter().all(|edit| PatchEdit::locate(root, &base, &edit.target).is_ok())
    }

    /// The patch with its values in this format, for [`to_text`](Self::to_text). Its targets start
    /// at the instance `base`.
    pub(crate) fn convert<'s>(
        mut self,
        schema: &'s Schema,
        base: &[Hop<'s>],
        format: Format,
    ) -> Result<Self> {
        let base = with_keys(base);
        for edit in &mut self.edits {
            let read = edit.read(schema.root(), &base, Some(format));
            edit.value = read.map_err(|error| in_edit(error, &edit.id))?.0;
        }
        Ok(self)
    }
}

impl PatchEdit {
    /// Reads the value. Returns it in the format, if one is given, and the warnings.
    fn read<'s>(
        &self,
        root: Node<'s>,
        base: &[Hop<'s>],
        format: Option<Format>,
    ) -> Result<(Option<AnyData>, Vec<Finding>)> {
        let target = Self::locate(root, base, &self.target)?.pop();
        let (Some(value), Some(Hop { node, .. })) = (&self.value, target) else {
            return Ok((None, Vec::new()));
        };
        let reader = Reader::new().format(value.format()).content(Content::Config);
        let (reader, mut builder) = (Reader { doubts: true, ..reader }, Builder::default());
        let read = reader
            .read_into(qualified(value, node).text().as_bytes(), Top::Instance(node), &mut builder)
            .map_err(Error::without_positions)?;
        let (holder, parent) = (builder.into_branch(), node.data_parent().unwrap_or(root));
        let written =
            |format| AnyData::of_written(write_children(&holder, parent, format)?, format);
        Ok((format.map(written).transpose()?, read.findings))
    }
}
