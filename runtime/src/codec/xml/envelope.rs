//! The top of an XML document, and the elements that protocols wrap data in.

use yang_schema::{Node, NodeKind};

use super::read::XmlReader;
use super::{Cursor, Element};
use crate::attributes::{NETCONF_NAMESPACE, YANG_NAMESPACE};
use crate::codec::Content;
use crate::codec::frame::Frame;
use crate::codec::reading::{Flow, Reading, Top};
use crate::flow::Sink;
use crate::{Error, ErrorTag};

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
) -> Flow {
    let mut cursor = Cursor::new(text, Some(reading.schema));
    cursor.allows_foreign = reading.options.allows_foreign;
    let mut frame = match top {
        Top::Children(node) => Frame::open(reading, node, 0, sink),
        Top::Instance(node) => Frame::around(reading, node, sink),
    };
    let mut reader = XmlReader { reading, cursor };
    let flow = if text.trim_start().starts_with(|first| first != '<') {
        Err(reader.reading.stop((
            Error::new(ErrorTag::MalformedMessage, "the document is not XML, nor a JSON object"),
            0,
        )))
    } else {
        reader.top(&mut frame, None).and_then(|()| reader.expect_instance(&mut frame))
    };
    frame.close(reading, flow).map(drop)
}

impl<'i, 's> XmlReader<'_, 'i, 's> {
    fn envelope(&self, element: &Element<'i>) -> Option<Envelope> {
        let namespace = self.cursor.namespace_of(element);
        let is_netconf = namespace == NETCONF_NAMESPACE || namespace.is_empty();
        Some(match element.name {
            _ if self.reading.options.is_bare => return None,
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

    /// Reads the rest of the document, or of the envelope `within`.
    fn top(&mut self, frame: &mut Frame<'s, '_>, within: Option<Envelope>) -> Flow {
        while let Some(element) = self.next()? {
            let is_in_data = within == Some(Envelope::Data);
            if !is_in_data && let Some(output) = self.output_of(frame, &element, within) {
                return self.parameters(frame, output, element);
            }
            let restconf = frame.only.filter(|&node| is_restconf_wrapper(node, &element));
            match (self.envelope(&element).filter(|_| !is_in_data), restconf) {
                (Some(Envelope::Remark), _) if within.is_some() => self.skip()?,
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

    /// The output that `element` is a parameter of: NETCONF does not name the operation in a reply.
    fn output_of(
        &mut self,
        frame: &Frame<'s, '_>,
        element: &Element<'i>,
        within: Option<Envelope>,
    ) -> Option<Node<'s>> {
        let module = element.module?.of(self.reading.schema);
        let has_it = |output: &Node<'s>| {
            output.kind() == NodeKind::Output && output.data_child(module, element.name).is_some()
        };
        if let Some(only) = frame.only {
            return Some(only).filter(has_it);
        }
        let is_reply = match self.reading.options.content {
            None => within == Some(Envelope::Reply) && self.envelope(element).is_none(),
            Some(content) => content == Content::Reply,
        };
        let mut members = frame.node.members().iter().map(|id| id.of(self.reading.schema));
        let is_member = members
            .clone()
            .any(|node| node.module() == module && node.instance_name() == element.name);
        members
            .find(has_it)
            .filter(|&output| is_reply && !is_member && self.reading.accept_message(output))
    }

    /// Reads `first` and the elements after it as the children of `output`.
    fn parameters(
        &mut self,
        frame: &mut Frame<'s, '_>,
        output: Node<'s>,
        first: Element<'i>,
    ) -> Flow {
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
    fn expect_instance(&mut self, frame: &mut Frame<'s, '_>) -> Flow {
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
    fn rpc_error(&mut self, offset: usize) -> Flow {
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
            self.reading.skipped(error, offset)
        } else {
            Err(self.reading.stop((error, offset)))
        }
    }
}

/// `<input>` and `<output>` of RFC 8040 section 3.6.
fn is_restconf_wrapper(node: Node<'_>, element: &Element<'_>) -> bool {
    matches!(node.kind(), NodeKind::Input | NodeKind::Output)
        && element.name == node.name()
        && element.module == Some(node.raw().module)
}
