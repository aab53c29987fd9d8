//! Values of types. Those that are drawn for one leaf in a row differ, as far as its type has more.

use std::collections::BTreeSet;

use foldhash::HashMap;
use yang_schema::__private::methods::*;
use yang_schema::{Builtin, Decimal64, Identity, Node, NodeKind, Status, Type, Value};

use super::strings::{Language, MAX_LENGTH, Taken};
use super::way::rotated;

/// How many members of unions are looked at for one value.
const MAX_MEMBERS: usize = 64;

/// The modules whose identities are values. A device takes only those of modules that it implements
/// (RFC 7950 section 9.10.2).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Identities {
    Implemented,
    All,
}

pub(super) struct Values<'s> {
    seed: u64,
    identities: Identities,
    turns: HashMap<Node<'s>, u64>,
    languages: HashMap<Type<'s>, Option<Language>>,
    taken: HashMap<(Node<'s>, Type<'s>), Taken>,
    derived: HashMap<Type<'s>, Vec<Identity<'s>>>,
    /// The modules that are only imported, and whose identities were wanted.
    imports: BTreeSet<&'s str>,
    /// What last kept a leaf from getting a value.
    pub(super) obstacle: Option<String>,
    /// Paths that an instance-identifier can have.
    pub(super) anchors: Vec<String>,
}

/// A hash that is the same on every platform and in every run.
pub(super) fn mix(seed: u64, more: u64) -> u64 {
    let state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(more).wrapping_add(1);
    (0..3).fold(state, |state, _| (state ^ (state >> 29)).wrapping_mul(0xD6E8_FEB8_6659_FD93)) >> 16
}

/// The types that are no unions, among a type and its members.
pub(super) fn members(ty: Type<'_>) -> Vec<Type<'_>> {
    let (mut open, mut found) = (vec![ty], Vec::new());
    while let Some(ty) = open.pop().filter(|_| found.len() < MAX_MEMBERS) {
        match ty.builtin() {
            Builtin::Union => open.extend(ty.members().collect::<Vec<_>>().into_iter().rev()),
            _ => found.push(ty),
        }
    }
    found
}

/// The leaf at the end of a chain of leafrefs.
pub(super) fn referent(leaf: Node<'_>) -> Node<'_> {
    let chain = std::iter::successors(Some(leaf), |leaf| leaf.ty()?.leafref()?.target());
    chain.take(500).last().unwrap_or(leaf)
}

/// What the well-known typedefs mean beyond their patterns. Addresses and names are those that
/// RFC 5737, RFC 3849, RFC 7042 and RFC 2606 set aside for documentation.
fn customary(typedef: &str, n: u64) -> Option<String> {
    let (byte, block) = (n % 254 + 1, ["192.0.2", "198.51.100", "203.0.113"].get(n as usize / 254));
    let block =
        block.map_or(format!("10.{}.{}", n / 254 / 256 % 256, n / 254 % 256), |&at| at.into());
    let (date, time) = (format!("{}-01-{:02}", 2026 + n / 28 % 7000, n % 28 + 1), "12:00:00");
    Some(match typedef {
        "ipv4-address" | "dotted-quad" => format!("{block}.{byte}"),
        "ipv4-prefix" => format!("{block}.{byte}/32"),
        "ipv4-address-and-prefix" => format!("{block}.{byte}/24"),
        "ipv4-address-link-local" => format!("169.254.{}.{byte}", n / 254 % 254 + 1),
        "ipv4-multicast-group-address" => format!("233.252.{}.{byte}", n / 254 % 256),
        "ipv6-address" => format!("2001:db8::{:x}", n % 0xffff + 1),
        "ipv6-prefix" => format!("2001:db8:{:x}::/48", n % 0xffff + 1),
        "ipv6-address-and-prefix" => format!("2001:db8::{:x}/64", n % 0xffff + 1),
        "ipv6-address-link-local" => format!("fe80::{:x}", n % 0xffff + 1),
        "ipv6-multicast-group-address" => format!("ff0e::db8:0:{:x}", n % 0xffff + 1),
        "mac-address" | "phys-address" => {
            format!("00:00:5e:00:{:02x}:{:02x}", (0x53 + n / 256) % 256, n % 256)
        }
        "domain-name" | "host-name" => format!("host{}.example.com", n + 1),
        "uri" | "url" => format!("https://example.com/{}", n + 1),
        "email-address" => format!("user-{}@example.com", n + 1),
        "date-and-time" => format!("{date}T{time}+00:00"),
        "date" | "date-no-zone" | "revision-identifier" | "revision-date" => date,
        "time" | "time-no-zone" => format!("{:02}:{:02}:00", n / 60 % 24, n % 60),
        "object-identifier" | "object-identifier-128" => format!("1.3.6.1.4.1.32473.{}", n + 1),
        "node-instance-identifier" => "/".into(),
        "xpath1.0" => format!("/*[{}]", n + 1),
        _ => return None,
    })
}

/// The module in which IANA keeps the identities for a base, and which that of the base does not import.
fn registry(base: &str) -> Option<&'static str> {
    (base == "ietf-interfaces:interface-type").then_some("iana-if-type")
}

fn parts(ty: Type<'_>) -> Vec<(i128, i128)> {
    ty.range().map_or(Vec::from_iter(ty.builtin().bounds()), |range| range.parts().collect())
}

/// The parts of a `length`, one that allows only the empty value last.
pub(super) fn lengths(ty: Type<'_>) -> Vec<(usize, usize)> {
    let size = |bound: i128| usize::try_from(bound).unwrap_or(usize::MAX);
    let mut all: Vec<_> =
        parts(ty).into_iter().map(|(low, high)| (size(low), size(high))).collect();
    all.sort_by_key(|&(_, high)| high == 0);
    all
}

/// The least and the greatest value, if the type is a number's.
pub(super) fn extremes(ty: Type<'_>) -> Vec<String> {
    let is_number = !matches!(ty.builtin(), Builtin::String | Builtin::Binary);
    let parts = if is_number { parts(ty) } else { Vec::new() };
    let ends = parts.first().map(|part| part.0).into_iter().chain(parts.last().map(|part| part.1));
    ends.filter_map(|end| spelt(ty, end)).collect()
}

/// A number that counts in the steps of its type.
fn spelt(ty: Type<'_>, steps: i128) -> Option<String> {
    match ty.fraction_digits() {
        Some(digits) => Some(Decimal64::new(steps as i64, digits)?.to_string()),
        None => Some(steps.to_string()),
    }
}

/// Counts through the range, from a little above zero or as near to that as it gets.
fn number(ty: Type<'_>, base: u64, turn: u64) -> Option<String> {
    let (parts, digits) = (parts(ty), ty.fraction_digits().unwrap_or(0));
    let size = |&(low, high): &(i128, i128)| high - low + 1;
    let total: i128 = parts.iter().map(size).sum();
    let below: i128 = parts.iter().map(|&(low, high)| size(&(low, high.min(0))).max(0)).sum();
    let offset = i128::from(base % 100) * 10i128.pow(digits.saturating_sub(1).into());
    let start = if below < total { below + offset % (total - below) } else { total - 1 };
    let mut at = (start + i128::from(turn)).checked_rem(total)?;
    for part in &parts {
        if at < size(part) {
            return spelt(ty, part.0 + at);
        }
        at -= size(part);
    }
    None
}

fn item_names(ty: Type<'_>) -> Vec<&str> {
    let mut items: Vec<_> = ty.items().collect();
    if items.iter().any(|item| item.status() != Status::Obsolete) {
        items.retain(|item| item.status() != Status::Obsolete);
    }
    items.into_iter().map(|item| item.name()).collect()
}

/// The name of an entry is made from that of its list.
fn word(leaf: Node<'_>) -> &str {
    let list = leaf.ancestors().take(2).find(|above| above.kind() == NodeKind::List);
    list.filter(|_| matches!(leaf.name(), "name" | "id")).unwrap_or(leaf).name()
}

impl<'s> Values<'s> {
    pub(super) fn new(seed: u64, identities: Identities) -> Self {
        Self {
            seed,
            identities,
            turns: HashMap::default(),
            languages: HashMap::default(),
            taken: HashMap::default(),
            derived: HashMap::default(),
            imports: BTreeSet::new(),
            obstacle: None,
            anchors: Vec::new(),
        }
    }

    pub(super) fn has_missed_imports(&self) -> bool {
        !self.imports.is_empty()
    }

    pub(super) fn imports_used(&self) -> impl Iterator<Item = &'s str> {
        self.imports.iter().copied().filter(|_| self.identities == Identities::All)
    }

    /// How often this was asked of a node before.
    pub(super) fn turn(&mut self, node: Node<'s>) -> u64 {
        let turn = self.turns.entry(node).or_default();
        *turn += 1;
        *turn - 1
    }

    /// The value that was last drawn for a leaf was not needed, so it comes again.
    pub(super) fn give_back(&mut self, leaf: Node<'s>) {
        self.turns.entry(leaf).and_modify(|turn| *turn = turn.saturating_sub(1));
    }

    /// Where the seed has the values or cases of a node start.
    pub(super) fn base(&self, node: Node<'_>) -> u64 {
        mix(self.seed, node.id().index() as u64)
    }

    /// The value of a leaf that a text spells. Every value comes through here, so that a union has
    /// the same member in XML as in JSON.
    pub(super) fn fit(&mut self, leaf: Node<'s>, text: &str) -> Option<Value> {
        let value = leaf.ty()?.parse(text).ok()?;
        if let Value::Identity(name) = &value {
            let module = leaf.schema().identity(name)?.module();
            if !module.is_implemented() && leaf.mounted_in().is_none() {
                self.imports.insert(module.name());
                if self.identities == Identities::Implemented {
                    let name = module.name();
                    self.obstacle =
                        Some(format!("`{name}` has identities for it, but is only imported"));
                    return None;
                }
            }
        }
        Some(value)
    }

    pub(super) fn nth(&mut self, leaf: Node<'s>, turn: u64) -> Option<Value> {
        let (source, mut all) = (referent(leaf), members(leaf.ty()?.resolved()));
        let base = self.base(source);
        // A member that needs nothing else in the document comes first.
        all = rotated(all, base + turn);
        all.sort_by_key(|ty| ty.requires_instance());
        let all: Vec<_> = all.into_iter().flat_map(|ty| members(ty.resolved())).collect();
        // Were the member and its value to go round in step, most values would never come.
        let own_turn =
            if all.len() > 1 && turn >= 16 { mix(base, turn) % (turn * 4) } else { turn };
        let before = self.obstacle.take();
        let found = all.into_iter().find_map(|ty| self.of_member(leaf, ty, base, own_turn));
        let cause = self.obstacle.take().filter(|_| found.is_none());
        let plain = || Some(format!("no value was found for the type of {leaf}"));
        self.obstacle = if found.is_some() { before } else { cause.or_else(plain) };
        found
    }

    fn of_member(&mut self, leaf: Node<'s>, ty: Type<'s>, base: u64, turn: u64) -> Option<Value> {
        let at = base + turn;
        let text = match ty.builtin() {
            Builtin::String | Builtin::Leafref => return self.string(leaf, ty, base, turn),
            Builtin::Identityref => return self.identity(leaf, ty, at),
            Builtin::Empty => String::new(),
            Builtin::Boolean => at.is_multiple_of(2).to_string(),
            Builtin::Enumeration => (*rotated(item_names(ty), at).first()?).into(),
            Builtin::Bits => {
                let names = rotated(item_names(ty), base).into_iter().zip(0..u64::BITS);
                let set = names.filter(|(_, bit)| ((turn + 1) >> bit) & 1 == 1);
                set.map(|(name, _)| name).collect::<Vec<_>>().join(" ")
            }
            Builtin::Binary => {
                // Fewer than four bytes may be too few for a value in each entry.
                let all = lengths(ty).into_iter().filter(|(least, _)| *least <= MAX_LENGTH);
                let (least, most) = all.min_by_key(|&(_, most)| 4 - most.min(4))?;
                let byte = |place: usize| match place {
                    0..4 => (at >> (8 * place)) as u8,
                    _ => mix(at, place as u64) as u8,
                };
                Value::Binary((0..least.max(9).min(most)).map(byte).collect()).to_string()
            }
            Builtin::InstanceIdentifier => {
                self.anchors.get((turn as usize).checked_rem(self.anchors.len())?)?.clone()
            }
            _ => number(ty, base, turn)?,
        };
        self.fit(leaf, &text)
    }

    fn string(&mut self, leaf: Node<'s>, ty: Type<'s>, base: u64, turn: u64) -> Option<Value> {
        let n = self.seed % 199 + turn;
        let known = ty.typedefs().filter_map(|typedef| customary(typedef.name(), n));
        // Tools differ on `\-` in a class, so a name that has to match a pattern has no hyphen.
        let hyphen = if ty.patterns().next().is_some() { "" } else { "-" };
        let name = format!("{}-{}", word(referent(leaf)), n + 1).replace('-', hyphen);
        let mut texts = known.chain([name]);
        if let Some(text) = texts.find(|text| ty.parse(text).is_ok()) {
            return self.fit(leaf, &text);
        }
        let patterns = ty.patterns().map(|pattern| (&pattern.raw().regex, pattern.is_inverted()));
        let language = self.languages.entry(ty).or_insert_with(|| Language::new(patterns));
        let taken = self.taken.entry((referent(leaf), ty)).or_default();
        let mut each = lengths(ty).into_iter();
        let new = each.find_map(|bounds| language.as_mut()?.string(bounds, mix(base, turn), taken));
        let Some(text) = new.or_else(|| taken.again(turn)) else {
            // The walk would fail again, and that is slow.
            *language = None;
            return None;
        };
        self.fit(leaf, &text)
    }

    fn identity(&mut self, leaf: Node<'s>, ty: Type<'s>, at: u64) -> Option<Value> {
        let derived = self.derived.entry(ty).or_insert_with(|| {
            let all = ty.schema().identities().filter(|one| one.status() != Status::Obsolete);
            all.filter(|one| ty.bases().all(|base| one.derived_from(base))).collect()
        });
        let (own, imported): (Vec<Identity<'s>>, _) =
            derived.iter().partition(|one| one.module().is_implemented());
        if derived.is_empty() {
            let bases: Vec<_> = ty.bases().map(|base| base.to_string()).collect();
            let example = bases.iter().find_map(|base| registry(base));
            let example = example.map_or(String::new(), |module| format!(", such as `{module}`"));
            self.obstacle = Some(format!(
                "no identity is derived from {}: name a module that has one{example}",
                bases.join(" and ")
            ));
        }
        let mut all = rotated(own, at).into_iter().chain(rotated(imported, at));
        all.find_map(|one| self.fit(leaf, one.qname().as_str()))
    }
}
