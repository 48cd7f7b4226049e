use stepmap::ArmObject;

#[derive(ArmObject)]
struct NoEntity {}

#[derive(ArmObject)]
#[aim(entiy = "product")]
struct MisspeltKey {}

#[derive(ArmObject)]
#[aim(entity = "product", schema = "ap241")]
struct UnknownSchema {}

#[derive(ArmObject)]
#[aim(table = "tables/missing.map")]
struct MissingTable {}

#[derive(ArmObject)]
#[aim(entity = "product")]
struct Generic<T> {
    #[aim(path = "product.id")]
    number: T,
}

#[derive(ArmObject)]
#[aim(entity = "product")]
struct Tuple(String);

#[derive(ArmObject)]
#[aim(entity = "product")]
struct Fields {
    unmapped: String,
    #[aim(path = "product.id", path = "product.name")]
    twice: String,
    #[aim(path = "product.id", skip)]
    both: String,
    #[aim(path = " ")]
    blank: String,
    #[aim(path = "product.id")]
    number: String,
    #[aim(path = "product.name", rename = "number")]
    same_name: String,
}

#[derive(ArmObject)]
enum Mixed {
    Plain,
    Holding(String),
    Pair(String, String),
    #[aim(rename = "plain")]
    Again,
}

fn main() {}
