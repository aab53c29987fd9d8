//! Finds the files that a library lists, and tells the linker what else it says.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::listing::FOR_FEATURES;

use super::{Form, ListedModule, YangLibrary};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::library::{Library, Wanted};
use crate::syntax::{File, Keyword};

/// libyang lists modules of its own for the attributes in these namespaces, which need none here.
const BUILT_IN: [&str; 2] =
    ["urn:ietf:params:xml:ns:yang:1", "urn:ietf:params:xml:ns:netconf:default:1.0"];

/// What a library decides.
#[derive(Default)]
pub struct Pinned {
    /// The modules to implement.
    implemented: Vec<Arc<File>>,
    /// What an import without a revision means: the implemented one, or else the newest that is
    /// listed (RFC 7950 section 5.6.5).
    imports: HashMap<String, Arc<File>>,
    /// By the name and revision of the module, and the name of the submodule.
    includes: HashMap<(String, Option<String>, String), Arc<File>>,
    /// `None` if all are enabled.
    pub(crate) features: Option<Arc<ListedFeatures>>,
}

/// By module, the features that are enabled, or `None` for all. Other modules have none.
pub(crate) type ListedFeatures = BTreeMap<String, Option<BTreeSet<String>>>;

impl Pinned {
    /// A module that is added to those of the library has all its features.
    pub(crate) fn add(&mut self, files: &[Arc<File>]) {
        let Some(features) = self.features.as_mut().map(Arc::make_mut) else { return };
        files.iter().for_each(|file| _ = features.entry(file.module_name().into()).or_default());
    }

    /// Those of the files that were named beside the library, or all if none was.
    pub fn chosen(&self, files: &[Arc<File>]) -> Vec<Arc<File>> {
        let listed: HashSet<_> = self.implemented.iter().map(Arc::as_ptr).collect();
        let own = files.iter().filter(|file| !listed.contains(&Arc::as_ptr(file)));
        Some(Vec::from_iter(own.cloned()))
            .filter(|own| !own.is_empty())
            .unwrap_or_else(|| files.into())
    }

    /// The file for a name that is imported, or that `module` includes.
    pub(crate) fn file(&self, name: &str, module: Option<&Arc<File>>) -> Option<&Arc<File>> {
        let key = |module: &Arc<File>| {
            (module.name().to_owned(), module.revision().map(Into::into), name.to_owned())
        };
        module.and_then(|module| self.includes.get(&key(module))).or(self.imports.get(name))
    }
}

/// The files that are wanted and those that the library implements. `None` if one that it needs is
/// missing. A wanted file takes the place of the listed one.
pub(crate) fn open(
    listed: &YangLibrary,
    library: &mut Library,
    wanted: &[Wanted],
    faults: &mut Vec<Diagnostic>,
) -> Option<Vec<Arc<File>>> {
    let modules = with_deviations(listed);
    let meant = meant_revisions(&modules);
    let dated = wanted.iter().map(|wanted| match wanted {
        Wanted::Name(name, None) => {
            Wanted::Name(name.clone(), meant.get(&**name).copied().flatten().map(Into::into))
        }
        _ => wanted.clone(),
    });
    let files = library.open_all(&dated.collect::<Vec<_>>(), faults);
    let names = modules.iter().map(|module| Wanted::Name(module.name().into(), None));
    library.parse_ahead(&names.collect::<Vec<_>>());
    let sets = listed.listing.sets.iter().filter(|(name, _)| name == FOR_FEATURES);
    let for_features: HashSet<_> = sets.flat_map(|(_, all)| all).map(|m| &*m.name).collect();
    let named: HashMap<_, _> = files.iter().map(|file| (file.name(), file)).collect();
    let mut search = Search { library, named: &named, found: Vec::new(), missing: Vec::new() };
    let (mut pinned, mut features) = (Pinned::default(), ListedFeatures::new());
    for module in &modules {
        let name = module.name();
        if module.is_implemented() || module.features().next().is_some() {
            let own = features.entry(name.into()).or_default().get_or_insert_default();
            own.extend(module.features().map(Into::into));
        }
        let own = named.get(name);
        if module.is_implemented() && own.is_some_and(|own| own.revision() != module.revision()) {
            continue;
        }
        let is_implemented = module.is_implemented() && !for_features.contains(name);
        let file = search.find(module, module, is_implemented);
        for submodule in module.submodules().filter(|part| !named.contains_key(part.name())) {
            let part = search.find(&submodule, module, is_implemented);
            if let Some((file, part)) = file.as_ref().zip(part) {
                let key = (name.into(), file.revision().map(Into::into), submodule.name().into());
                pinned.includes.insert(key, part);
            }
        }
        let Some(file) = file else { continue };
        if is_implemented && own.is_none() {
            pinned.implemented.push(file.clone());
        }
        if module.is_implemented() || !pinned.imports.contains_key(name) {
            pinned.imports.insert(name.into(), file);
        }
    }
    pinned.features = (listed.form != Form::Simplified).then(|| Arc::new(features));
    if listed.form == Form::PartialHello {
        let message =
            "a `<hello>` lacks the modules of YANG 1.1, which this server lists elsewhere";
        (faults.add(Diagnostic::unplaced(Code::ModuleNotFound, message)))
            .advise("use its `yang-library` or `modules-state`")
            .excuse();
    }
    let is_complete = search.report(&meant, faults);
    library.pinned = pinned;
    is_complete.then(|| [&files[..], &library.pinned.implemented].concat())
}

/// By name, the revision that is meant where none is given.
type Meant<'m> = HashMap<&'m str, Option<&'m str>>;

fn meant_revisions(modules: &[ListedModule]) -> Meant<'_> {
    let mut meant = Meant::default();
    for module in modules {
        if module.is_implemented() || !meant.contains_key(module.name()) {
            meant.insert(module.name(), module.revision());
        }
    }
    meant
}

/// A deviation module is implemented, whether or not it is listed so.
fn with_deviations(listed: &YangLibrary) -> Vec<ListedModule> {
    let mut modules = listed.modules.clone();
    let mut lacking: BTreeSet<_> = listed.modules.iter().flat_map(|m| m.deviations()).collect();
    for module in modules.iter().filter(|module| module.is_implemented()) {
        lacking.remove(module.name());
    }
    for module in &mut modules {
        module.0.is_implemented |= lacking.remove(module.name());
    }
    modules.extend(lacking.into_iter().map(|name| ListedModule::new(name, None)));
    modules
}

struct Search<'s> {
    library: &'s mut Library,
    named: &'s HashMap<&'s str, &'s Arc<File>>,
    found: Vec<Arc<File>>,
    missing: Vec<Missing>,
}

struct Missing {
    /// It names the module or submodule, and the other revisions that there are.
    text: String,
    module: (String, Option<String>),
    is_implemented: bool,
}

impl Search<'_> {
    fn find(
        &mut self,
        wanted: &ListedModule,
        module: &ListedModule,
        is_implemented: bool,
    ) -> Option<Arc<File>> {
        let near = self.found.last().filter(|last| last.module_name() == module.name());
        let near = near.and_then(|file| file.source.path.parent()).filter(|_| wanted != module);
        let named = self.named.get(wanted.name()).filter(|f| f.revision() == wanted.revision());
        let found = match named {
            Some(&file) => Ok(file.clone()),
            None => self.library.find_listed(wanted.name(), wanted.revision(), near),
        };
        match &found {
            Ok(file) => self.found.push(file.clone()),
            Err(_) if wanted.namespace().is_some_and(|space| BUILT_IN.contains(&space)) => {}
            Err(message) => self.missing.push(Missing {
                text: match message.trim_start_matches("cannot find ").split_once("; ") {
                    Some((name, others)) => format!("{name} ({others})"),
                    None => message.trim_start_matches("cannot find ").into(),
                },
                module: (module.name().into(), module.revision().map(Into::into)),
                is_implemented,
            }),
        }
        found.ok()
    }

    /// A module that is only there to be imported can be done without, if nothing imports it.
    fn report(self, meant: &Meant<'_>, faults: &mut Vec<Diagnostic>) -> bool {
        if self.missing.is_empty() {
            return true;
        }
        let files = self.found.iter().chain(self.named.values().copied());
        let imports = files.filter_map(|file| file.root()).flat_map(|r| r.all(Keyword::Import));
        let imported: HashSet<_> = (imports.filter_map(|import| {
            let (name, dated) = (import.argument(), import.value_of(Keyword::RevisionDate));
            let is_replaced = dated.is_none() && self.named.contains_key(name);
            (!is_replaced).then(|| (name, dated.or(meant.get(name).copied().flatten())))
        }))
        .collect();
        let is_needed = self.missing.iter().any(|Missing { module, is_implemented, .. }| {
            *is_implemented || imported.contains(&(module.0.as_str(), module.1.as_deref()))
        });
        let all: Vec<_> = self.missing.iter().map(|missing| missing.text.as_str()).collect();
        let (count, all) = (all.len(), all.join(", "));
        let (code, rest) = match is_needed {
            true => (Code::BadRequest, ""),
            false => (Code::ModuleNotFound, ", which nothing imports"),
        };
        let message = format!("cannot find {count} of the library's modules{rest}: {all}");
        let fault = faults.add(Diagnostic::unplaced(code, message));
        fault.advise("add their folder as a search path");
        if !is_needed {
            fault.excuse();
        }
        !is_needed
    }
}
