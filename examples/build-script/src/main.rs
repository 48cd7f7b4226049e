use stepmap::Graph;
use stepmap_ap214::Item;

include!(concat!(env!("OUT_DIR"), "/objects.rs"));

fn main() -> stepmap::Result<()> {
    let mut graph = Graph::new();
    let bracket = Item {
        id: "B-100".into(),
        ..Item::default()
    };
    let inspection = Inspection {
        name: "weld seams".into(),
        method: "X-ray".into(),
        parts: vec![bracket.to_aim(&mut graph)?],
    };
    inspection.to_aim(&mut graph)?;

    let graph = Graph::from_bytes("bracket.stp", graph.to_bytes())?;
    for (id, found) in Inspection::all(&graph) {
        let found = found?;
        assert_eq!(found, inspection);
        for part in found.parts {
            let number = part.read(&graph)?.id;
            println!("{id}: {} of {number} by {}", found.name, found.method);
        }
    }
    Ok(())
}
