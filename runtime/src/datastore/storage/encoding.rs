//! The parts of a record, as bytes. Stores exist in this encoding, so it can only grow.

use yang_schema::{Builtin, InstanceIdentifier, Predicate, QName, Schema, Step, Value};

use crate::base::annotations::Annotations;
use crate::base::anydata::Fragment;

/// A value's type is stored as its index here.
const TYPES: [Builtin; 17] = [
    Builtin::Empty,
    Builtin::Boolean,
    Builtin::Int8,
    Builtin::Int16,
    Builtin::Int32,
    Builtin::Int64,
    Builtin::Uint8,
    Builtin::Uint16,
    Builtin::Uint32,
    Builtin::Uint64,
    Builtin::Decimal64,
    Builtin::String,
    Builtin::Enumeration,
    Builtin::Bits,
    Builtin::Binary,
    Builtin::Identityref,
    Builtin::InstanceIdentifier,
];

/// How deep instance-identifiers may lie in each other's keys. Their quotes allow far less.
const MAX_NESTING: usize = 32;

/// What a record holds.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Branch = 0,
    Value = 1,
    Xml = 2,
    Json = 3,
}

/// An annotation as it is stored.
#[derive(Clone)]
pub(super) struct Note {
    pub(super) name: QName,
    pub(super) value: Value,
    /// A tree takes any annotation, so only one that fitted the schema then has to fit it now.
    pub(super) was_defined: bool,
}

#[derive(Clone, Default)]
pub(super) struct Encoder(pub(super) Vec<u8>);

impl Encoder {
    /// Unsigned LEB128.
    pub(super) fn number(&mut self, mut number: usize) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.0.extend(bytes);
    }

    pub(super) fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    /// The module is left out if it is that of `parent`.
    pub(super) fn name(&mut self, name: &QName, parent: Option<&QName>) {
        let is_inherited = parent.is_some_and(|parent| parent.same_module(name));
        self.text(if is_inherited { name.name() } else { name.as_str() });
    }

    pub(super) fn value(&mut self, value: &Value) {
        self.number(TYPES.iter().take_while(|&&builtin| builtin != value.builtin()).count());
        match (value, value.as_str()) {
            (_, Some(text)) => self.text(text),
            (Value::Binary(octets), _) => self.bytes(octets),
            // Not every path has a text: a key may hold both kinds of quote.
            (Value::InstanceIdentifier(path), _) => {
                self.number(path.steps().len());
                for step in path.steps() {
                    self.name(step.name(), None);
                    self.predicate(step.predicate());
                }
            }
            _ => self.text(&value.to_string()),
        }
    }

    pub(super) fn predicate(&mut self, predicate: &Predicate) {
        match predicate {
            Predicate::Keys(keys) => {
                self.number(1);
                self.number(keys.len());
                for (name, value) in keys {
                    self.text(name);
                    self.value(value);
                }
            }
            Predicate::Value(value) => {
                self.number(2);
                self.value(value);
            }
            Predicate::Position(position) => {
                self.number(3);
                self.number(*position as usize);
            }
            _ => self.number(0),
        }
    }

    pub(super) fn annotations(&mut self, schema: &Schema, annotations: &Annotations) {
        self.number(annotations.own().len());
        for (name, value) in annotations.iter() {
            let definition = schema.module_of(name).and_then(|found| found.annotation(name.name()));
            self.name(name, None);
            self.value(value);
            self.number(definition.is_some_and(|found| found.ty().check(value).is_ok()).into());
        }
    }

    pub(super) fn fragment(&mut self, fragment: &Fragment) {
        self.text(&fragment.content);
        for pairs in [&fragment.attributes, &fragment.prefixes] {
            self.number(pairs.len());
            pairs.iter().flat_map(|(name, value)| [name, value]).for_each(|text| self.text(text));
        }
    }
}

/// Each method gives `None` for bytes that no encoder wrote.
pub(super) struct Decoder<'b> {
    rest: &'b [u8],
    nesting: usize,
}

impl<'b> Decoder<'b> {
    pub(super) fn new(bytes: &'b [u8]) -> Self {
        Self { rest: bytes, nesting: 0 }
    }

    pub(super) fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    fn number(&mut self) -> Option<usize> {
        let mut number = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.rest.split_off_first()?;
            number |= usize::from(byte & 0x7F) << shift;
            if byte & 0x80 == 0 {
                return Some(number);
            }
        }
        None
    }

    pub(super) fn many<T>(
        &mut self,
        mut one: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| one(self)).collect()
    }

    fn bytes(&mut self) -> Option<&'b [u8]> {
        let length = self.number()?;
        self.rest.split_off(..length)
    }

    pub(super) fn text(&mut self) -> Option<&'b str> {
        str::from_utf8(self.bytes()?).ok()
    }

    pub(super) fn kind(&mut self) -> Option<Kind> {
        [Kind::Branch, Kind::Value, Kind::Xml, Kind::Json].get(self.number()?).copied()
    }

    pub(super) fn name(&mut self, parent: Option<&QName>) -> Option<QName> {
        let text = self.text()?;
        // A program can make a name of any text, so nothing is checked.
        Some(match (text.strip_prefix('{'), text.split_once(':')) {
            (Some(rest), _) => {
                let (namespace, name) = rest.rsplit_once('}')?;
                QName::with_namespace(namespace, name)
            }
            (None, Some((module, name))) => QName::new(module, name),
            (None, None) => parent?.sibling(text),
        })
    }

    pub(super) fn value(&mut self) -> Option<Value> {
        Some(match TYPES.get(self.number()?)? {
            Builtin::Empty => self.text().map(|_| Value::Empty)?,
            Builtin::Boolean => Value::Boolean(self.text()?.parse().ok()?),
            Builtin::Int8 => Value::Int8(self.text()?.parse().ok()?),
            Builtin::Int16 => Value::Int16(self.text()?.parse().ok()?),
            Builtin::Int32 => Value::Int32(self.text()?.parse().ok()?),
            Builtin::Int64 => Value::Int64(self.text()?.parse().ok()?),
            Builtin::Uint8 => Value::Uint8(self.text()?.parse().ok()?),
            Builtin::Uint16 => Value::Uint16(self.text()?.parse().ok()?),
            Builtin::Uint32 => Value::Uint32(self.text()?.parse().ok()?),
            Builtin::Uint64 => Value::Uint64(self.text()?.parse().ok()?),
            Builtin::Decimal64 => Value::Decimal64(self.text()?.parse().ok()?),
            Builtin::String => Value::String(self.text()?.into()),
            Builtin::Enumeration => Value::Enumeration(self.text()?.into()),
            Builtin::Bits => Value::Bits(self.text()?.into()),
            Builtin::Binary => Value::Binary(self.bytes()?.into()),
            Builtin::Identityref => Value::Identity(self.name(None)?),
            _ => Value::InstanceIdentifier(self.path()?),
        })
    }

    fn path(&mut self) -> Option<InstanceIdentifier> {
        self.nesting = Some(self.nesting + 1).filter(|&nesting| nesting <= MAX_NESTING)?;
        let steps = self.many(|this| this.step(None))?;
        self.nesting -= 1;
        Some(steps.into_iter().collect())
    }

    pub(super) fn step(&mut self, parent: Option<&QName>) -> Option<Step> {
        Some(Step::new(self.name(parent)?, self.predicate()?))
    }

    pub(super) fn predicate(&mut self) -> Option<Predicate> {
        Some(match self.number()? {
            0 => Predicate::None,
            1 => Predicate::Keys(self.many(|this| Some((this.text()?.into(), this.value()?)))?),
            2 => Predicate::Value(self.value()?),
            3 => Predicate::Position(self.number()?.try_into().ok()?),
            _ => return None,
        })
    }

    pub(super) fn notes(&mut self) -> Option<Vec<Note>> {
        self.many(|this| {
            let (name, value) = (this.name(None)?, this.value()?);
            Some(Note { name, value, was_defined: this.number()? != 0 })
        })
    }

    pub(super) fn fragment(&mut self) -> Option<Fragment> {
        let pair = |this: &mut Self| Some((this.text()?.into(), this.text()?.into()));
        let content = self.text()?.into();
        Some(Fragment { content, attributes: self.many(pair)?, prefixes: self.many(pair)? })
    }
}
