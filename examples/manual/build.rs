//! Makes each page a doc comment, and compiles the README's table for the code that includes it.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// These are the READMEs of `stepmap-codegen` and `stepmap-derive`, which test them.
const TESTED_ELSEWHERE: [&str; 2] = ["build-script.md", "derive.md"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=../../README.md");
    println!("cargo:rerun-if-changed=../../docs");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../..");

    let mut pages = vec![root.join("README.md")];
    for folder in ["docs", "docs/guide", "docs/reference"] {
        for entry in fs::read_dir(root.join(folder)).into_iter().flatten() {
            pages.push(entry?.path());
        }
    }
    let mut modules = String::new();
    for (number, page) in pages.iter().enumerate() {
        let file = page.file_name().unwrap_or_default().to_string_lossy();
        if let Some(name) = file.strip_suffix(".md")
            && !TESTED_ELSEWHERE.contains(&&*file)
        {
            let name = name.to_lowercase().replace('-', "_");
            let name = format!("{name}_{number}");
            writeln!(modules, "#[doc = include_str!({page:?})] mod {name} {{}}")?;
        }
    }
    fs::write(
        PathBuf::from(env::var("OUT_DIR")?).join("pages.rs"),
        modules,
    )?;

    let readme = fs::read_to_string(&pages[0])?;
    let table = readme
        .split("```")
        .find_map(|block| block.strip_prefix("text"))
        .ok_or("the README shows no table")?;
    stepmap_codegen::Config::new()
        .table_text("README.md", table)
        .strict(true)
        .compile("objects.rs")?;
    Ok(())
}
