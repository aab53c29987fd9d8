//! `cargo yang lint`.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command};
use yang_tools::{LintLevel, Linter};

use crate::formats::Format;
use crate::modules::{self, ModuleOptions};
use crate::outcome::Outcome;
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang lint yang/ -D warnings
  cargo yang lint --each -A conformance vendor/
  cargo yang lint --ietf -p modules/ draft-example-00.xml")]
pub(crate) struct Lint {
    /// YANG or YIN files, folders, names of modules, RFCs or Internet-Drafts; `-` is standard
    /// input [default: the package's modules]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// Compile every module alone with its imports, not all as one set
    #[arg(long)]
    each: bool,
    /// Check the guidelines of RFC 8407 and rfc8407bis too
    #[arg(long)]
    ietf: bool,
    #[command(flatten)]
    levels: Levels,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Lint {
    pub(crate) fn run(self) -> Outcome {
        let settings = self.options.settings(&self.paths)?;
        let table = settings.lints.clone();
        let mut linter = Linter::new(modules::compiler(settings)?).levels(&table)?;
        for (name, level) in &self.levels.0 {
            linter = linter.level(name, *level)?;
        }
        if self.each {
            linter = linter.each_alone();
        }
        if self.ietf {
            linter = linter.ietf();
        }
        self.format.report(&progress::counting("Linting", |done| linter.run_with_progress(done)))
    }
}

/// `-A`, `-W` and `-D` in the order given, which clap's derive would lose.
struct Levels(Vec<(String, LintLevel)>);

const FLAGS: [(&str, char, LintLevel, &str); 3] = [
    ("allow", 'A', LintLevel::Allow, "Hide a code, a class, or all `warnings`"),
    ("warn", 'W', LintLevel::Warn, "Show a code or a class as warnings"),
    ("deny", 'D', LintLevel::Deny, "Fail on a code, a class, or all `warnings`"),
];

impl clap::Args for Levels {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(long, short, _, help)| {
            let flag = Arg::new(long).long(long).short(short).help(help);
            flag.value_name("CODE|CLASS").value_delimiter(',').action(ArgAction::Append)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Levels {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = std::collections::BTreeMap::new();
        for (id, _, level, _) in FLAGS {
            let names = matches.get_many::<String>(id).into_iter().flatten();
            let places = matches.indices_of(id).into_iter().flatten();
            given.extend(places.zip(names.map(|name| (name.clone(), level))));
        }
        Ok(Self(given.into_values().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|levels| *self = levels)
    }
}
