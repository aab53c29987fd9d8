//! `--sample`: operational data that is made up.

use yang_parser::Compilation;
use yang_runtime::{Content, Retain};
use yang_server::__private::Described;
use yang_tools::Sampler;

use super::files::Files;
use crate::commands::sample;
use crate::outcome::Failure;

/// A sample of the modules that are not the server's own, as if it were a file of `--operational`.
pub(super) fn files(modules: &Compilation, seed: u64) -> Result<Files, Failure> {
    let sample = sample::make(&Sampler::new().content(Content::Data).seed(seed), modules)?;
    let data = sample.tree().retain(|trail| {
        if Described::is_the_servers(&trail.path()) { Retain::Nothing } else { Retain::All }
    });
    Ok(Files::one("--sample", data.to_json().map_err(Failure::could_not_run)?))
}
