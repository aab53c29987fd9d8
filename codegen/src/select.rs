//! Cuts a schema down to the subtrees that the user wants types for.

use yang_schema::{Node, NodeKind, Schema};

use crate::Error;

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) keep: Vec<String>,
    pub(crate) drop: Vec<String>,
    pub(crate) config_only: bool,
}

impl Selection {
    pub(crate) fn apply(&self, mut schema: Schema) -> Result<Schema, Error> {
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
        schema.retain(|node| is_wanted(node) || is_essential(node));
        Ok(schema)
    }
}

fn is_essential(node: Node<'_>) -> bool {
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
