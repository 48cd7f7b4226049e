//! Compiles the tables, and lists them for programs that explain the mappings.

use std::path::Path;
use std::{env, fs};

use stepmap_codegen::{Aim, Config};

/// The tables of the crate's root. The last overlays the others.
const TABLES: [&str; 6] = [
    "tables/objects/features.map",
    "tables/objects/dimensions.map",
    "tables/objects/datums.map",
    "tables/objects/tolerances.map",
    "tables/objects/views.map",
    "tables/exporters.map",
];

/// The objects of `stepmap-ap214` that they refer to.
const AP214: [(&str, &str); 5] = [
    ("axis_placement_3d", "AxisPlacement3d"),
    ("cartesian_coordinate_space", "CartesianCoordinateSpace"),
    ("frame", "Frame"),
    ("item_shape", "ItemShape"),
    ("shape_element", "ShapeElement"),
];

const SERDE: &str =
    r#"#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=tables");
    // The latest edition allows all that the earlier ones do.
    let common = Config::new()
        .aim(Aim::Ap242e4)
        .strict(true)
        .non_exhaustive(true)
        .type_attribute("*", SERDE);

    let with_extern = |config: Config, (object, name): (&str, &str)| {
        config.extern_path(object, format!("::stepmap_ap214::{name}"))
    };
    AP214
        .into_iter()
        .fold(common.clone(), with_extern)
        .tables(TABLES)
        // A tolerance of no kind, and a datum reference without a shape, are only to be read.
        .allow("partly-writable")
        .allow("needs-other-attribute")
        // The size of a datum feature may be one instance with that feature.
        .allow("overlapping-targets")
        .compile("objects.rs")?;
    common
        .tables(["tables/attachments.map"])
        .compile("attachments.rs")?;

    let mut list = Vec::new();
    for file in TABLES {
        list.push((file, fs::read_to_string(file)?));
    }
    let out = Path::new(&env::var("OUT_DIR")?).join("tables.rs");
    Ok(fs::write(out, format!("{list:?}"))?)
}
