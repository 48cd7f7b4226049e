//! Runs the command lines in `compat/frozen/`, which must work as they did when released.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Keys that stay, but whose values are wording or places, which may get better.
const FREE_VALUES: [&str; 4] = ["message", "help", "line", "column"];

/// Whether `today` has all that `released` has. It may have more keys, and more objects in an array.
fn keeps(today: &Value, released: &Value) -> bool {
    match (today, released) {
        (Value::Object(today), Value::Object(released)) => released.iter().all(|(key, value)| {
            let is_kept = |now| FREE_VALUES.contains(&key.as_str()) || keeps(now, value);
            today.get(key).is_some_and(is_kept)
        }),
        (Value::Array(today), Value::Array(released)) if released.iter().any(Value::is_object) => {
            released
                .iter()
                .all(|value| today.iter().any(|now| keeps(now, value)))
        }
        _ => today == released,
    }
}

#[test]
fn the_command_lines_of_the_first_release_work() {
    run_lines("../compat/frozen", 40);
}

#[test]
fn the_command_lines_of_the_second_release_work() {
    run_lines("../compat/frozen/second", 25);
}

fn run_lines(frozen: &str, count: usize) {
    let frozen = Path::new(env!("CARGO_MANIFEST_DIR")).join(frozen);
    let folder = tempfile::tempdir().unwrap();
    let lines = fs::read_to_string(frozen.join("commands.txt")).unwrap();
    let lines: Vec<&str> = lines.lines().filter(|it| !it.starts_with('#')).collect();
    assert_eq!(lines.len(), count);
    for line in lines {
        let (command, text) = line.split_once(" : ").unwrap_or((line, ""));
        let (command, json) = command.split_once(" > ").unwrap_or((command, ""));
        let (status, arguments) = command.split_once(' ').unwrap();
        let arguments = arguments
            .split(' ')
            .map(|word| match word.strip_prefix("OUT/") {
                Some(name) => folder.path().join(name),
                None => word.into(),
            });
        let mut program = Command::new(env!("CARGO_BIN_EXE_stepmap"));
        let output = program
            .current_dir(&frozen)
            .args(arguments)
            .output()
            .unwrap();
        let [printed, errors] =
            [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        assert_eq!(
            output.status.code(),
            status.parse().ok(),
            "{line}\n{errors}"
        );
        assert!(printed.contains(text), "{line}\n{printed}");
        if !json.is_empty() {
            let released = serde_json::from_slice(&fs::read(frozen.join(json)).unwrap()).unwrap();
            let today = serde_json::from_str(&printed).unwrap();
            assert!(keeps(&today, &released), "{line}\n{printed}");
        }
    }
}
