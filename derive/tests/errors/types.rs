use stepmap::{ArmObject, Ref};

#[derive(ArmObject)]
#[aim(entity = "product")]
struct Part {
    #[aim(path = "product.id")]
    number_for_text: f64,
    #[aim(path = "product.name")]
    many_for_one: Vec<String>,
    #[aim(path = "product.description")]
    reference_for_text: Option<Ref<Part>>,
    #[aim(path = "product.frame_of_reference[i]")]
    nested: Vec<Option<stepmap::Id>>,
}

#[derive(ArmObject)]
#[aim(entity = "calendar_date")]
struct Date {
    #[aim(path = "date.year_component")]
    narrow: u16,
    #[aim(path = "calendar_date.day_component")]
    always_there: Option<i64>,
}

#[derive(ArmObject)]
#[aim(entity = "si_unit")]
struct Unit {
    #[aim(path = "si_unit.prefix")]
    text_for_items: Option<String>,
}

fn main() {}
