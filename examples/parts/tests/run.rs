//! Runs the example.

use std::process::Command;

#[test]
fn it_lists_each_part_with_its_position_and_colour() {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../cad/tests/cases/red-pin.stp"
    );
    let mut program = Command::new(env!("CARGO_BIN_EXE_stepmap-example-parts"));
    let output = program.arg(file).output().unwrap();
    let expected = "frame at (0.0, 0.0, 0.0)\n  pin at (30.0, 0.0, 0.0) #ff0000\n";
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    assert!(output.status.success() && output.stderr.is_empty());
}
