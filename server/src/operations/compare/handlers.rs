//! The input and output of both revisions of `compare`.

use std::time::Duration;

use yang_protocol::__private::draft::ietf_nmda_compare as draft;
use yang_protocol::standard::ietf_nmda_compare as rfc;
use yang_runtime::{Call, Change, ChangeKind, Placement, Result};

use super::Comparison;
use crate::convert;
use crate::operations::parameters::{datastore, filter_spec};
use crate::operations::{Caller, Standard};

fn period(timeticks: Option<u32>) -> Duration {
    Duration::from_millis(u64::from(timeticks.unwrap_or(0)) * 10)
}

/// The `operation` of a change, and its `where`.
fn operation(change: &Change) -> (&'static str, Option<&'static str>) {
    let place =
        change.placement().map(|place| if *place == Placement::First { "first" } else { "after" });
    match change.kind() {
        ChangeKind::Create if place.is_some() => ("insert", place),
        ChangeKind::Create => ("create", None),
        ChangeKind::Delete => ("delete", None),
        ChangeKind::Move => ("move", place),
        _ => ("replace", None),
    }
}

/// Adds a change to a patch, of whichever revision's type, and gives its edit.
macro_rules! add_edit {
    ($patch:expr, $diff:expr, $change:expr, $format:expr) => {{
        let id = ($patch.edit.len() + 1).to_string();
        let (edit, (operation, place)) = ($patch.edit.get_or_insert(id), operation($change));
        edit.operation = Some(convert(operation)?);
        edit.target = Some($change.target());
        edit.point = $change.placement().and_then(Placement::point);
        edit.r#where = place.map(convert).transpose()?;
        if $change.kind() != ChangeKind::Move {
            edit.value = $diff.new_instance($change, $format)?;
        }
        edit
    }};
}

impl rfc::Handler for Standard {
    async fn compare(
        &self,
        call: &Call,
        input: rfc::compare::Input,
    ) -> Result<rfc::compare::Output> {
        use rfc::compare::output::{CompareResponse, compare_response::Differences};
        let comparison = Comparison {
            source: datastore(input.source)?,
            target: datastore(input.target)?,
            filter: filter_spec!(input.filter_spec, rfc::compare::input::FilterSpec),
            all: input.all,
            report_origin: input.report_origin,
            dampening: period(input.dampening),
        };
        let caller = Caller::of(call)?;
        let super::Differences { diff, changes } = comparison.run(caller).await?;
        let mut differences = Differences::default();
        differences.yang_patch.patch_id = Some(comparison.patch_id());
        for change in &changes {
            let edit = add_edit!(differences.yang_patch, diff, change, caller.format);
            edit.source_value = diff.old_instance(change, caller.format)?;
        }
        let response = match comparison.filter {
            Some(_) if diff.before().is_empty() && diff.after().is_empty() => {
                CompareResponse::NoMatches
            }
            _ => CompareResponse::Differences(differences),
        };
        Ok(rfc::compare::Output { compare_response: Some(response), ..Default::default() })
    }
}

impl draft::Handler for Standard {
    async fn compare(
        &self,
        call: &Call,
        input: draft::compare::Input,
    ) -> Result<draft::compare::Output> {
        let comparison = Comparison {
            source: datastore(input.source)?,
            target: datastore(input.target)?,
            filter: filter_spec!(input.filter_spec, draft::compare::input::FilterSpec),
            all: false,
            report_origin: false,
            dampening: period(input.dampening),
        };
        let caller = Caller::of(call)?;
        let super::Differences { diff, changes } = comparison.run(caller).await?;
        let mut output = draft::compare::Output::default();
        output.differences.yang_patch.patch_id = Some(comparison.patch_id());
        for change in &changes {
            add_edit!(output.differences.yang_patch, diff, change, caller.format);
        }
        Ok(output)
    }
}
