//! Compiles the tests' own tables, and the published ones if the corpus is there.

#[path = "src/protocol.rs"]
mod protocol;

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-env-changed=STEPMAP_CORPUS");
    println!("cargo:rerun-if-changed=tables");
    println!("cargo:rustc-check-cfg=cfg(corpus)");
    let mut names = vec!["notation", "updates", "forms"];
    if env::var_os("STEPMAP_CORPUS").is_some() {
        println!("cargo:rustc-cfg=corpus");
        names.extend(protocol::PUBLISHED);
    }
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    for name in names {
        let (code, _) = protocol::config(name).generate()?;
        let structs = code
            .lines()
            .filter_map(|line| line.strip_prefix("pub struct ")?.split(' ').next());
        let list = structs.collect::<Vec<_>>().join(", ");
        fs::write(
            folder.join(format!("{name}.rs")),
            format!("{code}\ncrate::list_objects!({list});"),
        )?;
    }
    Ok(())
}
