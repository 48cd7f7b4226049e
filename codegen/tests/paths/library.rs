//! Many modules in one run: only what is needed is planned, and each cause is reported once.

use crate::{codes, compile, config, only, rows};

const LIBRARY: &str = "
object team
  element: group
  attribute leader to worker
    path: group <- applied_group_assignment.assigned_group applied_group_assignment.items[i] -> shape_aspect
object thing
  element: shape_aspect
  attribute id
    element: shape_aspect.name
object worker
  subtype of: thing
  element: shape_aspect {shape_aspect.description = 'worker'}
object unrelated
  element: action
  attribute broken
    element: action.nothing
";

#[test]
fn objects_takes_what_they_need_and_no_fault_of_the_rest() {
    let config = config(LIBRARY).strict(true);
    assert!(config.check().unwrap().has_errors());
    let config = config.objects(["team"]).rename("unrelated", "Other");
    let compilation = config.compilation().unwrap();
    let names: Vec<&str> = compilation
        .plan
        .objects
        .iter()
        .map(|it| it.name.as_str())
        .collect();
    assert_eq!(names, ["team", "worker"]);
    assert_eq!(
        (codes(&compilation), rows(&compilation)),
        (vec![], (4, 4, 4))
    );
    assert_eq!(config.generate().unwrap().1.objects, 2);
}

#[test]
fn a_missing_module_is_named_once_for_an_object() {
    let compilation = compile(
        "stepmap 2\nobject team\n  element: group\nobject part\n  home module: part_identification\n  \
         attribute id\n    element: product.id\n  attribute broken\n    path: product.nothing",
    );
    assert_eq!(codes(&compilation), ["missing-base-row"]);
    assert_eq!(
        only(&compilation, "missing-base-row").0.message(),
        "`part` is mapped in the module `part_identification`, which is not among the tables; its rows are left out"
    );
    assert_eq!(rows(&compilation), (3, 1, 1));
}

#[test]
fn one_cause_is_one_warning_that_names_its_other_places() {
    let object = |name| {
        format!(
            "object {name}\n  element: action\n  attribute way to method\n    path: action.chosen_method -> /MAPPING_OF(method)/\n"
        )
    };
    let (warning, _) = only(
        &compile(&["a", "b", "c"].map(object).concat()),
        "unchecked-target",
    );
    assert_eq!(warning.line(), 4);
    assert!(
        warning
            .help()
            .unwrap()
            .ends_with("the same holds at `test.map:8`, `test.map:12`"),
        "{warning}"
    );
}

#[test]
fn a_supertype_or_select_may_overlap_its_members() {
    let map = |relation: &str| {
        format!(
            "object team\n  element: group\n  attribute items to thing or worker\n    \
             path: group <- applied_group_assignment.assigned_group applied_group_assignment.items[i] -> shape_aspect\n\
             object thing\n  element: shape_aspect\nobject worker\n  {relation}\n  element: shape_aspect {{shape_aspect.description = 'worker'}}"
        )
    };
    assert_eq!(codes(&compile(&map("subtype of: thing"))), [""; 0]);
    assert_eq!(
        codes(&compile(&map("doc: No thing."))),
        ["overlapping-targets"]
    );
}
