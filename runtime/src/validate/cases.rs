//! What an edit sets, and that it sets nodes of only one case.

use yang_schema::Node;

use crate::base::annotations::Annotations;
use crate::base::attributes::Operation;
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};
use crate::base::stream::{Source, out_of, step};
use crate::tree::{Branch, Child, Entries, Tree};

pub(crate) fn operation_of(
    annotations: &Annotations,
    inherited: Option<Operation>,
) -> Option<Operation> {
    annotations.get::<Operation>().or(inherited)
}

/// Whether an edit sets anything at or below one of its children.
pub(crate) fn sets(
    parent: &Branch,
    node: Node<'_>,
    child: &Child,
    inherited: Option<Operation>,
) -> bool {
    let is_setting = |annotations| {
        !matches!(
            operation_of(annotations, inherited),
            None | Some(Operation::Delete | Operation::Remove)
        )
    };
    let within = |branch: &'_ Branch| {
        let operation = operation_of(branch.annotations(), inherited);
        let is_set = !matches!(operation, None | Some(Operation::Delete | Operation::Remove))
            && !node.is_non_presence_container();
        is_set
            || !branch.annotations().is_removal()
                && branch
                    .iter(node)
                    .any(|(inner, child)| !inner.is_key() && sets(branch, inner, child, operation))
    };
    match child {
        Child::Container(branch) => within(branch),
        Child::List(entries) => entries.iter().any(|(_, entry)| within(entry)),
        Child::LeafList(values) if parent.annotations().has_children() => {
            parent.annotations().of_entries(node, values).into_iter().any(is_setting)
        }
        _ => is_setting(parent.annotations().of(node)),
    }
}

/// An edit may set nodes of only one case of a choice (RFC 7950 section 8.3.1).
pub(crate) fn check_cases(edit: &Tree) -> Result<()> {
    fn check(branch: &Branch, node: Node<'_>) -> Result<()> {
        let mut chosen: Vec<(Node<'_>, Node<'_>)> = Vec::new();
        for (child, instances) in branch.iter(node) {
            for case in
                child.cases().filter(|_| sets(branch, child, instances, Some(Operation::Merge)))
            {
                if let Some((_, rival)) = chosen
                    .iter()
                    .find(|(other, _)| other.parent() == case.parent() && *other != case)
                {
                    let message = format!(
                        "`{}` and `{}` are in different cases of a choice",
                        child.name(),
                        rival.name()
                    );
                    let error = Error::new(ErrorTag::BadElement, message)
                        .with_info(ErrorInfo::BadElement(child.name().into()));
                    return Err(error.with_rule("RFC 7950 8.3.1").below(step(child)));
                }
                chosen.push((case, child));
            }
            let entries =
                instances.as_entries().into_iter().flat_map(Entries::iter).map(|(_, entry)| entry);
            let mut inner = entries
                .chain(instances.as_branch())
                .filter(|inner| !inner.annotations().is_removal());
            inner.try_for_each(|inner| check(inner, child).map_err(out_of(inner, child)))?;
        }
        Ok(())
    }
    check(&edit.root, edit.schema.root())
}
