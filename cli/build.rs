//! Links the command so that it starts sooner: see "Starting the command" in
//! docs/reference/architecture.md.

use std::env;
use std::path::Path;
use std::process::Command;

/// The one target on which the gain is measured.
const TARGET: &str = "x86_64-unknown-linux-gnu";

/// Who gives rustc one of these has chosen how to link.
const OWN_CHOICES: [&str; 5] = [
    "crt-static",
    "pie",
    "prefer-dynamic",
    "relocation-model",
    "sanitizer",
];

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let is_chosen = OWN_CHOICES.iter().any(|choice| flags.contains(choice));
    if is_chosen || variable("TARGET") != TARGET || variable("HOST") != TARGET {
        return;
    }
    println!("cargo:rustc-link-arg-bins=-no-pie");
    if linker_has("libgcc_eh.a") {
        // Only as a whole does it win over libgcc_s, which rustc names first.
        let unwinder = "--push-state,--whole-archive,-l:libgcc_eh.a,--pop-state";
        println!("cargo:rustc-link-arg-bins=-Wl,{unwinder}");
    }
}

/// The linker prints a library's path, or its bare name if it has none.
fn linker_has(library: &str) -> bool {
    let linker = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
    let question = format!("-print-file-name={library}");
    let answer = Command::new(linker).arg(question).output();
    answer.is_ok_and(|it| Path::new(String::from_utf8_lossy(&it.stdout).trim()).is_file())
}
