//! Finds the modules that data names, among those that could be compiled.

use std::collections::{BTreeMap, BTreeSet};

use crate::compiler::{Compiler, CompilerSteps};
use crate::library::Tier;
use crate::syntax::Keyword;

/// For each of these names and namespaces, the name of the module on the search path that has it.
pub fn locate(compiler: &Compiler, mut sought: BTreeSet<&str>) -> BTreeMap<String, String> {
    let (mut library, named) = compiler.open(compiler.wanted(), &mut Vec::new());
    library.offer_all(&named, Tier::Named);
    let mut names: Vec<_> = library.names().map(String::from).collect();
    // Most namespaces have the module's name in them, which saves reading the other files.
    let is_likely = |name: &str| sought.iter().any(|spelling| spelling.contains(name));
    names.sort_by_cached_key(|name| (!is_likely(name), name.clone()));
    sought.retain(|spelling| spelling.contains(':') || names.iter().any(|name| name == spelling));
    let mut found = BTreeMap::new();
    for name in names {
        if sought.is_empty() {
            break;
        }
        let Ok(file) = library.find(&name, None, None) else { continue };
        let namespace = file.root().and_then(|root| root.value_of(Keyword::Namespace));
        for spelling in namespace.into_iter().flat_map(|namespace| [namespace, &name]) {
            if sought.remove(spelling) {
                found.insert(spelling.into(), name.clone());
            }
        }
    }
    found
}
