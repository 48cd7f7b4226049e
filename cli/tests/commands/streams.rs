//! What all commands have in common: help, exit statuses and closed pipes.

use crate::{FIVE_OBJECTS, Folder, step_text};

#[test]
fn the_help_of_each_command_starts_with_its_line_in_the_list() {
    let folder = Folder::new();
    let help = folder.run(&["--help"]).succeeds().out;
    let list = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let list = list.map(|line| line.trim().split_once(' ').unwrap());
    let commands = Vec::from_iter(list.take_while(|(command, _)| *command != "help"));
    assert_eq!(commands.len(), 12);
    for (command, description) in commands {
        let own = folder.run(&[command, "--help"]).succeeds().out;
        assert_eq!(own.lines().next(), Some(description.trim()));
    }
}

/// One call of `f64::sin` or its like, in any crate, would make every run load that library.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn the_command_does_without_the_math_library_of_the_system() {
    let program = std::fs::read(env!("CARGO_BIN_EXE_stepmap")).unwrap();
    assert!(!program.windows(8).any(|name| name == b"libm.so."));
}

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
