//! Reads a document of either format into a sink.

use yang_schema::Schema;

use super::context::{Reading, Top, refuse_if_skipped};
use super::head::Head;
use super::reader::{Finding, Parsed, Reader};
use super::text::Positions;
use super::{json, xml};
use crate::base::error::{Error, Result};
use crate::base::kinds::Format;
use crate::base::stream::{Sink, step};
use crate::tree::path_of;

impl Reader {
    pub(crate) fn read_into(
        self,
        document: &[u8],
        top: Top<'_>,
        sink: &mut dyn Sink,
    ) -> Result<Parsed<()>> {
        let text = super::text::decode(document)?;
        Reading::new(top.node().schema(), self).document(&text, top, sink)
    }
}

impl<'s> Reading<'s> {
    pub(crate) fn document(
        &mut self,
        text: &str,
        top: Top<'s>,
        sink: &mut dyn Sink,
    ) -> Result<Parsed<()>> {
        let hops = self.above.clone();
        let flow = self.within(&hops, sink, &mut |this, sink| match this.options.format_of(text) {
            Format::Xml => xml::read(this, text, top, sink),
            Format::Json => json::read(this, text, top, sink),
        });
        let mut above: Vec<_> =
            std::iter::successors(top.node().data_parent(), |node| node.data_parent()).collect();
        above.pop();
        let (mut steps, at): (Vec<_>, _) =
            (above.into_iter().rev().map(step).collect(), path_of(&hops));
        steps.iter_mut().zip(at.steps()).for_each(|(step, known)| step.clone_from(known));
        self.prepend(0, &steps);
        if flow.is_err() && self.options.is_lenient {
            self.findings.drain(..self.findings.len().saturating_sub(1));
        }
        self.findings.sort_by_key(|&(_, offset)| offset);
        let mut positions = Positions::new(text);
        let placed = self.findings.drain(..).map(|(mut finding, offset)| {
            finding.error.set_position(positions.of(offset));
            finding
        });
        let may_pass =
            |finding: &Finding| finding.is_tolerated || (self.options.is_lenient && flow.is_ok());
        let (findings, faults): (Vec<_>, Vec<_>) = placed.partition(may_pass);
        Error::gather(faults.into_iter().map(|finding| finding.error))?;
        if self.took_nothing && !self.options.may_skip_all {
            refuse_if_skipped(&findings)?;
        }
        let instance_data = self.header.take().map(|header| *header);
        Ok(Parsed { value: (), findings, content: self.content, at, instance_data })
    }
}

impl Head {
    /// What is malformed is left for reading to report.
    pub(crate) fn of(reader: Reader, schema: &Schema, text: &str) -> Self {
        match reader.format_of(text) {
            Format::Xml => xml::head(reader, schema, text),
            Format::Json => json::head(reader, schema, text),
        }
    }
}
