//! A patch against a schema, without the data that it is for.

use yang_schema::{Node, Predicate, Schema, Value};

use super::{Patch, PatchEdit, PatchOperation, invalid, qualified};
use crate::base::anydata::AnyData;
use crate::base::error::{Error, Result};
use crate::base::kinds::{Content, Format};
use crate::base::stream::keys_predicate;
use crate::codec::context::Top;
use crate::codec::reader::{Finding, Reader};
use crate::codec::write::write_children;
use crate::edit::proposal::in_edit;
use crate::tree::{Builder, Hop, path_of};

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
    /// Checks the target, the place and the value of each edit. Returns the findings.
    pub(crate) fn check<'s>(
        &self,
        root: Node<'s>,
        base: &[Hop<'s>],
        is_lenient: bool,
    ) -> Result<Vec<Finding>> {
        let (base, mut warnings) = (with_keys(base), Vec::new());
        let faults = self.edits.iter().filter_map(|edit| {
            let read = edit.check(root, &base, is_lenient);
            let placed = |mut finding: Finding| {
                finding.error = in_edit(finding.error, &edit.id);
                finding
            };
            let noted = read.map(|found| warnings.extend(found.into_iter().map(placed)));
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
        is_lenient: bool,
    ) -> Result<Self> {
        let base = with_keys(base);
        for edit in &mut self.edits {
            let read = edit.read(schema.root(), &base, Some(format), is_lenient);
            edit.value = read.map_err(|error| in_edit(error, &edit.id))?.0;
        }
        Ok(self)
    }
}

impl PatchEdit {
    fn check<'s>(
        &self,
        root: Node<'s>,
        base: &[Hop<'s>],
        is_lenient: bool,
    ) -> Result<Vec<Finding>> {
        let format = self.value.as_ref().filter(|_| is_lenient).map(AnyData::format);
        let (repaired, findings) = self.read(root, base, format, is_lenient)?;
        Self { value: repaired.or_else(|| self.value.clone()), ..self.clone() }
            .as_edit(root, base)?;
        let hops = Self::locate(root, base, &self.target)?;
        let is_ordering = matches!(self.operation, PatchOperation::Insert | PatchOperation::Move);
        let fault = match hops.last().map(|hop| hop.node) {
            Some(node) if !node.is_config() => format!("`{}` is not configuration", node.name()),
            Some(node) if is_ordering && !node.is_ordered_by_user() => {
                format!("the user does not order `{}`", node.name())
            }
            _ => return Ok(findings),
        };
        Err(invalid(fault).with_path(path_of(&hops)))
    }

    /// Reads the value. Returns it in the format, if one is given, and the warnings.
    fn read<'s>(
        &self,
        root: Node<'s>,
        base: &[Hop<'s>],
        format: Option<Format>,
        is_lenient: bool,
    ) -> Result<(Option<AnyData>, Vec<Finding>)> {
        let hops = Self::locate(root, base, &self.target)?;
        let (Some(value), Some(&Hop { node, .. })) = (&self.value, hops.last()) else {
            return Ok((None, Vec::new()));
        };
        let reader = Reader::new().format(value.format()).content(Content::Config);
        let (reader, mut builder) =
            (Reader { doubts: true, is_lenient, ..reader }, Builder::default());
        let read = reader
            .read_into(qualified(value, node).text().as_bytes(), Top::Instance(node), &mut builder)
            .map_err(Error::without_positions)
            .map_err(|error| {
                if error.path().is_some() { error } else { error.with_path(path_of(&hops)) }
            })?;
        let (holder, parent) = (builder.into_branch(), node.data_parent().unwrap_or(root));
        let written =
            |format| AnyData::of_written(write_children(&holder, parent, format)?, format);
        Ok((format.map(written).transpose()?, read.findings))
    }
}
