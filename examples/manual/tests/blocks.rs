//! The blocks of the manual that are no programs.

use std::fs;

use stepmap_manual::{pages, samples};

#[test]
fn excerpts_are_lines_of_their_files() {
    let mut excerpts = 0;
    for page in pages() {
        for block in page.blocks() {
            let Some(file) = block.file("from=") else {
                continue;
            };
            let text = fs::read_to_string(samples().join(file)).unwrap();
            let mut rest = text.lines();
            for line in block.text.lines() {
                let name = &page.name;
                assert!(rest.any(|it| it == line), "{name}: {file} lacks {line}");
            }
            excerpts += 1;
        }
    }
    assert!(excerpts > 0);
}

#[test]
fn the_readme_and_the_guide_show_nothing_that_is_untested() {
    let is_reference = |name: &str| name.starts_with("docs/reference/");
    for page in pages().iter().filter(|page| !is_reference(&page.name)) {
        let mut previous = "";
        for block in page.blocks() {
            let is_tested = match block.tag {
                "rust" | "rust,no_run" | "console" => true,
                "text output" => previous == "rust",
                // Commands of cargo, which .ci/run and .ci/packaging run.
                "sh" => block.text.lines().all(|line| line.starts_with("cargo ")),
                _ => block.file("from=").or(block.file("save=")).is_some(),
            };
            assert!(is_tested, "{}:{}", page.name, block.line);
            previous = block.tag;
        }
    }
}
