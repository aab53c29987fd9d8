fn main() -> Result<(), yang_codegen::Error> {
    // ietf-origin and ietf-inet-types are bundled, so only our own module is in `yang/`.
    yang_codegen::Builder::new()
        .search_path("yang")
        .module("example-switch")
        .module("ietf-origin")
        .generate()
}
