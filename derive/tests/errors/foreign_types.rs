use stepmap::{ArmObject, Ref};

struct Unmapped;

#[derive(ArmObject)]
#[aim(entity = "product_definition_formation")]
struct Version {
    #[aim(path = "product_definition_formation.id")]
    id: Unmapped,
    #[aim(path = "product_definition_formation.of_product")]
    product: Ref<Unmapped>,
}

fn main() {}
