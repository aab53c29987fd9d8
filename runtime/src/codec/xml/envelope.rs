//! The top of an XML document, and the elements that protocols wrap data in.

use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Schema};

use super::decode::XmlReader;
use super::{Cursor, Element, instance_data};
use crate::base::attributes::{NETCONF_NAMESPACE, YANG_NAMESPACE};
use crate::base::error::{Error, ErrorTag};
use crate::base::stream::Sink;
use crate::codec::context::{Progress, Reading, Shape, Top};
use crate::codec::frame::Frame;
use crate::codec::head::{Head, Name, Wrapper};
use crate::codec::reader::Reader;
use crate::codec::start::CARRIERS;

const NOTIFICATION_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
/// Where else `<data>` and `<config>` are defined.
const DATA_NAMESPACES: [&str; 3] = [
    "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda",
    "urn:ietf:params:xml:ns:yang:ietf-netconf-datastores",
    "urn:ietf:params:xml:ns:yang:ietf-restconf",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Envelope {
    /// `<data>` or `<config>`.
    Data,
    /// `<rpc>`, `<action>` or `<notification>`.
    Message,
    Reply,
    /// `<ok/>` or `<eventTime>`, which hold no data.
    Remark,
    Error,
}

pub(crate) fn read<'s>(
    reading: &mut Reading<'s>,
    text: &str,
    top: Top<'s>,
    sink: &mut dyn Sink,
) -> Progress {
    let mut cursor = Cursor::new(text, Some(reading.schema));
    cursor.allows_foreign = reading.options.allows_foreign;
    let mut frame = Frame::top(reading, top, sink);
    let mut reader = XmlReader { reading, cursor };
    let flow = if text.trim_start().starts_with(|first| first != '<') {
        Err(reader.reading.stop((
            Error::new(ErrorTag::MalformedMessage, "the document is not XML, nor a JSON object"),
            0,
        )))
    } else if reader.reading.shape == Shape::Payload {
        reader.payload(&mut frame)
    } else if instance_data::starts(&reader.cursor, reader.reading.options) {
        reader.instance_data(&mut frame).and_then(|()| reader.expect_instance(&mut frame))
    } else {
        reader.top(&mut frame, None).and_then(|()| reader.expect_instance(&mut frame))
    };
    frame.close_top(reading, flow)
}

pub(crate) fn head(options: Reader, schema: &Schema, text: &str) -> Head {
    let (mut cursor, mut head) = (Cursor::new(text, Some(schema)), Head::default());
    if instance_data::starts(&cursor, options) {
        return Head { wrapper: Some(Wrapper::Data), first: None };
    }
    while let Ok(Some(element)) = cursor.child(&mut None) {
        let is_in_data = head.wrapper == Some(Wrapper::Data);
        match Envelope::of(&cursor, &element, options).filter(|_| !is_in_data) {
            Some(Envelope::Data) => head.wrapper = Some(Wrapper::Data),
            Some(Envelope::Message) => head.wrapper = Some(Wrapper::Message),
            Some(Envelope::Reply) => head.wrapper = Some(Wrapper::Reply),
            Some(Envelope::Remark | Envelope::Error) => {
                if element.name == "ok" {
                    head.wrapper = Some(Wrapper::Ok);
                }
                if cursor.skip().is_err() {
                    break;
                }
            }
            None => {
                let qualifier = cursor.namespace_of(&element).into();
                head.first = Some(Name { qualifier, local: element.name.into() });
                break;
            }
        }
    }
    head
}

impl Envelope {
    fn of(cursor: &Cursor<'_>, element: &Element<'_>, options: Reader) -> Option<Self> {
        let namespace = cursor.namespace_of(element);
        let is_netconf = namespace == NETCONF_NAMESPACE || namespace.is_empty();
        Some(match element.name {
            _ if options.is_bare => return None,
            "data" | "config" if options.infers && element.module.is_none() => Envelope::Data,
            "data" | "config" if is_netconf || DATA_NAMESPACES.contains(&namespace) => {
                Envelope::Data
            }
            "rpc" if is_netconf => Envelope::Message,
            "action" if namespace == YANG_NAMESPACE => Envelope::Message,
            "notification" if namespace == NOTIFICATION_NAMESPACE => Envelope::Message,
            "rpc-reply" if is_netconf => Envelope::Reply,
            "ok" if is_netconf => Envelope::Remark,
            "eventTime" if namespace == NOTIFICATION_NAMESPACE => Envelope::Remark,
            "rpc-error" if is_netconf => Envelope::Error,
            _ => return None,
        })
    }
}

impl<'i, 's> XmlReader<'_, 'i, 's> {
    /// Reads the rest of the document, or of the envelope `within`.
    fn top(&mut self, frame: &mut Frame<'s, '_>, within: Option<Envelope>) -> Progress {
        while let Some(element) = self.next()? {
            let is_in_data = within == Some(Envelope::Data);
            if let Some(output) =
                frame.only.filter(|&only| !is_in_data && is_output_of(only, &element))
            {
                return self.parameters(frame, output, element);
            }
            // Below the root, `config` and `data` are common names of nodes.
            let is_child = frame.only.is_none()
                && frame.node.kind() != NodeKind::Root
                && matches!(element.name, "config" | "data")
                && frame.node.data_children().any(|child| child.name() == element.name);
            let envelope = Envelope::of(&self.cursor, &element, self.reading.options);
            let restconf = frame.only.filter(|&node| is_restconf_wrapper(node, &element));
            match (envelope.filter(|_| !is_in_data && !is_child), restconf) {
                (Some(Envelope::Remark), _) if element.name == "ok" => {
                    self.ok(frame, element, within)?
                }
                (Some(Envelope::Remark), _) if within.is_some() => {
                    let text = self.cursor.text();
                    let text = self.well_formed(text)?.unwrap_or_default();
                    self.reading.event_time(text.trim(), element.offset);
                }
                (Some(Envelope::Error), _) => self.rpc_error(element.offset)?,
                (Some(envelope), _) if envelope != Envelope::Remark => {
                    self.top(frame, Some(envelope))?
                }
                (_, Some(node)) => {
                    self.instance(frame, node, &element.attributes, element.offset)?;
                }
                _ => drop(self.child(frame, element)?),
            }
        }
        Ok(())
    }

    /// `<ok/>` stands in an envelope, or for an output.
    fn ok(
        &mut self,
        frame: &mut Frame<'s, '_>,
        element: Element<'i>,
        within: Option<Envelope>,
    ) -> Progress {
        if within.is_some() || frame.node.kind() == NodeKind::Output {
            return self.skip();
        }
        self.child(frame, element).map(drop)
    }

    /// Reads the rest of the document, or of an element round the payload.
    fn payload(&mut self, frame: &mut Frame<'s, '_>) -> Progress {
        while let Some(element) = self.next()? {
            match element.name {
                "config" | "data" => {
                    self.reading.has_payload = true;
                    self.top(frame, Some(Envelope::Data))?;
                }
                name if CARRIERS.contains(&name) => self.payload(frame)?,
                _ => self.skip()?,
            }
        }
        Ok(())
    }

    /// Reads `first` and the elements after it as the children of `output`.
    fn parameters(
        &mut self,
        frame: &mut Frame<'s, '_>,
        output: Node<'s>,
        first: Element<'i>,
    ) -> Progress {
        let (offset, mut first) = (first.offset, Some(first));
        if !frame.admit(self.reading, output, false, offset)? {
            return self.skip().and_then(|()| self.skip());
        }
        self.branch(frame, output, offset, |this, inner| {
            first.take().map(|first| this.child(inner, first)).transpose()?;
            this.children(inner)
        })
    }

    /// A document for one instance has to have it, but an output may be `<ok/>` or nothing at all.
    fn expect_instance(&mut self, frame: &mut Frame<'s, '_>) -> Progress {
        match frame.only.filter(|only| !frame.has_seen(only.position())) {
            Some(output) if output.kind() == NodeKind::Output => {
                self.branch(frame, output, 0, |_, _| Ok(()))
            }
            Some(only) => {
                let message = format!("the document holds no `{}`", only.qname());
                Err(self.reading.stop((Error::new(ErrorTag::MissingElement, message), 0)))
            }
            None => Ok(()),
        }
    }

    /// An error that the peer sent ends the reading; a warning is only noted.
    fn rpc_error(&mut self, offset: usize) -> Progress {
        let (mut tag, mut app_tag, mut words, mut is_warning) =
            (ErrorTag::OperationFailed, None, String::new(), false);
        while let Some(field) = self.next()? {
            let text = self.cursor.text();
            let text = self.well_formed(text)?.unwrap_or_default();
            match (field.name, text.trim()) {
                ("error-tag", name) => tag = ErrorTag::named(name).unwrap_or(tag),
                ("error-app-tag", name) => app_tag = Some(name.to_owned()),
                ("error-severity", severity) => is_warning = severity == "warning",
                ("error-path" | "error-message", text) => words = format!("{words}: {text}"),
                _ => {}
            }
        }
        let error = Error::new(tag, format!("the reply is an rpc-error ({tag}){words}"));
        let error = app_tag.into_iter().fold(error, Error::with_app_tag);
        if is_warning {
            self.reading.objected(error, offset)
        } else {
            Err(self.reading.stop((error, offset)))
        }
    }
}

/// NETCONF does not name the operation in a reply: the parameters stand on their own.
fn is_output_of(node: Node<'_>, element: &Element<'_>) -> bool {
    let is_it = |child: Node<'_>| {
        child.name() == element.name && Some(child.raw().module) == element.module
    };
    node.kind() == NodeKind::Output && node.data_children().any(is_it)
}

/// `<input>` and `<output>` of RFC 8040 section 3.6.
fn is_restconf_wrapper(node: Node<'_>, element: &Element<'_>) -> bool {
    matches!(node.kind(), NodeKind::Input | NodeKind::Output)
        && element.name == node.name()
        && element.module == Some(node.raw().module)
}
