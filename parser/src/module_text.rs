//! The texts that a schema was compiled from.

use std::fmt;
use std::sync::Arc;

use crate::source::Source;
use crate::syntax::File;

/// A module or submodule in the YANG syntax, whichever syntax or document it came from.
#[derive(Clone)]
pub struct ModuleText {
    name: String,
    revision: Option<String>,
    source: Arc<Source>,
}

impl ModuleText {
    pub(crate) fn of(file: &File) -> Self {
        let (name, revision) = (file.name().into(), file.revision().map(Into::into));
        Self { name, revision, source: file.source.clone() }
    }

    /// The name of the module or submodule.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The date of its latest `revision` statement.
    pub fn revision(&self) -> Option<&str> {
        self.revision.as_deref()
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.source.text
    }
}

impl fmt::Debug for ModuleText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ModuleText").field(&self.name).field(&self.revision).finish()
    }
}
