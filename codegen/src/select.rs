//! Cuts a schema down to the subtrees that the user wants types for.

use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{Event, Site};
use yang_schema::{Node, NodeKind, Schema, Type};

use crate::Error;

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) keep: Vec<String>,
    pub(crate) drop: Vec<String>,
    pub(crate) config_only: bool,
}

impl Selection {
    pub(crate) fn cuts_subtrees(&self) -> bool {
        !self.keep.is_empty() || !self.drop.is_empty()
    }

    /// Also returns a note for each constraint that stays, and reads what goes.
    pub(crate) fn apply(&self, mut schema: Schema) -> Result<(Schema, Vec<String>), Error> {
        let mut kept = vec![self.keep.is_empty(); schema.nodes().len()];
        for path in &self.keep {
            kept[find(&schema, path)?.id().index()] = true;
        }
        for node in schema.nodes() {
            kept[node.id().index()] |=
                node.parent().is_some_and(|parent| kept[parent.id().index()]);
        }
        for path in &self.keep {
            find(&schema, path)?.ancestors().for_each(|above| kept[above.id().index()] = true);
        }
        for path in &self.drop {
            let node = find(&schema, path)?;
            if is_essential(node) {
                return Err(Error::request(format!(
                    "`{path}` cannot be dropped without its parent"
                )));
            }
            kept[node.id().index()] = false;
        }
        let is_wanted =
            |node: Node<'_>| kept[node.id().index()] && !(self.config_only && node.is_state());
        let mut stays = vec![true; kept.len()];
        for node in schema.nodes().skip(1) {
            let has_parent = node.parent().is_some_and(|parent| stays[parent.id().index()]);
            stays[node.id().index()] = has_parent && (is_wanted(node) || is_essential(node));
        }
        let stays = |node: Node<'_>| stays[node.id().index()];
        let staying = schema.nodes().filter(|&node| self.cuts_subtrees() && stays(node));
        let notes = staying.flat_map(|node| weakened(node, &stays)).collect();
        schema.retain(stays);
        Ok((schema, notes))
    }
}

/// What becomes of the constraints of a node that read nodes which do not stay.
fn weakened(node: Node<'_>, stays: &dyn Fn(Node<'_>) -> bool) -> Vec<String> {
    fn targets<'s>(ty: Type<'s>) -> Vec<Node<'s>> {
        let own =
            ty.leafref().filter(|_| ty.requires_instance()).and_then(|leafref| leafref.target());
        ty.members().flat_map(targets).chain(own).collect()
    }
    let lost = node.ty().into_iter().flat_map(targets).filter(|&target| !stays(target));
    let mut notes: Vec<_> = lost
        .map(|target| format!("the leafref of {node} is not checked, as {target} is left out"))
        .collect();
    let musts = node.musts().map(|must| ("must", Site::of_must(node, must)));
    for (keyword, site) in musts.chain(node.whens().map(|when| ("when", Site::of_when(node, when))))
    {
        let mut gone = None;
        site.reach(&mut |event| {
            if let Event::Step { to, .. } = event {
                gone = gone.or(to.iter().map(|at| at.node).find(|&at| !stays(at)));
            }
        });
        notes.extend(gone.map(|gone| {
            format!("a `{keyword}` of {node} takes {gone} for absent, as that is left out")
        }));
    }
    let is_cut = node.uniques().flatten().find(|&leaf| !stays(leaf));
    notes.extend(
        is_cut.map(|leaf| format!("a `unique` of {node} is not checked, as {leaf} is left out")),
    );
    notes
}

pub(crate) fn is_essential(node: Node<'_>) -> bool {
    node.is_key() || matches!(node.kind(), NodeKind::Root | NodeKind::Input | NodeKind::Output)
}

fn find<'s>(schema: &'s Schema, path: &str) -> Result<Node<'s>, Error> {
    schema.find(path).ok_or_else(|| {
        let mut prefixes = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
        let last = prefixes.find_map(|prefix| schema.find(prefix)).unwrap_or(schema.root());
        let step = |child: Node<'_>| child.to_string().rsplit('/').next().map(String::from);
        let children: Vec<_> = last.children().take(20).filter_map(step).collect();
        Error::request(format!(
            "the schema has no node `{path}`; `{last}` has {}",
            children.join(", ")
        ))
    })
}
