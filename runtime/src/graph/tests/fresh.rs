//! The short cuts for new instances, `fill` and `is_sound`, against the general edits and checks.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use stepmap_schema::{AttributeId, Dictionary, Type};

use super::{file, saved};
use crate::graph::edit::SHORT_LIST;
use crate::{Graph, Id, OpenOptions, Value, validate};

/// Attributes of every shape: plain, optional, aliased, narrowed, derived, selects and aggregates.
const SCHEMA: &str = "
    SCHEMA shapes;
    TYPE label = STRING; END_TYPE;
    TYPE title = label; END_TYPE;
    TYPE size = REAL; END_TYPE;
    TYPE side = ENUMERATION OF (left, right); END_TYPE;
    TYPE pile = LIST [1:?] OF item; END_TYPE;
    TYPE content = SELECT (pile, label, size, item); END_TYPE;
    TYPE small_content = SELECT (size, tag); END_TYPE;
    ENTITY item SUPERTYPE OF (ONEOF (tag, box)); name : label; END_ENTITY;
    ENTITY tag SUBTYPE OF (item); words : OPTIONAL title; END_ENTITY;
    ENTITY box SUBTYPE OF (item); members : SET [1:2] OF item; END_ENTITY;
    ENTITY tag_box SUBTYPE OF (box); SELF\\box.members : SET [1:2] OF tag; END_ENTITY;
    ENTITY titled SUBTYPE OF (item); SELF\\item.name : title; END_ENTITY;
    ENTITY nameless SUBTYPE OF (item); DERIVE SELF\\item.name : label := ''; END_ENTITY;
    ENTITY holder ABSTRACT SUPERTYPE; load : content; END_ENTITY;
    ENTITY crate SUBTYPE OF (holder); END_ENTITY;
    ENTITY small_crate SUBTYPE OF (holder); SELF\\holder.load : small_content; END_ENTITY;
    ENTITY link; next : OPTIONAL item; END_ENTITY;
    ENTITY firm_link SUBTYPE OF (link); SELF\\link.next : tag; END_ENTITY;
    ENTITY stack; layers : pile; END_ENTITY;
    ENTITY index; entries : OPTIONAL LIST OF label; END_ENTITY;
    ENTITY grid; cells : LIST OF LIST OF item; END_ENTITY;
    ENTITY gauge; hand : OPTIONAL side; reading : OPTIONAL NUMBER; END_ENTITY;
    END_SCHEMA;";

static SHAPES: LazyLock<Arc<Dictionary>> =
    LazyLock::new(|| Arc::new(Dictionary::from_express("shapes.exp", SCHEMA).unwrap()));

#[derive(Clone, Copy, Debug, PartialEq)]
enum Origin {
    /// The running transaction made the instance, so the short cuts apply.
    New,
    /// An earlier one did, so edits must be journalled.
    Committed,
    /// It is `#2` of the file.
    Read,
}

/// An instance, and what is stored into it: which attribute, whether as a member, and the value.
#[derive(Clone, Debug)]
struct Case {
    origin: Origin,
    entities: Vec<&'static str>,
    edits: Vec<(Index, bool, Value)>,
}

fn value() -> impl Strategy<Value = Value> {
    // #4 is only referred to, #5 is the instance itself, and #9 is unheard of.
    let reference =
        || select(&[1, 2, 3, 4, 5, 9][..]).prop_map(|number| Value::Ref(Id::new(number)));
    let text = || select(&["", "a", "it's 零件"][..]).prop_map(Value::from);
    let other = select(vec![
        Value::Unset,
        Value::Derived,
        Value::Integer(2),
        Value::Real(2.5),
        Value::Real(f64::INFINITY),
        Value::enumeration("left"),
        Value::enumeration("up"),
        Value::typed("size", 2.5),
        Value::typed("label", "a"),
        Value::typed("pile", Value::from_iter([Id::new(1)])),
        Value::List(vec![Value::from_iter([Id::new(1)])]),
    ]);
    let list = prop::collection::vec(prop_oneof![reference(), text()], 0..3).prop_map(Value::List);
    let near_limit = (SHORT_LIST - 1..=SHORT_LIST + 1)
        .prop_map(|count| Value::List((0..count).map(|n| Value::Text(n.to_string())).collect()));
    prop_oneof![5 => reference(), 5 => text(), 3 => other, 2 => list, 1 => near_limit]
}

/// The same cases in every run.
fn cases(count: usize) -> impl Iterator<Item = Case> {
    let entities = SHAPES.entities().map(|id| SHAPES.entity(id).name());
    let strategy = (
        prop_oneof![8 => Just(Origin::New), 1 => Just(Origin::Committed), 1 => Just(Origin::Read)],
        subsequence(Vec::from_iter(entities), 1..=2),
        prop::collection::vec((any::<Index>(), prop::bool::weighted(0.4), value()), 0..6),
    );
    let mut runner = TestRunner::deterministic();
    (0..count).map(move |_| {
        let (origin, entities, edits) = strategy.new_tree(&mut runner).unwrap().current();
        Case {
            origin,
            entities,
            edits,
        }
    })
}

impl Case {
    /// A graph in a transaction, the instance, and the file as a rollback must leave it.
    fn start(&self) -> (Graph, Id, String) {
        let data = "#1=TAG('t',$);\n#2=BOX('b',(#1));\n#3=LINK(#4);";
        let mut graph = OpenOptions::new()
            .schema(SHAPES.clone())
            .open_bytes("shapes.stp", file(data))
            .unwrap();
        let entities = self
            .entities
            .iter()
            .map(|name| SHAPES.entity_named(name).unwrap());
        let entities = Vec::from_iter(entities);
        let older = match self.origin {
            Origin::New => None,
            Origin::Committed => Some(graph.create(&entities).unwrap()),
            Origin::Read => Some(Id::new(2)),
        };
        let before = saved(&graph);
        graph.begin();
        let id = older.unwrap_or_else(|| graph.create(&entities).unwrap());
        (graph, id, before)
    }
}

fn store(graph: &mut Graph, id: Id, attribute: AttributeId, as_member: bool, value: Value) {
    if as_member {
        graph.push_member(id, attribute, value);
    } else {
        graph.put(id, attribute, value);
    }
}

type Referrers = Vec<(Id, Option<AttributeId>)>;

/// The file, and who refers to each number.
fn state(graph: &Graph) -> (String, Vec<Referrers>) {
    let referrers = |number| graph.referrers(Id::new(number)).collect();
    (saved(graph), (1..10).map(referrers).collect())
}

/// What the documentation of `fill` promises to take, said with the general queries.
fn is_for_fill(
    graph: &Graph,
    id: Id,
    attribute: AttributeId,
    as_member: bool,
    value: &Value,
) -> bool {
    let is_simple = match value {
        Value::Text(_) => true,
        Value::Ref(target) => graph.numbering.get(target.number()).is_some(),
        _ => false,
    };
    let ty = SHAPES.underlying(&graph.slot(id, attribute).unwrap().types[0]);
    is_simple
        && match graph.value(id, attribute).unwrap().to_value() {
            Value::Unset => !as_member || matches!(ty, Type::Aggregate(_)),
            Value::List(members) => {
                as_member && members.len() < SHORT_LIST && !members.contains(value)
            }
            _ => false,
        }
}

#[test]
fn fill_does_what_put_and_push_member_do_or_nothing() {
    let mut seen = std::collections::BTreeSet::new();
    for case in cases(4000) {
        let (mut quick, id, before) = case.start();
        let mut general = quick.clone();
        for (slot, as_member, value) in case.edits.clone() {
            let attribute = slot.get(quick.slots(id)).attribute;
            let is_taken = case.origin == Origin::New
                && is_for_fill(&general, id, attribute, as_member, &value);
            let left = quick.fill(id, attribute, as_member, value.clone());
            assert_eq!(left, (!is_taken).then(|| value.clone()), "{case:?}");
            if let Some(value) = left {
                assert_eq!(state(&quick), state(&general), "{case:?}");
                store(&mut quick, id, attribute, as_member, value);
            }
            seen.insert((is_taken, as_member, matches!(value, Value::Ref(_))));
            store(&mut general, id, attribute, as_member, value);
            assert_eq!(state(&quick), state(&general), "{case:?}");
        }
        quick.rollback();
        general.rollback();
        assert_eq!(saved(&quick), before, "{case:?}");
        assert_eq!(state(&quick), state(&general), "{case:?}");
    }
    // Taken and left, whole and as a member, a reference and not.
    assert_eq!(seen.len(), 8);
}

#[test]
fn a_new_instance_is_sound_just_if_the_general_checks_pass() {
    let mut seen = std::collections::BTreeSet::new();
    for case in cases(30_000) {
        let (mut graph, id, _) = case.start();
        for (slot, as_member, value) in case.edits.clone() {
            let attribute = slot.get(graph.slots(id)).attribute;
            store(&mut graph, id, attribute, as_member, value);
        }
        let fits = graph.combination(id).is_ok()
            && graph.slots(id).iter().all(|slot| {
                let value = graph.value(id, slot.attribute).unwrap().to_value();
                graph.fits_slot(&value, slot).is_ok()
            });
        // A list that has grown long is left to the general checks.
        let is_short =
            |slot: &stepmap_schema::Slot| graph.member_count(id, slot.attribute) <= SHORT_LIST + 1;
        let is_sound = graph.is_sound(id);
        if is_sound || graph.slots(id).iter().all(is_short) {
            assert_eq!(is_sound, fits && case.origin == Origin::New, "{case:?}");
        }
        if is_sound {
            let report = validate::structure(&graph);
            let mut findings = report.findings().iter();
            assert!(
                findings.all(|finding| finding.instance() != Some(id)),
                "{case:?}: {report}"
            );
        }
        if let ([entity], Origin::New) = (&case.entities[..], case.origin) {
            seen.insert((*entity, is_sound));
        }
    }
    // Each entity was seen sound and unsound, but for the abstract one, which is never sound.
    assert_eq!(seen.len(), 2 * SHAPES.entities().count() - 1, "{seen:?}");
}
