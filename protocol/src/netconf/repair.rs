//! Rewrites what real clients send as what they mean, so that the strict reader can judge the rest.
//!
//! Lenient reading would not do: it also passes over faults in the data, which have to be refused.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};

use yang_runtime::schema::__private::lexical::is_identifier;
use yang_runtime::schema::__private::methods::*;
use yang_runtime::schema::{Module, Node, NodeKind};
use yang_runtime::{Error, ErrorInfo, ErrorTag, QName, Result, Schema};

use super::xml::{BASE, Item, Scanner, Tag, YANG, push_attribute, push_text};

/// The modules whose `config` holds data and whose filters select data. Where a name without a
/// namespace fits several, the first wins.
const PROTOCOL_MODULES: [&str; 5] = [
    "ietf-netconf",
    "ietf-netconf-nmda",
    "ietf-netconf-datastores",
    "ietf-nmda-compare",
    "notifications",
];

/// What the children of an element are.
#[derive(Clone, Copy)]
enum Place<'s> {
    /// Parameters of an operation, whose namespaces may be left out.
    Parameters(Node<'s>),
    /// Data in an edit, or on the way to an action.
    Data(Node<'s>),
    /// A subtree filter, in an operation of this module.
    Filter(Module<'s>),
    /// Content that has no schema. It is copied.
    Opaque,
}

struct Open<'i, 's> {
    tag: Tag<'i>,
    place: Place<'s>,
    /// The default namespace in the output.
    default: String,
    /// Where its start tag ends in the output, before the `>`.
    tag_end: usize,
    /// The prefixes that its attributes lack, with their namespaces.
    lost: BTreeMap<String, &'s str>,
}

struct Repair<'a, 'i, 's> {
    scanner: &'a mut Scanner<'i>,
    schema: &'s Schema,
    out: String,
    open: Vec<Open<'i, 's>>,
    /// The modules by prefix and by name.
    prefixes: OnceCell<HashMap<&'s str, Vec<Module<'s>>>>,
}

/// Reads the operation that `first` starts. Returns the name of the RPC, and the document.
pub(super) fn operation<'i>(
    scanner: &mut Scanner<'i>,
    schema: &Schema,
    rpc: &Tag<'i>,
    first: Tag<'i>,
) -> Result<(Option<QName>, String)> {
    let mut this = Repair {
        scanner,
        schema,
        out: String::from("<rpc"),
        open: Vec::new(),
        prefixes: OnceCell::new(),
    };
    for (name, value) in rpc.attributes.iter().filter(|(name, _)| name.starts_with("xmlns:")) {
        push_attribute(&mut this.out, name, value);
    }
    this.out.push('>');
    let namespace = this.scanner.namespace(first.prefix);
    let input = this.parameter(schema.root(), namespace, first.name);
    let input = input.filter(|node| node.kind() == NodeKind::Input);
    match input {
        Some(input) => {
            this.start(first, Some(input.module().namespace()), Place::Parameters(input))
        }
        None if first.name == "action" && matches!(namespace, YANG | BASE | "") => {
            this.start(first, Some(YANG), Place::Data(schema.root()));
        }
        None => {
            let message = format!("there is no operation `{}` in {namespace:?}", first.name);
            return Err(Error::new(ErrorTag::OperationNotSupported, message)
                .with_info(ErrorInfo::BadElement(first.name.into())));
        }
    }
    this.content()?;
    let name = input.map(|input| QName::new(input.module().name(), input.instance_name()));
    Ok((name, this.out + "</rpc>"))
}

/// The children of this name, of any module.
fn named<'s>(parent: Node<'s>, name: &str) -> impl Iterator<Item = Node<'s>> {
    let members = parent.members().iter().map(move |id| id.of(parent.schema()));
    members.filter(move |node| node.instance_name() == name && node.kind() != NodeKind::Output)
}

fn protocol_rank(node: Node<'_>) -> Option<usize> {
    PROTOCOL_MODULES.iter().position(|name| *name == node.module().name())
}

fn place_of_parameter(node: Node<'_>) -> Place<'_> {
    match (node.name(), node.kind()) {
        (_, NodeKind::Container | NodeKind::List) => Place::Parameters(node),
        _ if protocol_rank(node).is_none() => Place::Opaque,
        ("config", NodeKind::Anydata | NodeKind::Anyxml) => Place::Data(node.schema().root()),
        ("filter" | "subtree-filter", _) => Place::Filter(node.module()),
        _ => Place::Opaque,
    }
}

impl<'i, 's> Repair<'_, 'i, 's> {
    /// An element whose namespace was left out has none, or has inherited one.
    fn parameter(&self, parent: Node<'s>, namespace: &str, name: &str) -> Option<Node<'s>> {
        let exact = named(parent, name).find(|node| node.module().namespace() == namespace);
        let may_be_inherited = matches!(namespace, "" | BASE)
            || parent.kind() != NodeKind::Root && namespace == parent.module().namespace();
        if exact.is_some() || !may_be_inherited {
            return exact;
        }
        let ranked = named(parent, name).filter_map(|node| Some((protocol_rank(node)?, node)));
        let mut all = named(parent, name);
        let only = all.next().filter(|_| all.next().is_none());
        only.or(ranked.min_by_key(|(rank, _)| *rank).map(|(_, node)| node))
    }

    /// Copies up to the end of the operation. It does not recurse: the limit on nesting may be high.
    fn content(&mut self) -> Result<()> {
        let mut text = String::new();
        while let Some(place) = self.open.last().map(|open| open.place) {
            match self.scanner.next()? {
                Item::Text(piece) => text.push_str(&piece),
                Item::Start(tag) => {
                    push_text(&mut self.out, &std::mem::take(&mut text));
                    self.child(place, tag);
                }
                Item::End => self.end(&std::mem::take(&mut text)),
            }
        }
        Ok(())
    }

    fn child(&mut self, place: Place<'s>, mut tag: Tag<'i>) {
        let namespace = self.scanner.namespace(tag.prefix);
        let (meant, inside) = match place {
            Place::Parameters(parent) => match self.parameter(parent, namespace, tag.name) {
                Some(node) => (Some(node.module().namespace()), place_of_parameter(node)),
                None => (None, Place::Opaque),
            },
            Place::Data(parent) => {
                let found = named(parent, tag.name).find(|n| n.module().namespace() == namespace);
                self.qualify_operation(&mut tag);
                match found.map(|node| (node, node.kind())) {
                    Some((node, NodeKind::Input)) => (None, Place::Parameters(node)),
                    Some((_, NodeKind::Anydata | NodeKind::Anyxml)) | None => (None, Place::Opaque),
                    Some((node, _)) => (None, Place::Data(node)),
                }
            }
            // A name without a namespace is of any module (RFC 6241 section 6.2.1).
            Place::Filter(module) => ((namespace == module.namespace()).then_some(""), place),
            Place::Opaque => (None, Place::Opaque),
        };
        if matches!((place, inside), (Place::Parameters(_), Place::Filter(_))) {
            // The attributes of a filter have no namespace, but RFC 5277's examples give them one.
            for (name, _) in &mut tag.attributes {
                if let Some((prefix, local @ ("type" | "select"))) = name.split_once(':')
                    && self.scanner.namespace(prefix) == BASE
                {
                    *name = local;
                }
            }
        }
        self.start(tag, meant, inside);
    }

    /// To ignore an `operation` that has no namespace would turn a delete into a merge.
    fn qualify_operation(&self, tag: &mut Tag<'i>) {
        if let Some((name, _)) = tag.attributes.iter_mut().find(|(name, _)| *name == "operation")
            && matches!(self.scanner.namespace("_base"), "" | BASE)
        {
            *name = "_base:operation";
            tag.attributes.retain(|(name, _)| *name != "xmlns:_base");
            tag.attributes.push(("xmlns:_base", BASE.into()));
        }
    }

    /// Writes a start tag, in the namespace `meant` if there is one.
    fn start(&mut self, mut tag: Tag<'i>, meant: Option<&str>, place: Place<'s>) {
        let mut default = self.scanner.namespace("");
        if let Some(meant) = meant {
            // A default namespace that says nothing gives way to the element's own, in which an
            // identity without a prefix is then found: `<ncm:format>yang</ncm:format>`.
            let is_right = !tag.prefix.is_empty() && self.scanner.namespace(tag.prefix) == meant;
            if !is_right || matches!(default, "" | BASE) {
                (tag.prefix, default) = ("", meant);
            }
        }
        // These name an entry to insert beside, by its keys or its value.
        let is_anchor = |name: &str| {
            name.split_once(':').is_some_and(|(prefix, local)| {
                matches!(local, "key" | "value") && self.scanner.namespace(prefix) == YANG
            })
        };
        let anchors = tag.attributes.iter().filter(|(name, _)| is_anchor(name));
        let list = match place {
            Place::Data(node) => Some(node),
            _ => None,
        };
        let lost = self.lost_prefixes(anchors.map(|(_, value)| &**value), list);
        self.out.extend(["<", tag.prefix, if tag.prefix.is_empty() { "" } else { ":" }, tag.name]);
        if self.open.last().is_none_or(|parent| parent.default != default) {
            push_attribute(&mut self.out, "xmlns", default);
        }
        for (name, value) in &tag.attributes {
            push_attribute(&mut self.out, name, value);
        }
        self.open.push(Open { tag, place, default: default.into(), tag_end: self.out.len(), lost });
        self.out.push('>');
    }

    fn end(&mut self, text: &str) {
        let Some(Open { tag, tag_end, mut lost, .. }) = self.open.pop() else { return };
        let is_leaf = self.out.len() == tag_end + 1;
        if is_leaf {
            lost.extend(
                self.lost_identity_prefix(text)
                    .map(|(prefix, module)| (prefix.into(), module.namespace())),
            );
            let is_data = !matches!(self.open.last(), Some(Open { place: Place::Opaque, .. }));
            if is_data && text.trim_ascii_start().starts_with('/') {
                lost.extend(self.lost_prefixes([text].into_iter(), None));
            }
        }
        if !lost.is_empty() {
            let mut declarations = String::new();
            for (prefix, namespace) in lost {
                push_attribute(&mut declarations, &format!("xmlns:{prefix}"), namespace);
            }
            self.out.insert_str(tag_end, &declarations);
        }
        // The draft has a default mode, which its module cannot say: that would hold without the leaf.
        let lacks_mode = is_leaf
            && tag.name == "with-applied-cfg-metadata"
            && text.trim_ascii().is_empty()
            && matches!(self.open.last(), Some(Open { place: Place::Parameters(_), .. }));
        push_text(&mut self.out, if lacks_mode { "selectively-annotate" } else { text });
        let colon = if tag.prefix.is_empty() { "" } else { ":" };
        self.out.extend(["</", tag.prefix, colon, tag.name, ">"]);
    }

    /// XML libraries drop a declaration that only text uses. It can be restored if just one module
    /// has both that prefix and that identity.
    fn lost_identity_prefix<'t>(&self, text: &'t str) -> Option<(&'t str, Module<'s>)> {
        let (prefix, name) = text.trim_ascii().split_once(':')?;
        if !is_identifier(name) || !self.scanner.namespace(prefix).is_empty() {
            return None;
        }
        self.owner(prefix, |module| module.identity(name).is_some()).map(|module| (prefix, module))
    }

    /// The same for the prefixes in paths, and in predicates on the keys of `list`.
    fn lost_prefixes<'t>(
        &self,
        texts: impl Iterator<Item = &'t str>,
        list: Option<Node<'s>>,
    ) -> BTreeMap<String, &'s str> {
        let is_boundary = |c: char| !(c.is_ascii_alphanumeric() || "_-.:".contains(c));
        let mut lost = BTreeMap::<String, &str>::new();
        for text in texts {
            let names = text.split(is_boundary).filter_map(|word| word.split_once(':'));
            let is_path = text.trim_ascii_start().starts_with('/');
            let mut parent = list.filter(|_| !is_path).or(is_path.then(|| self.schema.root()));
            for (prefix, name) in names.filter(|(_, name)| is_identifier(name)) {
                let parent = parent.take();
                if lost.contains_key(prefix) || !self.scanner.namespace(prefix).is_empty() {
                    continue;
                }
                // Where modules share a prefix, the writers here number it from its second use on.
                let stem = prefix.trim_end_matches(|c: char| c.is_ascii_digit());
                let taken = lost.get(stem).copied().unwrap_or(self.scanner.namespace(stem));
                let fits = |module: Module<'s>| {
                    self.scanner.is_declared(module.namespace())
                        && module.namespace() != taken
                        && parent.is_none_or(|parent| {
                            named(parent, name).any(|node| node.module().name() == module.name())
                        })
                };
                let owner = self.owner(prefix, |_| true).or_else(|| self.owner(stem, fits));
                lost.extend(owner.map(|module| (prefix.into(), module.namespace())));
            }
        }
        lost
    }

    /// The module that a prefix or name can only mean. Among several, it is the one whose namespace
    /// is declared, since that is why a library takes a second declaration to be needless.
    fn owner(&self, prefix: &str, fits: impl Fn(Module<'s>) -> bool) -> Option<Module<'s>> {
        let prefixes = self.prefixes.get_or_init(|| {
            let mut all: HashMap<_, Vec<_>> = HashMap::new();
            for module in self.schema.named_modules() {
                [module.prefix(), module.name()]
                    .into_iter()
                    .for_each(|word| all.entry(word).or_default().push(module));
            }
            all
        });
        let fitting = prefixes.get(prefix)?.iter().copied().filter(|&module| fits(module));
        let only = |mut modules: Box<dyn Iterator<Item = Module<'s>> + '_>| {
            modules.next().filter(|first| modules.all(|other| other.name() == first.name()))
        };
        let declared =
            fitting.clone().filter(|module| self.scanner.is_declared(module.namespace()));
        only(Box::new(fitting)).or_else(|| only(Box::new(declared)))
    }
}
