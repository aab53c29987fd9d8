//! A patch as XML and JSON. It needs no schema: values stay as they are until they are applied.

use super::{Patch, PatchEdit, invalid};
use crate::base::anydata::{AnyData, Fragment};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::json::Json;
use crate::base::kinds::{Format, Layout};
use crate::codec::escape::escape;
use crate::codec::text;
use crate::codec::text::{Malformed, placed};
use crate::codec::xml::Cursor;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-patch";
const MEMBER: &str = "ietf-yang-patch:yang-patch";
/// The reply to `compare` has a patch in its own namespace, with a `source-value` in each edit that
/// only informs (RFC 9144 section 3).
const COMPARE_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-nmda-compare";
const MEMBERS: [&str; 3] = [MEMBER, "ietf-nmda-compare:yang-patch", "yang-patch"];

/// The children of `yang-patch` or of `edit`, whichever format they came in.
#[derive(Default)]
struct Fields {
    leaves: Vec<(String, String)>,
    value: Option<AnyData>,
    edits: Vec<Fields>,
}

impl Fields {
    fn of_json(json: &Json) -> Result<Self> {
        let (mut fields, Json::Object(members)) = (Self::default(), json) else {
            return Err(invalid("a patch and its edits are objects"));
        };
        for (name, value) in members {
            match (name.as_str(), value) {
                ("value", _) => fields.value = Some(AnyData::of_json(value.clone())),
                ("source-value" | "ietf-nmda-compare:source-value", _) => {}
                ("edit", Json::Array(edits)) => edits
                    .iter()
                    .try_for_each(|edit| Self::of_json(edit).map(|edit| fields.edits.push(edit)))?,
                (_, Json::String(text)) => fields.leaves.push((name.clone(), text.clone())),
                _ => {
                    return Err(invalid(format!(
                        "`{name}` has the wrong kind of value for a patch"
                    )));
                }
            }
        }
        Ok(fields)
    }

    fn of_xml(cursor: &mut Cursor<'_>) -> Result<Self, Malformed> {
        let (mut fields, mut stray) = (Self::default(), None);
        while let Some(element) = cursor.child(&mut stray)? {
            let refuse =
                |what: &str| (invalid(format!("`{}` {what}", element.name)), element.offset);
            match element.name {
                _ if !matches!(cursor.namespace_of(&element), NAMESPACE | COMPARE_NAMESPACE) => {
                    return Err(refuse("is not in the namespace of ietf-yang-patch"));
                }
                "value" => {
                    fields.value = Some(AnyData::of_xml(Fragment::capture(cursor, Vec::new())?))
                }
                "source-value" => drop(Fragment::capture(cursor, Vec::new())?),
                "edit" | "yang-patch" => fields.edits.push(Self::of_xml(cursor)?),
                name => fields.leaves.push((
                    name.into(),
                    cursor.text()?.ok_or_else(|| refuse("holds elements"))?.trim().into(),
                )),
            }
        }
        stray.map_or(Ok(fields), |offset| {
            Err((invalid("text stands where only elements can"), offset))
        })
    }

    fn optional(&mut self, name: &str) -> Option<String> {
        Some(self.leaves.remove(self.leaves.iter().position(|(found, _)| found == name)?).1)
    }

    fn required(&mut self, name: &str) -> Result<String> {
        self.optional(name).ok_or_else(|| {
            invalid(format!("`{name}` is missing")).with_tag(ErrorTag::MissingElement)
        })
    }

    fn end(self) -> Result<()> {
        let left = self
            .leaves
            .first()
            .map(|(name, _)| name.as_str())
            .or(self.value.as_ref().map(|_| "value"))
            .or(self.edits.first().map(|_| "edit"));
        left.map_or(Ok(()), |name| {
            Err(invalid(format!("`{name}` is repeated, or has no place here"))
                .with_tag(ErrorTag::UnknownElement))
        })
    }

    fn into_edit(mut self) -> Result<PatchEdit> {
        let edit = PatchEdit {
            id: self.required("edit-id")?,
            operation: self.required("operation")?.parse()?,
            target: self.required("target")?,
            point: self.optional("point"),
            place: self.optional("where").map(|place| place.parse()).transpose()?,
            value: self.value.take(),
        };
        self.end().map(|()| edit)
    }
}

impl PatchEdit {
    fn leaves(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let always = [
            ("edit-id", &*self.id),
            ("operation", self.operation.name()),
            ("target", &self.target),
        ];
        always
            .into_iter()
            .chain(self.point.as_deref().map(|point| ("point", point)))
            .chain(self.place.map(|place| ("where", place.name())))
    }
}

impl Patch {
    /// Reads a patch in XML or JSON.
    ///
    /// # Errors
    ///
    /// If the document is no `yang-patch`.
    pub fn parse(document: impl AsRef<[u8]>) -> Result<Self> {
        let (text, no_patch) =
            (text::decode(document.as_ref())?, || invalid("the document is not one yang-patch"));
        let mut fields = if text.trim_start().starts_with('{') {
            match Json::parse(&text).map_err(placed(&text))? {
                Json::Object(members)
                    if members.len() == 1 && MEMBERS.contains(&&*members[0].0) =>
                {
                    Fields::of_json(&members[0].1)?
                }
                _ => return Err(no_patch()),
            }
        } else {
            let mut document =
                Fields::of_xml(&mut Cursor::new(&text, None)).map_err(placed(&text))?;
            let fields = document.edits.pop().ok_or_else(no_patch)?;
            document.end().map(|()| fields)?
        };
        let edits: Vec<_> = fields.edits.drain(..).map(Fields::into_edit).collect::<Result<_>>()?;
        let mut ids = foldhash::HashSet::default();
        if let Some(again) = edits.iter().find(|edit| !ids.insert(&edit.id)) {
            return Err(invalid(format!("two edits have the edit-id {:?}", again.id)));
        }
        let patch =
            Self { id: fields.required("patch-id")?, comment: fields.optional("comment"), edits };
        fields.end().map(|()| patch)
    }

    fn leaves(&self) -> impl Iterator<Item = (&'static str, &str)> {
        std::iter::once(("patch-id", &*self.id))
            .chain(self.comment().map(|comment| ("comment", comment)))
    }

    /// The patch as an indented document.
    ///
    /// # Errors
    ///
    /// If its values are in the other format.
    pub fn to_text(&self, format: Format) -> Result<String> {
        if self
            .edits
            .iter()
            .filter_map(|edit| edit.value.as_ref())
            .any(|value| value.format() != format)
        {
            return Err(Error::new(
                ErrorTag::OperationFailed,
                "a patch can be written only in the format of its values",
            ));
        }
        Ok(if format == Format::Xml { self.to_xml() } else { self.to_json() })
    }

    fn to_xml(&self) -> String {
        let leaf = |out: &mut String, indent: &str, (name, text): (&str, &str)| {
            out.push_str(&format!("{indent}<{name}>"));
            escape(out, text, false);
            out.push_str(&format!("</{name}>\n"));
        };
        let mut out = format!("<yang-patch xmlns=\"{NAMESPACE}\">\n");
        self.leaves().for_each(|each| leaf(&mut out, "  ", each));
        for edit in &self.edits {
            out.push_str("  <edit>\n");
            edit.leaves().for_each(|each| leaf(&mut out, "    ", each));
            out.extend(
                edit.value.as_ref().map(|value| format!("    <value>{}</value>\n", value.text())),
            );
            out.push_str("  </edit>\n");
        }
        out + "</yang-patch>\n"
    }

    fn to_json(&self) -> String {
        let leaf = |(name, text): (&str, &str)| (name.to_owned(), Json::String(text.into()));
        let edit = |edit: &PatchEdit| {
            let value = edit
                .value
                .as_ref()
                .and_then(AnyData::json)
                .map(|json| ("value".to_owned(), json.clone()));
            Json::Object(edit.leaves().map(leaf).chain(value).collect())
        };
        let edits = (!self.edits.is_empty())
            .then(|| ("edit".to_owned(), Json::Array(self.edits.iter().map(edit).collect())));
        Json::Object(vec![(
            MEMBER.into(),
            Json::Object(self.leaves().map(leaf).chain(edits).collect()),
        )])
        .to_text(Layout::Pretty)
    }
}
