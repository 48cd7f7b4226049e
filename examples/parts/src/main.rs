//! Lists the parts of a STEP file with their positions and colours:
//! `cargo run -p stepmap-example-parts gearbox.stp`

use stepmap_cad::Model;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name a STEP file")?;
    let model = Model::open(path)?;
    for occurrence in model.occurrences() {
        let margin = "  ".repeat(occurrence.level());
        let [x, y, z] = occurrence.matrix().origin();
        print!("{margin}{} at ({x:.1}, {y:.1}, {z:.1})", occurrence.title());
        for colour in occurrence.bodies().iter().filter_map(|body| body.colour) {
            print!(" {colour}");
        }
        println!();
    }
    for problem in model.problems() {
        eprintln!("{}: {problem}", problem.severity);
    }
    Ok(())
}
