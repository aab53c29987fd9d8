fn main() -> Result<(), yang_codegen::Error> {
    yang_codegen::Builder::new()
        .search_path("../tests/yang/constructs")
        .module("shop-extras")
        .module("shop")
        .generate()
}
