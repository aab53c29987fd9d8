//! The builder takes a preferred folder's modules before newer ones.

use yang_codegen::Builder;

#[test]
fn a_preferred_folder_wins_over_a_newer_revision() {
    let [old, new] = [("2020", "older"), ("2024", "newer")].map(|(year, node)| {
        let folder = tempfile::tempdir().unwrap();
        let text = format!(
            "module a {{ namespace urn:a; prefix a; revision {year}-01-01; container {node}; }}"
        );
        std::fs::write(folder.path().join("a.yang"), text).unwrap();
        folder
    });
    let has_older = |builder: Builder| {
        let output = builder.search_path(new.path()).module("a").render().unwrap();
        output.files().any(|(_, text)| text.contains("struct Older"))
    };
    assert!(!has_older(Builder::new().search_path(old.path())));
    assert!(has_older(Builder::new().prefer(old.path())));
}
