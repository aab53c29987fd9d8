//! `cargo yang fmt`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use yang_parser::__private::{
    CompilerSteps, Layout, MAX_FILE_SIZE, Settings, Wanted, Width, has_module_extension, plain,
};
use yang_tools::__private::laid_out;
use yang_tools::{Formatter, Syntax};

use super::replace::replace;
use crate::modules;
use crate::outcome::{self, Failure, Outcome};

/// After this long, a diff need no longer be the shortest.
const DIFF_TIME: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang fmt yang/
  cargo yang fmt --check --width 69 --canonical ietf-example.yang
  cargo yang fmt --to yin -p yang/ lab.yang > lab.yin
  cargo yang fmt --to yang -o yang/ yin/")]
pub(crate) struct Fmt {
    /// YANG or YIN files, or folders; `-` formats standard input to standard output [default: the
    /// files among the package's modules]
    paths: Vec<PathBuf>,
    /// Change nothing: show a diff, and exit with 1 if there is one
    #[arg(long, conflicts_with_all = ["to", "output"])]
    check: bool,
    /// Split arguments to fit lines of this many characters; 69 suits Internet-Drafts [default: the
    /// manifest's, or 100]
    #[arg(long, value_name = "N", value_parser = parse_width)]
    width: Option<Width>,
    /// Sort substatements into the order of RFC 7950 section 14
    #[arg(long)]
    canonical: bool,
    /// Keep the order of substatements, whatever the manifest says
    #[arg(long, overrides_with = "canonical")]
    no_canonical: bool,
    /// Convert to this syntax, on standard output unless `-o` is given
    #[arg(long, value_enum)]
    to: Option<To>,
    /// Write the files to this folder, which is made if need be, and leave the originals
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// A folder to search for imports, which only YIN needs
    #[arg(short = 'p', long = "search-path", value_name = "DIR")]
    search_paths: Vec<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    Yang,
    Yin,
}

fn parse_width(text: &str) -> Result<Width, &'static str> {
    text.parse::<i64>().map_err(|_| "expected a number")?.try_into()
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

impl Fmt {
    pub(crate) fn run(self) -> Outcome {
        let settings = Settings::of_current_package()?;
        let files = self.files(&settings)?;
        if self.to.is_some() && self.output.is_none() && files.len() > 1 {
            return Err(Failure::could_not_run("`--to` needs `-o DIR` for more than one file"));
        }
        // As in an editor, the options are those of the file's package, not of the working folder.
        let mut formatters = BTreeMap::new();
        let manifests: Vec<_> = files.iter().map(|file| Settings::manifest_above(file)).collect();
        for manifest in BTreeSet::from_iter(&manifests) {
            let own = manifest.as_deref().map(Settings::read).transpose()?.unwrap_or_default();
            formatters.insert(manifest, self.formatter(&own, &settings));
        }
        let mut sources = BTreeMap::new();
        for (target, file) in files.iter().filter_map(|file| Some((self.copy_of(file)?, file))) {
            if let Some(other) = sources.insert(target.clone(), file) {
                let [one, other, target] = [file, other, &target].map(|path| path.display());
                let reason = format!("`{other}` and `{one}` would both be written to `{target}`");
                return Err(Failure::could_not_run(reason));
            }
        }
        // A fault in one file does not keep the others from being formatted.
        let failures = (files.iter().zip(&manifests))
            .filter_map(|(file, manifest)| self.one(&formatters[manifest], file).err());
        failures.max_by_key(|failure| matches!(failure, Failure::CouldNotRun)).map_or(Ok(()), Err)
    }

    fn formatter(&self, own: &Settings, current: &Settings) -> Formatter {
        let canonical = (self.canonical || self.no_canonical).then_some(self.canonical);
        let formatter = laid_out(Layout { width: self.width, canonical }.or(own.fmt));
        let listed = [own, current].map(|of| of.prefer.iter().chain(&of.search_paths));
        let named = self.paths.iter().filter(|path| path.is_dir());
        let folders = listed.into_iter().flatten().chain(&self.search_paths).chain(named);
        let formatter = folders.fold(formatter, Formatter::search_path);
        match self.to {
            Some(To::Yang) => formatter.syntax(Syntax::Yang),
            Some(To::Yin) => formatter.syntax(Syntax::Yin),
            None => formatter,
        }
    }

    fn files(&self, settings: &Settings) -> Result<Vec<PathBuf>, Failure> {
        let mut wanted: Vec<_> = self.paths.iter().cloned().map(Wanted::File).collect();
        if wanted.is_empty() {
            // A module that is only named may well be another's.
            wanted = settings.compiler().wanted().to_vec();
            wanted.retain(|module| matches!(module, Wanted::File(_)));
        }
        let mut files = Vec::new();
        for wanted in wanted {
            for file in wanted.unfolded().map_err(Failure::could_not_run)? {
                if let Wanted::File(path) = file
                    && !files.contains(&path)
                {
                    files.push(path);
                }
            }
        }
        if files.is_empty() {
            return Err(Failure::could_not_run("name the files or folders to format"));
        }
        Ok(files)
    }

    /// Where `-o` puts a file.
    fn copy_of(&self, file: &Path) -> Option<PathBuf> {
        let mut copy =
            self.output.as_ref()?.join(file.file_name().filter(|_| !is_standard_input(file))?);
        if let Some(to) = self.to {
            if has_module_extension(file) {
                copy.set_extension("");
            }
            copy.as_mut_os_string().push(if matches!(to, To::Yin) { ".yin" } else { ".yang" });
        }
        Some(copy)
    }

    fn one(&self, formatter: &Formatter, file: &Path) -> Outcome {
        let name = if is_standard_input(file) { Path::new("<stdin>") } else { file };
        let old = modules::read(file, MAX_FILE_SIZE)?;
        let new = formatter.format(name, &old)?;
        let is_same = new.as_bytes() == old;
        let (target, written) = match (self.copy_of(file), &self.output) {
            (Some(copy), Some(folder)) => {
                let written = std::fs::create_dir_all(folder).and_then(|()| replace(&copy, &new));
                (copy, written)
            }
            _ if self.check && is_same => return Ok(()),
            _ if self.check => {
                return outcome::print(&diff(name, &old, &new)).and(Err(Failure::Found));
            }
            _ if self.to.is_some() || is_standard_input(file) => return outcome::print(&new),
            _ if is_same => return Ok(()),
            _ => (file.into(), replace(file, &new)),
        };
        written.map_err(|error| {
            Failure::could_not_run(format_args!("cannot write `{}`: {error}", target.display()))
        })
    }
}

/// A unified diff, in which a module's text cannot steer the terminal.
fn diff(file: &Path, old: &[u8], new: &str) -> String {
    let name = plain(file.to_string_lossy());
    let Some(old) = str::from_utf8(old).ok().filter(|text| !text.contains('\0')) else {
        return format!("{name} would be written as UTF-8\n");
    };
    let bare =
        |text: &str| text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
    if bare(old) == bare(new) {
        return format!("{name} would get one kind of line end, and no byte-order mark\n");
    }
    let lines = similar::TextDiff::configure().timeout(DIFF_TIME).diff_lines(old, new);
    let text = lines.unified_diff().header(&name, &name).to_string().replace("\r\n", "\n");
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}
