//! Lists the parts of the STEP file that is given, or else of one that it makes.

use stepmap::Graph;

#[derive(stepmap::ArmObject)]
#[aim(entity = "product")]
struct Part {
    #[aim(path = "product.id")]
    number: String,
    #[aim(path = "product <- product_related_product_category.products[i]
                  product_related_product_category <= product_category
                  product_category.name")]
    categories: Vec<String>,
}

fn sample() -> stepmap::Result<Graph> {
    let mut graph = Graph::new();
    let bolt = Part {
        number: "M6x20".into(),
        categories: vec!["part".into(), "fastener".into()],
    };
    bolt.to_aim(&mut graph)?;
    Graph::from_bytes("sample.stp", graph.to_bytes())
}

fn main() -> stepmap::Result<()> {
    let graph = match std::env::args_os().nth(1) {
        Some(file) => Graph::open(file)?,
        None => sample()?,
    };
    for (id, part) in Part::all(&graph) {
        match part {
            Ok(part) => println!("{id}: {} ({})", part.number, part.categories.join(", ")),
            Err(error) => eprintln!("{error}"),
        }
    }
    Ok(())
}
