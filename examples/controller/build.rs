fn main() -> Result<(), yang_codegen::Error> {
    yang_codegen::Builder::new()
        .search_path("../device/yang")
        .module("example-device")
        .server_modules()
        .generate()
}
