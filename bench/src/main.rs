//! Measures stepmap against other STEP readers. From the repository's root:
//!
//! ```text
//! cargo run --release --manifest-path bench/Cargo.toml -- as1-oc-214.stp [SUITE]...
//! ```
//!
//! A suite makes its inputs, measures its jobs and prints Markdown tables. To add one, write a module
//! with a `SUITE` and list it below.

mod builds;
mod by_hand;
mod commands;
mod files;
mod input;
mod library;
mod measure;
mod objects;
mod report;
mod samples;
mod scale;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use measure::Job;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Jobs that are reported together.
struct Suite {
    name: &'static str,
    /// In groups, for a suite that keeps some in an array.
    jobs: &'static [&'static [&'static Job]],
    /// Runs the suite on the user's STEP file, with a folder for the inputs that it makes.
    run: fn(seed: &Path, scratch: &Path) -> Result<()>,
}

const SUITES: &[Suite] = &[
    commands::SUITE,
    files::SUITE,
    objects::SUITE,
    scale::SUITE,
    library::SUITE,
    builds::SUITE,
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let is_suite = |name: &String| SUITES.iter().any(|suite| suite.name == name);
    let outcome = match &arguments[..] {
        [flag, name, input] if flag == measure::CHILD_FLAG => run_job(name, input),
        [flag, bytes] if flag == measure::WARM_FLAG => measure::touch_memory(bytes),
        [seed, suites @ ..] if !seed.starts_with('-') && suites.iter().all(is_suite) => {
            run_suites(Path::new(seed), suites)
        }
        _ => {
            let names: Vec<_> = SUITES.iter().map(|suite| suite.name).collect();
            eprintln!("usage: stepmap-bench FILE.stp [{}]...", names.join("|"));
            return ExitCode::from(2);
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run_job(name: &str, input: &str) -> Result<()> {
    let mut jobs = SUITES.iter().flat_map(|suite| suite.jobs.concat());
    let job = jobs
        .find(|job| job.name == name)
        .ok_or("there is no such job")?;
    job.run_here(Path::new(input))
}

fn run_suites(seed: &Path, chosen: &[String]) -> Result<()> {
    // Not the system's temporary folder, which may be in memory and would flatter saving.
    let scratch = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target/inputs");
    std::fs::create_dir_all(&scratch)?;
    let outcome = SUITES
        .iter()
        .filter(|suite| chosen.is_empty() || chosen.iter().any(|name| name == suite.name))
        .try_for_each(|suite| (suite.run)(seed, &scratch));
    std::fs::remove_dir_all(&scratch)?;
    outcome
}
