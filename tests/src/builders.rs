//! The models under test: one for each folder of `yang/`. The build script compiles the same code
//! that the snapshots show.

use std::path::Path;

use yang_codegen::Builder;

pub(crate) fn all() -> Vec<(String, Builder)> {
    let list = |folder: &Path| {
        let mut paths: Vec<_> =
            folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    };
    let model = |folder: &Path| {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let builder = list(folder).iter().fold(Builder::new().name(name), Builder::module);
        let open = (Builder::new().name(name).search_path("yang/open").module("open-ports"))
            .named_only(true)
            .openconfig(true)
            .map_type("open-ports:label", "crate::own::Label")
            .map_type("open-ports:weight", "crate::own::Weight");
        let builder = match name {
            "open" => open.embed_texts(true),
            "borrowing" => (open.module(folder.join("borrower.yang")).paths(false))
                .extern_module("open-ports", "crate::open"),
            "values" => [
                ("own-number", "Written"),
                ("own-limit", "Written"),
                ("own-decimal", "Written"),
                ("own-metal", "Written"),
                ("nothing", "Nothing"),
                ("aligned", "Aligned"),
                ("byte", "Byte"),
                ("brittle", "Brittle"),
            ]
            .iter()
            .fold(
                builder.search_path("yang/open").openconfig(true),
                |builder, (typedef, own)| {
                    builder.map_type(format!("values:{typedef}"), format!("crate::own::{own}"))
                },
            ),
            "nmda" => [
                "ietf-origin",
                "ietf-yang-opstate-metadata",
                "cargo-yang-inactive",
                "cargo-yang-templates",
            ]
            .iter()
            .fold(builder, Builder::module),
            "options" => (builder.features("options", ["fast"]).config_only(true))
                .keep("/options:kept")
                .keep("/options:partly/entry/wanted")
                .drop("/options:kept/dropped")
                .derive("Eq")
                .derive("std::hash::Hash"),
            _ => builder,
        };
        (name.to_owned(), builder)
    };
    list(Path::new("yang")).iter().map(|folder| model(folder)).collect()
}
