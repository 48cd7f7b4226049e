//! A released user's build script: it compiles the frozen tables with today's generator.

#![allow(deprecated, reason = "released programs keep their calls")]

use stepmap_codegen::{Aim, Config, Error};

fn main() -> Result<(), Error> {
    let table = |name: &str| format!("frozen/tables/{name}");
    Config::new()
        .aim(Aim::Ap214)
        .tables(["five", "five-overlay.map", "five-extras.map"].map(table))
        .allow("footnote")
        .allow("needs-other-attribute")
        .allow("same-path")
        .allow("overlapping-targets")
        .allow("unknown-object")
        .compile("five.rs")?;
    Config::new()
        .aim(std::path::Path::new("frozen/tables/workshop.exp"))
        .arm(table("rare-arm.exp"))
        .tables(["workshop.map", "rare.map", "rare-overlay.map"].map(table))
        .strict(true)
        .compile("workshop.rs")?;
    Config::new()
        .also_aim(Aim::Ap203e2)
        .tables([table("inspection.map")])
        .table_text("unused.map", "object unused\n  element: group\n")
        .objects(["inspection"])
        .extern_path("item", "::stepmap_ap214::Item")
        .rename("inspection", "Check")
        .rename("inspection.method", "procedure")
        .derive("Eq")
        .type_attribute("inspection", "#[must_use]")
        .field_attribute("inspection.name", "#[doc(alias = \"title\")]")
        .strict(true)
        .compile("options.rs")?;
    let second = |name: &str| format!("frozen/second/tables/{name}");
    Config::new()
        .schema_path(second(""))
        .aim(std::path::Path::new("marina"))
        .tables(["gangway.map", "harbour.map"].map(second))
        .conveniences(true)
        .non_exhaustive(true)
        .allow("needs-other-attribute")
        .allow("not-writable")
        .compile("harbour.rs")
}
