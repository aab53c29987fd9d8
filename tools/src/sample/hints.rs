//! The values that let the most nodes exist. A key cannot change once its entry is there, so the
//! `when` expressions that compare it are read beforehand.

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{
    Axis, Comparison, Expr, Function, NodeTest, Site, Start, Step,
};
use yang_schema::{Node, Status};

use super::scope::Scope;
use super::values::referent;

/// How many of the identities that are derived from one are tried.
const MAX_DERIVED: usize = 32;

/// The texts for each leaf, best first.
pub(super) type Hints<'s> = HashMap<Node<'s>, Vec<String>>;

/// The node that one step leads to, if only one can.
pub(super) fn step_from<'s>(site: Site<'s>, from: Node<'s>, step: &Step) -> Option<Node<'s>> {
    match (step.axis, &step.test) {
        (Axis::Child, NodeTest::Name(module, name)) => site.child(from, *module, name),
        (Axis::Parent, _) => from.data_parent(),
        (Axis::Itself, _) => Some(from),
        _ => None,
    }
}

fn target<'s>(site: Site<'s>, expr: &Expr) -> Option<Node<'s>> {
    let path = match expr {
        Expr::Call(Function::Current, _) => return Some(site.context),
        Expr::Path(path) => path,
        _ => return None,
    };
    let start = match &path.start {
        Start::Root => site.root(),
        Start::Context => site.context,
        Start::Filter(primary, _) => target(site, primary)?,
    };
    path.steps.iter().try_fold(start, |from, step| step_from(site, from, step))
}

/// The identity that a literal names, and then those that are derived from it.
pub(super) fn identities(site: Site<'_>, literal: &str) -> Vec<String> {
    let (module, name) = match literal.split_once(':') {
        Some((prefix, name)) => (site.xpath.resolve_prefix(prefix), name),
        None => (Some(site.xpath.module()), literal),
    };
    let Some(named) = module.and_then(|module| module.identity(name)) else { return Vec::new() };
    let all = named.schema().identities().filter(|one| one.status() != Status::Obsolete);
    let mut derived: Vec<_> = all.filter(|one| one.derived_from(named)).collect();
    derived.sort_by_key(|one| !one.module().is_implemented());
    [named].into_iter().chain(derived).take(MAX_DERIVED).map(|one| one.to_string()).collect()
}

/// The leaves that a condition compares, each with the values that help to make it true.
fn favourites<'s>(site: Site<'s>, expr: &Expr) -> Vec<(Node<'s>, Vec<String>)> {
    let (operand, texts) = match expr {
        Expr::And(all) | Expr::Or(all) => {
            return all.iter().flat_map(|part| favourites(site, part)).collect();
        }
        Expr::Compare(Comparison::Equal, both) => match &**both {
            [operand, Expr::Literal(text)] | [Expr::Literal(text), operand] => {
                let identity = identities(site, text).into_iter().take(1);
                (operand, identity.chain([text.to_string()]).collect())
            }
            [operand, Expr::Number(number)] => (operand, vec![number.to_string()]),
            _ => return Vec::new(),
        },
        Expr::Call(function @ (Function::DerivedFrom | Function::DerivedFromOrSelf), arguments) => {
            let [operand, Expr::Literal(text)] = &arguments[..] else { return Vec::new() };
            let skipped = usize::from(*function == Function::DerivedFrom);
            (operand, identities(site, text).into_iter().skip(skipped).collect())
        }
        Expr::Call(Function::StartsWith | Function::Contains, arguments) => {
            let [operand, Expr::Literal(text)] = &arguments[..] else { return Vec::new() };
            (operand, vec![format!("{text}1")])
        }
        _ => return Vec::new(),
    };
    Vec::from_iter(target(site, operand).map(|leaf| (referent(leaf), texts)))
}

pub(super) fn hints<'s>(scope: &Scope<'s>) -> Hints<'s> {
    let mut weighed: HashMap<Node<'s>, Vec<(String, u32)>> = HashMap::default();
    for node in scope.schema.nodes().filter(|&node| scope.wants(node)) {
        let sites = node.whens().map(|when| Site::of_when(node, when));
        for (leaf, texts) in sites.flat_map(|site| favourites(site, &site.xpath.raw().expr)) {
            let known = weighed.entry(leaf).or_default();
            for text in texts {
                match known.iter_mut().find(|(found, _)| *found == text) {
                    Some((_, weight)) => *weight += scope.weight(node),
                    None => known.push((text, scope.weight(node))),
                }
            }
        }
    }
    let ranked = |(leaf, mut texts): (Node<'s>, Vec<(String, u32)>)| {
        texts.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        (leaf, texts.into_iter().map(|(text, _)| text).collect())
    };
    weighed.into_iter().map(ranked).collect()
}
