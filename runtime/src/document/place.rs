//! Chooses among the places that a document may belong to, and never by chance.

use yang_schema::{InstanceIdentifier, NodeKind, Predicate};

use super::candidates;
use super::piece::{Document, Piece, joined};
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::Content;
use crate::codec::context::Shape;
use crate::codec::head::{Head, Wrapper};
use crate::codec::reader::{Finding, Reader};
use crate::codec::start::Start;
use crate::tree::{Hop, locate_pattern, path_of};

/// How many places a message lists. No more are tried once they all fit.
const MAX_LISTED: usize = 12;

/// A place as [`Reader::at`] takes it.
fn name(start: &Start<'_>) -> String {
    match (start.shape, start.above.last()) {
        (Shape::Message(node), _) | (_, Some(&Hop { node, .. })) => node.to_string(),
        _ => "/".into(),
    }
}

/// The error for a document that cannot be placed. `verdict` is what it does with these places.
pub(super) fn undecided(verdict: &str, places: impl IntoIterator<Item = String>) -> Error {
    let mut names: Vec<_> = places.into_iter().take(MAX_LISTED + 1).collect();
    names.iter_mut().skip(MAX_LISTED).for_each(|last| *last = "...".into());
    let message = format!("the document {verdict}: {}", names.join(", "));
    Error::new(ErrorTag::OperationFailed, message).with_app_tag("ambiguous-document")
}

impl<'s> Document<'s, '_> {
    /// Reads the document where it belongs.
    pub(super) fn place(
        &self,
        reader: Reader,
        head: &Head,
        given: Option<&[Hop<'s>]>,
    ) -> Result<Piece<'s>> {
        let mut piece = match given {
            Some(path) => self.at(reader, head, path)?,
            None => {
                let format = reader.format_of(self.text);
                let mut starts = candidates::inferred(reader, self.schema, head, format);
                match (starts.len(), head.wrapper, reader.content) {
                    (2.., ..) => self.choose(starts)?,
                    (0, Some(Wrapper::Ok), None) if reader.infers => {
                        self.read(Start::root(reader.content(Content::Reply)))?
                    }
                    _ => match self.read(starts.pop().unwrap_or(Start::root(reader))) {
                        Err(error) => self.as_reply(reader, head, &error).ok_or(error)?,
                        Ok(piece) => piece,
                    },
                }
            }
        };
        // A message goes by its whole path, if that is known.
        let (above, parsed) = (&piece.start.above, &mut piece.parsed);
        if let Some(message) = parsed.value.whole_message(above) {
            let is_known = above.iter().all(|hop| !matches!(hop.predicate, Predicate::Position(_)));
            let outside = above.iter().take_while(|hop| hop.node != message && !is_known).count();
            parsed.at = path_of(&above[..outside]);
        }
        Ok(piece)
    }

    /// A bare `module:operation` is a request, unless it has names that only the output has.
    fn as_reply(&self, reader: Reader, head: &Head, error: &Error) -> Option<Piece<'s>> {
        let is_open = reader.infers && reader.content.is_none() && head.wrapper.is_none();
        let unknown =
            error.all().find(|fault| is_open && fault.tag() == ErrorTag::UnknownElement)?;
        let hops = locate_pattern(self.schema, unknown.path()?).ok()?;
        let input = hops.iter().find(|hop| hop.node.kind() == NodeKind::Input)?.node;
        let mut piece = self.place(reader.content(Content::Reply), head, None).ok()?;
        let message = format!(
            "the document does not fit the input of `{}`, and was read as its output",
            input.instance_name()
        );
        let warning = Finding::warning(Error::new(ErrorTag::UnknownElement, message));
        piece.parsed.findings.insert(0, warning);
        Some(piece)
    }

    fn at(&self, reader: Reader, head: &Head, path: &[Hop<'s>]) -> Result<Piece<'s>> {
        let piece = self.read(candidates::given(reader, self.schema, (head, self.text), path))?;
        let (tree, start) = (&piece.parsed.value, &piece.start);
        let is_there = match path.split_last() {
            _ if start.above.len() == path.len() || matches!(start.shape, Shape::Value(_)) => true,
            Some((last, above)) => tree.root.descend(above).is_some_and(|parent| {
                last.node.kind() == NodeKind::Input || parent.select(last).is_some()
            }),
            None => true,
        };
        if is_there {
            return Ok(piece);
        }
        let path: InstanceIdentifier = path_of(path);
        Err(Error::new(ErrorTag::DataMissing, format!("the document does not hold {path}")))
    }

    /// Takes the one place that fits best: with the fewest faults, and then with a valid tree.
    fn choose(&self, starts: Vec<Start<'s>>) -> Result<Piece<'s>> {
        let (mut least, mut best) = (None, Vec::new());
        for start in starts {
            let (name, read) = (name(&start), self.read(start));
            let faults = match &read {
                Ok(piece) => {
                    let findings = piece.parsed.findings.iter().filter(|found| !found.is_warning());
                    let skipped = findings.clone().filter(|found| found.is_skipped()).count();
                    (0, skipped, findings.count(), self.validate(piece, None).is_err())
                }
                Err(error) if error.all().any(|e| e.tag() == ErrorTag::MalformedMessage) => {
                    return read;
                }
                Err(error) => {
                    let unknown = error.all().filter(|e| e.tag() == ErrorTag::UnknownElement);
                    (1, unknown.count(), error.all().count(), false)
                }
            };
            if least.is_none_or(|least| faults < least) {
                (least, best) = (Some(faults), Vec::new());
            }
            if least == Some(faults) && best.len() <= MAX_LISTED {
                best.push((name, read));
            } else if least == Some((0, 0, 0, false)) && best.len() > MAX_LISTED {
                break;
            }
        }
        let (names, reads): (Vec<_>, Vec<_>) = best.into_iter().unzip();
        match reads.into_iter().next() {
            Some(only) if names.len() == 1 => only,
            Some(Err(error)) => Err(joined(
                error,
                [undecided("is as far from each of these, and was read as the first", names)],
            )),
            _ => Err(undecided("fits more than one place", names)),
        }
    }
}
