//! What all commands have in common: help, exit statuses and closed pipes.

use crate::{FIVE_OBJECTS, Folder, step_text};

#[test]
fn every_command_has_an_example_and_a_completion() {
    let folder = Folder::new();
    let script = folder.run(&["completions", "bash"]).succeeds().out;
    for command in [
        "check",
        "generate",
        "import",
        "explain",
        "read",
        "write",
        "validate",
        "completions",
    ] {
        let ran = folder.run(&[command, "--help"]).succeeds();
        let examples = ran.out.split_once("Example").unwrap().1;
        assert!(examples.contains(&format!("stepmap {command} ")));
        assert!(script.contains(command));
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let wrong: [&[&str]; 6] = [
        &[],
        &["raed"],
        &["check"],
        &["generate", "a.map"],
        &["read", "a.stp", "--strict"],
        &["explain", "view", "--format", "json"],
    ];
    for arguments in wrong {
        assert_eq!(Folder::new().run(arguments).exits(2).out, "");
    }
}

#[test]
fn a_closed_pipe_is_no_panic_and_hides_no_fault() {
    let folder = Folder::new();
    folder.put("bad.stp", step_text("#1=GROUP(1,$);"));
    let commands: [(&[&str], i32); 6] = [
        (&["read", FIVE_OBJECTS], 0),
        (&["explain", "view"], 0),
        (&["completions", "zsh"], 0),
        (&["--help"], 0),
        (&["read", "bad.stp"], 1),
        (&["validate", "bad.stp"], 1),
    ];
    for (arguments, expected) in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(arguments);
        let status = command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status();
        assert_eq!(status.unwrap().code(), Some(expected), "{arguments:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    let output = Folder::new()
        .command(&["read", FIVE_OBJECTS])
        .stdout(full)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write to standard output"));
}
