//! The texts of modules, for `get-schema` (RFC 6022 section 3.1).

use std::borrow::Cow;
use std::collections::BTreeMap;

use yang_protocol::__private::leaf;
use yang_runtime::schema::__private::methods::*;
use yang_runtime::{Error, ErrorInfo, ErrorTag, Result, Schema, Tree};

use super::service::parameter;

/// A module's or submodule's name, and its revision, which is empty if it has none.
type Name = (String, String);

fn name(name: &str, revision: Option<&str>) -> Name {
    (name.into(), revision.unwrap_or_default().into())
}

/// The texts that the application gives.
#[derive(Default)]
pub(super) struct ModuleTexts(BTreeMap<Name, String>);

impl ModuleTexts {
    pub(super) fn insert(&mut self, module: &str, revision: Option<&str>, text: &str) {
        self.0.insert(name(module, revision), text.into());
    }

    /// Those that belong to the schema, with the bundled ones that it needs.
    pub(super) fn of(mut self, schema: &Schema) -> Schemas {
        let mut all = BTreeMap::new();
        for module in schema.all_modules() {
            for (unit, revision) in module.submodules().chain([(module.name(), module.revision())])
            {
                let bundled = (yang_modules::MODULES.iter())
                    .find(|found| found.name == unit && Some(found.revision) == revision);
                let name = name(unit, revision);
                let text = self.0.remove(&name).map(Cow::from);
                if let Some(text) = text.or(bundled.map(|bundled| bundled.text.into())) {
                    all.insert(name, Entry { namespace: module.namespace().into(), text });
                }
            }
        }
        for (module, revision) in self.0.into_keys() {
            tracing::debug!(module, revision, "a text is of no module of the schema");
        }
        Schemas(all)
    }
}

#[derive(Clone)]
struct Entry {
    namespace: String,
    text: Cow<'static, str>,
}

/// What clients can fetch.
#[derive(Clone)]
pub(crate) struct Schemas(BTreeMap<Name, Entry>);

impl Schemas {
    /// Adds the texts that a further listener has been given.
    pub(super) fn add(this: &mut std::sync::Arc<Self>, more: &Self) {
        for (name, entry) in &more.0 {
            if !this.0.contains_key(name) {
                std::sync::Arc::make_mut(this).0.insert(name.clone(), entry.clone());
            }
        }
    }

    /// The text that a `get-schema` asks for.
    pub(crate) fn answer(&self, request: &Tree) -> Result<&str> {
        let get = |name| parameter(request, "ietf-netconf-monitoring:get-schema", name);
        let text = |name| Ok::<_, Error>(get(name)?.map(|value| value.to_string()));
        let Some(identifier) = text("identifier")? else {
            return Err(Error::new(ErrorTag::MissingElement, "get-schema needs an `identifier`")
                .with_info(ErrorInfo::BadElement("identifier".into())));
        };
        if text("format")?.is_some_and(|format| format != "ietf-netconf-monitoring:yang") {
            return Err(Error::new(ErrorTag::InvalidValue, "the only format is `yang`"));
        }
        self.text(&identifier, text("version")?.as_deref())
    }

    fn text(&self, identifier: &str, version: Option<&str>) -> Result<&str> {
        let mut fitting = self.0.iter().filter(|((name, revision), _)| {
            name == identifier && version.is_none_or(|version| version == revision)
        });
        match (fitting.next(), fitting.next()) {
            (Some((_, entry)), None) => Ok(&entry.text),
            (Some(_), Some(_)) => {
                let message = format!("`{identifier}` has several revisions: give a version");
                Err(Error::new(ErrorTag::OperationFailed, message).with_app_tag("data-not-unique"))
            }
            (None, _) => {
                let version = version.map(|version| format!("@{version}")).unwrap_or_default();
                let message = format!("the server has no text of `{identifier}{version}`");
                Err(Error::new(ErrorTag::InvalidValue, message))
            }
        }
    }

    /// The entries of `/netconf-state/schemas`.
    pub(super) fn to_xml(&self) -> String {
        let entry = |((name, revision), entry): (&Name, &Entry)| {
            let (name, revision) = (leaf("identifier", name), leaf("version", revision));
            let rest = leaf("namespace", &entry.namespace) + &leaf("location", "NETCONF");
            format!("<schema>{name}{revision}<format>yang</format>{rest}</schema>")
        };
        self.0.iter().map(entry).collect()
    }
}
