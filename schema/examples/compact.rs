//! Prints the dictionary of an EXPRESS file in the compact format. It makes the built-in ones:
//!
//! ```text
//! cargo run -p stepmap-schema --example compact -- ap214e3-aim.exp > schema/dictionaries/ap214.txt
//! ```

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use stepmap_schema::Dictionary;

fn print_dictionary() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: compact SCHEMA.exp")?;
    let text = Dictionary::open(path)?.to_compact();
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

fn main() -> ExitCode {
    match print_dictionary() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
