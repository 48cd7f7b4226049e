//! Results as Markdown tables.

use std::fmt;

use crate::measure::{Cost, Job};

pub const MIB: f64 = (1 << 20) as f64;

/// What a ratio has to be.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// The cells for a ratio, its target and whether that is met.
struct Verdict(f64, Target);

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(ratio, target) = *self;
        let (side, bound, met) = match target {
            Target::AtLeast(bound) => ("least", bound, ratio >= bound),
            Target::AtMost(bound) => ("most", bound, ratio <= bound),
        };
        let met = if met { "yes" } else { "no" };
        write!(f, "{ratio:.2} | at {side} {bound} | {met}")
    }
}

pub fn costs(title: &str, rows: &[(&Job, Cost)]) {
    println!("\n| {title} | CPU (s) | Wall (s) | Peak memory (MiB) |\n|---|--:|--:|--:|");
    for (
        Job { name, .. },
        Cost {
            cpu, wall, peak, ..
        },
    ) in rows
    {
        let digits = if *cpu < 0.01 { 4 } else { 3 };
        println!(
            "| {name} | {cpu:.digits$} | {wall:.digits$} | {:.0} |",
            peak / MIB
        );
    }
}

pub fn ratios(rows: &[(&str, f64, Target)]) {
    println!("\n| Ratio | Measured | Target | Met |\n|---|--:|---|---|");
    for &(name, ratio, target) in rows {
        println!("| {name} | {} |", Verdict(ratio, target));
    }
}

/// Pairs of figures, with the ratio of the first to the second.
pub fn comparisons(titles: [&str; 3], rows: &[(&str, f64, f64)], target: Target) {
    println!(
        "\n| {} | Ratio | Target | Met |\n|---|--:|--:|--:|---|---|",
        titles.join(" | ")
    );
    for (name, first, second) in rows {
        println!(
            "| {name} | {first:.2} | {second:.2} | {} |",
            Verdict(first / second, target)
        );
    }
}
