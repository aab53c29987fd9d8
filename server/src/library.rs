//! The YANG library (RFC 8525).

// Clients older than RFC 8525 read `modules-state`.
#![allow(deprecated)]

use yang_protocol::standard::Root;
use yang_protocol::standard::ietf_datastores::DatastoreRef;
use yang_protocol::standard::ietf_yang_library::modules_state::{self, module::ConformanceType};
use yang_protocol::standard::ietf_yang_library::yang_library::module_set;
use yang_protocol::standard::ietf_yang_library::{ModulesState, YangLibrary};
use yang_protocol::standard::ietf_yang_types::YangIdentifier;
use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::schema::__private::methods::*;
use yang_runtime::schema::Module;
use yang_runtime::{Data, Result, Schema};

use crate::convert;

/// The name of the one module set, and of the one schema, that all datastores have.
const NAME: &str = "complete";

/// Only an implemented module can list features, and a client needs each that the schema depends
/// on (RFC 8525 section 2). So a module that is imported for a feature counts as implemented.
pub(crate) fn is_implemented(module: Module<'_>) -> bool {
    module.is_implemented() || module.has_feature_in_use()
}

/// The capability and the feature of that name go together (RFC 8526 section 4).
pub(crate) fn has_with_defaults(schema: &Schema) -> bool {
    let implemented = |name| schema.module(name).filter(|module| module.is_implemented());
    implemented("ietf-netconf-with-defaults").is_some()
        && implemented("ietf-netconf-nmda")
            .is_none_or(|nmda| nmda.features().any(|feature| feature == ("with-defaults", true)))
}

/// A module may deviate itself, but the library must not say so (RFC 8525 section 4).
pub(crate) fn deviations(module: Module<'_>) -> impl Iterator<Item = Module<'_>> {
    module.deviated_by().filter(move |by| by.name() != module.name())
}

/// The features of a module that are on and work, whatever else the schema was compiled with.
pub(crate) fn features<'s>(
    module: Module<'s>,
    datastores: &Datastores,
) -> impl Iterator<Item = &'s str> + use<'s> {
    let has_startup = datastores.datastores().contains(&Datastore::Startup);
    let (has_with_defaults, is_implemented) =
        (has_with_defaults(datastores.schema()), is_implemented(module));
    let works = move |name: &str| match module.name() {
        "ietf-netconf" if name == "startup" => has_startup,
        "ietf-netconf" => yang_modules::__private::SERVER_FEATURES.contains(&name),
        "ietf-netconf-nmda" if name == "with-defaults" => has_with_defaults,
        _ => is_implemented,
    };
    module.features().filter(move |&(name, is_on)| is_on && works(name)).map(|(name, _)| name)
}

/// Puts the library into `<operational>`, if the schema has it. Returns its `content-id`.
pub(crate) fn publish(datastores: &Datastores) -> Result<String> {
    let (schema, mut library) = (datastores.schema(), library(datastores)?);
    // The nodes count too, as a module under development changes without a new revision.
    let content = [library.to_json()?.into_bytes(), schema.encode()].concat();
    // Unlike the standard library's hash, this one is the same in every release of Rust.
    let id = format!("{:016x}", twox_hash::XxHash64::oneshot(0, &content));
    library.content_id = Some(id.clone());
    datastores.push(|state| {
        if schema.find("/ietf-yang-library:yang-library").is_some() {
            state.set(&Root::path().yang_library(), &library)?;
        }
        if schema.find("/ietf-yang-library:modules-state").is_some() {
            state.set(&Root::path().modules_state(), &modules_state(datastores, &id)?)?;
        }
        Ok(())
    })?;
    crate::mounts::publish(datastores, &id)?;
    Ok(id)
}

fn library(datastores: &Datastores) -> Result<YangLibrary> {
    let (schema, mut library) = (datastores.schema(), YangLibrary::default());
    let set = library.module_set.get_or_insert(NAME);
    for module in schema.modules() {
        if is_implemented(module) {
            set.module.insert(implemented(module, datastores)?);
        } else {
            set.import_only_module.insert(imported(module)?);
        }
    }
    library.schema.get_or_insert(NAME).module_set = vec![NAME.into()];
    let all = datastores.datastores().into_iter().map(|datastore| datastore.identity());
    for identity in all.filter(|identity| schema.identity(identity).is_some()) {
        let name: DatastoreRef = convert(identity)?;
        library.datastore.get_or_insert(name).schema = Some(NAME.into());
    }
    Ok(library)
}

fn implemented(module: Module<'_>, datastores: &Datastores) -> Result<module_set::Module> {
    let mut entry = module_set::Module {
        name: convert(module.name())?,
        revision: module.revision().map(convert).transpose()?,
        namespace: Some(convert(module.namespace())?),
        feature: features(module, datastores).map(convert).collect::<Result<_>>()?,
        deviation: deviations(module).map(|by| convert(by.name())).collect::<Result<_>>()?,
        ..Default::default()
    };
    for (name, revision) in module.submodules() {
        let name: YangIdentifier = convert(name)?;
        entry.submodule.get_or_insert(name).revision = revision.map(convert).transpose()?;
    }
    Ok(entry)
}

fn imported(module: Module<'_>) -> Result<module_set::ImportOnlyModule> {
    let mut entry = module_set::ImportOnlyModule {
        name: convert(module.name())?,
        revision: convert(module.revision().unwrap_or_default())?,
        namespace: Some(convert(module.namespace())?),
        ..Default::default()
    };
    for (name, revision) in module.submodules() {
        let name: YangIdentifier = convert(name)?;
        entry.submodule.get_or_insert(name).revision = revision.map(convert).transpose()?;
    }
    Ok(entry)
}

fn modules_state(datastores: &Datastores, id: &str) -> Result<ModulesState> {
    let mut state = ModulesState { module_set_id: Some(id.into()), ..Default::default() };
    for module in datastores.schema().modules() {
        let mut entry = modules_state::Module {
            name: convert(module.name())?,
            revision: convert(module.revision().unwrap_or_default())?,
            namespace: Some(convert(module.namespace())?),
            feature: features(module, datastores).map(convert).collect::<Result<_>>()?,
            conformance_type: Some(match is_implemented(module) {
                true => ConformanceType::Implement,
                false => ConformanceType::Import,
            }),
            ..Default::default()
        };
        for by in deviations(module) {
            entry.deviation.insert(modules_state::module::Deviation {
                name: convert(by.name())?,
                revision: convert(by.revision().unwrap_or_default())?,
                ..Default::default()
            });
        }
        for (name, revision) in module.submodules() {
            entry.submodule.insert(modules_state::module::Submodule {
                name: convert(name)?,
                revision: convert(revision.unwrap_or_default())?,
                ..Default::default()
            });
        }
        state.module.insert(entry);
    }
    Ok(state)
}
