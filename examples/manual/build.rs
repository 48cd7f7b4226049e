//! Makes a test of each Rust block in the manual, and compiles the tables that those blocks include.

#[allow(dead_code)]
#[path = "src/lib.rs"]
mod manual;

use std::path::PathBuf;
use std::{env, fs};

use manual::{Block, Page};
use stepmap_codegen::Config;

/// These are the READMEs of `stepmap-codegen` and `stepmap-derive`, which test them.
const TESTED_ELSEWHERE: [&str; 2] = ["docs/reference/build-script.md", "docs/reference/derive.md"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=../../README.md");
    println!("cargo:rerun-if-changed=../../docs");

    let mut modules = String::new();
    for page in manual::pages() {
        if TESTED_ELSEWHERE.contains(&&*page.name) {
            continue;
        }
        let blocks = page.blocks();
        for (index, block) in blocks.iter().enumerate() {
            if let "rust" | "rust,no_run" = block.tag {
                let output = blocks.get(index + 1).filter(|it| it.tag == "text output");
                modules += &module(&page, block, output.map_or("", |it| &it.text));
            }
        }
    }
    fs::write(
        PathBuf::from(env::var("OUT_DIR")?).join("programs.rs"),
        modules,
    )?;

    table("README.md", "hardening.map").compile("objects.rs")?;
    table("docs/guide/first-table.md", "coating.map")
        .extern_path("item", "::stepmap_ap214::Item")
        .compile("coating.rs")?;
    Ok(())
}

/// A module with the block's code, and a test that it prints `output`.
fn module(page: &Page, block: &Block, output: &str) -> String {
    // The block's own tests must run among the samples too, so they become plain functions.
    let tests = block.text.split("#[test]\nfn ").skip(1);
    let calls: String = tests
        .filter_map(|rest| Some(format!("{}()?;", rest.split_once('(')?.0)))
        .collect();
    // rustdoc's way to say which error `?` returns, which the `main` below says here.
    let lines = block.text.lines();
    let lines = lines.filter(|line| *line != "#[test]" && !line.starts_with("# Ok::<"));
    let code = Vec::from_iter(lines).join("\n");

    let main = "fn main() -> Result<(), Box<dyn std::error::Error>>";
    let program = if code.contains("fn main(") {
        code
    } else if calls.is_empty() {
        format!("{main} {{\n{code}\nOk(()) }}")
    } else {
        format!("{code}\n{main} {{ {calls} Ok(()) }}")
    };
    let test = match block.tag {
        "rust" => format!("#[test] fn runs() {{ crate::run(main, {output:?}) }}"),
        _ => String::new(),
    };
    let name = page.name.to_lowercase().replace(['/', '-', '.'], "_");
    let line = block.line;
    format!("#[allow(dead_code)] mod {name}_line_{line} {{\n{program}\n{test}\n}}\n")
}

/// The generator, set up for the table that a page saves as `file`.
fn table(page: &str, file: &str) -> Config {
    let page = Page::open(page);
    let mut blocks = page.blocks().into_iter();
    let table = blocks.find(|block| block.file("save=") == Some(file));
    let table = table.unwrap_or_else(|| panic!("{} does not show {file}", page.name));
    Config::new().table_text(file, table.text).strict(true)
}
