//! `if-feature` statements as formulas, to tell whether some conditions imply others.

use std::collections::BTreeSet;

use super::{Sources, Stmt};
use crate::syntax::Keyword;
use crate::syntax::argument::{IfFeatureExpr, Reference};

/// With more features than this, trying each combination of them takes too long.
const MAX_FEATURES: usize = 14;

/// A feature by its module's name and its own, which is the same in every revision.
type Feature = (String, String);

/// That all of some `if-feature` statements hold.
#[derive(Clone, Default)]
pub struct Formula(Vec<Term>);

#[derive(Clone, PartialEq)]
enum Term {
    Feature(Feature),
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
}

impl<'a> Sources<'a> {
    pub fn formula(&self, conditions: impl IntoIterator<Item = Stmt<'a>>) -> Formula {
        let term = |s: Stmt<'a>| Some(self.term(s, &IfFeatureExpr::parse(s.argument())?));
        Formula(conditions.into_iter().filter_map(term).collect())
    }

    /// The formula, and that each feature in it needs those that its definition names.
    pub fn with_dependencies(&self, mut formula: Formula) -> Formula {
        let (mut done, mut at) = (BTreeSet::new(), 0);
        // Past the limit, more of them would not help to tell.
        while let Some(term) = formula.0.get(at).filter(|_| done.len() <= MAX_FEATURES) {
            let mut features = BTreeSet::new();
            term.features(&mut features);
            for feature in features.into_iter().filter(|feature| done.insert(feature.clone())) {
                let mut modules =
                    self.linked.module_ids().filter(|&m| self.linked.name(m) == feature.0);
                let definition =
                    modules.find_map(|m| self.names.top_level(m, Keyword::Feature, &feature.1));
                let needs =
                    self.formula(definition.into_iter().flat_map(|d| d.all(Keyword::IfFeature)));
                if !needs.0.is_empty() {
                    let is_off = Term::Not(Box::new(Term::Feature(feature)));
                    formula.0.push(Term::Any(vec![is_off, Term::All(needs.0)]));
                }
            }
            at += 1;
        }
        formula
    }

    fn term(&self, statement: Stmt<'a>, expr: &IfFeatureExpr<'a>) -> Term {
        let each = |all: &[_]| all.iter().map(|inner| self.term(statement, inner)).collect();
        match expr {
            &IfFeatureExpr::Feature(Reference { prefix, name, .. }) => {
                let module = statement.module_for(prefix, &mut Vec::new());
                Term::Feature((module.map_or("", |m| self.linked.name(m)).into(), name.into()))
            }
            IfFeatureExpr::Not(inner) => Term::Not(Box::new(self.term(statement, inner))),
            IfFeatureExpr::All(all) => Term::All(each(all)),
            IfFeatureExpr::Any(all) => Term::Any(each(all)),
        }
    }
}

impl Formula {
    /// Whether `other` holds wherever this does; `None` if there are too many features to tell.
    pub fn implies(&self, other: &Formula) -> Option<bool> {
        let open: Vec<_> = other.0.iter().filter(|term| !self.0.contains(term)).collect();
        if open.is_empty() {
            return Some(true);
        }
        let mut features = BTreeSet::new();
        self.0.iter().chain(&other.0).for_each(|term| term.features(&mut features));
        let features: Vec<_> = features.into_iter().collect();
        let holds_with = |choice: u32| {
            let is_on =
                |f: &Feature| features.binary_search(f).is_ok_and(|at| choice >> at & 1 == 1);
            !self.0.iter().all(|term| term.holds(&is_on))
                || open.iter().all(|term| term.holds(&is_on))
        };
        (features.len() <= MAX_FEATURES).then(|| (0..1 << features.len()).all(holds_with))
    }

    /// Whether it holds where exactly the features that `is_on` accepts are enabled.
    pub fn holds(&self, is_on: impl Fn(&str, &str) -> bool) -> bool {
        self.0.iter().all(|term| term.holds(&|(module, name)| is_on(module, name)))
    }
}

impl Term {
    fn features(&self, found: &mut BTreeSet<Feature>) {
        match self {
            Self::Feature(feature) => _ = found.insert(feature.clone()),
            Self::Not(inner) => inner.features(found),
            Self::All(all) | Self::Any(all) => all.iter().for_each(|inner| inner.features(found)),
        }
    }

    fn holds(&self, is_on: &dyn Fn(&Feature) -> bool) -> bool {
        match self {
            Self::Feature(feature) => is_on(feature),
            Self::Not(inner) => !inner.holds(is_on),
            Self::All(all) => all.iter().all(|inner| inner.holds(is_on)),
            Self::Any(all) => all.iter().any(|inner| inner.holds(is_on)),
        }
    }
}
