//! Checks the header of a redb file (file format 3, in redb's `docs/design.md`).
//!
//! redb trusts a file that was closed properly. It would follow a damaged pointer, and could ask for
//! terabytes of memory, which ends the process and cannot be caught.

use std::io;

use redb::StorageBackend;

use super::backend::Overlay;

const MAGIC: &[u8] = b"redb\x1A\x0A\xA9\x0D\x0A";
const FLAGS: usize = 9;
const SECOND_SLOT_IS_PRIMARY: u8 = 1;
const RECOVERY_REQUIRED: u8 = 2;
const TWO_PHASE_COMMIT: u8 = 4;
/// Where five numbers say how the file is divided. No checksum covers them.
const LAYOUT: usize = 12;
const PAGE_SIZE: u64 = 4096;
const REGION_PAGES: u64 = 1 << 20;
const SLOTS: [usize; 2] = [64, 192];
const SLOT_SIZE: usize = 128;

/// Makes the view look as after a crash with no older commit to fall back on. redb then verifies
/// the checksum of each page before it uses anything in it.
pub(super) fn demand_full_check(view: &Overlay) -> io::Result<()> {
    let refuse = |why: &str| Err(io::Error::new(io::ErrorKind::InvalidData, why));
    let (length, mut header) = (view.len()?, [0; SLOTS[1] + SLOT_SIZE]);
    if length == 0 {
        return refuse("it is empty; remove it to start a new store");
    }
    let present = length.min(header.len() as u64) as usize;
    view.read(0, &mut header[..present])?;
    if !header.starts_with(MAGIC) {
        return refuse("it does not start as a redb database does");
    }
    let [page_size, region_header, region_pages, full_regions, trailing_pages] = [0, 1, 2, 3, 4]
        .map(|at| {
            let bytes = header[LAYOUT + 4 * at..][..4].iter();
            bytes.rfold(0, |number, &byte| number << 8 | u64::from(byte))
        });
    let pages = 1 + full_regions * REGION_PAGES + trailing_pages;
    if length / PAGE_SIZE < pages || length % PAGE_SIZE != 0 {
        return refuse("its length is not what its header says");
    }
    if (page_size, region_header, region_pages) != (PAGE_SIZE, 0, REGION_PAGES)
        || pages == 1
        || header[FLAGS] & !(SECOND_SLOT_IS_PRIMARY | RECOVERY_REQUIRED | TWO_PHASE_COMMIT) != 0
    {
        return refuse("its header is not that of a store");
    }
    let primary = usize::from(header[FLAGS] & SECOND_SLOT_IS_PRIMARY);
    header.copy_within(SLOTS[primary]..SLOTS[primary] + SLOT_SIZE, SLOTS[1 - primary]);
    header[FLAGS] = RECOVERY_REQUIRED;
    view.write(0, &header)
}
