//! The `stepmap` binary, run as a user runs it.

mod bom;
mod cad;
mod corpus;
mod explain;
mod extract;
mod json_faults;
mod own_tables;
mod pmi;
mod read;
mod step_files;
mod streams;
mod tables;
mod validate;
mod write;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const FIVE_OBJECTS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/commands/cases/five-objects.stp"
);

fn case(name: &str) -> PathBuf {
    Path::new(FIVE_OBJECTS).with_file_name(name)
}

/// A STEP file of AP214 whose instances start on line 6.
fn step_text(instances: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n\
         {instances}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// A folder of its own in which a test runs commands.
struct Folder(tempfile::TempDir);

/// What a command did.
#[derive(Debug)]
struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stepmap"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    fn run(&self, arguments: &[&str]) -> Ran {
        let output = self.command(arguments).output().unwrap();
        Ran {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The objects of one type in a STEP file.
    #[track_caller]
    fn objects(&self, file: &str, name: &str) -> Vec<Value> {
        self.run(&["read", file, "--object", name])
            .succeeds()
            .array()
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.err);
        self
    }

    #[track_caller]
    fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Standard error has this text.
    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in:\n{}", self.err);
        self
    }

    /// Standard output has this text.
    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in:\n{}", self.out);
        self
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    fn array(&self) -> Vec<Value> {
        serde_json::from_str(&self.out).unwrap()
    }
}
