//! The suite `files`: opening and saving 50 MB and 500 MB, and the peers' parsers on the 50 MB.

use std::fs::{self, File};
use std::path::Path;

use stepmap::{Graph, OpenOptions};

use crate::measure::{Cost, Job, best_of, timed};
use crate::report::{self, Target::AtLeast, Target::AtMost};
use crate::{Result, Suite, input};

pub const SUITE: Suite = Suite {
    name: "files",
    jobs: &[
        &[&OPEN, &OPEN_ALONE, &READ_VALUES, &SAVE],
        &[&WRITE_BYTES, &STEP_IO, &RUSTSTEP],
    ],
    run,
};

pub const OPEN: Job = Job {
    name: "stepmap: open",
    run: |path| timed(|| Ok(Graph::open(path)?), Graph::len),
};

const OPEN_ALONE: Job = Job {
    name: "stepmap: open on one thread",
    run: |path| timed(|| Ok(OpenOptions::new().threads(1).open(path)?), Graph::len),
};

/// The peers parse every value as they go. This is the work that compares with that.
const READ_VALUES: Job = Job {
    name: "stepmap: open and parse every value",
    run: |path| {
        let work = || {
            let graph = Graph::open(path)?;
            for instance in graph.ids().filter_map(|id| graph.instance(id)) {
                instance
                    .parameters()
                    .for_each(|value| drop(std::hint::black_box(value)));
            }
            Ok(graph)
        };
        timed(work, Graph::len)
    },
};

const SAVE: Job = Job {
    name: "stepmap: save with every product renamed",
    run: save,
};

/// What the disk allows: no durable save can be quicker.
const WRITE_BYTES: Job = Job {
    name: "std: write the bytes and sync",
    run: |path| {
        let (bytes, copy) = (fs::read(path)?, path.with_extension("copy"));
        let work = || fs::write(&copy, &bytes).and_then(|()| File::open(&copy)?.sync_all());
        let cost = timed(|| Ok(work()?), |()| 0);
        fs::remove_file(copy)?;
        cost
    },
};

pub const STEP_IO: Job = Job {
    name: "step-io: parser::parse",
    run: |path| {
        timed(
            || Ok(step_io::parser::parse(File::open(path)?)?),
            |g| g.entities.len(),
        )
    },
};

const RUSTSTEP: Job = Job {
    name: "ruststep: parser::parse",
    run: |path| {
        timed(
            || Ok(ruststep::parser::parse(&fs::read_to_string(path)?)?),
            |exchange| {
                exchange
                    .data
                    .iter()
                    .map(|section| section.entities.len())
                    .sum()
            },
        )
    },
};

fn save(path: &Path) -> Result<Cost> {
    let mut graph = Graph::open(path)?;
    let products: Vec<_> = graph
        .instances_of("product")
        .map(|product| product.id())
        .collect();
    for product in products {
        graph.set(product, "name", format!("part {}", product.number()).into())?;
    }
    let copy = path.with_extension("saved");
    let cost = timed(|| Ok(graph.save(&copy)?), |()| graph.len());
    fs::remove_file(copy)?;
    cost
}

fn run(seed: &Path, scratch: &Path) -> Result<()> {
    let (small, large) = (&*scratch.join("50.stp"), &*scratch.join("500.stp"));
    let small_count = input::repeat(seed, small, 50_000_000)?;
    let large_count = input::repeat(seed, large, 10 * fs::metadata(small)?.len() as usize)?;
    let (small_size, large_size) = (fs::metadata(small)?.len(), fs::metadata(large)?.len());
    let runs = [
        (&OPEN, small),
        (&OPEN_ALONE, small),
        (&READ_VALUES, small),
        (&SAVE, small),
        (&WRITE_BYTES, small),
        (&STEP_IO, small),
        (&RUSTSTEP, small),
        (&OPEN, large),
        (&SAVE, large),
        (&WRITE_BYTES, large),
    ];
    let costs = best_of(5, runs)?;
    let rows: Vec<_> = runs.iter().map(|&(job, _)| job).zip(costs).collect();
    let (small_rows, large_rows) = rows.split_at(7);
    for (size, count, rows) in [
        (small_size, small_count, small_rows),
        (large_size, large_count, large_rows),
    ] {
        if let Some((job, _)) = rows
            .iter()
            .find(|(_, cost)| ![0, count].contains(&cost.count))
        {
            return Err(format!("`{}` did not find {count} instances", job.name).into());
        }
        report::costs(
            &format!("{:.1} MB, {count} instances", size as f64 / 1e6),
            rows,
        );
    }
    let [open, _, _, save, _, step_io, _, open_large, save_large, _] = costs;
    report::ratios(&[
        ("step-io to open, CPU", step_io.cpu / open.cpu, AtLeast(5.0)),
        (
            "Peak memory of open to the file's size",
            open.peak / small_size as f64,
            AtMost(3.0),
        ),
        ("Save to open, CPU", save.cpu / open.cpu, AtMost(1.0)),
        ("Save to open, wall", save.wall / open.wall, AtMost(1.0)),
        (
            "Ten times the input: open, CPU",
            open_large.cpu / open.cpu,
            AtMost(12.0),
        ),
        (
            "Ten times the input: open, memory",
            open_large.peak / open.peak,
            AtMost(12.0),
        ),
        (
            "Ten times the input: save, CPU",
            save_large.cpu / save.cpu,
            AtMost(12.0),
        ),
    ]);
    Ok(())
}
