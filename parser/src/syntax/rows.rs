//! The table of a file's statements. A vendor's modules have a million, so rows are packed.

use std::ops::Range;

use super::Keyword;

/// A statement as the parser makes it.
pub(super) struct Row {
    pub(super) keyword: Keyword,
    pub(super) places: Places,
    pub(super) parent: u32,
    /// The index of the first statement that is not inside this one.
    pub(super) end: u32,
}

#[derive(Clone, PartialEq)]
pub(super) struct Places {
    pub(super) keyword: Range<u32>,
    pub(super) argument: Range<u32>,
    /// Where the argument's value is: in the source, or past its length in the cooked text.
    pub(super) value: Range<u32>,
}

pub(super) struct Packed {
    pub(super) keyword: Keyword,
    /// From the start of the keyword to the value; 0 where the places are irregular.
    lead: u8,
    length: u16,
    /// The offset of the keyword, or an index into [`Rows::irregular`].
    start: u32,
    pub(super) parent: u32,
    pub(super) end: u32,
}

#[derive(Default)]
pub(super) struct Rows {
    pub(super) packed: Vec<Packed>,
    irregular: Vec<Places>,
}

impl Packed {
    fn value(&self) -> Range<u32> {
        let start = self.start + u32::from(self.lead);
        start..start + u32::from(self.length)
    }

    fn places(&self, text: &str) -> Places {
        let value = self.value();
        let before = text.as_bytes().get(value.start as usize - 1);
        let quote = u32::from(matches!(before, Some(b'"' | b'\'')));
        Places {
            keyword: self.start..self.start + self.keyword.name().len() as u32,
            argument: value.start - quote..value.end + quote,
            value,
        }
    }
}

impl Rows {
    pub(super) fn pack(rows: Vec<Row>, text: &str) -> Self {
        let (mut packed, mut irregular) = (Vec::with_capacity(rows.len()), Vec::new());
        for Row { keyword, places, parent, end } in rows {
            let start = places.keyword.start;
            let (lead, length) = (places.value.start.wrapping_sub(start), places.value.len());
            let mut row =
                Packed { keyword, lead: lead as u8, length: length as u16, start, parent, end };
            if row.lead == 0 || row.places(text) != places {
                (row.lead, row.start) = (0, irregular.len() as u32);
                irregular.push(places);
            }
            packed.push(row);
        }
        irregular.shrink_to_fit();
        Self { packed, irregular }
    }

    pub(super) fn places(&self, row: &Packed, text: &str) -> Places {
        if row.lead == 0 { self.irregular[row.start as usize].clone() } else { row.places(text) }
    }

    pub(super) fn value(&self, row: &Packed) -> Range<u32> {
        if row.lead == 0 { self.irregular[row.start as usize].value.clone() } else { row.value() }
    }
}
