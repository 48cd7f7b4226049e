//! Seeded property tests: any object round-trips, and any sequence of edits agrees with a plain
//! list of the objects.

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, option};
use stepmap::{Graph, Id, Language, Result, Text};
use stepmap_ap214::{
    ExternalLibraryReference, Group, GroupElement, GroupKind, IncrementalModelChange,
    IncrementalModelChangeAddedElement as Added, IncrementalModelChangeBasisModel as Basis,
    IncrementalModelChangeKind as Kind, PlibPropertyReference, Property, PropertyPropertySource,
    View, ViewLayout, VisualAppearance,
};

use crate::base::{assert_holds, assert_valid, at, graph, reopened};
use crate::written::change;

#[derive(Clone, Debug, PartialEq)]
enum Object {
    View(View),
    Group(Group),
    Appearance(VisualAppearance),
    Change(IncrementalModelChange),
    Property(Property),
}

macro_rules! for_each_type {
    ($object:expr, $own:ident: $type:ident, $wrap:ident => $body:expr) => {
        for_each_type!($object, $own, $type, $wrap, $body; View View, Group Group, Appearance VisualAppearance, Change IncrementalModelChange, Property Property)
    };
    ($object:expr, $own:ident, $type:ident, $wrap:ident, $body:expr; $($variant:ident $struct:ident),*) => {
        match $object {
            $(Object::$variant($own) => {
                #[allow(dead_code, reason = "not every use needs the type")]
                type $type = $struct;
                let $wrap = Object::$variant;
                $body
            })*
        }
    };
}

impl Object {
    fn add(&self, graph: &mut Graph) -> Result<Id> {
        for_each_type!(self, object: T, _wrap => object.to_aim(graph).map(Id::from))
    }

    fn read(&self, graph: &Graph, id: Id) -> Result<Self> {
        for_each_type!(self, _object: T, wrap => T::from_aim(graph, id).map(wrap))
    }

    fn update(&self, graph: &mut Graph, id: Id) -> Result<()> {
        for_each_type!(self, object: T, _wrap => object.update(graph, id))
    }

    fn remove(&self, graph: &mut Graph, id: Id) -> Result<()> {
        for_each_type!(self, _object: T, _wrap => T::remove(graph, id))
    }

    /// Whether an update can turn one into the other.
    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Group(own), Self::Group(other)) => own.kind == other.kind,
            (Self::Change(own), Self::Change(other)) => own.kind == other.kind,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// Any text; the few fixed ones make values meet.
fn string() -> impl Strategy<Value = String> {
    let unicode = collection::vec(any::<char>(), 0..12).prop_map(String::from_iter);
    prop_oneof![
        unicode,
        select(vec!["", "a", "it's", "\\X2\\", "lustre", "#1"]).prop_map(str::to_owned)
    ]
}

fn language() -> impl Strategy<Value = Language> {
    (
        prop_oneof![string(), Just("eng".to_owned())],
        option::of(string()),
    )
        .prop_map(|(code, country)| match country {
            Some(country) => Language::new(code).in_country(country),
            None => Language::new(code),
        })
}

fn text() -> impl Strategy<Value = Text> {
    (
        string(),
        option::of(language()),
        collection::vec((language(), string()), 0..3),
    )
        .prop_map(|(primary, language, translations)| {
            let mut text = Text::from(primary);
            text.language = language;
            translations
                .into_iter()
                .fold(text, |text, (language, translation)| {
                    text.translated(language, translation)
                })
        })
}

/// For an optional text in a mandatory attribute, where an empty one means none.
fn filled_text() -> impl Strategy<Value = Option<Text>> {
    option::of(text()).prop_map(|text| text.filter(|text| *text != Text::default()))
}

fn views() -> impl Strategy<Value = Object> {
    let layout = select(vec![
        ViewLayout::DrawingSheet(at(24)),
        ViewLayout::ViewArea(at(25)),
        ViewLayout::ViewArea(at(26)),
    ]);
    let items = subsequence(vec![at(20), at(21), at(22)], 1..=3).prop_shuffle();
    (
        text(),
        option::of(string()),
        option::of(text()),
        layout,
        21..=23u64,
        21..=22u64,
        items,
    )
        .prop_map(
            |(name, id, description, layout, placement, origin, items)| {
                Object::View(View {
                    name,
                    id,
                    description,
                    layout,
                    view_placement: at(placement),
                    view_space: at(14),
                    origin: at(origin),
                    items,
                })
            },
        )
}

fn groups() -> impl Strategy<Value = Object> {
    let mut elements = [30, 31, 34, 36, 38, 43]
        .map(|number| GroupElement::DetailedElement(at(number)))
        .to_vec();
    elements.push(GroupElement::ShapeElement(at(8)));
    (
        any::<bool>(),
        text(),
        option::of(text()),
        subsequence(elements, 0..=7).prop_shuffle(),
    )
        .prop_map(|(is_on_layer, name, purpose, element)| {
            let mut group = Group {
                name,
                purpose,
                element,
                ..Group::default()
            };
            if is_on_layer {
                group
                    .element
                    .retain(|element| matches!(element, GroupElement::DetailedElement(_)));
                (group.kind, group.layer) = (GroupKind::OnLayer, vec![at(39)]);
            }
            Object::Group(group)
        })
}

fn appearances() -> impl Strategy<Value = Object> {
    let optional = || option::of(string());
    (
        string(),
        option::of(text()),
        optional(),
        string(),
        filled_text(),
        optional(),
        optional(),
    )
        .prop_map(
            |(colour_id, colour_name, id, lustre, name, pattern, transparency)| {
                let mut appearance = VisualAppearance {
                    colour_id,
                    lustre,
                    ..VisualAppearance::default()
                };
                (
                    appearance.colour_name,
                    appearance.id,
                    appearance.name,
                    appearance.pattern,
                    appearance.transparency,
                ) = (colour_name, id, name, pattern, transparency);
                Object::Appearance(appearance)
            },
        )
}

fn changes() -> impl Strategy<Value = Object> {
    let basis = select(vec![
        Basis::GeometricModel(at(32)),
        Basis::StyledModel(at(41)),
        Basis::StyledModel(at(42)),
    ]);
    let added = subsequence(
        vec![
            Added::GeometricModel(at(40)),
            Added::StyledModel(at(41)),
            Added::StyledModel(at(42)),
        ],
        0..=3,
    )
    .prop_shuffle();
    (
        select(vec![Kind::OfProduct, Kind::OfProcess]),
        basis,
        added,
        option::of(string()),
        filled_text(),
    )
        .prop_map(|(kind, basis, added, id, description)| {
            Object::Change(IncrementalModelChange {
                id,
                description,
                ..change(kind, basis, added)
            })
        })
}

fn properties() -> impl Strategy<Value = Object> {
    let units = subsequence(vec![at(10), at(11), at(13)], 0..=3).prop_shuffle();
    (string(), option::of(text()), option::of(string()), units).prop_map(
        |(id, description, version_id, allowed_unit)| {
            Object::Property(Property {
                id,
                description,
                version_id,
                allowed_unit,
                ..Property::default()
            })
        },
    )
}

fn objects() -> impl Strategy<Value = Object> {
    prop_oneof![
        views().boxed(),
        groups().boxed(),
        appearances().boxed(),
        changes().boxed(),
        properties().boxed()
    ]
    .boxed()
}

#[derive(Clone, Debug)]
enum Edit {
    Add(Object),
    Update(Object, Index),
    Remove(Index),
    Reopen,
}

fn edits() -> impl Strategy<Value = Edit> {
    prop_oneof![
        3 => objects().prop_map(Edit::Add),
        6 => (objects(), any::<Index>()).prop_map(|(object, index)| Edit::Update(object, index)),
        1 => any::<Index>().prop_map(Edit::Remove),
        1 => Just(Edit::Reopen),
    ]
}

fn assert_round_trip(graph: &mut Graph, object: &Object) -> Id {
    let id = object.add(graph).unwrap();
    assert_eq!(&object.read(graph, id).unwrap(), object);
    assert_eq!(&object.read(&reopened(graph), id).unwrap(), object);
    assert_valid(graph);
    id
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(214),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_object_round_trips(object in objects()) {
        assert_round_trip(&mut graph(), &object);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_change_can_be_based_on_a_change(first in changes(), second in changes()) {
        let (mut graph, Object::Change(first), Object::Change(mut second)) = (graph(), first, second) else { unreachable!() };
        (second.kind, second.is_describing) = (first.kind, first.is_describing);
        second.added_element.push(Added::GeometricModel(at(32)));
        second.basis_model = Basis::IncrementalModelChange(first.to_aim(&mut graph).unwrap());
        assert_round_trip(&mut graph, &Object::Change(second));
    }

    #[test]
    fn a_property_can_come_from_either_library(property in properties(), texts in (string(), string()), is_plib: bool) {
        let (mut graph, Object::Property(mut property)) = (graph(), property) else { unreachable!() };
        property.property_source = Some(if is_plib {
            let reference = PlibPropertyReference { code: texts.0, name_scope: Some(texts.1).filter(|scope| !scope.is_empty()), version: Some("001".into()), ..PlibPropertyReference::default() };
            PropertyPropertySource::PlibPropertyReference(reference.to_aim(&mut graph).unwrap())
        } else {
            let reference = ExternalLibraryReference { external_id: texts.0, library_type: texts.1 };
            PropertyPropertySource::ExternalLibraryReference(reference.to_aim(&mut graph).unwrap())
        });
        assert_round_trip(&mut graph, &Object::Property(property));
    }

    #[test]
    fn any_sequence_of_edits_agrees_with_a_list(edits in collection::vec(edits(), 1..40)) {
        let (mut graph, mut model) = (graph(), Vec::<(Id, Object)>::new());
        for edit in edits {
            match edit {
                Edit::Add(object) => model.push((object.add(&mut graph).unwrap(), object)),
                Edit::Update(object, index) => {
                    let mut alike: Vec<_> = model.iter_mut().filter(|(_, old)| old.is_like(&object)).collect();
                    if !alike.is_empty() {
                        let (id, old) = &mut **index.get_mut(&mut alike);
                        object.update(&mut graph, *id).unwrap();
                        *old = object;
                    }
                }
                Edit::Remove(_) if model.is_empty() => {}
                Edit::Remove(index) => {
                    let (id, object) = model.remove(index.index(model.len()));
                    object.remove(&mut graph, id).unwrap();
                }
                Edit::Reopen => graph = reopened(&graph),
            }
            for (id, object) in &model {
                prop_assert_eq!(&object.read(&graph, *id).unwrap(), object);
            }
        }
        assert_valid(&graph);
        let count = View::all(&graph).len() + Group::all(&graph).len() + VisualAppearance::all(&graph).len() + IncrementalModelChange::all(&graph).len() + Property::all(&graph).len();
        prop_assert_eq!(count, model.len());
        // Nothing is left behind, and nothing that was there is lost.
        for (id, object) in model {
            object.remove(&mut graph, id).unwrap();
        }
        assert_holds(&graph, "", &[]);
    }
}
