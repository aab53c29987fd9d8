//! Each bundled module compiles to the same schema as the published one.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use yang_parser::Compiler;
use yang_parser::schema::{Extension, Node, Type};

/// The modules of Internet-Drafts, which the corpus lacks.
const DRAFTS: &[&str] = &[
    "ietf-netconf-with-applied-cfg-metadata@2016-07-06",
    "ietf-netconf-datastores@2017-08-24",
    "ietf-netconf-ds-diff@2021-11-29",
    "ietf-nmda-compare@2017-10-30",
    "ietf-yang-opstate-metadata@2016-07-06",
];

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<String>().replace('"', "'")
}

fn extensions<'s>(all: impl Iterator<Item = Extension<'s>>) -> Vec<String> {
    all.map(|extension| format!("{extension:?}")).collect()
}

fn ty(ty: Type<'_>) -> String {
    let patterns: Vec<_> = ty.patterns().map(|p| (p.text(), p.is_inverted())).collect();
    let items: Vec<_> = ty.items().map(|item| (item.name(), item.value(), item.status())).collect();
    let leafref = ty.leafref().map(|leafref| squeezed(leafref.path().text()));
    let (bases, members): (Vec<_>, Vec<_>) =
        (ty.bases().collect(), ty.members().map(self::ty).collect());
    let facets = (ty.builtin(), ty.range(), ty.fraction_digits(), ty.requires_instance());
    format!("{ty} {facets:?} {patterns:?} {items:?} {leafref:?} {bases:?} [{}]", members.join(", "))
}

fn node(node: Node<'_>) -> String {
    let place = (
        node.kind(),
        node.parent(),
        node.parent().and_then(|p| p.children().position(|c| c == node)),
    );
    let flags = (node.is_config(), node.status(), node.is_mandatory(), node.presence().is_some());
    let list = (
        node.min_elements(),
        node.max_elements(),
        node.is_ordered_by_user(),
        node.keys().collect::<Vec<_>>(),
    );
    let uniques: Vec<Vec<_>> = node.uniques().map(Iterator::collect).collect();
    let musts: Vec<_> =
        node.musts().map(|must| (squeezed(must.xpath().text()), must.error_app_tag())).collect();
    let whens: Vec<_> =
        node.whens().map(|when| (squeezed(when.xpath().text()), when.is_on_parent())).collect();
    let value = (node.ty().map(ty), node.units(), node.defaults(), node.default_case());
    let (features, extensions) =
        (node.if_features().collect::<Vec<_>>(), extensions(node.extensions()));
    format!(
        "{node} {place:?} {flags:?} {list:?} {uniques:?} {musts:?} {whens:?} {value:?} {features:?} {extensions:?}"
    )
}

/// The arguments of the statements with this keyword, which both texts put at the start of a line.
fn defined<'t>(text: &'t str, keyword: &str) -> BTreeSet<&'t str> {
    let lines = text.lines().filter(|line| line.trim_end().ends_with(['{', ';', '}']));
    let rests = lines.filter_map(|line| line.trim_start().strip_prefix(keyword)?.strip_prefix(' '));
    let names = rests.filter_map(|rest| rest.split_once([';', '{']));
    names.map(|(name, _)| name.trim()).filter(|name| !name.contains(' ')).collect()
}

/// Every fact of a module but its prose. A second module uses each of its groupings.
fn facts(name: &str, text: &str) -> BTreeSet<String> {
    let mut user = format!(
        "module user {{ yang-version 1.1; namespace urn:user; prefix u; import {name} {{ prefix m; }}"
    );
    // In levels of two spaces, which RFC 6470 does not keep to exactly.
    let indent = |name: &str| {
        text.lines().find_map(|line| Some(line.find(&format!("grouping {name} {{"))? / 2))
    };
    let groupings = defined(text, "grouping");
    let top = groupings.iter().filter_map(|name| indent(name)).min();
    // This one has a leafref to the list that uses it, and is compared there.
    let stands_alone =
        |name: &str| indent(name) == top && name != "module-implementation-parameters";
    for grouping in groupings.into_iter().filter(|name| stands_alone(name)) {
        write!(user, "container {grouping} {{ config false; uses m:{grouping}; }}").unwrap();
    }
    let compiler = Compiler::new().source("module.yang", text).source("user.yang", user + "}");
    let compiled = compiler.compile().unwrap();
    let module = compiled.schema().module(name).unwrap();
    let mut facts: BTreeSet<_> = compiled.schema().nodes().map(node).collect();
    facts.insert(format!(
        "{module} {} {} {:?}",
        module.namespace(),
        module.prefix(),
        module.yang_version()
    ));
    facts.extend(module.features().map(|feature| format!("feature {feature:?}")));
    facts.extend(
        module
            .identities()
            .map(|i| format!("{i} {} {:?}", i.status(), i.bases().collect::<Vec<_>>())),
    );
    facts.extend(
        module
            .typedefs()
            .map(|t| format!("{} {:?} {:?} {}", ty(t.ty()), t.ty().base(), t.units(), t.status())),
    );
    facts.extend(
        compiled.schema().annotations().map(|a| format!("{a} {} {:?}", ty(a.ty()), a.units())),
    );
    facts.extend(defined(text, "extension").into_iter().map(|name| format!("extension {name}")));
    facts
}

/// A module that a draft has between its code markers.
fn in_draft(corpus: &Path, stem: &str) -> Option<String> {
    let draft = corpus.join("../rfc/draft-ietf-netmod-system-config-19.txt");
    let draft = std::fs::read_to_string(draft).ok()?;
    let (_, rest) = draft.split_once(&format!("<CODE BEGINS> file \"{stem}.yang\""))?;
    let lines = rest.split_once("<CODE ENDS>")?.0.lines();
    // The headers and footers of pages are not indented.
    Some(lines.filter(|line| line.starts_with(' ')).flat_map(|line| [line, "\n"]).collect())
}

#[test]
#[ignore = "it needs the published modules in ../shared/corpus"]
fn bundled_modules_equal_the_published_ones() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    let mut differences = Vec::new();
    for module in yang_modules::MODULES {
        let stem = format!("{}@{}", module.name, module.revision);
        let paths =
            ["ietf", "ietf-older"].map(|folder| corpus.join(folder).join(format!("{stem}.yang")));
        // RFC 5277 has no YANG, so its modules are compared with those that a device serves.
        let of_device = corpus.join(format!("cisco-xr/{}.yang", module.name));
        let of_device = (!module.name.starts_with("ietf-")).then_some(&of_device);
        let published =
            paths.iter().chain(of_device).find_map(|path| std::fs::read_to_string(path).ok());
        let published = published.or_else(|| in_draft(&corpus, &stem));
        let is_unpublished = stem.starts_with("cargo-yang-") || DRAFTS.contains(&stem.as_str());
        assert_eq!(published.is_none(), is_unpublished, "{stem}");
        let Some(published) = published else { continue };
        let (ours, theirs) = (facts(module.name, module.text), facts(module.name, &published));
        differences.extend(ours.difference(&theirs).map(|fact| format!("{stem}, bundled: {fact}")));
        differences
            .extend(theirs.difference(&ours).map(|fact| format!("{stem}, published: {fact}")));
        // The update rules also see what a schema leaves out, such as the arguments of extensions.
        let sides =
            [module.text, &published].map(|text| Compiler::new().source("module.yang", text));
        for (old, new) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            let changes = yang_tools::compare(old, new).unwrap().into_iter();
            let changes =
                changes.filter(|change| change.code() != yang_parser::Code::ChangedModule);
            differences.extend(changes.map(|change| format!("{stem}: {}", change.message())));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
