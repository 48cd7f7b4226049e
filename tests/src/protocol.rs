//! The sets of tables that the tests compile. The build script reads this file too.

use std::path::PathBuf;

use stepmap_codegen::{Aim, Config};

/// The folder of tables, schemas and files from elsewhere.
///
/// # Panics
///
/// If `STEPMAP_CORPUS` is not set, so that a corpus test never passes without it.
pub fn corpus() -> PathBuf {
    std::env::var_os("STEPMAP_CORPUS")
        .expect("set STEPMAP_CORPUS to the corpus folder")
        .into()
}

/// The sets that need the corpus.
pub const PUBLISHED: [&str; 5] = ["ap214", "ap214_without_arm", "ap238", "ap210", "activity"];

/// How to compile a set of tables.
pub fn config(name: &str) -> Config {
    let schema = |file: &str| corpus().join("schemas").join(file);
    let tables = |path: &str| Config::new().tables([corpus().join("tables").join(path)]);
    let own = |path: &str| {
        PathBuf::from(env!("CARGO_MANIFEST_DIR"))
            .join("tables")
            .join(path)
    };
    let workshop = || Config::new().aim(own("workshop.exp"));
    match name {
        "notation" => workshop().tables([own("workshop.map")]),
        "updates" => workshop().tables([own("updates.map")]),
        "forms" => Config::new().aim(Aim::Ap242).tables([own("forms")]),
        "ap214" => tables("ap214").arm(schema("ap214e3-arm.exp")),
        "ap214_without_arm" => tables("ap214"),
        "ap238" => tables("ap238")
            .aim(schema("ap238e3-aim.exp"))
            .arm(schema("ap238e3-arm.exp")),
        "ap210" => tables("ap210wd")
            .aim(schema("ap210wd-aim.exp"))
            .arm(schema("ap210wd-arm.exp")),
        "activity" => tables("modules/activity.module.xml").aim(Aim::Ap242),
        other => panic!("no set of tables is called {other}"),
    }
}
