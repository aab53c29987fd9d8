fn main() -> Result<(), yang_codegen::Error> {
    yang_codegen::Builder::new()
        .search_path("yang")
        .module("example-device")
        .server_modules()
        .embed_texts(true)
        .generate()
}
