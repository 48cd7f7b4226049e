//! Real files. `.ci/opencascade` compares their matrices and colours with OpenCASCADE's.

use std::path::PathBuf;

use stepmap_cad::{Model, PropertyValue, Severity};

fn folder() -> PathBuf {
    let corpus = std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    PathBuf::from(corpus).join("files")
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_usage_is_placed_and_every_body_is_found() {
    let (mut files, mut placed, mut bodies, mut errors) = (0, 0, 0, Vec::new());
    for name in ["cad", "pmi"] {
        for entry in folder().join(name).read_dir().unwrap() {
            let path = entry.unwrap().path();
            let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
            if !["stp", "step", "p21"].map(Into::into).contains(&ending) {
                continue;
            }
            let model = Model::open(&path).unwrap();
            files += 1;
            placed += model
                .components()
                .iter()
                .filter_map(|it| it.matrix())
                .count();
            bodies += model
                .parts()
                .iter()
                .map(|it| it.bodies().len())
                .sum::<usize>();
            model.occurrences().for_each(|it| drop(it.bodies()));
            let problems = model.problems().into_iter();
            errors.extend(problems.filter(|it| it.severity == Severity::Error));
        }
    }
    assert_eq!((files, placed, bodies), (52, 147, 154));
    let [cycle] = errors.try_into().unwrap();
    assert!(cycle.message.ends_with("test_4 contains test_4"));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn all_validation_properties_of_as1_are_found() {
    let model = Model::open(folder().join("cad/as1-oc-214.stp")).unwrap();
    let parts = model.parts().into_iter();
    let values = parts.flat_map(|part| part.validation_properties());
    let values: Vec<_> = values.map(|it| it.value.unwrap()).collect();
    let centroids = values
        .iter()
        .filter(|it| matches!(it, PropertyValue::Point(_)));
    assert_eq!((values.len(), centroids.count()), (27, 9));
}
