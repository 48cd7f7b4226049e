//! Sample values for the paths of a field, as JSON.

use serde_json::{Value as Json, json};
use stepmap_codegen::view::{Chosen, Field, FieldPath, Object, Origin, Plan, Storage, ValueType};
use stepmap_codegen::view::{Condition, Edge, Part, Pattern};
use stepmap_schema::{Named, Type};

use super::instances::{Builder, referred_type};
use crate::{Id, Value};

/// Makes values, each unlike the one before.
#[derive(Clone)]
pub struct Sampler<'a> {
    pub builder: Builder<'a>,
    pub plan: &'a Plan,
    pub serial: usize,
    /// Whether the values are to be shown, and not to put the engine to the test.
    pub is_brief: bool,
}

impl Sampler<'_> {
    /// The value of a field with one member from `way`, or with two if it is a list.
    pub fn field(
        &mut self,
        object: &Object,
        field: &Field,
        path: &FieldPath,
        choice: usize,
    ) -> Option<Json> {
        if !field.is_many() {
            return self.member(object, field, path, choice);
        }
        let depth = path.fan_out().unwrap_or(path.route.hops.len());
        let place = path
            .route
            .hops
            .get(depth)
            .map_or(path.storage.place(), |hop| {
                hop.edge
                    .place()
                    .filter(|_| matches!(hop.edge, Edge::Forward(_)))
            });
        let bounds = place.and_then(|place| {
            self.builder
                .schema
                .aggregate_at(&path.route.at(depth).entities, place)
        });
        let fans_out =
            path.fan_out().is_some() || place.is_some_and(|place| place.part == Part::Each);
        let is_free = !matches!(path.storage, Storage::Literals(..) | Storage::Choice(_))
            && !matches!(field.origin, Origin::InnerAttribute(_));
        let wanted = if fans_out && is_free && path.start.is_none() && !self.is_brief {
            2
        } else {
            1
        };
        let count = bounds.map_or(wanted, |bounds| {
            wanted
                .max(bounds.lower)
                .min(bounds.upper.unwrap_or(u32::MAX))
        });
        (0..count)
            .map(|_| self.member(object, field, path, choice))
            .collect()
    }

    fn member(
        &mut self,
        object: &Object,
        field: &Field,
        path: &FieldPath,
        choice: usize,
    ) -> Option<Json> {
        self.serial += 1;
        let serial = self.serial;
        let chosen = |chosen: &Chosen| match chosen {
            Chosen::Truth(truth) => json!(truth),
            Chosen::Item(item) => json!(item),
        };
        let value = match &path.storage {
            Storage::Reference => json!(self.target(object, field, path)?.to_string()),
            Storage::Measure => self.measure(path)?,
            Storage::Present => json!(choice.is_multiple_of(2)),
            Storage::Text(_) => json!(format!("it's \\ 零件 {serial}")),
            Storage::Translated(..) if self.is_brief => json!(format!("text {serial}")),
            Storage::Translated(..) => json!({
                "text": format!("text {serial}"),
                "language": { "code": "eng", "country": "GB" },
                "translations": [{ "text": format!("Tëxt {serial}"), "language": { "code": "ger" } }],
            }),
            Storage::Real(_) => json!(serial as f64 + 0.25),
            Storage::Integer(_) => json!(serial),
            Storage::Raw(place) => {
                let ty = self
                    .builder
                    .schema
                    .place_type(&path.known_end.entities, *place);
                raw(&self.builder.sample(&ty, 0)?)
            }
            Storage::Lists(_, ty, members) => self.list(ty, &members.pattern)?,
            Storage::Literals(_, options) => chosen(&options[choice % options.len()].0),
            Storage::Choice(options) => chosen(&options[choice % options.len()].0),
        };
        Some(if field.variants.len() > 1 {
            json!({ &field.variants[path.variant].name: value })
        } else {
            value
        })
    }

    /// A row of an aggregate of aggregates, or a member of one.
    fn list(&mut self, ty: &ValueType, members: &Pattern) -> Option<Json> {
        self.serial += 1;
        Some(match ty {
            ValueType::List(inner) => {
                json!([self.list(inner, members)?, self.list(inner, members)?])
            }
            ValueType::Reference(_) => json!(self.builder.instance(members, &[])?.to_string()),
            ValueType::Text => json!(format!("text {}", self.serial)),
            _ => json!(self.serial),
        })
    }

    fn target(&mut self, object: &Object, field: &Field, path: &FieldPath) -> Option<Id> {
        let (schema, route) = (self.builder.schema, &path.route);
        let own = object.pattern.clone().unwrap_or_default();
        let mut pattern = path.known_end.clone();
        let mut admitting = Vec::new();
        if let Some(Edge::Forward(place)) = route.hops.last().map(|hop| &hop.edge) {
            let holder = route.at(route.hops.len() - 1);
            let holder =
                if route.hops.len() == 1 && !matches!(field.origin, Origin::InnerAttribute(_)) {
                    schema.both(&own, holder)
                } else {
                    holder.clone()
                };
            admitting.push(referred_type(schema, &holder.entities, *place));
            // What conditions elsewhere in the object ask of the same reference.
            let asked = field
                .given
                .iter()
                .chain(&object.given)
                .chain(object.fields.iter().flat_map(|other| &other.given));
            asked
                .filter(|hop| hop.edge == Edge::Forward(*place) && path.rows.is_empty())
                .for_each(|hop| schema.merge(&mut pattern, &hop.pattern));
        }
        if let Some(depth) = path.end.as_ref().map(|end| end.depth) {
            schema.merge(
                &mut pattern,
                &schema.chain(&route.reversed(depth, route.hops.len())?),
            );
        }
        // A field that goes on from this target asks more of it.
        for other in object.fields.iter().flat_map(|other| &other.paths) {
            if let Some(start) = other
                .start
                .as_ref()
                .filter(|start| start.field == field.name)
            {
                let asked = other.route.at(start.depth);
                if !schema.conflicts(&pattern, asked) {
                    schema.merge(&mut pattern, asked);
                }
            }
        }
        let ends: Vec<Pattern> = self
            .targets(path)
            .into_iter()
            .filter(|end| !schema.conflicts(&pattern, end))
            .collect();
        ends.into_iter().find_map(|end| {
            self.builder
                .instance(&schema.both(&pattern, &end), &admitting)
        })
    }

    /// What the target of a way can be, by its table and those of its subtypes.
    pub fn targets(&self, path: &FieldPath) -> Vec<Pattern> {
        let schema = self.builder.schema;
        let table = path.table.as_ref().and_then(|table| {
            self.plan
                .objects
                .iter()
                .find(|object| object.name == *table)
        });
        let Some(table) = table else {
            return vec![path.known_end.clone()];
        };
        let family = [table].into_iter().chain(
            self.plan
                .objects
                .iter()
                .filter(|other| table.differing_subtypes.contains(&other.name)),
        );
        let patterns = family
            .filter_map(|other| other.pattern.as_ref())
            .filter(|pattern| !schema.conflicts(&path.known_end, pattern));
        patterns
            .map(|pattern| schema.both(&path.known_end, pattern))
            .collect()
    }

    fn measure(&mut self, path: &FieldPath) -> Option<Json> {
        let schema = self.builder.schema;
        let measure = schema.entity_named("measure_with_unit")?;
        let [value, unit] = ["value_component", "unit_component"]
            .map(|name| schema.attributes_named(measure, name)[0]);
        let (mut quantity, mut unit_node) = ("length_measure", Pattern::default());
        let mut conditions: Vec<&Condition> = path.known_end.conditions.iter().collect();
        while let Some(condition) = conditions.pop() {
            match condition {
                Condition::Typed(place) if place.attribute == value => {
                    quantity = schema.name_of(Named::Type(place.wrapper?))
                }
                Condition::Via(hop)
                    if hop
                        .edge
                        .place()
                        .is_some_and(|place| place.attribute == unit) =>
                {
                    unit_node = hop.pattern.clone()
                }
                Condition::Any(alternatives) => {
                    conditions.extend(&alternatives[0].pattern.conditions)
                }
                _ => {}
            }
        }
        let unit_type: Type = schema.attribute(unit).ty().clone();
        let unit = self.builder.instance(&unit_node, &[unit_type])?;
        Some(json!({ "quantity": quantity, "value": self.serial as f64, "unit": unit.to_string() }))
    }
}

/// The JSON form of a Part 21 value.
fn raw(value: &Value) -> Json {
    match value {
        Value::Integer(number) => json!(number),
        Value::Real(number) => json!(number),
        Value::Text(text) => json!(text),
        Value::Enumeration(item) => json!({ "enumeration": item }),
        Value::Ref(id) => json!({ "reference": id.to_string() }),
        Value::List(members) => members.iter().map(raw).collect(),
        Value::Typed(name, inner) => json!({ "type": name, "value": raw(inner) }),
        _ => Json::Null,
    }
}
