//! What no file can show: that the branches which it never takes are resolved too.

use std::path::PathBuf;

use stepmap_schema::{SchemaPath, syntax};

use crate::rules::program::Expr;

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_name_in_the_published_protocols_resolves() {
    let corpus = PathBuf::from(
        std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus folder"),
    );
    let short_forms = SchemaPath::new([corpus.join("schemas/short-forms")]).unwrap();
    for name in [
        "ap203-aim",
        "ap203e2-mim",
        "ap214e3-aim",
        "ap238e3-aim",
        "ap242e1-mim",
        "ap242e2-mim",
        "ap242e3-mim",
        "ap242e4-mim",
        "ap203_configuration_controlled_3d_design_of_mechanical_parts_and_assemblies_mim",
        "ap210_electronic_assembly_interconnect_and_packaging_design_mim",
    ] {
        let read = match name.contains('-') {
            true => syntax::open(&corpus.join(format!("schemas/{name}.exp"))),
            false => syntax::link(&short_forms, name.as_ref()),
        };
        let (dictionary, schema) = read.unwrap();
        let mut unresolved = Vec::new();
        for mut routine in super::compile(&dictionary, &schema).routines {
            let owner = routine.name.clone();
            routine.expressions(&mut |expr| {
                expr.walk(&mut |part| {
                    if let Expr::Invalid(cause) = part {
                        unresolved.push(format!("{owner}: {cause}"));
                    }
                });
            });
        }
        assert_eq!(unresolved, [""; 0], "{name}");
    }
}
