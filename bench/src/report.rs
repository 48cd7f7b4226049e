//! Results as Markdown tables.

use crate::measure::{Cost, Job};

/// What a ratio has to be.
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub fn costs(title: &str, rows: &[(&Job, Cost)]) {
    println!("\n| {title} | CPU (s) | Wall (s) | Peak memory (MiB) |\n|---|--:|--:|--:|");
    for (job, cost) in rows {
        let peak = cost.peak / f64::from(1 << 20);
        println!(
            "| {} | {:.3} | {:.3} | {peak:.0} |",
            job.name, cost.cpu, cost.wall
        );
    }
}

pub fn ratios(rows: &[(&str, f64, Target)]) {
    println!("\n| Ratio | Measured | Target | Met |\n|---|--:|---|---|");
    for (name, ratio, target) in rows {
        let (side, bound, met) = match target {
            Target::AtLeast(bound) => ("least", bound, ratio >= bound),
            Target::AtMost(bound) => ("most", bound, ratio <= bound),
        };
        println!(
            "| {name} | {ratio:.2} | at {side} {bound} | {} |",
            if met { "yes" } else { "no" }
        );
    }
}
