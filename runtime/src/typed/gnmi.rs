//! Typed paths to and from gNMI's.

use yang_schema::{InstanceIdentifier, Predicate};

use super::Path;
use crate::base::error::{Error, ErrorTag, Result};
use crate::tree::gnmi::{self, write};
use crate::tree::{Hop, locate_pattern, path_of};

/// `like` are the steps of a path of the same node, which tell namesakes apart.
fn read<'s>(text: &str, like: &[Hop<'s>]) -> Result<Vec<Hop<'s>>, String> {
    // An origin, as in `openconfig:/interfaces`, says which models are meant.
    let text = text
        .split_once(":/")
        .filter(|(origin, _)| !origin.contains(['/', '[']))
        .map_or(text, |(_, path)| path);
    let hops = gnmi::read(text, |above, module, local| {
        let name = || module.map_or(local.into(), |module| format!("{module}:{local}"));
        let Some(node) = like.get(above.len()).map(|hop| hop.node) else {
            return Err(format!("it goes on with `{}`", name()));
        };
        if node.instance_name() != local || module.is_some_and(|it| it != node.module().name()) {
            return Err(format!("it has `{}` in the place of `{}`", name(), node.name()));
        }
        Ok(node)
    })?;
    match like.get(hops.len()) {
        Some(missing) => Err(format!("it ends before `{}`", missing.node.name())),
        None => Ok(hops),
    }
}

impl<T> Path<T> {
    /// As a gNMI path, such as `/interfaces/interface[name=eth0]/config/mtu`. That has no place for
    /// a position, or for the value of a leaf-list entry.
    ///
    /// # Errors
    ///
    /// If a key is not of its type.
    pub fn to_gnmi(&self) -> Result<String> {
        Ok(write(&locate_pattern(self.model.schema(), self.as_ref())?))
    }

    /// Reads a gNMI path to an instance of the same node as this path's, whatever its keys. Keys
    /// that are left out, or `*`, stand for each entry. An origin before it is passed over.
    ///
    /// # Errors
    ///
    /// If the text is no gNMI path, or leads to another node.
    pub fn parse_gnmi(&self, text: &str) -> Result<Self> {
        let schema = self.model.schema();
        let nodes: InstanceIdentifier = self
            .as_ref()
            .steps()
            .iter()
            .map(|step| yang_schema::Step::new(step.name().clone(), Predicate::None))
            .collect();
        let refuse = |reason| {
            Error::new(
                ErrorTag::InvalidValue,
                format!("{text:?} is no gNMI path to {nodes}: {reason}"),
            )
        };
        Ok(self.at(path_of(&read(text, &locate_pattern(schema, &nodes)?).map_err(refuse)?)))
    }
}
