//! A line on standard error that shows long work going on. It appears only on a terminal, and
//! only after a while, so quick commands and logs never have it.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(500);
const UNKNOWN: u64 = u64::MAX;

/// The line, which is wiped when this is dropped.
pub struct Progress {
    percent: Arc<AtomicU64>,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// Starts to show `activity`, such as "opening".
    pub fn new(activity: &'static str) -> Self {
        Self::shown_if(true, activity)
    }

    /// The same for work that prints as it goes: on a terminal its output is progress enough.
    pub fn beside_output(activity: &'static str) -> Self {
        Self::shown_if(!io::stdout().is_terminal(), activity)
    }

    fn shown_if(is_wanted: bool, activity: &'static str) -> Self {
        let percent = Arc::new(AtomicU64::new(UNKNOWN));
        let (stop, stopped) = mpsc::channel();
        let shared = Arc::clone(&percent);
        let paint = move || {
            let (start, mut width) = (Instant::now(), 0);
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let line = match shared.load(Ordering::Relaxed) {
                    UNKNOWN => format!("{activity}: {} s", start.elapsed().as_secs()),
                    percent => format!("{activity}: {percent}%"),
                };
                width = width.max(line.len());
                _ = write!(io::stderr(), "\r{line:width$}");
            }
            if width > 0 {
                _ = write!(io::stderr(), "\r{:width$}\r", "");
            }
        };
        let painter = (is_wanted && io::stderr().is_terminal())
            .then(|| thread::Builder::new().spawn(paint).ok())
            .flatten();
        Self {
            percent,
            painter: painter.map(|painter| (stop, painter)),
        }
    }

    /// A function to call with the work done and the work in all.
    pub fn reporter(&self) -> impl Fn(u64, u64) + Send + Sync + 'static {
        let percent = Arc::clone(&self.percent);
        move |done, total| percent.store(done.saturating_mul(100) / total.max(1), Ordering::Relaxed)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            _ = painter.join();
        }
    }
}

/// Does work that cannot tell how far it is.
pub fn during<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let _progress = Progress::new(activity);
    work()
}
