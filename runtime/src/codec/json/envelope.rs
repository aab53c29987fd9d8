//! The top of a JSON document, and the members that protocols wrap data in.

use yang_schema::__private::methods::*;

use super::decode::{JsonReader, Level, Pending};
use super::instance_data;
use super::lexer::Lexer;
use crate::base::error::{Error, ErrorTag};
use crate::base::json::{Json, MAX_DEPTH};
use crate::base::stream::Sink;
use crate::codec::context::{Progress, Reading, Shape, Top};
use crate::codec::frame::Frame;
use crate::codec::head::{Head, Name, Wrapper};
use crate::codec::reader::Reader;
use crate::codec::start::CARRIERS;

pub(crate) fn read<'s>(
    reading: &mut Reading<'s>,
    text: &str,
    top: Top<'s>,
    sink: &mut dyn Sink,
) -> Progress {
    let mut frame = Frame::top(reading, top, sink);
    let mut reader = JsonReader { reading, lexer: Lexer::new(text) };
    let flow = reader.document(&mut frame);
    frame.close_top(reading, flow)
}

/// RFC 8040 sections 3.3.1 and 6.4, and what tools make of NETCONF's wrappers.
fn wrapper(name: &str, options: Reader) -> Option<Wrapper> {
    match name {
        _ if options.is_bare => None,
        "ietf-restconf:data" => Some(Wrapper::Data),
        "ietf-restconf:notification" => Some(Wrapper::Message),
        "ietf-netconf:data" | "ietf-netconf:config" | "ietf-netconf-nmda:data"
            if options.infers =>
        {
            Some(Wrapper::Data)
        }
        _ => None,
    }
}

pub(crate) fn head(options: Reader, text: &str) -> Head {
    let (mut lexer, mut head, mut is_first) = (Lexer::new(text), Head::default(), true);
    if !lexer.eat(b'{') {
        return head;
    }
    if instance_data::starts(&lexer, options) {
        return Head { wrapper: Some(Wrapper::Data), first: None };
    }
    while let Ok(Some((name, _))) = lexer.member(&mut is_first) {
        if let Some(wrapper) = wrapper(&name, options).filter(|_| head.wrapper.is_none()) {
            (head.wrapper, is_first) = (Some(wrapper), lexer.eat(b'{'));
        } else if !name.starts_with('@') && (name != "eventTime" || head.wrapper.is_none()) {
            let (qualifier, local) = name.split_once(':').unwrap_or(("", &name));
            head.first = Some(Name { qualifier: qualifier.into(), local: local.into() });
            break;
        } else if Json::read(&mut lexer, Some(MAX_DEPTH)).is_err() {
            break;
        }
    }
    head
}

impl<'s> JsonReader<'_, '_, 's> {
    fn document(&mut self, frame: &mut Frame<'s, '_>) -> Progress {
        if let Shape::Value(node) = self.reading.shape {
            let mut pending = Pending::default();
            self.instances(frame, node, 0, &mut pending)?;
            return self.settle(frame, pending).and_then(|()| self.lex(Lexer::end));
        }
        self.open_object()?;
        match self.reading.shape {
            Shape::Payload => self.payload(frame, CARRIERS.len())?,
            _ if instance_data::starts(&self.lexer, self.reading.options) => {
                self.instance_data(frame)?
            }
            _ => self.members(frame, Level::Document)?,
        }
        self.lex(Lexer::end)?;
        match frame.only.filter(|only| !frame.has_seen(only.position())) {
            Some(only) => {
                let message = format!("the document holds no `{}`", only.qname());
                Err(self.reading.stop((Error::new(ErrorTag::MissingElement, message), 0)))
            }
            None => Ok(()),
        }
    }

    pub(super) fn open_object(&mut self) -> Progress {
        self.lex(|lexer| if lexer.eat(b'{') { Ok(()) } else { Err(lexer.expected("an object")) })
    }

    /// Reads an object round the payload after its `{`, with at most `levels` more inside it.
    fn payload(&mut self, frame: &mut Frame<'s, '_>, levels: usize) -> Progress {
        let mut is_first = true;
        while let Some((name, _)) = self.lex(|lexer| lexer.member(&mut is_first))? {
            match name.rsplit(':').next().unwrap_or_default() {
                "config" | "data" if self.lexer.eat(b'{') => {
                    self.reading.has_payload = true;
                    self.members(frame, Level::Envelope)?;
                }
                name if levels > 0 && CARRIERS.contains(&name) && self.lexer.eat(b'{') => {
                    self.payload(frame, levels - 1)?
                }
                _ => drop(self.any_value()?),
            }
        }
        Ok(())
    }

    /// Reads a member that wraps data, or stands beside it in a wrapper, if this is one.
    pub(super) fn envelope(
        &mut self,
        frame: &mut Frame<'s, '_>,
        (name, offset): (&str, usize),
        level: Level,
    ) -> Progress<bool> {
        let is_wrapper = wrapper(name, self.reading.options).is_some();
        match level {
            Level::Document if is_wrapper && self.lexer.eat(b'{') => {
                self.members(frame, Level::Envelope)?
            }
            Level::Envelope if name == "eventTime" => {
                let time = self.scalar()?.map(|(text, _)| text).unwrap_or_default();
                self.reading.event_time(&time, offset);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
