//! Compiles the tables, and lists them for programs that explain the mappings.

use std::path::{Path, PathBuf};
use std::{env, fs};

use stepmap_codegen::{Aim, Config};

/// Files and folders under `tables/`. Later ones overlay earlier ones.
const TABLES: [&str; 4] = ["standard", "overlay.map", "support", "exporters.map"];

const SERDE: &str =
    r#"#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]"#;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn main() -> Outcome {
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
        // Defects of the standard that no overlay can correct; docs/reference/defects.md lists them.
        .allow("footnote")
        .allow("needs-other-attribute")
        .type_attribute("*", SERDE)
        .compile("objects.rs")?;
    compile_cad_objects()?;
    Config::new()
        .aim(Aim::Ap242e4)
        .tables(["tables/edit"])
        // Some objects only tell a kind of instance, which may be abstract.
        .allow("not-writable")
        .compile("edit.rs")?;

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

/// The module `cad`. Its schema is AP242, whose attributes allow all that the older protocols' do.
fn compile_cad_objects() -> Outcome {
    Config::new()
        .aim(Aim::Ap242e4)
        .tables(["tables/cad"])
        .strict(true)
        .non_exhaustive(true)
        .compile("cad.rs")?;
    Ok(())
}
