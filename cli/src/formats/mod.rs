//! The formats of reports, and those that are the same for modules and for documents.

pub(crate) mod github;
pub(crate) mod sarif;

use std::path::PathBuf;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum Format {
    /// With source lines, on standard error
    #[default]
    Human,
    /// A line each, on standard error
    Short,
    /// An array of objects, on standard output
    Json,
    /// SARIF 2.1.0, on standard output
    Sarif,
    /// Workflow commands of GitHub Actions, on standard output
    Github,
}

/// A fault, as the tools that annotate files take it.
pub(crate) struct Remark {
    pub(crate) level: String,
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) rule: Option<&'static str>,
    /// The first is where the fault is.
    pub(crate) places: Vec<Place>,
}

pub(crate) struct Place {
    pub(crate) file: PathBuf,
    /// A line and a column.
    pub(crate) start: (usize, usize),
    pub(crate) end: (usize, usize),
    pub(crate) message: String,
}
