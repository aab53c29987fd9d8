//! `cargo yang sample`.

use std::path::PathBuf;

use yang_parser::Compilation;
use yang_runtime::Content;
use yang_tools::Sampler;

use crate::modules::{self, ModuleOptions};
use crate::outcome::{self, Failure, Outcome};
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang sample lab.yang
  cargo yang sample -p yang/ ietf-interfaces ietf-ip iana-if-type --entries 3 --to xml
  cargo yang sample -p yang/ ietf-system --type rpc --path /set-current-datetime")]
pub(crate) struct Sample {
    /// Files or names of modules [default: the package's modules]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// What the document holds [default: what `--path` leads to, or config]
    #[arg(long = "type", value_enum)]
    content: Option<Type>,
    /// Fill only this node: an instance-identifier, a RESTCONF URL or a gNMI path; keys are optional
    #[arg(long)]
    path: Option<String>,
    /// How many entries each list and leaf-list gets, where its constraints allow that
    #[arg(long, value_name = "N", default_value_t = 1)]
    entries: u32,
    /// Chooses the values and the cases; the same seed gives the same document
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The format to write
    #[arg(long, value_enum, default_value = "json")]
    to: To,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Type {
    /// Configuration
    Config,
    /// Configuration and state data
    Data,
    /// The input of an RPC or action
    Rpc,
    /// The output of an RPC or action
    Reply,
    /// A notification
    Notification,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    Json,
    Xml,
}

/// Makes a sample, and shows its warnings.
pub(super) fn make(
    sampler: &Sampler,
    modules: &Compilation,
) -> Result<yang_tools::Sample, Failure> {
    // They quote the modules, whose text must not steer the terminal.
    let show = |level, text: &str| {
        outcome::note(format_args!("{level}: {}", text.replace(char::is_control, " ")))
    };
    let sample =
        progress::during("Making a sample", || sampler.sample(modules)).map_err(|error| {
            show("error", &error.to_string());
            if error.is_bad_request() { Failure::CouldNotRun } else { Failure::Found }
        })?;
    sample.warnings().iter().for_each(|warning| show("warning", warning));
    Ok(sample)
}

impl Sample {
    pub(crate) fn run(self) -> Outcome {
        let modules = modules::compile(&self.options.compiler(&self.modules)?)?;
        let content = self.content.map(|content| match content {
            Type::Config => Content::Config,
            Type::Data => Content::Data,
            Type::Rpc => Content::Rpc,
            Type::Reply => Content::Reply,
            Type::Notification => Content::Notification,
        });
        let sampler = Sampler::new().entries(self.entries).seed(self.seed);
        let sampler = content.into_iter().fold(sampler, Sampler::content);
        let sample = make(&self.path.into_iter().fold(sampler, Sampler::path), &modules)?;
        let text = match self.to {
            To::Json => sample.tree().to_json_pretty(),
            // Some readers refuse a file with nothing in it.
            To::Xml if sample.tree().is_empty() => Ok("<!-- no data -->\n".into()),
            To::Xml => sample.tree().to_xml_pretty(),
        };
        outcome::print(&text.map_err(Failure::could_not_run)?)
    }
}
