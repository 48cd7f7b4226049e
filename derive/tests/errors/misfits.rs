use stepmap::{ArmObject, Ref};

#[derive(ArmObject)]
#[aim(entity = "product")]
struct Item {}

#[derive(ArmObject)]
#[aim(entity = "product_definition")]
struct Definition {
    #[aim(path = "product_definition.formation")]
    r: Option<Ref<Item>>,
}

#[derive(ArmObject)]
#[aim(entity = "cartesian_point")]
struct Number {
    #[aim(path = "cartesian_point.coordinates")]
    at: f64,
}

#[derive(ArmObject)]
#[aim(entity = "cartesian_point")]
struct TooLong {
    #[aim(path = "cartesian_point.coordinates")]
    at: [f64; 4],
}

#[derive(ArmObject)]
#[aim(entity = "axis2_placement_3d")]
struct OptionalNumber {
    #[aim(path = "axis2_placement_3d.axis -> direction.direction_ratios")]
    axis: Option<f64>,
}

fn main() {}
