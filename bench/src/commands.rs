//! The suite `commands`: whole runs of `stepmap`, beside the same job done by stepq.
//!
//! It builds `stepmap` and installs stepq under `bench/target`, unless the variable `STEPQ` names
//! that program, and runs copies of both. `STEPMAP_COMMANDS=bom,validate` chooses among the [`PARTS`].

use std::env;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::builds::succeed;
use crate::measure::{Cost, Job, best_of, timed_children};
use crate::report::{self, Target::AtLeast, Target::AtMost};
use crate::{Result, Suite, input};

pub const SUITE: Suite = Suite {
    name: "commands",
    jobs: &[&BOM, &PMI, &VALIDATE, &SPLIT, &[&RULES]],
    run,
};

/// Measures some commands, given the seed and a folder for inputs.
type Part = fn(seed: &Path, scratch: &Path) -> Result<()>;

const PARTS: [(&str, Part); 5] = [
    ("bom", bom),
    ("validate", validate),
    ("rules", rules),
    ("pmi", pmi),
    ("split", split),
];

const LARGE: usize = 50_000_000;

/// Ours, then stepq's.
type Pair = [&'static Job; 2];

const BOM: Pair = [
    &Job {
        name: "stepmap bom",
        run: |file| timed(Command::new(installed("stepmap")).arg("bom").arg(file)),
    },
    &Job {
        name: "stepq bom",
        run: |file| timed(Command::new(installed("stepq")).arg("bom").arg(file)),
    },
];

const PMI: Pair = [
    &Job {
        name: "stepmap pmi",
        run: |file| timed(Command::new(installed("stepmap")).arg("pmi").arg(file)),
    },
    &Job {
        name: "stepq pmi",
        run: |file| timed(Command::new(installed("stepq")).arg("pmi").arg(file)),
    },
];

const VALIDATE: Pair = [
    &Job {
        name: "stepmap validate",
        run: |file| timed_check(Command::new(installed("stepmap")).arg("validate").arg(file)),
    },
    &Job {
        name: "stepq lint --schema",
        run: |file| {
            let mut lint = Command::new(installed("stepq"));
            timed_check(lint.arg("lint").arg(file).arg("--schema").arg(ap214()?))
        },
    },
];

const RULES: Job = Job {
    name: "stepmap validate --aim",
    run: |file| {
        let mut validate = Command::new(installed("stepmap"));
        validate.arg("validate").arg(file);
        timed_check(validate.arg("--aim").arg(ap214()?))
    },
};

const SPLIT: Pair = [
    &Job {
        name: "stepmap-cad's example split",
        run: |file| timed_split(Command::new(built("examples/split")).arg(file), file),
    },
    &Job {
        name: "stepq split",
        run: |file| {
            let mut split = Command::new(installed("stepq"));
            timed_split(split.arg("split").arg(file).arg("--out"), file)
        },
    },
];

fn bench_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn built(program: &str) -> PathBuf {
    bench_folder().join("../target/release").join(program)
}

/// The copy of a program that [`install`] has made.
fn installed(program: &str) -> PathBuf {
    bench_folder().join("target/bin").join(program)
}

/// Copies a program, as an installation does. The file that the linker wrote starts up to 1 ms slower.
fn install(program: &Path, name: &str) -> Result<()> {
    fs::create_dir_all(installed(""))?;
    fs::copy(program, installed(name))?;
    Ok(())
}

fn stepq() -> PathBuf {
    let own = || bench_folder().join("target/stepq/bin/stepq");
    env::var_os("STEPQ").map_or_else(own, PathBuf::from)
}

fn corpus(file: &str) -> Result<PathBuf> {
    let folder = env::var_os("STEPMAP_CORPUS").ok_or("STEPMAP_CORPUS does not name the corpus")?;
    Ok(Path::new(&folder).join(file))
}

fn ap214() -> Result<PathBuf> {
    corpus("schemas/ap214e3-aim.exp")
}

fn timed(command: &mut Command) -> Result<Cost> {
    timed_children(|| succeed(command.stdout(Stdio::null())))
}

/// A check that prints findings and ends with status 1 has done its job too.
fn timed_check(command: &mut Command) -> Result<Cost> {
    timed_children(|| match command.output()? {
        output if matches!(output.status.code(), Some(0 | 1)) && !output.stdout.is_empty() => {
            Ok(())
        }
        output => Err(String::from_utf8_lossy(&output.stderr).into()),
    })
}

/// Gives the command a folder as its last argument, and counts the files that it writes there.
fn timed_split(command: &mut Command, file: &Path) -> Result<Cost> {
    let folder = file.with_extension("parts");
    let cost = timed(command.arg(&folder))?;
    let count = fs::read_dir(&folder)?.count();
    fs::remove_dir_all(folder)?;
    Ok(Cost { count, ..cost })
}

/// Builds what [`built`] names.
fn build() -> Result<()> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--target-dir", "target"]);
    cargo.args(["--package=stepmap-cli", "--package=stepmap-cad"]);
    cargo.args(["--bins", "--example=split"]);
    succeed(cargo.current_dir(bench_folder().join("..")))
}

/// The seed repeated up to `size` bytes.
fn repeated(seed: &Path, size: usize, scratch: &Path) -> Result<PathBuf> {
    let stem = seed.file_stem().and_then(OsStr::to_str).unwrap_or("seed");
    let path = scratch.join(format!("{stem}-{}MB.stp", size / 1_000_000));
    if !path.exists() {
        input::repeat(seed, &path, size)?;
    }
    Ok(path)
}

/// Prints both costs, and how many times as fast as stepq we are and should be.
fn compare(jobs: Pair, file: &Path, rounds: usize, target: f64) -> Result<Cost> {
    let [ours, theirs] = best_of(rounds, jobs.map(|job| (job, file)))?;
    if ours.count != theirs.count {
        return Err(format!("{} files against {}", ours.count, theirs.count).into());
    }
    let title = file.file_name().unwrap_or_default().to_string_lossy();
    report::costs(&title, &[(jobs[0], ours), (jobs[1], theirs)]);
    report::ratios(&[("stepq to ours, CPU", theirs.cpu / ours.cpu, AtLeast(target))]);
    Ok(ours)
}

fn bom(seed: &Path, scratch: &Path) -> Result<()> {
    compare(BOM, &repeated(seed, LARGE, scratch)?, 15, 6.0)?;
    compare(BOM, &corpus("files/cad/1.5in_OLED.step")?, 100, 1.0).map(drop)
}

fn pmi(_: &Path, scratch: &Path) -> Result<()> {
    let seed = corpus("files/pmi/nist_ftc_09_asme1_ap242-e1.stp")?;
    compare(PMI, &repeated(&seed, LARGE, scratch)?, 15, 6.0).map(drop)
}

fn validate(seed: &Path, scratch: &Path) -> Result<()> {
    compare(VALIDATE, &repeated(seed, LARGE, scratch)?, 15, 3.0).map(drop)
}

fn rules(seed: &Path, scratch: &Path) -> Result<()> {
    let file = repeated(seed, LARGE, scratch)?;
    let [cost] = best_of(1, [(&RULES, &*file)])?;
    report::costs("All rules of AP214", &[(&RULES, cost)]);
    let growth = cost.peak / file.metadata()?.len() as f64;
    report::ratios(&[("Peak memory to the file's size", growth, AtMost(10.0))]);
    Ok(())
}

fn split(seed: &Path, scratch: &Path) -> Result<()> {
    let many = compare(SPLIT, &repeated(seed, LARGE, scratch)?, 7, 3.0)?;
    let [few] = best_of(7, [(SPLIT[0], &*repeated(seed, LARGE / 10, scratch)?)])?;
    let growth = (many.cpu / many.count as f64) / (few.cpu / few.count as f64);
    let name = format!(
        "CPU for one of {} parts to one of {}",
        many.count, few.count
    );
    report::ratios(&[(&name, growth, AtMost(1.2))]);
    Ok(())
}

fn run(seed: &Path, scratch: &Path) -> Result<()> {
    build()?;
    if !stepq().exists() {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["install", "stepq@0.6.0", "--root"]);
        succeed(cargo.arg(bench_folder().join("target/stepq")))?;
    }
    install(&built("stepmap"), "stepmap")?;
    install(&stepq(), "stepq")?;
    let chosen = env::var("STEPMAP_COMMANDS").ok();
    let is_chosen = |name| chosen.iter().all(|it| it.split(',').any(|it| it == name));
    let mut parts = PARTS.iter().filter(|&&(name, _)| is_chosen(name));
    parts.try_for_each(|(_, measure)| measure(seed, scratch))
}
