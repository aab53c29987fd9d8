//! The generated code, as users read it.

#[path = "../src/builders.rs"]
mod builders;

#[test]
fn generated_code() {
    for (model, builder) in builders::all()
        .into_iter()
        .filter(|(model, _)| !["network", "nmda", "values"].contains(&model.as_str()))
    {
        let output = builder.render().unwrap();
        assert!(output.warnings().is_empty(), "{:?}", output.warnings());
        for (file, text) in
            output.files().filter(|(file, _)| !["__schema.rs", "__texts.rs"].contains(file))
        {
            insta::assert_snapshot!(format!("{model}-{file}"), text);
        }
    }
}
