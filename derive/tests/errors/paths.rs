use stepmap::ArmObject;

#[derive(ArmObject)]
#[aim(entity = "prodcut", condition = "product.name = 'a'")]
struct MisspeltEntity {
    #[aim(path = "product.id")]
    number: String,
}

#[derive(ArmObject)]
#[aim(entity = "product", condition = "product.nmae = 'a'")]
struct MisspeltCondition {}

#[derive(ArmObject)]
#[aim(entity = "product", default = "product.frame_of_referenc[i] -> product_context")]
struct MisspeltDefault {}

#[derive(ArmObject)]
#[aim(entity = "product")]
struct WrongPaths {
    #[aim(path = "product.nme")]
    misspelt: String,
    #[aim(path = "product <- product_related_product_category.products[i]
                  product_related_product_category <= product_categry
                  product_category.name")]
    misspelt_in_second_line: Vec<String>,
    #[aim(path = "product {product.id = 'a'")]
    unclosed: String,
    #[aim(path = "cartesian_point.coordinates[i]")]
    starts_elsewhere: Vec<f64>,
    #[aim(path = "(product.name) (product.descripton)")]
    one_wrong_alternative: String,
    #[aim(path = "product.id")]
    right: String,
}

fn main() {}
