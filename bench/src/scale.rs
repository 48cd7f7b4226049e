//! The suite `scale`: a hundred thousand objects against a million, in a graph that starts empty.
//! All objects share their roles, languages and context, and all views are on one sheet.

use std::path::Path;

use stepmap::{ArmObject, Graph};
use stepmap_ap214::{Group, View, VisualAppearance};

use crate::measure::{Cost, Job, best_of, timed};
use crate::report::{self, Target::AtMost};
use crate::samples::{Sample, Targets};
use crate::{Result, Suite};

const FEW: usize = 100_000;
const MANY: usize = 10 * FEW;

/// Pairs of few and many.
const JOBS: [&Job; 6] = [
    &Job {
        name: "Write",
        run: |_| write(FEW),
    },
    &Job {
        name: "Write more",
        run: |_| write(MANY),
    },
    &Job {
        name: "Read",
        run: |_| read(FEW),
    },
    &Job {
        name: "Read more",
        run: |_| read(MANY),
    },
    &Job {
        name: "Update",
        run: |_| update(FEW),
    },
    &Job {
        name: "Update more",
        run: |_| update(MANY),
    },
];

pub const SUITE: Suite = Suite {
    name: "scale",
    jobs: &[&JOBS],
    run,
};

fn filled(count: usize) -> Result<(Graph, Targets)> {
    let mut graph = Graph::new();
    let targets = Targets::add_to(&mut graph, 1)?;
    for index in 0..count {
        let number = index / 3;
        match index % 3 {
            0 => _ = Group::sample(number, &targets).to_aim(&mut graph)?,
            1 => _ = VisualAppearance::sample(number, &targets).to_aim(&mut graph)?,
            _ => _ = View::sample(number, &targets).to_aim(&mut graph)?,
        }
    }
    Ok((graph, targets))
}

fn write(count: usize) -> Result<Cost> {
    timed(|| filled(count), |_| count)
}

fn read(count: usize) -> Result<Cost> {
    fn each<T: ArmObject>(graph: &Graph) -> Result<usize> {
        T::all(graph)
            .map(|(_, object)| Ok(object.map(|_| 1)?))
            .sum()
    }
    let (graph, _) = filled(count)?;
    let work =
        || Ok(each::<Group>(&graph)? + each::<VisualAppearance>(&graph)? + each::<View>(&graph)?);
    timed(work, |&read| read)
}

/// Each object gets other texts, gains or loses its translation, and a group swaps a member.
fn update(count: usize) -> Result<Cost> {
    fn each<T: ArmObject + Sample>(graph: &mut Graph, targets: &Targets) -> Result<usize> {
        let ids = T::object_type().ids(graph)?;
        for (&id, number) in ids.iter().zip(1..) {
            T::sample(number, targets).update(graph, id)?;
        }
        Ok(ids.len())
    }
    let (graph, targets) = &mut filled(count)?;
    let work = || {
        Ok(each::<Group>(graph, targets)?
            + each::<VisualAppearance>(graph, targets)?
            + each::<View>(graph, targets)?)
    };
    timed(work, |&updated| updated)
}

fn run(seed: &Path, _: &Path) -> Result<()> {
    let costs = best_of(3, JOBS.map(|job| (job, seed)))?;
    let (mut times, mut peaks) = (Vec::new(), Vec::new());
    for (jobs, costs) in JOBS.chunks(2).zip(costs.chunks(2)) {
        let (name, few, many) = (jobs[0].name, costs[0], costs[1]);
        if (few.count, many.count) != (FEW, MANY) {
            return Err(format!("`{name}` missed some objects").into());
        }
        times.push((name, many.cpu, few.cpu));
        peaks.push((name, many.peak / report::MIB, few.peak / report::MIB));
    }
    for (title, rows) in [("CPU (s)", times), ("Peak memory (MiB)", peaks)] {
        report::comparisons([title, "1,000,000 objects", "100,000"], &rows, AtMost(12.0));
    }
    let [_, write, .., update] = costs;
    report::ratios(&[("Update to write, CPU", update.cpu / write.cpu, AtMost(3.0))]);
    Ok(())
}
