//! The manual's Rust blocks compile, and print what the pages show. `build.rs` makes the tests.

use std::cell::RefCell;
use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};

thread_local! {
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Takes the place of the standard macro in the blocks below.
macro_rules! println {
    ($($arguments:tt)*) => {{
        let line = format!($($arguments)*) + "\n";
        crate::PRINTED.with_borrow_mut(|printed| printed.push_str(&line))
    }};
}

fn run<E: Debug>(main: fn() -> Result<(), E>, shown: &str) {
    // All threads have one working directory, so the programs take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    stepmap_manual::copy_samples(folder.path());
    std::env::set_current_dir(&folder).unwrap();
    let result = main();
    std::env::set_current_dir(stepmap_manual::root()).unwrap();

    let printed = PRINTED.take();
    result.unwrap();
    assert!(
        printed == shown,
        "it prints\n{printed}and the page shows\n{shown}"
    );
}

include!(concat!(env!("OUT_DIR"), "/programs.rs"));
