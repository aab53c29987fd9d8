//! Stores that cannot be opened, and are left alone.

use std::fs;
use std::path::Path;

use yang_runtime::ErrorTag;
use yang_runtime::datastore::{MemoryStorage, RedbStorage};

use crate::common::*;

/// A store that was closed, and one whose writer crashed.
fn files(folder: &Path) -> [Vec<u8>; 2] {
    let file = folder.join("whole.redb");
    let session = open_file(&file).unwrap().session();
    update(&session, |tree| replace(tree, everything(&SCHEMA))).unwrap();
    let crashed = fs::read(&file).unwrap();
    drop(session);
    [fs::read(&file).unwrap(), crashed]
}

/// The refusal, or `None` if it opens with all its content. Either way the file stays as it is.
fn refusal(folder: &Path, bytes: &[u8]) -> Option<String> {
    let file = folder.join("damaged.redb");
    fs::write(&file, bytes).unwrap();
    let opened = open_file(&file).map(|datastores| text(&running(&datastores)));
    assert!(fs::read(&file).unwrap() == bytes, "the file has changed");
    opened.map(|found| assert_eq!(found, text(&everything(&SCHEMA)))).err().map(|e| e.to_string())
}

#[test]
fn truncated_and_foreign_files() {
    let folder = tempfile::tempdir().unwrap();
    for whole in files(folder.path()) {
        assert_eq!(refusal(folder.path(), &whole), None);
        let cut = [0, 5, 100, 4096, whole.len() / 2, whole.len() - 4096, whole.len() - 1];
        let foreign = [&b"{\"kept:system\": {}}\n"[..], &[0; 8192]];
        for bytes in cut.map(|length| &whole[..length]).into_iter().chain(foreign) {
            let error = refusal(folder.path(), bytes).unwrap();
            assert!(error.contains("damaged.redb is damaged or is no store"), "{error}");
        }
    }
}

#[test]
fn flipped_bytes_are_never_read_as_data() {
    let folder = tempfile::tempdir().unwrap();
    for whole in files(folder.path()) {
        let used: Vec<_> = (320..whole.len()).filter(|&at| !matches!(whole[at], 0 | 255)).collect();
        let header = (0..32).chain((64..320).step_by(5));
        let mut refused = 0;
        for at in header.chain(used.iter().copied().step_by(used.len() / 100)) {
            let mut bytes = whole.clone();
            bytes[at] ^= 0xFF;
            if let Some(error) = refusal(folder.path(), &bytes) {
                assert!(error.contains("is damaged"), "byte {at}: {error}");
                refused += 1;
            }
        }
        assert!(refused > 50, "{refused}");
    }
}

#[test]
fn flipped_flags_of_a_closed_store_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [whole, _] = files(folder.path());
    for bit in 0..8 {
        let mut bytes = whole.clone();
        bytes[9] ^= 1 << bit;
        assert!(refusal(folder.path(), &bytes).is_none_or(|error| error.contains("is damaged")));
    }
}

/// This holds for any storage, with or without checksums of its own.
#[test]
fn altered_missing_and_stale_records() {
    let storage = holding(everything(&SCHEMA));
    let old = records(&mut storage.clone());
    let session = open(storage.clone()).unwrap().session();
    update(&session, |tree| set(tree, "/kept:system/level", 8)).unwrap();
    let whole = records(&mut storage.clone());
    for (key, value) in &whole {
        let mut altered = value.clone();
        *altered.last_mut().unwrap() ^= 1;
        for value in [None, Some(&altered), old.get(key).filter(|old| *old != value)] {
            let mut damaged = whole.clone();
            damaged.remove(key);
            damaged.extend(value.map(|value| (key.clone(), value.clone())));
            let mut storage = filled(MemoryStorage::new(), &damaged);
            assert!(open(storage.clone()).unwrap_err().message().contains("is damaged"));
            assert!(records(&mut storage) == damaged);
        }
    }
}

#[test]
fn a_newer_format() {
    let folder = tempfile::tempdir().unwrap();
    let (file, header) = (folder.path().join("newer.redb"), b"yang-datastore\0\0\0\x02 and more");
    drop(filled(RedbStorage::open(&file).unwrap(), &[(b"format".into(), header.into())].into()));
    let error = refusal(folder.path(), &fs::read(file).unwrap()).unwrap();
    assert!(error.contains("has format 2, and this release reads only format 1"), "{error}");
}

#[test]
fn the_file_is_private_and_opens_once() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("store.redb");
    let first = RedbStorage::open(&file).unwrap();
    assert_eq!(RedbStorage::open(&file).unwrap_err().tag(), ErrorTag::InUse);
    drop(first);
    open_file(&file).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o777, 0o600);
    let error = RedbStorage::open(folder.path().join("missing/store.redb")).unwrap_err();
    assert!(error.message().contains("store.redb cannot be created"), "{error}");
}
