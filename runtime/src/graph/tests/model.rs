//! Random edits and transactions, against a plain model of the instances.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use stepmap_schema::{AttributeId, EntityId};

use super::{TOY, attribute, entity, file, open, saved};
use crate::{Graph, Id, Value};

const ENTITIES: &[&str] = &["item", "box", "crate", "last"];
const ATTRIBUTES: &[&str] = &["name", "next", "members", "load"];

/// Edits use the numbers below this, whether or not they exist.
const NUMBERS: u64 = 14;

#[derive(Clone, Debug)]
enum Edit {
    Create(&'static str),
    Extend(Id, &'static str),
    Put(Id, &'static str, Value),
    /// Several at once, so that lists and referrers outgrow their small forms.
    Push(Id, &'static str, Vec<Value>),
    Remove(Id, &'static str, Index),
    Erase(Id),
    Begin,
    Commit,
    Rollback,
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let id = || (1..NUMBERS).prop_map(Id::new);
    let member =
        move || prop_oneof![4 => id().prop_map(Value::Ref), 1 => "[ab]".prop_map(Value::Text)];
    let list = move || prop::collection::vec(member(), 0..40);
    let value = prop_oneof![
        Just(Value::Unset),
        member(),
        list().prop_map(Value::List),
        list().prop_map(|members| Value::typed("pile", members)),
    ];
    let edit = prop_oneof![
        2 => select(ENTITIES).prop_map(Edit::Create),
        2 => (id(), select(ENTITIES)).prop_map(|(id, entity)| Edit::Extend(id, entity)),
        4 => (id(), select(ATTRIBUTES), value).prop_map(|(id, at, new)| Edit::Put(id, at, new)),
        6 => (id(), select(ATTRIBUTES), list()).prop_map(|(id, at, new)| Edit::Push(id, at, new)),
        6 => (id(), select(ATTRIBUTES), any::<Index>()).prop_map(|(id, at, i)| Edit::Remove(id, at, i)),
        1 => id().prop_map(Edit::Erase),
        3 => Just(Edit::Begin),
        1 => Just(Edit::Commit),
        2 => Just(Edit::Rollback),
    ];
    prop::collection::vec(edit, 0..80)
}

#[derive(Clone, Default)]
struct Plain {
    entities: BTreeSet<EntityId>,
    values: BTreeMap<AttributeId, Value>,
}

impl Plain {
    fn extend(&mut self, added: EntityId) {
        if self.entities.contains(&added) {
            return;
        }
        self.entities.extend(TOY.ancestors(added));
        for slot in TOY.slots(&Vec::from_iter(self.entities.iter().copied())) {
            let value = self.values.entry(slot.attribute).or_insert(Value::Unset);
            if slot.derived {
                *value = Value::Derived;
            }
        }
    }
}

#[derive(Clone, Default)]
struct Model {
    instances: BTreeMap<Id, Plain>,
    highest: u64,
}

fn list_in(value: &mut Value) -> Option<&mut Vec<Value>> {
    match value {
        Value::List(members) => Some(members),
        Value::Typed(_, inner) => list_in(inner),
        _ => None,
    }
}

impl Model {
    fn of(graph: &Graph) -> Self {
        let mut model = Self {
            highest: 6,
            ..Self::default()
        };
        for id in graph.ids() {
            let plain = model.instances.entry(id).or_default();
            graph.leaves(id).iter().for_each(|&leaf| plain.extend(leaf));
            for (&attribute, value) in &mut plain.values {
                *value = graph.value(id, attribute).unwrap().to_value();
            }
        }
        model
    }

    fn value(&mut self, id: Id, name: &str) -> Option<&mut Value> {
        self.instances
            .get_mut(&id)?
            .values
            .get_mut(&attribute(name))
    }

    fn apply(&mut self, graph: &mut Graph, edit: Edit) {
        match edit {
            Edit::Create(name) => {
                self.highest += 1;
                assert_eq!(graph.create(&[entity(name)]), Ok(Id::new(self.highest)));
                self.instances
                    .entry(Id::new(self.highest))
                    .or_default()
                    .extend(entity(name));
            }
            Edit::Extend(id, name) => {
                graph.extend(id, entity(name));
                self.instances
                    .entry(id)
                    .and_modify(|plain| plain.extend(entity(name)));
            }
            Edit::Put(id, name, new) => {
                graph.put(id, attribute(name), new.clone());
                self.value(id, name)
                    .into_iter()
                    .for_each(|value| *value = new.clone());
            }
            Edit::Push(id, name, members) => {
                for member in members {
                    graph.push_member(id, attribute(name), member.clone());
                    let Some(value) = self.value(id, name) else {
                        continue;
                    };
                    match list_in(value) {
                        Some(list) => list.push(member),
                        None => *value = Value::List(vec![member]),
                    }
                }
            }
            Edit::Remove(id, name, index) => {
                let list = self
                    .value(id, name)
                    .and_then(list_in)
                    .filter(|list| !list.is_empty());
                let member = list.map_or(Value::Ref(id), |list| {
                    let member = index.get(list).clone();
                    list.remove(list.iter().position(|other| *other == member).unwrap())
                });
                graph.remove_member(id, attribute(name), &member);
            }
            Edit::Erase(id) => {
                graph.erase(id);
                self.instances.remove(&id);
            }
            Edit::Begin | Edit::Commit | Edit::Rollback => unreachable!(),
        }
        for value in self
            .instances
            .values()
            .flat_map(|plain| plain.values.values())
        {
            value.each_reference(&mut |target| self.highest = self.highest.max(target.number()));
        }
    }

    fn assert_matches(&self, graph: &Graph) {
        assert!(graph.ids().eq(self.instances.keys().copied()));
        assert_eq!(graph.len(), self.instances.len());
        for entity in TOY.entities() {
            let extent = self
                .instances
                .iter()
                .filter(|(_, p)| p.entities.contains(&entity));
            assert_eq!(
                graph.extent(entity),
                Vec::from_iter(extent.map(|(&id, _)| id))
            );
        }
        let mut referrers: BTreeMap<Id, BTreeSet<_>> = BTreeMap::new();
        for (&id, plain) in &self.instances {
            for attribute in ATTRIBUTES.iter().copied().map(attribute) {
                let mut value = plain.values.get(&attribute).cloned();
                assert_eq!(
                    graph.value(id, attribute).map(|value| value.to_value()),
                    value
                );
                let length = value
                    .as_mut()
                    .and_then(list_in)
                    .map_or(0, |list| list.len());
                assert_eq!(graph.member_count(id, attribute), length);
                value.unwrap_or(Value::Unset).each_reference(&mut |target| {
                    referrers
                        .entry(target)
                        .or_default()
                        .insert((id, Some(attribute)));
                });
            }
        }
        for target in (1..NUMBERS).map(Id::new) {
            let expected = referrers.remove(&target).unwrap_or_default();
            assert_eq!(
                Vec::from_iter(graph.referrers(target)),
                Vec::from_iter(expected.clone())
            );
            for attribute in ATTRIBUTES.iter().copied().map(attribute) {
                let through = expected.iter().filter(|(_, by)| *by == Some(attribute));
                assert!(
                    graph
                        .referrers_by(target, attribute)
                        .eq(through.map(|&(id, _)| id))
                );
                for id in graph.ids() {
                    let held = expected.contains(&(id, Some(attribute)));
                    assert_eq!(graph.holds(id, attribute, target), held);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn edits_and_rollbacks_agree_with_a_plain_model(edits in edits()) {
        let many = ["#1", " #2"].repeat(35).join(",");
        let mut graph = open(file(&format!(
            "#3 = CRATE('c', #6, PILE(({many})));\n#1=ITEM('a' /* first */,#1);\n\
             #2=BOX('b',#1,({many}));\n#4=(BOX((#2))CRATE(LABEL('x'))ITEM('d',$));#5=LAST('e',*);"
        )));
        let mut model = Model::of(&graph);
        let mut savepoints = Vec::new();
        // All lies in one transaction in half of the cases, and the last edits undo what is open.
        let outer = edits.len().is_multiple_of(2).then_some(Edit::Begin);
        for edit in outer.into_iter().chain(edits).chain(vec![Edit::Rollback; 6]) {
            match edit {
                Edit::Begin => {
                    graph.begin();
                    savepoints.push((model.clone(), saved(&graph)));
                }
                Edit::Commit | Edit::Rollback if savepoints.is_empty() => {}
                Edit::Commit => {
                    graph.commit();
                    savepoints.pop();
                }
                Edit::Rollback => {
                    model.assert_matches(&open(graph.to_bytes()));
                    graph.rollback();
                    let bytes;
                    (model, bytes) = savepoints.pop().unwrap();
                    prop_assert_eq!(saved(&graph), bytes);
                    model.assert_matches(&graph);
                }
                edit => model.apply(&mut graph, edit),
            }
        }
        model.assert_matches(&graph);
        model.assert_matches(&open(graph.to_bytes()));
    }
}
