//! Measures the CPU time of all rules on a STEP file and on ten copies of its data.
//!
//! ```text
//! cargo run --release -p stepmap --features rules --example rules_benchmark -- SCHEMA.exp FILE.stp
//! ```

use std::error::Error;
use std::fmt::Write;
use std::process::ExitCode;
use std::time::Duration;

use cpu_time::ProcessTime;
use stepmap::validate::Rules;
use stepmap::{Graph, OpenOptions};

const RUNS: usize = 5;

/// The median CPU time of `work`, and its last result.
fn measure<T>(mut work: impl FnMut() -> T) -> (Duration, T) {
    let mut runs: Vec<_> = (0..RUNS)
        .map(|_| {
            let start = ProcessTime::now();
            let result = work();
            (start.elapsed(), result)
        })
        .collect();
    runs.sort_by_key(|(time, _)| *time);
    runs.swap_remove(RUNS / 2)
}

/// A file with the graph's instances `copies` times, each copy under new numbers.
fn repeated(graph: &Graph, copies: u64) -> Result<String, Box<dyn Error>> {
    let stride = graph.ids().last().map_or(0, |id| id.number() + 1);
    let mut file = String::from(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;\nDATA;\n",
    );
    for offset in (0..copies).map(|copy| copy * stride) {
        for instance in graph.ids().filter_map(|id| graph.instance(id)) {
            // Every other piece between apostrophes is a string, in which `#` is no reference.
            for (index, piece) in instance.to_string().split_inclusive('\'').enumerate() {
                let mut parts = piece.split(|c| c == '#' && index % 2 == 0);
                file.extend(parts.next());
                for part in parts {
                    let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
                    let number: u64 = part[..part.len() - rest.len()].parse()?;
                    write!(file, "#{}{rest}", number + offset)?;
                }
            }
            file.push('\n');
        }
    }
    Ok(file + "ENDSEC;\nEND-ISO-10303-21;\n")
}

fn benchmark() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [schema, file] = &arguments[..] else {
        return Err("usage: rules_benchmark SCHEMA.exp FILE.stp".into());
    };
    let (time, rules) = measure(|| Rules::open(schema));
    let rules = rules?;
    println!("reading the schema: {:.3} s", time.as_secs_f64());

    let options = OpenOptions::new().schema(rules.dictionary());
    let original = options.open(file)?;
    let mut single = None;
    for copies in [1, 10] {
        let graph = options.open_bytes("copies", repeated(&original, copies)?)?;
        let (time, report) = measure(|| rules.check(&graph));
        println!(
            "{copies:2} x: {} instances, {} findings, {} not evaluated, {:.3} s, {:.1} times one copy",
            graph.len(),
            report.findings().len(),
            report.unevaluated().len(),
            time.as_secs_f64(),
            time.div_duration_f64(*single.get_or_insert(time)),
        );
    }
    Ok(())
}

fn main() -> ExitCode {
    match benchmark() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
