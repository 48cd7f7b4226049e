//! The suite `builds`: clean debug builds of crates that generate objects, and of the peers' schemas.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::measure::{Cost, Job, best_of, timed_children};
use crate::report::{self, Target::AtMost};
use crate::{Result, Suite};

pub const SUITE: Suite = Suite {
    name: "builds",
    jobs: &[&[&FIVE_TABLES, &GENERATE, &ISO_10303], &[&AP238, &RUSTSTEP]],
    run,
};

const FIVE_TABLES: Job = Job {
    name: "stepmap: the five tables",
    run: build,
};

const GENERATE: Job = Job {
    name: "stepmap: its build script alone",
    run: run_build_script,
};

const ISO_10303: Job = Job {
    name: "iso-10303-parts",
    run: build,
};

const AP238: Job = Job {
    name: "stepmap: all of AP238",
    run: build,
};

const RUSTSTEP: Job = Job {
    name: "ruststep with `ap203`",
    run: build,
};

fn cargo(package: &Path, command: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args([command, "--quiet"])
        .current_dir(package)
        .env("CARGO_TARGET_DIR", package.join("target"))
        // Cargo builds only path dependencies incrementally, and users have none.
        .env("CARGO_INCREMENTAL", "0")
        // A compiler cache would make the build no clean one.
        .env("RUSTC_WRAPPER", "");
    cargo
}

/// Runs a command, and fails with its messages if it does.
pub fn succeed(command: &mut Command) -> Result<()> {
    let output = command.stdin(Stdio::null()).output()?;
    if output.status.success() {
        return Ok(());
    }
    let errors = String::from_utf8_lossy(&output.stderr);
    Err(format!("{command:?} failed:\n{errors}").into())
}

fn build(package: &Path) -> Result<Cost> {
    succeed(&mut cargo(package, "clean"))?;
    timed_children(|| succeed(cargo(package, "build").arg("--offline")))
}

/// Runs the script that the last build left, which is unoptimised.
fn run_build_script(package: &Path) -> Result<Cost> {
    for folder in fs::read_dir(package.join("target/debug/build"))? {
        let folder = folder?;
        let script = folder.path().join("build-script-build");
        if folder
            .file_name()
            .to_string_lossy()
            .starts_with("measured-")
            && script.exists()
        {
            return timed_children(|| succeed(Command::new(script).env("OUT_DIR", package)));
        }
    }
    Err("the package has not been built".into())
}

fn write_package(package: &Path, dependencies: &str, library: &str) -> Result<()> {
    fs::create_dir_all(package.join("src"))?;
    let header = "[package]\nname = \"measured\"\nedition = \"2024\"\n[workspace]\n[dependencies]";
    fs::write(
        package.join("Cargo.toml"),
        format!("{header}\n{dependencies}\n"),
    )?;
    fs::write(package.join("src/lib.rs"), library)?;
    succeed(&mut cargo(package, "fetch"))
}

/// A package whose build script calls `options` on a `Config`.
fn write_user(package: &Path, root: &Path, features: &[&str], options: &str) -> Result<()> {
    let (runtime, codegen) = (root.join("runtime"), root.join("codegen"));
    let dependencies = format!(
        "stepmap = {{ path = {runtime:?} }}\n[build-dependencies]\n\
         stepmap-codegen = {{ path = {codegen:?}, features = {features:?} }}"
    );
    let library = r#"include!(concat!(env!("OUT_DIR"), "/objects.rs"));"#;
    write_package(package, &dependencies, library)?;
    let call = format!("stepmap_codegen::Config::new(){options}.compile(\"objects.rs\")");
    let script = format!("fn main() {{ {call}.unwrap() }}");
    Ok(fs::write(package.join("build.rs"), script)?)
}

fn run(_: &Path, scratch: &Path) -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let [five, iso, ap238, ruststep] =
        ["five", "iso", "ap238", "ruststep"].map(|n| scratch.join(n));

    let tables = ["standard", "overlay.map"].map(|name| root.join("generated/tables").join(name));
    write_user(&five, &root, &[], &format!(".tables({tables:?})"))?;
    write_package(&iso, r#"iso-10303-parts = "=0.5.0""#, "")?;
    let runs = [
        (&FIVE_TABLES, &*five),
        (&GENERATE, &five),
        (&ISO_10303, &iso),
    ];
    let [ours, generate, theirs] = best_of(5, runs)?;
    let mut rows = vec![
        (&FIVE_TABLES, ours),
        (&GENERATE, generate),
        (&ISO_10303, theirs),
    ];
    let mut ratios = vec![(
        "The five tables to iso-10303-parts, CPU",
        ours.cpu / theirs.cpu,
        AtMost(0.59),
    )];

    if let Some(corpus) = std::env::var_os("STEPMAP_CORPUS") {
        let corpus = fs::canonicalize(corpus)?;
        let [aim, arm, table] = [
            "schemas/ap238e3-aim.exp",
            "schemas/ap238e3-arm.exp",
            "tables/ap238/clause5.htm",
        ]
        .map(|name| corpus.join(name));
        let options =
            format!(".aim(std::path::Path::new({aim:?})).arm({arm:?}).tables([{table:?}])");
        write_user(&ap238, &root, &["html"], &options)?;
        write_package(
            &ruststep,
            r#"ruststep = { version = "=0.4.0", features = ["ap203"] }"#,
            "",
        )?;
        let [ours, theirs] = best_of(1, [(&AP238, &*ap238), (&RUSTSTEP, &ruststep)])?;
        rows.extend([(&AP238, ours), (&RUSTSTEP, theirs)]);
        ratios.push(("AP238 to ruststep, CPU", ours.cpu / theirs.cpu, AtMost(1.0)));
    } else {
        eprintln!("AP238 is left out: STEPMAP_CORPUS does not name the folder with its tables");
    }
    report::costs("Clean debug build", &rows);
    report::ratios(&ratios);
    Ok(())
}
