//! Plans one object: its fields, inherited or its own, and a field for each choice of its kind.

use stepmap_schema::Order;

use super::create::chooses;
use super::model::{Field, Object, Origin, Variant, Way};
use super::variant::type_name;
use super::{Planner, count, value};
use crate::resolve::{Condition, Edge, Logic, Node, Route, Sort};

impl Planner<'_> {
    pub(super) fn object(&mut self, index: usize) -> Object {
        let logic = self.logic;
        let name_of = |index: usize| self.resolved.objects[index].table.name.clone();
        let mut object = Object {
            name: name_of(index),
            table: index,
            supertypes: self.family.ancestors[index]
                .iter()
                .copied()
                .filter(|&other| self.is_planned[other])
                .map(name_of)
                .collect(),
            pattern: self.family.patterns[index].clone(),
            strays: self.family.strays[index]
                .iter()
                .copied()
                .map(name_of)
                .collect(),
            create: Err("only its subtypes have an AIM element".to_owned()),
            given: Vec::new(),
            fields: Vec::new(),
            copies: Vec::new(),
            defaults: Vec::new(),
            verifies: false,
        };
        let pattern = object.pattern.clone().unwrap_or_default();
        let attributes = self.family.attributes(self.resolved, index);
        let mut is_inferred = Vec::new();
        for rows in &attributes {
            if let Some(field) = self.field(index, &pattern, rows) {
                is_inferred.push(rows.iter().all(|row| row.declared.count.is_none()));
                object.fields.push(field);
            }
        }
        count::narrow_shared(&mut object.fields, &is_inferred);
        let all = object.fields.clone();
        object
            .fields
            .retain(|field| !all.iter().any(|other| self.renames(other, field)));
        object
            .fields
            .iter_mut()
            .for_each(|field| count::settle(logic, &pattern, field));
        for rows in &attributes {
            let copy = object
                .fields
                .iter()
                .find(|field| field.name == rows[0].row.attribute)
                .and_then(|source| self.copy(source, &pattern, rows));
            object.fields.extend(copy);
        }
        object
            .fields
            .iter_mut()
            .for_each(|field| absorb(logic, &pattern, field));
        self.separate(&mut object.fields);
        let kinds = self.kinds(index, &pattern, &object.fields);
        object.verifies = kinds.len() > 1;
        object.fields.splice(0..0, kinds);
        if object.pattern.is_some() {
            self.plan_writes(&mut object, &pattern, &attributes.concat());
        }
        object.copies = object
            .fields
            .extract_if(.., |field| matches!(field.origin, Origin::Copy(_)))
            .collect();
        object
    }

    /// Whether `field` is a subtype's new name for the very value that `inherited` is.
    fn renames(&self, field: &Field, inherited: &Field) -> bool {
        let is_same = |own: &Way, theirs: &Way| {
            let edges = |way: &Way| {
                way.route
                    .hops
                    .iter()
                    .map(|hop| hop.edge.clone())
                    .collect::<Vec<_>>()
            };
            !own.is_identity()
                && edges(own).iter().all(Edge::is_single)
                && edges(own) == edges(theirs)
                && own.terminal.place() == theirs.terminal.place()
                && (own.is_handle() || own.terminal.place().is_some())
        };
        self.family.ancestors[self.index[field.owner.as_str()]]
            .contains(&self.index[inherited.owner.as_str()])
            && inherited
                .ways
                .iter()
                .all(|theirs| field.ways.iter().any(|own| is_same(own, theirs)))
    }

    /// A field for each choice of the object's own row that no attribute makes.
    fn kinds(&self, object: usize, pattern: &Node, fields: &[Field]) -> Vec<Field> {
        let mut kinds: Vec<Field> = Vec::new();
        for condition in pattern
            .conditions
            .iter()
            .filter(|condition| !fields.iter().any(|field| chooses(field, condition)))
        {
            let Condition::Any(alternatives) = condition else {
                continue;
            };
            let is_free =
                |name: &String| fields.iter().chain(&kinds).all(|field| field.name != *name);
            let name = ["kind".to_owned()]
                .into_iter()
                .chain((2..).map(|number| format!("kind_{number}")))
                .find(is_free)
                .unwrap_or_default();
            // Subtypes that keep a supertype's choice share its enum.
            let has_choice = |&other: &usize| {
                self.family.patterns[other]
                    .as_ref()
                    .is_some_and(|pattern| pattern.conditions.contains(condition))
            };
            let owner = self.family.ancestors[object]
                .iter()
                .copied()
                .find(has_choice)
                .unwrap_or(object);
            let value = value::choice(self.logic, pattern, alternatives, &Sort::Enumeration);
            let mut kind = self.empty_field(&name, owner);
            kind.variants.push(Variant {
                name: type_name(&value.ty),
                ty: value.ty,
            });
            kind.ways.push(Way {
                terminal: value.terminal,
                ..Way::new(Route::default(), Node::default(), Vec::new())
            });
            kinds.push(kind);
        }
        // A choice of entity makes the instance, so it comes first.
        kinds.order_by_key(|kind| kind.ways[0].terminal.place().is_some());
        kinds
    }
}

/// A field with one value, which would read the instance that a condition of the object calls for,
/// is about that very instance.
fn absorb(logic: Logic<'_>, pattern: &Node, field: &mut Field) {
    let is_many = field.is_many();
    for way in field
        .ways
        .iter_mut()
        .filter(|way| !is_many && !way.is_handle() && way.route.hops.len() == 1)
    {
        for condition in &pattern.conditions {
            if let (Condition::Via(asked), [own]) = (condition, &mut way.route.hops[..])
                && asked.edge == own.edge
                && !own.edge.is_single()
                && logic.implies(&asked.node, &own.node)
            {
                own.node = asked.node.clone();
                logic.merge(&mut way.known_end, &asked.node);
            }
        }
    }
}
