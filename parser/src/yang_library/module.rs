//! An entry of a YANG library.

use std::fmt;

use yang_schema::__private::lexical::is_identifier;
use yang_schema::__private::listing::Listed;

/// One revision of a module in a [`YangLibrary`](crate::YangLibrary). Prints as `name@revision`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedModule(pub(super) Listed);

impl ListedModule {
    /// An implemented module without features.
    pub fn new(name: impl Into<String>, revision: Option<&str>) -> Self {
        let (name, revision) = (name.into(), revision_of(revision));
        Self(Listed { name, revision, is_implemented: true, ..Listed::default() })
    }

    /// Makes it a module that is only imported.
    #[must_use]
    pub fn import_only(mut self) -> Self {
        self.0.is_implemented = false;
        self
    }

    /// Sets the namespace, which a written library needs to be valid.
    #[must_use]
    pub fn with_namespace(mut self, namespace: impl Into<String>) -> Self {
        self.0.namespace = Some(namespace.into());
        self
    }

    /// Adds a submodule.
    #[must_use]
    pub fn with_submodule(mut self, name: impl Into<String>, revision: Option<&str>) -> Self {
        self.0.submodules.push(((name.into(), revision_of(revision)), Vec::new()));
        self
    }

    /// Adds features.
    #[must_use]
    pub fn with_features<S: Into<String>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
        self.0.features.extend(names.into_iter().map(Into::into));
        self
    }

    /// Adds modules that deviate this one.
    #[must_use]
    pub fn with_deviations<S: Into<String>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
        self.0.deviations.extend(names.into_iter().map(Into::into));
        self
    }

    /// The module's name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The date of its latest revision.
    pub fn revision(&self) -> Option<&str> {
        self.0.revision.as_deref()
    }

    /// Its XML namespace.
    pub fn namespace(&self) -> Option<&str> {
        self.0.namespace.as_deref()
    }

    /// Whether it is implemented, not only imported.
    pub fn is_implemented(&self) -> bool {
        self.0.is_implemented
    }

    /// The URLs of its text.
    pub fn locations(&self) -> impl Iterator<Item = &str> {
        self.0.locations.iter().map(String::as_str)
    }

    /// Its submodules, each of which has only a name, a revision and locations.
    pub fn submodules(&self) -> impl Iterator<Item = ListedModule> {
        self.0.submodules.iter().cloned().map(|((name, revision), locations)| {
            Self(Listed { name, revision, locations, ..Listed::default() })
        })
    }

    /// The features that are enabled.
    pub fn features(&self) -> impl Iterator<Item = &str> {
        self.0.features.iter().map(String::as_str)
    }

    /// The names of the modules that deviate it.
    pub fn deviations(&self) -> impl Iterator<Item = &str> {
        self.0.deviations.iter().map(String::as_str)
    }
}

impl fmt::Display for ListedModule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        self.revision().map_or(Ok(()), |revision| write!(f, "@{revision}"))
    }
}

/// An empty revision stands for none.
pub(super) fn revision_of(text: Option<&str>) -> Option<String> {
    text.filter(|text| !text.is_empty()).map(Into::into)
}

/// A revision need not be a proper date: vendors' modules have others.
pub(super) fn check(module: &Listed) -> Result<(), String> {
    let submodules = module.submodules.iter().map(|((name, revision), _)| (name, revision));
    let deviations = module.deviations.iter().map(|name| (name, &None));
    let all = [(&module.name, &module.revision)].into_iter().chain(submodules).chain(deviations);
    for (name, revision) in all {
        if !is_identifier(name) {
            return Err(format!("`{name}` is not the name of a module"));
        }
        if let Some(revision) = revision.as_ref().filter(|r| !is_identifier(&format!("_{r}"))) {
            return Err(format!("the revision `{revision}` of `{name}` is not a date"));
        }
    }
    Ok(())
}
