//! Which features are enabled, and so which `if-feature` statements hold (RFC 7950 7.20).

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use yang_schema::__private::raw::{ModuleId, Origin};

use super::{Names, Stmt};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::Keyword;
use crate::syntax::argument::IfFeatureExpr;

pub(in crate::resolve) struct Features {
    /// The `feature` statements that are off and the `if-feature` statements that are false.
    off: HashSet<Origin>,
    /// The modules with an enabled feature that the nodes of another module may depend on.
    in_use: HashSet<ModuleId>,
}

impl Features {
    /// A feature is on if the user lists it, or lists none of its module's, and its own
    /// `if-feature` statements hold. A YANG library speaks for the modules that the user does not.
    pub(in crate::resolve) fn evaluate(
        names: &Names<'_>,
        listed: &BTreeMap<String, BTreeSet<String>>,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        check_request(names, listed, faults);
        check_library(names, listed, faults);
        let mut features = Self { off: HashSet::default(), in_use: HashSet::default() };
        for &feature in names.definitions.iter().filter(|d| d.keyword() == Keyword::Feature) {
            let module = names.linked.name(feature.owner.module);
            let is_asked = listed.get(module).map(|listed| listed.contains(feature.argument()));
            let is_listed = is_asked.or_else(|| {
                let Some(own) = names.linked.listed_features.as_ref()?.get(module) else {
                    return Some(false);
                };
                own.as_ref().map(|own| own.contains(feature.argument()))
            });
            let unmet =
                feature.all(Keyword::IfFeature).find(|&condition| !features.test(names, condition));
            if let (Some(true), Some(unmet)) = (is_listed, unmet) {
                let message = format!(
                    "the feature `{module}:{}` cannot be enabled: this is false",
                    feature.argument()
                );
                match is_asked {
                    Some(_) => _ = faults.report(Code::BadRequest, unmet.span(), message),
                    None => faults.report(Code::UnknownFeature, unmet.span(), message).excuse(),
                }
            }
            if is_listed == Some(false) || unmet.is_some() {
                features.off.insert(feature.origin());
            }
        }
        for &condition in &names.if_features {
            if !features.test(names, condition) {
                features.off.insert(condition.origin());
            }
            features.note_uses(names, condition);
        }
        features
    }

    fn note_uses<'a>(&mut self, names: &Names<'a>, condition: Stmt<'a>) {
        let Some(expr) = IfFeatureExpr::parse(condition.argument()) else { return };
        let is_reusable = condition.ancestors().any(|above| {
            matches!(above.keyword(), Keyword::Grouping | Keyword::Typedef | Keyword::Identity)
        });
        expr.evaluate(&mut |reference| {
            let module = condition.module_for(reference.prefix, &mut Vec::new());
            let feature = module.and_then(|m| names.top_level(m, Keyword::Feature, reference.name));
            if let Some(feature) = feature.filter(|&feature| self.holds(feature))
                && (is_reusable || feature.owner.module != condition.owner.module)
            {
                self.in_use.insert(feature.owner.module);
            }
            true
        });
    }

    pub(in crate::resolve) fn are_in_use(&self, module: ModuleId) -> bool {
        self.in_use.contains(&module)
    }

    fn test<'a>(&self, names: &Names<'a>, condition: Stmt<'a>) -> bool {
        let Some(expr) = IfFeatureExpr::parse(condition.argument()) else { return true };
        expr.evaluate(&mut |reference| {
            let module = condition.module_for(reference.prefix, &mut Vec::new());
            let feature = module.and_then(|m| names.top_level(m, Keyword::Feature, reference.name));
            feature.is_none_or(|feature| self.holds(feature))
        })
    }

    /// Whether a `feature` is enabled, or an `if-feature` true.
    pub(in crate::resolve) fn holds(&self, statement: Stmt<'_>) -> bool {
        !self.off.contains(&statement.origin())
    }

    /// Whether every `if-feature` of a statement is true.
    pub(in crate::resolve) fn enable(&self, statement: Stmt<'_>) -> bool {
        statement.all(Keyword::IfFeature).all(|condition| self.holds(condition))
    }
}

fn check_request(
    names: &Names<'_>,
    listed: &BTreeMap<String, BTreeSet<String>>,
    faults: &mut Vec<Diagnostic>,
) {
    let linked = names.linked;
    for (name, features) in listed {
        let Some(module) = linked.module_ids().find(|&module| linked.name(module) == name) else {
            faults.push(absent_module(name, linked.module_ids().map(|module| linked.name(module))));
            continue;
        };
        let body = linked.body(linked.module(module).principal);
        let defined: Vec<_> =
            body.filter(|s| s.keyword() == Keyword::Feature).map(Stmt::argument).collect();
        for feature in features.iter().filter(|feature| !defined.contains(&feature.as_str())) {
            let message = format!("`{name}` defines no feature `{feature}`");
            faults
                .add(Diagnostic::unplaced(Code::BadRequest, message))
                .lacks_in(linked.module(module).principal)
                .suggest(feature, &defined);
        }
    }
}

/// Users cannot edit what a device says, and a feature that does not exist changes no node.
fn check_library(
    names: &Names<'_>,
    asked: &BTreeMap<String, BTreeSet<String>>,
    faults: &mut Vec<Diagnostic>,
) {
    let linked = names.linked;
    let Some(listed) = &linked.listed_features else { return };
    for module in linked.module_ids().filter(|&module| linked.module(module).principal == module) {
        let name = linked.name(module);
        let features = listed.get(name).filter(|_| !asked.contains_key(name));
        for feature in features.into_iter().flatten().flatten() {
            if names.top_level(module, Keyword::Feature, feature).is_none() {
                let message =
                    format!("the library lists a feature `{feature}` that `{name}` lacks");
                faults.add(Diagnostic::unplaced(Code::UnknownFeature, message)).excuse();
            }
        }
    }
}

/// The fault of listing features for a module that is not one of `modules`.
pub fn absent_module<'m>(name: &str, modules: impl IntoIterator<Item = &'m str>) -> Diagnostic {
    let message = format!("features are listed for `{name}`, which is not among the modules");
    let mut fault = Diagnostic::unplaced(Code::BadRequest, message);
    fault.suggest(name, modules);
    fault
}
