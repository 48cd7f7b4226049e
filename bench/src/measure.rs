//! Runs each job in a process of its own, so that its CPU time and peak memory are its alone.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use crate::Result;

/// The argument that makes this program run one job.
pub const CHILD_FLAG: &str = "--job";

/// The argument that makes this program warm the machine's memory.
pub const WARM_FLAG: &str = "--warm";

/// A piece of work on one input file.
pub struct Job {
    pub name: &'static str,
    /// Prepares what it needs, and passes the work itself to [`timed`].
    pub run: fn(input: &Path) -> Result<Cost>,
}

/// What a job took.
#[derive(Clone, Copy)]
pub struct Cost {
    /// Seconds in user and kernel mode, of all threads.
    pub cpu: f64,
    pub wall: f64,
    /// The most bytes that the process has held, preparation included.
    pub peak: f64,
    /// How many things the job handled, to check that all jobs did the same work.
    pub count: usize,
}

impl Cost {
    /// Nothing before the first round.
    fn peak_so_far(&self) -> u64 {
        if self.peak.is_finite() {
            self.peak as u64
        } else {
            0
        }
    }
}

fn cpu_and_peak(who: UsageWho) -> Result<(f64, f64)> {
    let usage = getrusage(who)?;
    let cpu = (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") {
        1.0
    } else {
        1024.0
    };
    Ok((cpu, usage.max_rss() as f64 * unit))
}

/// Measures `work`. Counting and dropping what it made are not measured.
pub fn timed<T>(work: impl FnOnce() -> Result<T>, count: impl FnOnce(&T) -> usize) -> Result<Cost> {
    cost_to(UsageWho::RUSAGE_SELF, work, count)
}

/// Measures the processes that `work` runs. The peak is that of the largest.
pub fn timed_children(work: impl FnOnce() -> Result<()>) -> Result<Cost> {
    cost_to(UsageWho::RUSAGE_CHILDREN, work, |()| 0)
}

fn cost_to<T>(
    who: UsageWho,
    work: impl FnOnce() -> Result<T>,
    count: impl FnOnce(&T) -> usize,
) -> Result<Cost> {
    let (cpu_before, _) = cpu_and_peak(who)?;
    let start = Instant::now();
    let made = work()?;
    let wall = start.elapsed().as_secs_f64();
    let (cpu, peak) = cpu_and_peak(who)?;
    Ok(Cost {
        cpu: cpu - cpu_before,
        wall,
        peak,
        count: count(&made),
    })
}

impl Job {
    /// The child's side of [`Self::run_in_child`].
    pub fn run_here(&self, input: &Path) -> Result<()> {
        let Cost {
            cpu,
            wall,
            peak,
            count,
        } = (self.run)(input)?;
        println!("{cpu} {wall} {peak} {count}");
        Ok(())
    }

    /// Runs the job in a process of its own.
    pub fn run_in_child(&self, input: &Path) -> Result<Cost> {
        let mut command = Command::new(std::env::current_exe()?);
        let output = command
            .args([CHILD_FLAG, self.name])
            .arg(input)
            .stderr(Stdio::inherit())
            .output()?;
        match String::from_utf8(output.stdout)?
            .split_whitespace()
            .collect::<Vec<_>>()[..]
        {
            [cpu, wall, peak, count] => Ok(Cost {
                cpu: cpu.parse()?,
                wall: wall.parse()?,
                peak: peak.parse()?,
                count: count.parse()?,
            }),
            _ => Err(format!("the job `{}` failed", self.name).into()),
        }
    }
}

/// Touches `bytes` of memory in a process that then ends.
///
/// A virtual machine may give idle memory back to its host, and using it again then costs several
/// times an ordinary page fault. Without this, a job's time depends on what ran before it.
fn warm_memory(bytes: u64) -> Result<()> {
    // A few megabytes are always at hand, and touching them would only empty the processor's caches.
    if bytes < 16 << 20 {
        return Ok(());
    }
    // Ordinary pages and huge ones come from different stock. This setting makes glibc ask for them.
    for huge_pages in [0, 1] {
        Command::new(std::env::current_exe()?)
            .args([WARM_FLAG, &bytes.to_string()])
            .env(
                "GLIBC_TUNABLES",
                format!("glibc.malloc.hugetlb={huge_pages}"),
            )
            .status()?;
    }
    Ok(())
}

/// The child's side of [`warm_memory`].
pub fn touch_memory(bytes: &str) -> Result<()> {
    std::hint::black_box(vec![1u8; bytes.parse()?]);
    Ok(())
}

/// The least that each job took on its input: whatever else the machine does can only add to it.
/// Jobs take turns, so that a busy spell hits them alike.
pub fn best_of<const N: usize>(rounds: usize, runs: [(&Job, &Path); N]) -> Result<[Cost; N]> {
    let unmeasured = f64::INFINITY;
    let mut best = [Cost {
        cpu: unmeasured,
        wall: unmeasured,
        peak: unmeasured,
        count: 0,
    }; N];
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for ((job, input), best) in runs.iter().zip(&mut best) {
            warm_memory((4 * input.metadata()?.len()).max(best.peak_so_far()))?;
            let cost = job.run_in_child(input)?;
            *best = Cost {
                cpu: best.cpu.min(cost.cpu),
                wall: best.wall.min(cost.wall),
                peak: best.peak.min(cost.peak),
                count: cost.count,
            };
        }
    }
    Ok(best)
}
