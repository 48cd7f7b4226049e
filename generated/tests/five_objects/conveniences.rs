//! Builders, conversions, iterators and transactions, as a user writes them.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use stepmap::{Graph, Id, Measure, Ref, Result};
use stepmap_ap214::*;

use crate::base::{assert_valid, at, graph, graph_with, line};

#[test]
fn new_takes_all_that_a_write_needs() -> Result<()> {
    let mut graph = Graph::new();
    let metre = SiUnit::new(SiUnitKind::Length, SiUnitName::Metre).to_aim(&mut graph)?;
    assert_eq!(
        line(&graph, metre.id().number()),
        "#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));"
    );
    let space = CartesianCoordinateSpace3d::new().to_aim(&mut graph)?;
    let origin = AxisPlacement3d::new([0.0; 3]).to_aim(&mut graph)?;
    let model = GeometricModel::new("blank", space.upcast(), [origin.upcast()]);
    assert_eq!(
        model.to_aim(&mut graph)?.read(&graph)?.items,
        [Ref::new(origin.id())]
    );
    assert_valid(&graph);
    Ok(())
}

#[test]
fn setters_give_what_a_literal_gives() {
    let kind = GroupKind::General;
    let (name, purpose) = ("welds".into(), Some("joining".into()));
    let literal = Group {
        kind,
        name,
        purpose,
        element: vec![],
        layer: vec![at(39)],
    };
    assert_eq!(
        Group::new("welds")
            .with_purpose("joining")
            .with_layer([at(39)]),
        literal
    );
    assert_eq!(
        Person::new("7").with_middle_names(["a", "b"]).middle_names,
        ["a", "b"]
    );
}

#[test]
fn a_select_is_made_from_the_values_of_its_variants() {
    use UserDefinedAttributeValue as Value;
    let mass = Measure::new("mass_measure", 2.0, Id::new(10));
    let made: [Value; 5] = [
        "a".into(),
        "b".to_owned().into(),
        1.5.into(),
        true.into(),
        mass.clone().into(),
    ];
    let (a, b) = (Value::Text("a".into()), Value::Text("b".into()));
    assert_eq!(
        made,
        [
            a,
            b,
            Value::Real(1.5),
            Value::Boolean(true),
            Value::Measure(mass)
        ]
    );
    assert_eq!(
        ViewLayout::from(at::<ViewArea>(25)),
        ViewLayout::ViewArea(at(25))
    );
}

#[test]
fn a_select_finds_the_variant_of_an_instance() {
    let graph = graph();
    let of = |number| ViewLayout::of(&graph, Id::new(number)).map_err(|it| it.to_string());
    assert_eq!(of(24), Ok(ViewLayout::DrawingSheet(at(24))));
    assert_eq!(of(26), Ok(ViewLayout::ViewArea(at(26))));
    assert_eq!(
        of(3),
        Err("#3: #3 (product) is none of drawing_sheet, view_area".into())
    );
    assert_eq!(of(99), Err("#99: there is no instance #99".into()));
}

#[test]
fn a_supertype_reads_as_its_most_specific_object() {
    let graph = graph();
    let read = |number| {
        at::<Unit>(number)
            .read_specific(&graph)
            .map_err(|it| it.to_string())
    };
    let millimetre =
        SiUnit::new(SiUnitKind::Length, SiUnitName::Metre).with_prefix(SiUnitPrefix::Milli);
    assert_eq!(read(10), Ok(AnyUnit::SiUnit(millimetre)));
    assert_eq!(
        read(13),
        Ok(AnyUnit::DerivedUnit(DerivedUnit::new([at(12)])))
    );
    assert!(read(3).unwrap_err().starts_with("unit #3: it is no unit"));

    let graph = graph_with(
        "#50=GENERAL_PROPERTY('P','mass property',$);#51=GEOMETRIC_REPRESENTATION_CONTEXT('','',1);",
    );
    assert!(
        matches!(at::<Property>(50).read_specific(&graph), Ok(AnyProperty::MassProperty(it)) if it.id == "P")
    );
    assert_eq!(
        at::<CartesianCoordinateSpace>(51).read_specific(&graph),
        Ok(AnyCartesianCoordinateSpace::CartesianCoordinateSpace(
            CartesianCoordinateSpace::new(1)
        ))
    );
}

#[test]
fn casts_are_checked_by_the_compiler_or_on_the_graph() {
    let graph = graph();
    let part = at::<DesignDisciplineItemDefinition>(6);
    let wide: (Ref<aim::CharacterizedDefinition>, Ref<aim::Instance>) =
        (part.upcast(), part.upcast());
    assert_eq!(wide, (at(6), at(6)));
    assert_eq!(wide.1.checked_cast(&graph), Ok(part));
    assert_eq!(wide.1.checked_cast(&graph), Ok(wide.0));
    let refusal = part.checked_cast::<aim::Placement>(&graph).unwrap_err();
    assert_eq!(refusal.message(), "#6 (product_definition) is no placement");
    let refusal = part.checked_cast::<Item>(&graph).unwrap_err();
    assert_eq!(
        refusal.message(),
        "it is no item: the path ends at #6 (product_definition): it is no product"
    );
    let refusal = at::<Id>(99)
        .checked_cast::<aim::Instance>(&graph)
        .unwrap_err();
    assert_eq!(refusal.message(), "there is no instance #99");
}

#[test]
fn all_collects_into_a_result() {
    let (sound, broken) = (
        graph(),
        graph_with("#50=PRODUCT_DEFINITION_FORMATION('B',$,#99);"),
    );
    let version = ItemVersion::new("A", at(3));
    let objects = |graph| {
        ItemVersion::all(graph)
            .objects()
            .collect::<Result<Vec<_>>>()
    };
    assert_eq!(objects(&sound), Ok(vec![version.clone()]));
    let entries: Result<BTreeMap<_, _>> = ItemVersion::all(&sound).entries().collect();
    assert_eq!(entries, Ok(BTreeMap::from([(at(4), version)])));
    assert_eq!(objects(&broken).unwrap_err().instance(), Some(Id::new(50)));
    assert_eq!(ItemVersion::all(&broken).refs(), Ok(vec![at(4), at(50)]));
}

fn item_numbers(graph: &Graph) -> Vec<String> {
    Item::all(graph)
        .objects()
        .map(|it| it.unwrap().id)
        .collect()
}

#[test]
fn an_inner_transaction_is_undone_alone_or_with_the_outer() {
    let edits = |graph: &mut Graph| -> Result<()> {
        let outer = Item::new("outer", "").to_aim(graph)?;
        let inner = graph.transaction(|graph| {
            Item::new("renamed", "").update(graph, outer)?;
            Item::new("lost", "").to_aim(graph)?;
            Item::remove(graph, at(3))
        });
        assert_eq!(inner.unwrap_err().code(), Some("in-use"));
        graph.transaction(|graph| Item::new("Q", "part").update(graph, at(3)))
    };
    let mut kept = graph();
    kept.transaction(edits).unwrap();
    assert_eq!(item_numbers(&kept), ["Q", "outer"]);

    let mut undone = graph();
    let result =
        undone.transaction(|graph| edits(graph).and_then(|()| Item::remove(graph, at(99))));
    assert_eq!(result.unwrap_err().instance(), Some(Id::new(99)));
    assert_eq!(undone.to_bytes(), graph().to_bytes());
}

#[test]
fn a_panic_undoes_every_open_transaction_and_the_graph_stays_usable() {
    let mut edited = graph();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        edited.transaction(|graph| -> Result<()> {
            Item::new("Q", "").update(graph, at(3))?;
            graph.transaction(|graph| {
                Item::new("lost", "").to_aim(graph)?;
                panic!("in the caller's code")
            })
        })
    }));
    assert!(outcome.is_err());
    assert_eq!(edited.to_bytes(), graph().to_bytes());
    Item::new("R", "").to_aim(&mut edited).unwrap();
    assert_eq!(item_numbers(&edited), ["P", "R"]);
    assert_valid(&edited);
}

/// The generator describes a field by its name and type where the table has no `doc` for it.
#[test]
fn every_field_is_described_by_its_table() {
    let code = concat!(
        include_str!(concat!(env!("OUT_DIR"), "/objects.rs")),
        include_str!(concat!(env!("OUT_DIR"), "/cad.rs"))
    );
    let (mut summary, mut checked, mut stock) = (None, 0, Vec::new());
    for line in code.lines().map(str::trim) {
        if let Some(doc) = line.strip_prefix("/// ") {
            summary.get_or_insert(doc);
        } else if !line.starts_with(['/', '#']) {
            let field = line.strip_prefix("pub ").and_then(|it| it.split_once(": "));
            let doc = summary.take().unwrap_or_default().to_lowercase();
            let Some((name, _)) = field.filter(|it| !it.0.contains(' ')) else {
                continue;
            };
            checked += 1;
            let own_name = format!("{}: ", name.trim_start_matches("r#").replace('_', " "));
            if doc.is_empty() || doc.starts_with(&own_name) || doc.contains("the table's cases") {
                stock.push(format!("{name}: {doc}"));
            }
        }
    }
    assert_eq!(stock, [""; 0]);
    assert_eq!(checked, code.matches("pub read_").count());
}
