//! Where a compiler gets its library from.

use std::path::{Path, PathBuf};

use yang_schema::__private::listing::Listing;

use super::{Form, YangLibrary, read};
use crate::compiler::Error;

/// What [`Compiler::library`](crate::Compiler::library) takes: the path of a document, a
/// [`YangLibrary`], or the schema that an instance data file names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LibrarySource(Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    File(PathBuf),
    Read(Box<YangLibrary>),
}

impl LibrarySource {
    /// The schema that an instance data file (RFC 9195) names for its content. `None` if it names
    /// none, or is another kind of document. Diagnostics call it `file_name`.
    ///
    /// # Errors
    ///
    /// If the file is malformed, or names its schema by a URI, which is never fetched.
    pub fn of_instance_data(
        file_name: impl AsRef<Path>,
        content: impl AsRef<[u8]>,
    ) -> Result<Option<Self>, Error> {
        Ok(read::content_schema(file_name.as_ref(), content.as_ref())?.map(Self::from))
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.0 {
            Kind::File(path) => Some(path),
            Kind::Read(library) => library.path.as_deref(),
        }
    }

    pub(crate) fn load(&self, datastore: Option<&str>) -> Result<YangLibrary, Error> {
        let library = match &self.0 {
            Kind::File(path) => read::file(path)?,
            Kind::Read(library) => (**library).clone(),
        };
        datastore.into_iter().try_fold(library, YangLibrary::datastore)
    }
}

impl<P: AsRef<Path>> From<P> for LibrarySource {
    fn from(path: P) -> Self {
        Self(Kind::File(path.as_ref().into()))
    }
}

impl From<YangLibrary> for LibrarySource {
    fn from(library: YangLibrary) -> Self {
        Self(Kind::Read(Box::new(library)))
    }
}

/// The modules and features of both, each module in the newer of its revisions. What is
/// mounted is what the last says that mounts anything.
pub fn united(one: &LibrarySource, other: &LibrarySource) -> Result<LibrarySource, Error> {
    let both = [one.load(None)?, other.load(None)?];
    let has_all_features = both.iter().any(|library| library.form == Form::Simplified);
    let mounts = both.iter().map(|library| library.mounts.clone()).rfind(|data| !data.is_empty());
    let modules = both.into_iter().flat_map(|library| library.modules).map(|module| module.0);
    let form = if has_all_features { Form::Simplified } else { Form::Complete };
    let library = YangLibrary::new(Listing::of_modules(modules.collect()), form);
    Ok(YangLibrary { mounts: mounts.unwrap_or_default(), ..library }.into())
}
