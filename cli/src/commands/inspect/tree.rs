//! `cargo yang tree`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use yang_tools::Diagram;

use crate::modules::ModuleOptions;
use crate::outcome::{self, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang tree lab.yang --depth 2
  cargo yang tree ietf-example.yang --width 69
  cargo yang tree lab.yang --flat
  cargo yang tree -p yang/ ietf-interfaces ietf-ip --path /interfaces/interface/ipv4")]
pub(crate) struct Tree {
    /// Files or names of modules [default: the package's modules]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// Draw only the way to this node, and what lies below it
    #[arg(long)]
    path: Option<String>,
    /// Draw only this many levels, counted from the end of `--path`
    #[arg(long, value_name = "N")]
    depth: Option<NonZeroUsize>,
    /// Add the top-level groupings
    #[arg(long)]
    groupings: bool,
    /// Add `yang-data` and `structure` definitions
    #[arg(long)]
    structures: bool,
    /// Flag mount points with `mp`
    #[arg(long)]
    mount_points: bool,
    /// Wrap lines of more characters than this; 69 suits Internet-Drafts
    #[arg(long, value_name = "N")]
    width: Option<NonZeroUsize>,
    /// List each node's path, kind, flags, type and built-in type, with tabs between them
    #[arg(long, conflicts_with = "width")]
    flat: bool,
}

impl Tree {
    pub(crate) fn run(self) -> Outcome {
        let compiler = self.options.compiler(&self.modules)?;
        let diagram = Diagram::new()
            .groupings(self.groupings)
            .structures(self.structures)
            .mount_points(self.mount_points)
            .flat(self.flat);
        let diagram = self.width.into_iter().map(NonZeroUsize::get).fold(diagram, Diagram::width);
        let diagram = self.path.into_iter().fold(diagram, Diagram::path);
        let diagram = self.depth.into_iter().map(NonZeroUsize::get).fold(diagram, Diagram::depth);
        let drawing = progress::during("Compiling modules", || diagram.draw(&compiler))?;
        outcome::show(drawing.warnings());
        if drawing.text().is_empty() {
            outcome::note(
                "note: there is no node to draw; `--groupings` and `--structures` show more",
            );
        }
        outcome::print(drawing.text())
    }
}
