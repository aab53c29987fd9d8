//! YANG library documents (RFC 8525): which modules, revisions and features make a schema.

mod capabilities;
mod module;
pub(crate) mod mounts;
pub(crate) mod open;
mod outline;
mod read;
mod source;
mod union;

use std::path::{Path, PathBuf};

use yang_schema::__private::listing::{Item, Listed, Listing};
use yang_schema::Schema;

pub use module::ListedModule;
pub use mounts::MountData;
pub(crate) use read::for_mount as read_for_mount;
pub use source::{LibrarySource, united};

use crate::compiler::{Error, bad_request};
use crate::diagnostic::{Code, Diagnostic};

/// The modules, revisions, features and deviations that a device has.
///
/// ```
/// use yang_parser::{Compiler, YangLibrary};
///
/// let uri = "urn:ietf:params:xml:ns:netconf:base:1.0?module=ietf-netconf&features=candidate";
/// let library = YangLibrary::from_capabilities([uri])?;
/// let schema = Compiler::new().library(library).compile()?.into_schema();
/// assert!(schema.find("/ietf-netconf:commit").is_some());
/// assert!(schema.find("/ietf-netconf:validate").is_none());
/// println!("{}", YangLibrary::of(&schema).to_json());
/// # Ok::<(), yang_parser::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct YangLibrary {
    listing: Listing,
    /// Those of the chosen schema.
    modules: Vec<ListedModule>,
    form: Form,
    /// The file that it was read from.
    path: Option<PathBuf>,
    /// What its document says of mounted schemas.
    pub(crate) mounts: std::sync::Arc<MountData>,
    /// The same for writing, if it was made from a schema.
    mounted: Vec<Item>,
}

/// What a library was made from, where that bears on its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Complete,
    /// The capabilities of a server that has its YANG 1.1 modules in a library alone.
    PartialHello,
    /// The names in an instance data file, which have all features (RFC 9195 section 2.1.2).
    Simplified,
}

impl YangLibrary {
    fn new(listing: Listing, form: Form) -> Self {
        let modules = listing.modules(listing.usual_schema());
        Self {
            modules: modules.into_iter().map(ListedModule).collect(),
            listing,
            form,
            path: None,
            mounts: Default::default(),
            mounted: Vec::new(),
        }
    }

    /// Reads a file, as [`parse`](Self::parse) does. A compiler also looks for modules beside it.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or holds no library.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(read::file(path.as_ref()).and_then(|library| library.listing_features(path.as_ref()))?)
    }

    /// Reads `yang-library`, `modules-state` or a `<hello>`, in XML or JSON: bare, in a reply or in an
    /// instance data file. Diagnostics call the document `file_name`.
    ///
    /// # Errors
    ///
    /// If the document is malformed, or holds no library.
    pub fn parse(file_name: impl AsRef<Path>, content: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let name = file_name.as_ref();
        Ok(read::document(name, content.into()).and_then(|all| all.listing_features(name))?)
    }

    fn listing_features(self, name: &Path) -> Result<Self, Diagnostic> {
        let message = || format!("`{}` names modules, but holds no YANG library", name.display());
        match self.form {
            Form::Simplified => Err(Diagnostic::unplaced(Code::BadRequest, message())),
            _ => Ok(self),
        }
    }

    /// The modules that the capabilities of a `<hello>` announce (RFC 6020 section 5.6.4).
    ///
    /// # Errors
    ///
    /// If the name or revision of a module is malformed.
    pub fn from_capabilities<S: AsRef<str>>(
        capabilities: impl IntoIterator<Item = S>,
    ) -> Result<Self, Error> {
        let all: Vec<_> = capabilities.into_iter().collect();
        let all: Vec<_> = all.iter().map(AsRef::as_ref).collect();
        capabilities::library(&all).map_err(|(_, message)| bad_request(message))
    }

    /// A library of these modules.
    ///
    /// # Errors
    ///
    /// If a name or revision is malformed.
    pub fn from_modules(modules: impl IntoIterator<Item = ListedModule>) -> Result<Self, Error> {
        let modules: Vec<_> = modules.into_iter().map(|module| module.0).collect();
        modules.iter().try_for_each(module::check).map_err(bad_request)?;
        Ok(Self::new(Listing::of_modules(modules), Form::Complete))
    }

    /// The library from which the same schema is compiled, with all that is mounted in it.
    pub fn of(schema: &Schema) -> Self {
        let listing = Listing::of_schema(schema, [], Listed::of);
        mounts::with_mounts_of(&Self::new(listing, Form::Complete), schema)
    }

    /// The datastores that it lists, each as `module:identity`.
    pub fn datastores(&self) -> impl Iterator<Item = &str> {
        self.listing.datastores.iter().map(|(name, _)| name.as_str())
    }

    /// Chooses the schema of a datastore, such as `running` or `acme:ephemeral`. Without a choice it
    /// is that of `operational`, or else of `running`. A library that lists no datastore has one
    /// schema for all.
    ///
    /// # Errors
    ///
    /// If it lists datastores, and this is not one of them.
    pub fn datastore(self, name: &str) -> Result<Self, Error> {
        let all = &self.listing.datastores;
        let identity = |full: &'_ str| full.rsplit(':').next().unwrap_or_default().to_owned();
        let short = name.strip_prefix("ds:").unwrap_or(name);
        let found = (all.iter().find(|(full, _)| full == name))
            .or_else(|| all.iter().find(|(full, _)| identity(full) == short));
        let Some((_, schema)) = found else {
            if all.is_empty() {
                return Ok(self);
            }
            let names: Vec<_> = all.iter().map(|(full, _)| identity(full)).collect();
            let names = names.join(", ");
            return Err(bad_request(format!(
                "the library has no datastore `{name}`, only {names}"
            )));
        };
        let modules = self.listing.modules(Some(schema)).into_iter().map(ListedModule).collect();
        Ok(Self { modules, ..self })
    }

    /// The modules of the chosen schema, by name and newest first. Each name and revision is fit to
    /// be part of a file's name.
    pub fn modules(&self) -> &[ListedModule] {
        &self.modules
    }

    /// The modules of all its schemas.
    pub fn all_modules(&self) -> Vec<ListedModule> {
        self.listing.modules(None).into_iter().map(ListedModule).collect()
    }

    /// Its `content-id` or `module-set-id`, which changes whenever the rest does.
    pub fn content_id(&self) -> Option<&str> {
        self.listing.content_id.as_deref()
    }

    /// A JSON document with `yang-library` and `modules-state`, for all its datastores. That
    /// [`of`](Self::of) a schema with mounts also has `/schema-mounts` and the mounted libraries.
    pub fn to_json(&self) -> String {
        Item::to_json(&self.items())
    }

    /// The same in XML.
    pub fn to_xml(&self) -> String {
        Item::to_xml(&self.items())
    }

    fn items(&self) -> Vec<Item> {
        self.listing.trees().into_iter().chain(self.mounted.iter().cloned()).collect()
    }
}
