//! Where the text of a document goes: into a string, or through one to an `io::Write`.

use std::io;

use crate::base::error::{Error, ErrorTag, Result};

/// How much text is gathered before it is passed on.
const PIECE: usize = 32 << 10;

#[derive(Default)]
pub(crate) struct Spool<'w> {
    pub(crate) text: String,
    /// How many bytes have been passed on.
    passed: usize,
    to: Option<&'w mut dyn io::Write>,
}

fn failed(error: io::Error) -> Error {
    Error::new(ErrorTag::OperationFailed, format!("the document cannot be written: {error}"))
}

impl<'w> Spool<'w> {
    pub(crate) fn to(output: &'w mut dyn io::Write) -> Self {
        Self { to: Some(output), ..Self::default() }
    }

    /// The length of the document so far.
    #[inline]
    pub(super) fn offset(&self) -> usize {
        self.passed + self.text.len()
    }

    /// Takes back what follows an offset. No list entry may have ended since then.
    #[inline]
    pub(super) fn rewind(&mut self, offset: usize) {
        self.text.truncate(offset.saturating_sub(self.passed));
    }

    /// A list entry has ended. Its last byte stays, as writers look at that.
    #[inline]
    pub(super) fn end_entry(&mut self) -> Result<()> {
        match self.to {
            Some(_) if self.text.len() > PIECE => self.pass(self.text.len() - 1),
            _ => Ok(()),
        }
    }

    fn pass(&mut self, length: usize) -> Result<()> {
        if let Some(output) = &mut self.to {
            output.write_all(&self.text.as_bytes()[..length]).map_err(failed)?;
            self.text.drain(..length);
            self.passed += length;
        }
        Ok(())
    }

    /// The text that has not been passed on, which is all or none.
    pub(crate) fn finish(mut self) -> Result<String> {
        self.pass(self.text.len()).map(|()| self.text)
    }
}
