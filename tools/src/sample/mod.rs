//! Sample documents.
//!
//! The sample is valid from the start, and grows a node at a time. The validator judges each step
//! (`grow`); what it finds is mended (`mend`) by making nodes (`draft`), following paths (`paths`) and
//! making expressions true (`wishes`) with other values (`candidates`). A step that cannot be
//! mended is taken back.

mod candidates;
mod demands;
mod draft;
mod grow;
mod hints;
mod mend;
mod paths;
mod scope;
mod strings;
mod values;
mod way;
mod wishes;

use std::fmt;

use yang_parser::Compilation;
use yang_runtime::{Content, Tree};

use self::draft::Draft;
use self::grow::Grower;
use self::scope::Scope;
use self::values::{Identities, Values};

/// Makes valid documents for the modules that were named in a compilation.
///
/// ```
/// use yang_tools::{Compiler, Sampler};
///
/// let text = "module lab { namespace urn:lab; prefix lab;
///   leaf mtu { type uint16; must '. = 1500'; }
/// }";
/// let sample = Sampler::new().sample(&Compiler::new().source("lab.yang", text).compile()?)?;
/// assert_eq!(sample.tree().to_json()?, r#"{"lab:mtu":1500}"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    content: Option<Content>,
    path: Option<String>,
    entries: u32,
    seed: u64,
}

/// A valid document.
#[derive(Clone, Debug)]
pub struct Sample {
    tree: Tree,
    warnings: Vec<String>,
}

/// Why there is no sample.
#[derive(Clone, Debug)]
pub struct SampleError {
    message: String,
    is_bad_request: bool,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { content: None, path: None, entries: 1, seed: 0 }
    }
}

impl Sampler {
    /// A sampler with one entry in each list, and the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the document holds. Without it, that is what the path leads to, or else configuration.
    #[must_use]
    pub fn content(self, content: Content) -> Self {
        Self { content: Some(content), ..self }
    }

    /// Fills only this node: an instance-identifier, a RESTCONF URL or a gNMI path. Keys are optional.
    #[must_use]
    pub fn path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// How many entries each list and leaf-list gets, where its constraints allow that.
    #[must_use]
    pub fn entries(self, entries: u32) -> Self {
        Self { entries, ..self }
    }

    /// Chooses the values and the cases.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes the document.
    ///
    /// # Errors
    ///
    /// If the options do not fit the modules, or no valid document was found.
    pub fn sample(&self, modules: &Compilation) -> Result<Sample, SampleError> {
        let (scope, mut warnings) = Scope::of(self, modules)?;
        let run = |identities| {
            let draft = Draft::new(modules.schema(), &scope, Values::new(self.seed, identities));
            let mut grower = Grower::new(draft);
            let outcome = match scope.message {
                Some(message) => grower.message(self.surroundings(modules), message),
                None => grower.data(),
            };
            (grower, outcome)
        };
        let (mut grower, mut outcome) = run(Identities::Implemented);
        // A document that needs one more module is of more use than none.
        if (outcome.is_err() || grower.is_barren()) && grower.draft.values.has_missed_imports() {
            (grower, outcome) = run(Identities::All);
        }
        // A document without the node that a path asks for is no answer.
        if self.path.is_some() && scope.message.is_none() && grower.is_barren() {
            let omission = grower.omissions().into_iter().next();
            outcome = outcome.and_then(|tree| omission.map_or(Ok(tree), Err));
        }
        let tree = outcome.map_err(|reason| SampleError {
            message: format!("found no valid document: {reason}"),
            is_bad_request: false,
        })?;
        warnings.extend(grower.draft.values.imports_used().map(|module| {
            format!(
                "the sample has identities of `{module}`, which is only imported: \
                 name it where the sample is used"
            )
        }));
        warnings.extend(grower.omissions());
        Ok(Sample { tree, warnings })
    }

    /// The data that a message refers to.
    fn surroundings(&self, modules: &Compilation) -> Tree {
        let data = Self { content: Some(Content::Data), path: None, entries: 1, seed: self.seed }
            .sample(modules);
        data.map_or_else(|_| Tree::new(modules.schema()), Sample::into_tree)
    }
}

impl Sample {
    /// The document.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The document, without the warnings.
    pub fn into_tree(self) -> Tree {
        self.tree
    }

    /// The nodes that are left out, each with the constraint that could not be met, and what else a
    /// user should know. Each is a sentence for people, whose wording may change.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl SampleError {
    fn request(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), is_bad_request: true }
    }

    /// Whether the options are at fault, not a constraint.
    pub fn is_bad_request(&self) -> bool {
        self.is_bad_request
    }
}

impl fmt::Display for SampleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SampleError {}
