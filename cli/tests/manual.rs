//! The commands in the manual's `console` blocks print what the pages show.

#[path = "../../examples/manual/src/lib.rs"]
mod manual;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use manual::{Block, Page};

#[test]
fn commands_print_what_the_manual_shows() {
    let mut differences = Vec::new();
    for page in manual::pages() {
        let folder = tempfile::tempdir().unwrap();
        manual::copy_samples(folder.path());
        for block in page.blocks() {
            if let Some(file) = block.file("save=") {
                fs::write(folder.path().join(file), &block.text).unwrap();
            }
            if block.tag == "console" {
                differences.push(difference(&page, &block, folder.path()));
            }
        }
    }
    assert_all_empty(&differences);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn commands_on_the_corpus_print_what_the_manual_shows() {
    let corpus = env::var("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus folder");
    let mut differences = Vec::new();
    for page in manual::pages() {
        for block in page.blocks() {
            if let Some(folder) = block.file("corpus=") {
                differences.push(difference(&page, &block, &Path::new(&corpus).join(folder)));
            }
        }
    }
    assert_all_empty(&differences);
}

#[track_caller]
fn assert_all_empty(differences: &[String]) {
    assert!(!differences.is_empty(), "no block was run");
    assert!(differences.concat().is_empty(), "{}", differences.concat());
}

/// Runs the block's commands in `folder`. The result is empty if they print what the block shows.
fn difference(page: &Page, block: &Block<'_>, folder: &Path) -> String {
    let mut printed = String::new();
    for line in block.text.lines() {
        let Some(arguments) = line.strip_prefix("$ stepmap ") else {
            continue;
        };
        let output = Command::new(env!("CARGO_BIN_EXE_stepmap"))
            .args(arguments.split_whitespace())
            .current_dir(folder)
            .output()
            .unwrap();
        // The lines of CSV end in CRLF.
        let text = |bytes| String::from_utf8(bytes).unwrap().replace("\r\n", "\n");
        let (out, errors) = (text(output.stdout), text(output.stderr));
        // A terminal mixes the two streams, so the page may show either first.
        let both = format!("{line}\n{errors}{out}");
        printed += &match block.text.contains(&both) {
            true => both,
            false => format!("{line}\n{out}{errors}"),
        };
    }
    match printed == block.text {
        true => String::new(),
        false => format!("{}:{} should be\n{printed}\n", page.name, block.line),
    }
}
