//! Every part and every usage of the corpus. `.ci/opencascade` has OpenCASCADE judge the same.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use stepmap::Builtin;
use stepmap::validate::Rules;
use stepmap_cad::{Colour, Part};

use crate::*;

fn corpus() -> PathBuf {
    std::env::var_os("STEPMAP_CORPUS")
        .expect("STEPMAP_CORPUS names the corpus")
        .into()
}

fn models(folder: &str) -> Vec<Model> {
    let entries = corpus().join("files").join(folder).read_dir().unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    let is_step = |ending: &std::ffi::OsStr| {
        ["stp", "step", "p21"]
            .iter()
            .any(|it| ending.eq_ignore_ascii_case(it))
    };
    paths.retain(|path| path.extension().is_some_and(is_step));
    paths.sort();
    paths
        .iter()
        .map(|path| Model::open(path).unwrap())
        .collect()
}

fn copy(model: &Model) -> Model {
    model.graph().clone().into()
}

fn rules(protocol: Builtin) -> Rules {
    let name = match protocol {
        Builtin::Ap203 => "ap203-aim",
        Builtin::Ap203e2 => "ap203e2-mim",
        Builtin::Ap214 => "ap214e3-aim",
        Builtin::Ap242 => "ap242e1-mim",
        Builtin::Ap242e2 => "ap242e2-mim",
        Builtin::Ap242e3 => "ap242e3-mim",
        _ => "ap242e4-mim",
    };
    Rules::open(corpus().join(format!("schemas/{name}.exp"))).unwrap()
}

/// All that is read of a part and of what it is made of.
fn facts(part: Part<'_>) -> Vec<String> {
    let facts = |it: stepmap_cad::Occurrence<'_>| {
        let part = it.part();
        let stated = (
            part.properties(),
            part.validation_properties(),
            part.materials(),
        );
        let names = (
            part.title(),
            part.version(),
            part.categories(),
            part.files(),
        );
        format!("{names:?} {:?} {:?} {stated:?}", it.matrix(), it.bodies())
    };
    part.occurrences().map(facts).collect()
}

fn entity_counts(model: &Model) -> BTreeMap<Vec<String>, usize> {
    let (graph, mut counts) = (model.graph(), BTreeMap::new());
    for id in graph.ids() {
        *counts
            .entry(graph.instance(id).unwrap().entities())
            .or_default() += 1;
    }
    counts
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn a_new_assembly_breaks_no_rule_of_any_protocol() {
    for &protocol in Builtin::ALL {
        let report = rules(protocol).check(reopened(&building::trolley(protocol)).graph());
        assert!(
            report.is_valid() && report.unevaluated().is_empty(),
            "{protocol:?}: {report}"
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_usage_is_moved_and_removed() {
    let places =
        |model: &Model| Vec::from_iter(model.components().iter().map(|it| (it.id(), it.matrix())));
    let bodies = |model: &Model| Vec::from_iter(model.parts().iter().map(|it| it.bodies()));
    let unused = |model: &Model| {
        let graph = model.graph();
        BTreeSet::from_iter(
            graph
                .ids()
                .filter(|&id| graph.instance(id).unwrap().referrers().next().is_none()),
        )
    };
    let mut count = 0;
    for before in models("cad") {
        for (usage, _) in places(&before) {
            let mut others = places(&before);
            others.retain(|&(id, _)| id != usage);
            let (mut moved, mut model) = (copy(&before), copy(&before));
            moved.move_component(usage, TURNED).unwrap();
            assert_near(moved.component(usage).unwrap().matrix(), TURNED);
            assert!(
                others.iter().all(|it| places(&moved).contains(it)),
                "{before:?} {usage}"
            );
            model.remove_component(usage).unwrap();
            assert_eq!(
                (places(&model), bodies(&model)),
                (others, bodies(&before)),
                "{before:?}"
            );
            for after in [&moved, &model] {
                assert_eq!(
                    &unused(after) - &unused(&before),
                    [].into(),
                    "{before:?} {usage}"
                );
                assert_no_new_finding(&before, after);
            }
            count += 1;
        }
    }
    assert_eq!(count, 147);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_part_is_extracted_as_it_is_in_its_assembly() {
    let (mut count, mut problems) = (0, Vec::new());
    for model in models("cad") {
        let mut extractor = model.extractor();
        for part in model.parts() {
            let extract = extractor.extract(part.id()).unwrap();
            problems.extend(extract.problems().iter().map(|it| it.message.clone()));
            let extract = extract.into_model().unwrap();
            assert_eq!(
                facts(extract.part(part.id()).unwrap()),
                facts(part),
                "{model:?}"
            );
            assert_no_new_finding(&model, &extract);
            count += 1;
        }
    }
    assert_eq!((count, problems.len()), (111, 4), "{problems:#?}");
    // A raw material leaves behind what is made from it.
    assert!(
        problems[..3]
            .iter()
            .all(|it| it.contains("(make_from_usage_option) is left out"))
    );
    assert!(problems[3].contains("contains itself"));
}

/// A file's only part is all of it, so each gets a twin from which it must be told apart.
#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn tolerances_survive_import_and_extract() {
    let (mut unused, mut tolerances) = (BTreeSet::new(), 0);
    for source in models("pmi") {
        let part = source.roots()[0].id();
        let mut model = copy(&source);
        let twin = model.import(&source, part).unwrap().part;
        let top = model.add_part("top", "top").unwrap();
        for part in [part, twin] {
            model.place(top, part, TURNED).unwrap();
        }
        let [first, second] =
            [part, twin].map(|it| model.extract(it).unwrap().into_model().unwrap());
        assert_no_new_finding(&source, &first);
        let pmi = |model: &Model| model.roots()[0].pmi();
        assert_eq!(pmi(&first), pmi(&source), "{source:?}");
        // A copy is under the application of the file that it goes to.
        let [counts, of_twin] = [&first, &second].map(|extract| {
            let mut counts = entity_counts(extract);
            counts.retain(|entities, _| entities[0] != "application_context");
            counts
        });
        assert_eq!(counts, of_twin, "{source:?}");
        let left = &numbers(&source) - &numbers(&first);
        let left = left.iter().map(|&it| source.graph().instance(it).unwrap());
        unused.extend(
            left.filter(|it| it.referrers().next().is_none())
                .flat_map(|it| it.entities()),
        );
        tolerances += pmi(&second).tolerances.len();
    }
    // All that stays behind is below instances that are about nothing.
    let about_nothing = [
        "colour_rgb",
        "dimensional_exponents",
        "draughting_pre_defined_colour",
        "presentation_style_assignment",
        "product_category",
        "type_qualifier",
    ];
    assert_eq!(Vec::from_iter(unused), about_nothing);
    assert_eq!(tolerances, 190);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_file_is_imported_into_each_protocol() {
    let shown = |part: Part<'_>, has_colours: bool| {
        let bodies = |it: stepmap_cad::Occurrence<'_>| {
            let look =
                |body: stepmap_cad::Body| (body.faces.len(), body.colour.filter(|_| has_colours));
            (
                it.title(),
                it.matrix(),
                Vec::from_iter(it.bodies().into_iter().map(look)),
            )
        };
        Vec::from_iter(part.occurrences().map(bodies))
    };
    let (mut count, mut refused) = (0, Vec::new());
    for source in models("cad") {
        let (root, faults) = (
            source.roots()[0],
            structure(source.graph()).findings().len(),
        );
        for protocol in [Builtin::Ap203, Builtin::Ap214, Builtin::Ap242e4] {
            let mut model = Model::new(protocol);
            let Ok(copy) = model
                .import(&source, root.id())
                .map_err(|it| refused.push(it))
            else {
                continue;
            };
            let (model, has_colours) = (reopened(&model), protocol != Builtin::Ap203);
            let found = shown(model.part(copy.part).unwrap(), has_colours);
            assert_eq!(found, shown(root, has_colours), "{source:?} {protocol:?}");
            let report = structure(model.graph());
            assert!(
                report.findings().len() <= faults,
                "{source:?} {protocol:?}: {report}"
            );
            count += 1;
        }
    }
    assert_eq!((count, refused.len()), (118, 2), "{refused:#?}");
    assert!(
        refused
            .iter()
            .all(|it| it.message().ends_with("no entity tessellated_solid"))
    );
}

/// Makes each edit that the file's protocol can store, and checks that it reads back.
fn edit_in_every_way(model: &mut Model, protocol: Builtin) {
    let root = model.roots()[0].id();
    let [top, spacer] = ["new top", "new spacer"].map(|it| model.add_part(it, it).unwrap());
    for (assembly, part) in [(top, root), (root, spacer)] {
        let component = model.place(assembly, part, TURNED).unwrap();
        assert_near(model.component(component).unwrap().matrix(), TURNED);
    }
    let components: Vec<Id> = model.components().iter().map(|it| it.id()).collect();
    model.move_component(components[0], TURNED).unwrap();
    model.rename(components[0], "renamed").unwrap();
    model.remove_component(components[1]).unwrap();
    model.rename(root, "renamed").unwrap();
    model.anonymise().unwrap();
    let solid = model
        .parts()
        .into_iter()
        .find(|part| !part.bodies().is_empty());
    if let Some(part) = solid.map(Part::id).filter(|_| protocol != Builtin::Ap203) {
        let colour = Colour::new(0.25, 0.5, 0.75);
        model.set_colour(part, colour).unwrap();
        model.set_layer(part, "edited").unwrap();
        model.set_material(part, "Bronze").unwrap();
        model.set_attribute(part, "Finish", "matt").unwrap();
        let part = model.part(part).unwrap();
        for body in part.bodies() {
            assert!(
                body.colour == Some(colour) && body.layers.contains(&"edited".into()),
                "{body:?}"
            );
            assert!(
                body.faces
                    .iter()
                    .all(|face| face.colour.is_none_or(|it| it == colour))
            );
        }
        assert!(part.materials().contains(&"Bronze".into()));
        assert!(
            part.properties()
                .iter()
                .any(|it| it.value == Some("matt".into()))
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn edits_and_extracts_break_no_further_rule() {
    let (mut all_rules, mut added, mut files) = (HashMap::new(), BTreeMap::new(), 0);
    for before in models("cad") {
        let schemas = before.graph().header().schemas;
        let Some(protocol) = schemas.iter().find_map(|it| Builtin::for_file_schema(it)) else {
            continue;
        };
        let mut edited = copy(&before);
        edit_in_every_way(&mut edited, protocol);
        assert_no_new_finding(&before, &edited);
        files += 1;
        // The rules take seconds for each 100 kB in a build for testing.
        if before.graph().len() > 3000 {
            continue;
        }
        let rules = all_rules.entry(protocol).or_insert_with(|| rules(protocol));
        let old = findings(&rules.check(before.graph()));
        let parts = before
            .parts()
            .into_iter()
            .filter(|_| before.parts().len() > 1);
        let extracts = parts.map(|it| before.extract(it.id()).unwrap().into_model().unwrap());
        for (at, after) in [reopened(&edited)].into_iter().chain(extracts).enumerate() {
            // Each is noted with whether it is in an extract.
            for (rule, id) in &findings(&rules.check(after.graph())) - &old {
                added
                    .entry((rule, at > 0))
                    .or_insert_with(Vec::new)
                    .push(format!("{before:?} {id:?}"));
            }
        }
    }
    let unavoidable = [
        // The new usage is above an assembly that contains itself.
        "product_definition_usage.wr1",
        // SolidWorks' parts are in a context that no usage may have.
        "restrict_product_definitions_for_product_definition_relationship.wr3",
        // AP214 forbids every style; docs/defects.md says more.
        "subtype_mandatory_founded_item.wr1",
    ];
    let expected = unavoidable.map(|rule| (rule.to_owned(), false));
    assert_eq!(
        (files, Vec::from_iter(added.keys().cloned())),
        (39, expected.into()),
        "{added:#?}"
    );
}
