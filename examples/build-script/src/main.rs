use stepmap::Graph;
use stepmap_ap214::Item;

include!(concat!(env!("OUT_DIR"), "/objects.rs"));

fn main() -> stepmap::Result<()> {
    let mut graph = Graph::new();
    let bracket = Item::new("B-100", "bracket").to_aim(&mut graph)?;
    let inspection = Inspection::new("weld seams", "X-ray", [bracket]);
    inspection.to_aim(&mut graph)?;

    let graph = Graph::from_bytes("bracket.stp", graph.to_bytes())?;
    for (id, found) in Inspection::find_by_parts(&graph, bracket) {
        let found = found?;
        assert_eq!(found, inspection);
        for part in found.parts {
            let number = part.read(&graph)?.id;
            println!("{id}: {} of {number} by {}", found.name, found.method);
        }
    }
    Ok(())
}
