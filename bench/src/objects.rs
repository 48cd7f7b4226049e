//! The suite `objects`: generated against hand-written code, on 50 MB of application objects.

use std::fs;
use std::path::Path;

use stepmap::{ArmObject, Graph};
use stepmap_ap214::{Group, View, VisualAppearance};

use crate::by_hand::{ByHand, Writer};
use crate::files::{OPEN, STEP_IO};
use crate::measure::{Cost, Job, best_of, timed};
use crate::report::{self, Target::AtLeast, Target::AtMost};
use crate::samples::{Sample, Targets};
use crate::{Result, Suite};

/// How many objects of each type the input has.
const COUNT: usize = 40_000;

/// Pairs of generated and hand-written code.
const JOBS: [&Job; 12] = [
    &Job {
        name: "Group: read",
        run: read::<Group>,
    },
    &Job {
        name: "Group: read by hand",
        run: read_by_hand::<Group>,
    },
    &Job {
        name: "Group: write",
        run: write::<Group>,
    },
    &Job {
        name: "Group: write by hand",
        run: write_by_hand::<Group>,
    },
    &Job {
        name: "Visual_appearance: read",
        run: read::<VisualAppearance>,
    },
    &Job {
        name: "Visual_appearance: read by hand",
        run: read_by_hand::<VisualAppearance>,
    },
    &Job {
        name: "Visual_appearance: write",
        run: write::<VisualAppearance>,
    },
    &Job {
        name: "Visual_appearance: write by hand",
        run: write_by_hand::<VisualAppearance>,
    },
    &Job {
        name: "View: read",
        run: read::<View>,
    },
    &Job {
        name: "View: read by hand",
        run: read_by_hand::<View>,
    },
    &Job {
        name: "View: write",
        run: write::<View>,
    },
    &Job {
        name: "View: write by hand",
        run: write_by_hand::<View>,
    },
];

/// A job, since a process passes its peak memory on to those that it starts.
const MAKE_INPUT: Job = Job {
    name: "make the objects",
    run: |path| timed(|| make_input(path), |()| 0),
};

pub const SUITE: Suite = Suite {
    name: "objects",
    jobs: &[&[&MAKE_INPUT], &JOBS],
    run,
};

fn read_all<T: ArmObject>(graph: &Graph) -> Result<Vec<T>> {
    T::all(graph).map(|(_, object)| Ok(object?)).collect()
}

fn read<T: ArmObject>(path: &Path) -> Result<Cost> {
    let graph = Graph::open(path)?;
    timed(|| read_all::<T>(&graph), Vec::len)
}

fn read_by_hand<T: ArmObject + ByHand + PartialEq>(path: &Path) -> Result<Cost> {
    let graph = Graph::open(path)?;
    let is_right = |read: &Vec<T>| read_all::<T>(&graph).is_ok_and(|right| right == *read);
    timed(
        || T::read_all(&graph),
        |read| if is_right(read) { read.len() } else { 0 },
    )
}

/// Writes the file's objects into it a second time. Counts the instances, if the objects read back.
fn write_again<T: ArmObject + PartialEq>(
    path: &Path,
    write: fn(&[T], &mut Graph) -> Result<()>,
) -> Result<Cost> {
    let mut graph = Graph::open(path)?;
    let objects = read_all::<T>(&graph)?;
    let cost = timed(|| write(&objects, &mut graph), |()| 0)?;
    if read_all::<T>(&graph)?[objects.len()..] != objects {
        return Err("the objects do not read back".into());
    }
    Ok(Cost {
        count: graph.len(),
        ..cost
    })
}

fn write<T: ArmObject + PartialEq>(path: &Path) -> Result<Cost> {
    write_again::<T>(path, |objects, graph| {
        objects
            .iter()
            .try_for_each(|object| Ok(object.to_aim(graph).map(drop)?))
    })
}

fn write_by_hand<T: ArmObject + ByHand + PartialEq>(path: &Path) -> Result<Cost> {
    write_again::<T>(path, |objects, graph| {
        let mut writer = Writer::new(graph);
        objects
            .iter()
            .try_for_each(|object| object.write(&mut writer).map(drop))
    })
}

fn make_input(path: &Path) -> Result<()> {
    let mut graph = Graph::new();
    // Hand-written code copies a sheet's list to add to it, so long lists would be unfair to it.
    let targets = Targets::add_to(&mut graph, COUNT / 2)?;
    for number in 0..COUNT {
        Group::sample(number, &targets).to_aim(&mut graph)?;
        VisualAppearance::sample(number, &targets).to_aim(&mut graph)?;
        View::sample(number, &targets).to_aim(&mut graph)?;
    }
    Ok(graph.save(path)?)
}

fn run(_: &Path, scratch: &Path) -> Result<()> {
    let path = &*scratch.join("objects.stp");
    MAKE_INPUT.run_in_child(path)?;
    let size = fs::metadata(path)?.len() as f64;

    let [open, step_io] = best_of(5, [(&OPEN, path), (&STEP_IO, path)])?;
    let title = format!("{:.1} MB, {} instances", size / 1e6, open.count);
    report::costs(&title, &[(&OPEN, open), (&STEP_IO, step_io)]);
    report::ratios(&[
        ("step-io to open, CPU", step_io.cpu / open.cpu, AtLeast(5.0)),
        (
            "Peak memory of open to the file's size",
            open.peak / size,
            AtMost(3.0),
        ),
    ]);

    // The jobs are short, and their ratios small beside the noise of one round.
    let costs = best_of(20, JOBS.map(|job| (job, path)))?;
    let mut rows = Vec::new();
    for (jobs, costs) in JOBS.chunks(2).zip(costs.chunks(2)) {
        if costs[0].count != costs[1].count {
            return Err(format!("`{}` and `{}` differ", jobs[0].name, jobs[1].name).into());
        }
        let micros = |cost: &Cost| cost.cpu * 1e6 / COUNT as f64;
        rows.push((jobs[0].name, micros(&costs[0]), micros(&costs[1])));
    }
    report::comparisons(
        ["CPU for one object (µs)", "Generated", "By hand"],
        &rows,
        AtMost(1.2),
    );
    Ok(())
}
