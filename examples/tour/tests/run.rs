//! Runs the tour.

use std::path::Path;
use std::process::Command;

#[test]
fn the_tour_reads_back_what_it_wrote_to_a_valid_file() {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tour.stp");
    let output = Command::new(env!("CARGO_BIN_EXE_stepmap-tour"))
        .arg(&file)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let printed = String::from_utf8_lossy(&output.stdout);
    for line in [
        "  name             weld points (ger: Schweißpunkte)",
        "  view_placement   at (50, 100)",
        "  allowed_unit     millimetre, radian",
    ] {
        assert!(printed.lines().any(|it| it == line), "{printed}");
    }
    let report = stepmap::validate::structure(&stepmap::Graph::open(&file).unwrap());
    assert!(report.is_valid(), "{report}");
}
