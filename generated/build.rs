//! Compiles the tables.

fn main() -> Result<(), stepmap_codegen::Error> {
    stepmap_codegen::Config::new()
        .tables(["tables/standard", "tables/overlay.map", "tables/support"])
        .strict(true)
        // Defects of the standard that no overlay can correct; docs/defects.md lists them.
        .allow("footnote")
        .allow("needs-other-attribute")
        .type_attribute(
            "*",
            r#"#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]"#,
        )
        .compile("objects.rs")
}
