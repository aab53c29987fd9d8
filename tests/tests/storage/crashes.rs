//! A writer in another process: this test program, started again.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use yang_runtime::{ErrorTag, Result, Tree};

use crate::common::*;

const STORE: &str = "YANG_TEST_STORE";

/// Starts a test again, as the writer of `file`, after the shell has run `setup`.
fn start(test: &str, file: &Path, setup: &str) -> Child {
    Command::new("sh")
        .args(["-c", &format!(r#"{setup} exec "$0" "$@""#)])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", &format!("crashes::{test}"), "--nocapture"])
        .env(STORE, file)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap()
}

fn store_to_write() -> Option<PathBuf> {
    std::env::var_os(STORE).map(PathBuf::from)
}

/// The numbers of the commits that the writer has acknowledged.
fn acknowledged(writer: &mut Child) -> impl Iterator<Item = u32> + use<> {
    let lines = BufReader::new(writer.stdout.take().unwrap()).lines();
    lines.filter_map(|line| line.unwrap().split_once("committed ")?.1.parse().ok())
}

fn number_of(tree: &Tree) -> u32 {
    let value = tree.value(path("/kept:types/u32")).unwrap();
    value.map_or(0, |value| value.to_string().parse().unwrap())
}

/// Each commit changes, adds and removes records on several pages.
fn make_commit(tree: &mut Tree, number: u32) -> Result<()> {
    *tree = Tree::new(&SCHEMA);
    (number..number + 8).try_for_each(|id| {
        set(tree, &format!("/kept:rule[id='{id}']/action"), format!("{number:0900}"))
    })?;
    set(tree, "/kept:types/u32", number)
}

fn write_for_ever(file: &Path) {
    println!("committed 0");
    let datastores = open_file(file).unwrap();
    let session = datastores.session();
    // Printing fails, and ends this, if the test has gone.
    for number in number_of(&running(&datastores)) + 1.. {
        update(&session, |tree| make_commit(tree, number)).unwrap();
        println!("committed {number}");
    }
}

#[test]
fn a_killed_writer_loses_no_commit_and_leaves_no_half() {
    if let Some(file) = store_to_write() {
        return write_for_ever(&file);
    }
    let folder = tempfile::tempdir().unwrap();
    let (mut last, mut span, mut total) = (0, Duration::from_millis(20), 0);
    for round in 0..200 {
        // Some kills hit the making of a new store.
        let file = folder.path().join(format!("{}.redb", round / 25));
        last = if round % 25 == 0 { 0 } else { last };
        let mut writer = start("a_killed_writer_loses_no_commit_and_leaves_no_half", &file, "");
        let mut numbers = acknowledged(&mut writer);
        let (mut seen, began) = (numbers.next().unwrap(), Instant::now());
        // One round in four is killed while it starts and recovers, the others among commits.
        if round % 4 != 0 {
            seen = numbers.next().unwrap();
            span = began.elapsed();
        }
        std::thread::sleep(span.mul_f64(fastrand::f64()));
        writer.kill().unwrap();
        assert_eq!(writer.wait().unwrap().signal(), Some(9));
        let promised = numbers.last().unwrap_or(seen).max(last);

        let tree = running(&open_file(&file).unwrap());
        let (number, mut expected) = (number_of(&tree), Tree::new(&SCHEMA));
        assert!(number == promised || number == promised + 1, "{number} after {promised}");
        if number > 0 {
            make_commit(&mut expected, number).unwrap();
        }
        assert_eq!(text(&tree), text(&expected));
        (total, last) = (total + number - last, number);
    }
    assert!(total >= 150);
}

#[test]
fn a_store_that_another_process_holds_is_refused() {
    if let Some(file) = store_to_write() {
        return write_for_ever(&file);
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("held.redb");
    let mut writer = start("a_store_that_another_process_holds_is_refused", &file, "");
    let mut numbers = acknowledged(&mut writer);
    assert_eq!(numbers.nth(1), Some(1));
    let (refused, goes_on) = (open_file(&file), numbers.nth(3));
    writer.kill().unwrap();
    writer.wait().unwrap();
    let error = refused.unwrap_err();
    assert_eq!((error.tag(), goes_on), (ErrorTag::InUse, Some(5)));
    assert!(error.message().contains("held.redb is in use"), "{error}");
    assert!(number_of(&running(&open_file(&file).unwrap())) >= 5);
}

/// A limit on the size of files stands in for a full disk.
#[test]
fn writing_goes_on_after_the_file_could_not_grow() {
    if let Some(file) = store_to_write() {
        let datastores = open_file(&file).unwrap();
        let session = datastores.session();
        update(&session, |tree| make_commit(tree, 1)).unwrap();
        let error = update(&session, |tree| {
            set(tree, "/kept:types/u32", 9)?;
            set(tree, "/kept:system/name", "x".repeat(9 << 20))
        });
        assert!(error.unwrap_err().message().contains("cannot be written"));
        assert_eq!(open_file(&file).unwrap_err().tag(), ErrorTag::InUse);
        let copy = file.with_extension("copy");
        std::fs::copy(&file, &copy).unwrap();
        assert_eq!(number_of(&running(&datastores)), 1);
        assert_eq!(text(&running(&open_file(&copy).unwrap())), text(&running(&datastores)));
        return update(&session, |tree| make_commit(tree, 2)).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let (file, limit) = (folder.path().join("full.redb"), "trap '' XFSZ; ulimit -f 8192;");
    let writer = start("writing_goes_on_after_the_file_could_not_grow", &file, limit);
    assert!(writer.wait_with_output().unwrap().status.success());
    assert_eq!(number_of(&running(&open_file(&file).unwrap())), 2);
}
