//! Compiles the tables with each option.

use stepmap_codegen::{Config, Error};

/// A table whose texts could end a comment or a literal, start a doctest, or reorder a screen.
const HOSTILE_TEXT: &str = "object note
  doc: */ /* \"quoted\" \\ `tick [broken] [link](x) <b> http://bare \u{202e}reversed\u{2066} zero\u{200b}width
    ```
    compile_error!(\"a doctest\");
    ```
        indented code
    # heading
    1. list
    ~~~
  case #1: ``` \u{202e} */ [x]
  case #2: - \"# ` <script>
  element: group
  source: [44], <b>
  rules: `
  path: #1: ({group.description = '\"#\\ */ ``` \u{202e} it''s {0}'}) #2: ({group.description = '````'})
  attribute mood
    doc: / starts with a slash \u{2028} and breaks
    element: group.name
    path: group.name {(group.name = '\u{2066}\"') (group.name = '*/') (group.name = '')} -- ``` */
";

fn main() -> Result<(), Error> {
    let strict = || Config::new().strict(true).allow("same-path");
    strict()
        .tables(["tables/names.map"])
        .derive("serde::Serialize")
        .derive("serde::Deserialize")
        .compile("names.rs")?;
    strict()
        .table_text("note.map", HOSTILE_TEXT)
        .compile("texts.rs")?;

    strict()
        .tables(["tables/builders.map"])
        .non_exhaustive(true)
        .compile("builders.rs")?;
    Config::new()
        .schema_path("../../../tests/tables")
        .aim("workshop")
        .tables(["../../../tests/tables/workshop.map"])
        .compile("workshop.rs")?;

    let shop = || strict().tables(["tables/shop.map"]);
    shop()
        .type_attribute("tool", "#[serde(rename_all = \"UPPERCASE\")]")
        .derive("serde::Serialize")
        .derive("Clone, ::core::fmt::Debug, PartialEq, Copy, Default, Eq, Eq, std::hash::Hash")
        .type_attribute("*", "#[derive(PartialOrd, Ord)]")
        .type_attribute("tool.state", "#[serde(rename_all = \"kebab-case\")]")
        .field_attribute("tool.number", "#[serde(rename = \"no\")]")
        .rename("tool", "Default")
        .rename("power_tool", "Weight")
        .rename("tool.state", "type")
        .rename("Tool.Number", "state")
        .compile("styled.rs")?;
    shop().conveniences(false).compile("minimal.rs")?;
    shop().objects(["Loan"]).compile("chosen.rs")?;
    shop()
        .objects(["power_tool", "loan"])
        .extern_path("tool", "crate::chosen::Tool")
        .compile("split.rs")?;
    shop()
        .objects(["tool"])
        .extern_path("tool", "crate::chosen::Tool")
        .compile("nothing.rs")?;
    strict()
        .tables(["tables/foreign.map"])
        .extern_path("property", "::stepmap_ap214::Property")
        .extern_path("drawn", "::stepmap_ap214::aim::RepresentationItem")
        .extern_path("team", "crate::Team")
        .compile("foreign.rs")
}
