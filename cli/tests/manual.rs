//! The commands in the manual's `console` blocks print what the pages show.

#[path = "../../examples/manual/src/lib.rs"]
mod manual;

use std::fs;
use std::process::Command;

#[test]
fn commands_print_what_the_manual_shows() {
    let (mut commands, mut differences) = (0, String::new());
    for page in manual::pages() {
        let folder = tempfile::tempdir().unwrap();
        manual::copy_samples(folder.path());
        for block in page.blocks() {
            if let Some(file) = block.file("save=") {
                fs::write(folder.path().join(file), &block.text).unwrap();
            }
            if block.tag != "console" {
                continue;
            }
            let mut printed = String::new();
            for line in block.text.lines() {
                let Some(arguments) = line.strip_prefix("$ stepmap ") else {
                    continue;
                };
                let output = Command::new(env!("CARGO_BIN_EXE_stepmap"))
                    .args(arguments.split_whitespace())
                    .current_dir(&folder)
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
                commands += 1;
            }
            if printed != block.text {
                differences += &format!("{}:{} should be\n{printed}\n", page.name, block.line);
            }
        }
    }
    assert!(commands > 0);
    assert!(differences.is_empty(), "{differences}");
}
