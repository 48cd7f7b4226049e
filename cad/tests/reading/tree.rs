//! Trees that are deep, shared or cyclic.

use stepmap_cad::{Model, Visit};

use crate::{NONE, problems, varied};

/// Parts 0 to `count`, where each uses the next `uses` times, each time 30 mm further.
fn chain(count: usize, uses: usize) -> Model {
    let mut text = String::new();
    for n in 100..=100 + count {
        text += &format!(
            "#{n}00=PRODUCT('p{n}','','',(#2));\n#{n}01=PRODUCT_DEFINITION_FORMATION('','',#{n}00);
             #{n}02=PRODUCT_DEFINITION('','',#{n}01,#3);\n"
        );
        for k in (1..=uses).filter(|_| n > 100) {
            let above = n - 1;
            text += &format!(
                "#{n}{k}0=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{above}02,#{n}02,$);
                 #{n}{k}1=PRODUCT_DEFINITION_SHAPE('','',#{n}{k}0);
                 #{n}{k}2=SHAPE_DEFINITION_REPRESENTATION(#{n}{k}1,#53);\n"
            );
        }
    }
    varied("mapped-item", &text)
}

#[test]
fn a_tree_of_two_to_the_hundredth_places_is_walked_lazily() {
    let model = chain(100, 2);
    let top = model.part(10002).unwrap();
    let deepest = top.occurrences().nth(100).unwrap();
    assert_eq!(
        (deepest.level(), deepest.matrix().origin()),
        (100, [3000.0, 0.0, 0.0])
    );
    assert_eq!(deepest.parent().unwrap().title(), "p199");
    let last = model.bom().pop().unwrap();
    assert_eq!((last.quantity, last.total), (2.0, 2_f64.powi(100)));
    assert_eq!(problems(&model), NONE);
}

#[test]
fn a_very_deep_tree_overflows_no_stack() {
    let model = chain(20_000, 1);
    assert_eq!(model.occurrences().last().unwrap().level(), 20_000);
}

#[test]
fn a_cycle_is_walked_once_and_reported_once() {
    let model = varied(
        "parent-first",
        "#31=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#22,#12,$);",
    );
    let titles: Vec<String> = model.occurrences().map(|it| it.title()).collect();
    assert_eq!(titles, ["frame", "pin"]);
    assert_eq!(model.bom()[2].visit, Visit::Cycle);
    let error = "error: the usage #31 closes a cycle: frame contains pin contains frame";
    assert_eq!(problems(&model), [error]);
}

#[test]
fn an_occurrence_of_itself_is_reported() {
    let model = varied(
        "occurrence",
        "#30=PRODUCT_DEFINITION_OCCURRENCE('p1',$,$,#30,$);",
    );
    assert_eq!(model.components().len(), 0);
    assert_eq!(
        problems(&model),
        ["error: the occurrence #30 leads to no part"]
    );
}

#[test]
fn an_edit_is_seen_by_the_next_question() {
    let mut model = varied("usage-names", "");
    assert_eq!(model.roots()[0].components().len(), 2);
    stepmap_ap214::NextHigherAssembly::remove(model.graph_mut(), stepmap::Id::new(31)).unwrap();
    assert_eq!(model.roots()[0].components().len(), 1);
}
