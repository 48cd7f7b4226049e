//! The suite `library`: generating code for the tables of AP210, once and repeated under new names,
//! as a stand-in for a library of hundreds of modules. It needs the corpus.

use std::path::{Path, PathBuf};

use stepmap_codegen::Config;
use stepmap_codegen::view::{Tables, to_map};

use crate::measure::{Job, best_of, timed};
use crate::report::{self, Target::AtMost};
use crate::{Result, Suite};

const GENERATE: Job = Job {
    name: "Generate",
    run: |map| {
        let config = Config::new().aim(corpus()?.join("schemas/ap210wd-aim.exp"));
        timed(|| Ok(config.tables([map]).generate()?), |it| it.1.rows)
    },
};

pub const SUITE: Suite = Suite {
    name: "library",
    jobs: &[&[&GENERATE]],
    run,
};

fn corpus() -> Result<PathBuf> {
    Ok(std::env::var_os("STEPMAP_CORPUS")
        .ok_or("set STEPMAP_CORPUS")?
        .into())
}

/// The tables as one `.map` file. It states the supertypes, since the ARM schema lacks the new names.
fn repeated(copies: usize) -> Result<String> {
    let compilation = Config::new()
        .aim(corpus()?.join("schemas/ap210wd-aim.exp"))
        .arm(corpus()?.join("schemas/ap210wd-arm.exp"))
        .tables([corpus()?.join("tables/ap210wd")])
        .compilation()?;
    let mut all = Tables::default();
    for copy in 0..copies {
        let renamed = |name: &String| format!("{name}_{copy}");
        for (table, lineage) in compilation
            .tables
            .objects
            .iter()
            .zip(&compilation.plan.lineages)
        {
            let supertypes = lineage[..lineage.len() - 1]
                .iter()
                .map(|&it| &compilation.tables.objects[it]);
            let mut table = table.clone();
            table.name = renamed(&table.name);
            table.supertypes = supertypes.map(|it| (renamed(&it.name), it.span)).collect();
            for row in &mut table.attribute_rows {
                row.targets = row.targets.iter().map(renamed).collect();
            }
            all.objects.push(table);
        }
    }
    Ok(to_map(&all))
}

fn run(_: &Path, scratch: &Path) -> Result<()> {
    if corpus().is_err() {
        eprintln!("the suite `library` is left out: STEPMAP_CORPUS is not set");
        return Ok(());
    }
    let [once, four, eight] = [1, 4, 8].map(|copies| scratch.join(format!("{copies}.map")));
    for (copies, path) in [(1, &once), (4, &four), (8, &eight)] {
        std::fs::write(path, repeated(copies)?)?;
    }
    let costs = best_of(
        2,
        [&once, &four, &eight].map(|it| (&GENERATE, it.as_path())),
    )?;
    println!("\n| Rows | CPU (s) | Peak memory (MiB) |\n|--:|--:|--:|");
    for cost in costs {
        println!(
            "| {} | {:.2} | {:.0} |",
            cost.count,
            cost.cpu,
            cost.peak / report::MIB
        );
    }
    report::ratios(&[
        (
            "Eight times the rows, CPU",
            costs[2].cpu / costs[0].cpu,
            AtMost(9.6),
        ),
        (
            "Eight times the rows, memory",
            costs[2].peak / costs[0].peak,
            AtMost(9.6),
        ),
    ]);
    Ok(())
}
