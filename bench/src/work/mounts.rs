//! The same data at the top, below one mount point, and spread over many instances of that.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use yang_parser::{Compiler, MountedSchema};
use yang_runtime::{Content, InstanceIdentifier, Schema, Tree};

use crate::answer::Answer;
use crate::inputs::{Router, interface_path, module_files};
use crate::measure::repeated;
use crate::outcome::{Figure, Outcome};

const HOST: &str = "module host { yang-version 1.1; namespace urn:host; prefix h;
  import ietf-yang-schema-mount { prefix mnt; }
  list device { key id; leaf id { type uint32; } container root { mnt:mount-point root; } } }";

/// Where the copies of a router are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Place {
    /// Each in a tree of its own.
    Top,
    /// All in one tree.
    Mounted,
}

fn schema(place: Place) -> Result<Arc<Schema>> {
    let files = module_files("router")?;
    let compiler = match place {
        Place::Top => files.iter().fold(Compiler::new(), Compiler::module),
        Place::Mounted => (Compiler::new().source("host.yang", HOST))
            .mount("host:root", files.iter().fold(MountedSchema::new(), MountedSchema::module)),
    };
    Ok(compiler.compile()?.into_schema())
}

pub fn run(place: Place, router: &Router, copies: usize, runs: usize) -> Result<Outcome> {
    let (schema, json) = (schema(place)?, router.json()?);
    let device = |id| format!(r#"{{"id":{id},"root":{json}}}"#);
    let (json, root) = match place {
        Place::Top => (vec![json.clone(); copies], ""),
        Place::Mounted => {
            let all = Vec::from_iter((0..copies).map(device)).join(",");
            (vec![format!(r#"{{"host:device":[{all}]}}"#)], "/host:device[id='0']/root")
        }
    };
    let each = |texts: &[String], read: &dyn Fn(&String) -> yang_runtime::Result<Tree>| {
        Ok(texts.iter().map(read).collect::<Result<Vec<_>, _>>()?)
    };
    let mut outcome = Outcome::default();
    let (seconds, trees) = repeated(runs, || each(&json, &|text| Tree::from_json(&schema, text)))?;
    outcome.figures.insert(Figure::ReadJson, seconds);
    let xml = trees.iter().map(Tree::to_xml).collect::<Result<Vec<_>, _>>()?;
    drop(trees);
    let (seconds, mut trees) =
        repeated(runs, || each(&xml, &|text| Tree::from_xml(&schema, text)))?;
    outcome.figures.insert(Figure::ReadXml, seconds);
    let is_valid = |tree: &Tree| tree.validate(Content::Config).is_ok();
    let (seconds, accepts_valid) = repeated(runs, || Ok(trees.iter().all(is_valid)))?;
    trees[0].remove(format!("{root}{}", interface_path("eth0")).parse::<InstanceIdentifier>()?)?;
    let verdicts = Answer::Verdicts { accepts_valid, refuses_dangling: !is_valid(&trees[0]) };
    outcome.add(Figure::Validate, seconds, verdicts);
    Ok(outcome)
}
