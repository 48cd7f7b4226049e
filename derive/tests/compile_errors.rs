//! What the compiler shows for a wrong struct, and where. `TRYBUILD=overwrite` renews the answers.

#[test]
fn errors_stand_on_the_attribute_or_field_at_fault() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}
