//! Reads annotations from JSON (RFC 7952 section 5.2).

use yang_schema::__private::lexical::Notation;
use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, QName};

use super::decode::{JsonReader, Pending};
use crate::base::annotations::Annotations;
use crate::base::error::{Error, ErrorTag};
use crate::base::stream::step;
use crate::codec::context::Progress;
use crate::codec::definition::Definition;
use crate::codec::frame::Frame;

impl<'s> JsonReader<'_, '_, 's> {
    /// Reads the value of `@`. An object has only one (RFC 7952 section 5.2.2).
    pub(super) fn own_metadata(
        &mut self,
        node: Node<'s>,
        has_one: &mut bool,
        offset: usize,
    ) -> Progress<Annotations> {
        if !std::mem::replace(has_one, true) {
            return self.metadata(node);
        }
        let error = Error::new(ErrorTag::BadAttribute, "the member `@` is given twice");
        self.refuse(error.with_rule("RFC 7951 7").below(step(node)), offset)?;
        Ok(Annotations::default())
    }

    /// Reads a metadata object (RFC 7952 section 5.2.1).
    fn metadata(&mut self, node: Node<'s>) -> Progress<Annotations> {
        let (mut is_first, mut annotations) = (true, Annotations::default());
        let refusal = |message: String| {
            Error::new(ErrorTag::BadAttribute, message)
                .with_rule("RFC 7952 5.2.1")
                .below(step(node))
        };
        if !self.lexer.eat(b'{') {
            return self
                .refuse(refusal("annotations stand in an object".into()), self.lexer.at)
                .map(|()| annotations);
        }
        while let Some((name, offset)) = self.lex(|lexer| lexer.member(&mut is_first))? {
            let Ok((text, kind)) = self.scalar()? else {
                self.reading.skipped(
                    refusal(format!("the annotation `{name}` has no single value")),
                    offset,
                )?;
                continue;
            };
            let schema = self.reading.schema;
            let mut definition =
                name.parse().ok().and_then(|name| Definition::named(schema, &name));
            if definition.is_none() && self.reading.options.is_lenient {
                let (word, local) = name.split_once(':').unwrap_or(("", &name));
                let module = self.reading.guess_module(word).or(schema
                    .annotations()
                    .find(|a| word.is_empty() && a.name() == local)
                    .map(|a| a.module()));
                definition = module.and_then(|module| {
                    Definition::named(schema, &QName::new(module.name(), local))
                });
                if definition.is_some() {
                    self.reading.repaired(
                        refusal(format!("`{name}` lacks the name of its module")),
                        offset,
                    )?;
                }
            }
            let Some(definition) = definition else {
                let module = name.split_once(':').map_or("", |(module, _)| module);
                self.reading.unknown_annotation(node, (&name, module), &text, offset)?;
                continue;
            };
            let names = self.names(if let Definition::Module(defined) = definition {
                defined.module()
            } else {
                node.module()
            });
            self.reading.annotation(
                (node, &mut annotations),
                definition,
                (&text, Notation::Json(kind)),
                &names,
                offset,
            )?;
        }
        Ok(annotations)
    }

    /// Reads the value of `@name` (RFC 7952 sections 5.2.3 and 5.2.4).
    pub(super) fn sibling_metadata(
        &mut self,
        node: Node<'s>,
        offset: usize,
        pending: &mut Pending<'s>,
    ) -> Progress {
        let mut each = Vec::new();
        match node.kind() {
            NodeKind::Leaf | NodeKind::Anyxml
                if pending.annotations.iter().all(|(known, ..)| *known != node) =>
            {
                each.push(self.metadata(node)?);
            }
            NodeKind::LeafList if pending.annotations.iter().all(|(known, ..)| *known != node) => {
                self.array(node, "RFC 7952 5.2.4", |this, _| {
                    each.push(if this.lexer.eat_word("null") {
                        Annotations::default()
                    } else {
                        this.metadata(node)?
                    });
                    Ok(())
                })?;
            }
            kind => {
                let message =
                    format!("`@{}` is given twice, or does not apply to a {kind}", node.name());
                return self.refuse(
                    Error::new(ErrorTag::BadAttribute, message)
                        .with_rule("RFC 7952 5.2")
                        .below(step(node)),
                    offset,
                );
            }
        }
        pending.annotations.push((node, each, offset));
        Ok(())
    }

    pub(super) fn settle(&mut self, frame: &mut Frame<'s, '_>, pending: Pending<'s>) -> Progress {
        for (node, each, offset) in pending.annotations {
            let mut each = each.into_iter();
            if node.kind() == NodeKind::LeafList {
                frame
                    .leaf_list(node)
                    .iter_mut()
                    .zip(&mut each)
                    .for_each(|(entry, annotations)| entry.annotations = annotations);
            } else if frame.has_seen(node.position()) {
                frame.annotate(node, each.next().unwrap_or_default());
            }
            if each.next().is_some() {
                let error = Error::new(
                    ErrorTag::BadAttribute,
                    "there are annotations for an instance that does not exist",
                );
                self.reading.skipped(error.with_rule("RFC 7952 5.2").below(step(node)), offset)?;
            }
        }
        pending.invalid.into_iter().try_for_each(|(node, is_blank, fault)| {
            frame.invalid_leaf(self.reading, node, is_blank, fault)
        })
    }
}
