//! The generated models that the tests and the examples in the docs use.
#![forbid(unsafe_code)]

macro_rules! models {
    ($($module:ident $name:literal)*) => {$(
        pub mod $module {
            yang_runtime::include_model!($name);
        }
    )*};
}

pub mod own;

models!(borrowing "borrowing" open "open" bundled "bundled" constructs "constructs" hostile "hostile" mounting "mounting" network "network" nmda "nmda" operations "operations" options "options" values "values");

macro_rules! documents {
    ($($module:ident $path:literal)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $module {}
    )*};
}

documents! {
    readme "../../README.md"
    build_rs "../../docs/build-rs.md"
    libraries "../../docs/libraries.md"
    mapping "../../docs/mapping.md"
    encoding "../../docs/encoding.md"
    data "../../docs/data.md"
    schema "../../docs/schema.md"
    tools "../../docs/tools.md"
    sample "../../docs/sample.md"
    site "../../docs/doc.md"
    datastores "../../docs/datastores.md"
    mount "../../docs/mount.md"
    storage "../../docs/storage.md"
}
