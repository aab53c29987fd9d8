//! The schema as JSON, in the shape that `web/model.js` declares. Rows refer to each other by index,
//! and nodes that are alike share one definition.

use foldhash::HashMap;
use serde_json::{Map, Value as Json, json};
use yang_parser::Compilation;
use yang_schema::__private::methods::*;
use yang_schema::{Extension, Identity, Module, Node, Status, Type};

use super::{RustNames, modules};

/// An object without the members that say nothing.
pub(super) fn row<const N: usize>(members: [(&str, Json); N]) -> Json {
    let says = |(_, value): &(&str, Json)| match value {
        Json::Null | Json::Bool(false) => false,
        Json::Array(all) => !all.is_empty(),
        _ => true,
    };
    Json::Object(
        members
            .into_iter()
            .filter(says)
            .map(|(name, value)| (name.into(), value))
            .collect::<Map<_, _>>(),
    )
}

fn status(status: Status) -> Json {
    (status != Status::Current).then(|| status.to_string()).into()
}

/// The first row of the schema is that of the root, which is no module.
pub(super) fn module_index(module: Module<'_>) -> usize {
    module.raw_id().index() - 1
}

pub(super) fn extensions<'s>(all: impl Iterator<Item = Extension<'s>>) -> Json {
    let text = |one: Extension<'_>| {
        let module = one.module().map_or("", Module::name);
        format!("{module}:{} {}", one.keyword(), one.argument().unwrap_or_default())
            .trim_end()
            .to_owned()
    };
    all.map(text).collect()
}

/// Gives each distinct thing the next index.
pub(super) struct Table<T> {
    rows: Vec<T>,
    indices: HashMap<T, usize>,
}

impl<T: Clone + Eq + std::hash::Hash> Table<T> {
    fn new() -> Self {
        Self { rows: Vec::new(), indices: HashMap::default() }
    }

    pub(super) fn index(&mut self, row: T) -> usize {
        *self.indices.entry(row).or_insert_with_key(|row| {
            self.rows.push(row.clone());
            self.rows.len() - 1
        })
    }
}

fn definition<'s>(node: Node<'s>, types: &mut Table<Type<'s>>) -> Json {
    let names = |all: &mut dyn Iterator<Item = Node<'s>>| all.map(Node::name).collect::<Vec<_>>();
    let role =
        [(node.is_config(), "config"), (node.is_state(), "state")].into_iter().find(|(is, _)| *is);
    let must = |must: yang_schema::Must<'_>| {
        row([("text", must.xpath().text().into()), ("message", must.error_message().into())])
    };
    let when = |when: yang_schema::When<'_>| {
        row([("text", when.xpath().text().into()), ("onParent", when.is_on_parent().into())])
    };
    let defaults = node.defaults().iter().map(ToString::to_string);
    row([
        ("name", node.name().into()),
        ("kind", node.kind().to_string().into()),
        ("role", role.map(|(_, role)| role).into()),
        ("status", status(node.status())),
        ("description", node.description().into()),
        ("reference", node.reference().into()),
        ("type", node.ty().map(|ty| types.index(ty)).into()),
        ("units", node.units().into()),
        ("defaults", defaults.chain(node.default_case().map(|case| case.name().into())).collect()),
        ("isKey", node.is_key().into()),
        ("keys", names(&mut node.keys()).into()),
        ("uniques", node.uniques().map(|mut leaves| names(&mut leaves).join(" ")).collect()),
        ("isMandatory", node.is_mandatory().into()),
        ("presence", node.presence().into()),
        ("min", Some(node.min_elements()).filter(|&least| least > 0).into()),
        ("max", node.max_elements().into()),
        ("isOrdered", node.is_ordered_by_user().into()),
        ("musts", node.musts().map(must).collect()),
        ("whens", node.whens().map(when).collect()),
        ("features", node.if_features().collect()),
        ("extensions", extensions(node.extensions())),
    ])
}

/// A type has only what it adds to its base, so that a chain of typedefs says each thing once.
fn type_row<'s>(
    ty: Type<'s>,
    types: &mut Table<Type<'s>>,
    identities: &mut Table<Identity<'s>>,
) -> Json {
    let (typedef, base) = (ty.typedef(), ty.base());
    let range = |ty: Type<'_>| ty.range().map(|range| range.to_string());
    let is_new = |pattern: &yang_schema::Pattern<'s>| {
        base.is_none_or(|base| base.patterns().all(|old| old != *pattern))
    };
    let pattern = |one: yang_schema::Pattern<'_>| {
        row([("text", one.text().into()), ("isInverted", one.is_inverted().into())])
    };
    let has_own_items = base.is_none_or(|base| base.items().count() != ty.items().count());
    let item = |item: yang_schema::Item<'_>| {
        row([
            ("name", item.name().into()),
            ("value", item.value().into()),
            ("status", status(item.status())),
            ("description", item.description().into()),
        ])
    };
    let (is_first, leafref) = (base.is_none(), ty.leafref());
    row([
        ("builtin", ty.builtin().name().into()),
        ("name", typedef.map(|own| own.name()).into()),
        ("module", typedef.map(|own| module_index(own.module())).into()),
        ("status", typedef.map_or(Json::Null, |own| status(own.status()))),
        ("description", typedef.and_then(|own| own.description()).into()),
        ("reference", typedef.and_then(|own| own.reference()).into()),
        ("units", typedef.and_then(|own| own.units()).into()),
        ("default", typedef.and_then(|own| own.written_default()).into()),
        ("base", base.map(|base| types.index(base)).into()),
        ("range", range(ty).filter(|own| base.and_then(range).as_ref() != Some(own)).into()),
        ("digits", ty.fraction_digits().filter(|_| is_first).into()),
        ("patterns", ty.patterns().filter(is_new).map(pattern).collect()),
        ("items", ty.items().filter(|_| has_own_items).map(item).collect()),
        ("bases", ty.bases().filter(|_| is_first).map(|one| identities.index(one)).collect()),
        ("members", ty.members().filter(|_| is_first).map(|one| types.index(one)).collect()),
        ("path", leafref.map(|own| own.path().text()).into()),
        ("target", leafref.and_then(|own| own.target()).map(|node| node.id().index()).into()),
        ("requiresInstance", ty.requires_instance().into()),
    ])
}

pub(super) fn json(compilation: &Compilation, rust: &dyn Fn(Node<'_>) -> RustNames) -> String {
    let schema = &**compilation.schema();
    let (mut types, mut identities) = (Table::new(), Table::new());
    let (mut definitions, mut words) = (Table::new(), Table::new());
    schema.identities().for_each(|identity| _ = identities.index(identity));
    let modules = modules::rows(compilation, &mut types);

    words.index(String::new());
    let mut nodes = Vec::new();
    for node in schema.nodes() {
        let (RustNames { step, member, ty }, parent) = (rust(node), node.parent());
        let [step, member, ty] =
            [step, member, ty].map(|word| words.index(word.unwrap_or_default()));
        let definition = definitions.index(definition(node, &mut types).to_string());
        let (parent, module) =
            parent.map_or((0, 0), |parent| (parent.id().index(), module_index(node.module())));
        nodes.push(format!("[{parent},{definition},{module},{step},{member},{ty}]"));
    }

    // The rows of both tables bring further ones.
    let (mut type_rows, mut identity_rows) = (Vec::new(), Vec::new());
    while let Some(&ty) = types.rows.get(type_rows.len()) {
        type_rows.push(type_row(ty, &mut types, &mut identities));
    }
    while let Some(&identity) = identities.rows.get(identity_rows.len()) {
        identity_rows.push(row([
            ("name", identity.name().into()),
            ("module", module_index(identity.module()).into()),
            ("status", status(identity.status())),
            ("description", identity.description().into()),
            ("reference", identity.reference().into()),
            ("bases", identity.bases().map(|base| identities.index(base)).collect()),
        ]));
    }
    format!(
        "{{\"modules\":{},\n\"types\":{},\n\"identities\":{},\n\"words\":{},\n\"definitions\":[{}],\n\"nodes\":[{}]}}",
        Json::from(modules),
        Json::from(type_rows),
        Json::from(identity_rows),
        json!(words.rows),
        definitions.rows.join(",\n"),
        nodes.join(","),
    )
}
