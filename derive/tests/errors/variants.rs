use stepmap::ArmObject;

#[derive(ArmObject)]
enum Source {
    Made,
    Bougth,
}

#[derive(ArmObject)]
enum Twice {
    Made,
    #[aim(rename = "MADE")]
    Built,
}

#[derive(ArmObject)]
enum Select {
    Anything(stepmap::Id),
}

#[derive(ArmObject)]
#[aim(entity = "product_definition_formation_with_specified_source")]
struct Version {
    #[aim(path = "product_definition_formation_with_specified_source.make_or_buy")]
    misspelt: Source,
    #[aim(path = "product_definition_formation_with_specified_source.make_or_buy")]
    twice: Twice,
    #[aim(path = "product_definition_formation.id")]
    select_for_text: Select,
    #[aim(path = "product_definition_formation.of_product")]
    items_for_reference: Source,
}

fn main() {}
