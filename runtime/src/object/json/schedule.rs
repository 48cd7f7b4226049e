//! The order in which to write objects that refer to each other.
//!
//! A job comes after those that it refers to, and otherwise in the order of the numbers. Where the
//! references make a cycle, a job that can do without its missing targets is offered early.

use std::collections::BTreeSet;

/// A reference from one job to another.
#[derive(Clone, Copy)]
pub(super) struct Need {
    pub job: usize,
    pub target: usize,
    /// Whether the job cannot be written without it, even for a start.
    pub is_mandatory: bool,
}

/// The next thing to do.
pub(super) enum Turn {
    /// All targets of the job exist.
    Whole(usize),
    /// Nothing else can go on: try the job without the targets that are missing.
    Start(usize),
}

#[derive(Clone, Default)]
struct Job {
    missing: usize,
    missing_mandatory: usize,
    exists: bool,
    needed_by: Vec<Need>,
}

pub(super) struct Schedule {
    jobs: Vec<Job>,
    ready: BTreeSet<usize>,
    startable: BTreeSet<usize>,
}

impl Schedule {
    pub fn new(count: usize, needs: Vec<Need>) -> Self {
        let mut schedule = Self {
            jobs: vec![Job::default(); count],
            ready: BTreeSet::new(),
            startable: BTreeSet::new(),
        };
        for need in needs {
            schedule.jobs[need.job].missing += 1;
            schedule.jobs[need.job].missing_mandatory += usize::from(need.is_mandatory);
            schedule.jobs[need.target].needed_by.push(need);
        }
        (0..count).for_each(|job| schedule.offer(job));
        schedule
    }

    fn offer(&mut self, number: usize) {
        let job = &self.jobs[number];
        if job.missing == 0 {
            self.startable.remove(&number);
            self.ready.insert(number);
        } else if job.missing_mandatory == 0 && !job.exists && !job.needed_by.is_empty() {
            self.startable.insert(number);
        }
    }

    pub fn next_turn(&mut self) -> Option<Turn> {
        self.ready
            .pop_first()
            .map(Turn::Whole)
            .or_else(|| self.startable.pop_first().map(Turn::Start))
    }

    /// Notes that the job has its instance, so that others can refer to it.
    pub fn created(&mut self, job: usize) {
        self.jobs[job].exists = true;
        for need in std::mem::take(&mut self.jobs[job].needed_by) {
            self.jobs[need.job].missing -= 1;
            self.jobs[need.job].missing_mandatory -= usize::from(need.is_mandatory);
            self.offer(need.job);
        }
    }

    /// Once no turn is left: jobs of which each refers to the next, and the last to the first.
    pub fn cycle(&self) -> Vec<usize> {
        let mut waits_for = vec![None; self.jobs.len()];
        for need in self.jobs.iter().flat_map(|job| &job.needed_by) {
            if need.is_mandatory || waits_for[need.job].is_none() {
                waits_for[need.job] = Some(need.target);
            }
        }
        let mut visited_at = vec![None; self.jobs.len()];
        let mut chain = Vec::new();
        let mut next = waits_for.iter().position(Option::is_some);
        while let Some(job) = next {
            if let Some(start) = visited_at[job] {
                return chain.split_off(start);
            }
            visited_at[job] = Some(chain.len());
            chain.push(job);
            next = waits_for[job];
        }
        chain
    }
}
