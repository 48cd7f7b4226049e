//! Compiles the tables, and lists them for programs that explain the mappings.

use std::path::{Path, PathBuf};
use std::{env, fs};

use stepmap_codegen::{Aim, Config};

/// Files and folders under `tables/`. Later ones overlay earlier ones.
const TABLES: [&str; 4] = ["standard", "overlay.map", "support", "exporters.map"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=tables");
    let mut files = Vec::new();
    for path in TABLES.map(|name| Path::new("tables").join(name)) {
        if path.is_dir() {
            let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
            let mut found = entries.collect::<std::io::Result<Vec<PathBuf>>>()?;
            found.sort();
            files.extend(found);
        } else {
            files.push(path);
        }
    }

    Config::new()
        .also_aim(Aim::Ap203e2)
        .tables(&files)
        .strict(true)
        // Defects of the standard that no overlay can correct; docs/defects.md lists them.
        .allow("footnote")
        .allow("needs-other-attribute")
        .type_attribute(
            "*",
            r#"#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]"#,
        )
        .compile("objects.rs")?;

    let mut list = Vec::new();
    for file in &files {
        list.push((file.display().to_string(), fs::read_to_string(file)?));
    }
    fs::write(
        Path::new(&env::var("OUT_DIR")?).join("tables.rs"),
        format!("{list:?}"),
    )?;
    Ok(())
}
