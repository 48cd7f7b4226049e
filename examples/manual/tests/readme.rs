//! The README shows the Rust that its table really gives.

const README: &str = include_str!("../../../README.md");

/// The lines of the first struct, without comments and without the paths of standard types.
fn first_struct(code: &str) -> Vec<String> {
    code.lines()
        .skip_while(|line| !line.starts_with("pub struct"))
        .take_while(|line| *line != "}")
        .filter(|line| !line.trim_start().starts_with("//"))
        .map(|line| {
            line.replace("::core::option::", "")
                .replace("::std::string::", "")
        })
        .collect()
}

#[test]
fn the_table_in_the_readme_gives_the_struct_beside_it() {
    let generated = first_struct(include_str!(concat!(env!("OUT_DIR"), "/objects.rs")));
    assert!(!generated.is_empty());
    assert_eq!(first_struct(README), generated);
}
