//! Finds the next byte that needs care, eight bytes at a time.
//!
//! Most values are shorter than what it takes to call `memchr`.

const ONES: u64 = u64::MAX / 0xFF;

/// Has the high bit of the first byte that is below `limit` set, and no bit before that.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7)
}

/// How many bytes come before the first control character or one of `special`.
#[inline(always)]
pub(super) fn plain_length<const N: usize>(bytes: &[u8], special: [u8; N]) -> usize {
    let mut rest = bytes;
    while let Some((&first, after)) = rest.split_first_chunk() {
        let word = u64::from_le_bytes(first);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = special.iter().fold(below(word, b' '), |found, &byte| found | equal(byte));
        if found != 0 {
            return bytes.len() - rest.len() + found.trailing_zeros() as usize / 8;
        }
        rest = after;
    }
    let is_plain = |byte: &&u8| **byte >= b' ' && special.iter().all(|other| other != *byte);
    bytes.len() - rest.len() + rest.iter().take_while(is_plain).count()
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_byte_is_judged_alike_at_each_place() {
        for (byte, at) in (0..=255).flat_map(|byte| (0..19).map(move |at| (byte, at))) {
            let mut bytes = *b"abc\xC3\xA9 !#;=nopqrstuv\"";
            bytes[at] = byte;
            let expected = if matches!(byte, ..0x20 | b'"' | b'<') { at } else { 19 };
            assert_eq!(super::plain_length(&bytes, [b'"', b'<']), expected, "{byte} at {at}");
        }
    }
}
