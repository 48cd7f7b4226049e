//! Sample values for the ways of a field, as JSON.

use serde_json::{Value as Json, json};
use stepmap::Value;
use stepmap_codegen::plan::{Chosen, Field, Object, Origin, Plan, Terminal, Way};
use stepmap_codegen::resolve::{Condition, Edge, Logic, Member, Node, types};
use stepmap_schema::{Named, Type};

use super::instances::{Builder, referred_type};

/// Makes values, each unlike the one before.
#[derive(Clone)]
pub struct Sampler<'a> {
    pub builder: Builder<'a>,
    pub plan: &'a Plan,
    pub serial: usize,
}

impl Sampler<'_> {
    /// The value of a field with one member from `way`, or with two if it is a list.
    pub fn field(
        &mut self,
        object: &Object,
        field: &Field,
        way: &Way,
        choice: usize,
    ) -> Option<Json> {
        if !field.is_many() {
            return self.member(object, field, way, choice);
        }
        let depth = way.fan_out().unwrap_or(way.route.hops.len());
        let place = way
            .route
            .hops
            .get(depth)
            .map_or(way.terminal.place(), |hop| {
                hop.edge
                    .place()
                    .filter(|_| matches!(hop.edge, Edge::Forward(_)))
            });
        let bounds = place.and_then(|place| {
            types::aggregate_at(self.builder.schema, &way.route.node(depth).types, place)
        });
        let fans_out =
            way.fan_out().is_some() || place.is_some_and(|place| place.member == Member::Each);
        let is_free = !matches!(way.terminal, Terminal::Literals(..) | Terminal::Choice(_))
            && !matches!(field.origin, Origin::InnerAttribute(_));
        let wanted = if fans_out && is_free && way.borrowed.is_none() {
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
            .map(|_| self.member(object, field, way, choice))
            .collect()
    }

    fn member(&mut self, object: &Object, field: &Field, way: &Way, choice: usize) -> Option<Json> {
        self.serial += 1;
        let serial = self.serial;
        let chosen = |chosen: &Chosen| match chosen {
            Chosen::Truth(truth) => json!(truth),
            Chosen::Item(item) => json!(item),
        };
        let value = match &way.terminal {
            Terminal::Handle => json!(self.target(object, field, way)?.to_string()),
            Terminal::Measure => self.measure(way)?,
            Terminal::Present => json!(choice.is_multiple_of(2)),
            Terminal::Text(_) => json!(format!("it's \\ 零件 {serial}")),
            Terminal::Translated(..) => json!({
                "text": format!("text {serial}"),
                "language": { "code": "eng", "country": "GB" },
                "translations": [{ "text": format!("Tëxt {serial}"), "language": { "code": "ger" } }],
            }),
            Terminal::Real(_) => json!(serial as f64 + 0.25),
            Terminal::Integer(_) => json!(serial),
            Terminal::Raw(place) => {
                let ty = types::place_type(self.builder.schema, &way.known_end.types, *place);
                raw(&self.builder.sample(&ty, 0)?)
            }
            Terminal::Literals(_, options) => chosen(&options[choice % options.len()].0),
            Terminal::Choice(options) => chosen(&options[choice % options.len()].0),
        };
        Some(if field.variants.len() > 1 {
            json!({ &field.variants[way.variant].name: value })
        } else {
            value
        })
    }

    fn target(&mut self, object: &Object, field: &Field, way: &Way) -> Option<stepmap::Id> {
        let (schema, route) = (self.builder.schema, &way.route);
        let logic = Logic(schema);
        let pattern = object.pattern.clone().unwrap_or_default();
        let mut node = way.known_end.clone();
        let mut admitting = Vec::new();
        if let Some(Edge::Forward(place)) = route.hops.last().map(|hop| &hop.edge) {
            let holder = route.node(route.hops.len() - 1);
            let holder =
                if route.hops.len() == 1 && !matches!(field.origin, Origin::InnerAttribute(_)) {
                    logic.both(&pattern, holder)
                } else {
                    holder.clone()
                };
            admitting.push(referred_type(schema, &holder.types, *place));
            // What conditions elsewhere in the object ask of the same reference.
            let asked = field
                .given
                .iter()
                .chain(&object.given)
                .chain(object.fields.iter().flat_map(|other| &other.given));
            asked
                .filter(|hop| hop.edge == Edge::Forward(*place) && way.rows.is_empty())
                .for_each(|hop| logic.merge(&mut node, &hop.node));
        }
        if let Some((depth, _)) = way.lent {
            logic.merge(
                &mut node,
                &logic.chain(&route.reversed(depth, route.hops.len())?),
            );
        }
        // A field that goes on from this target asks more of it.
        for other in object.fields.iter().flat_map(|other| &other.ways) {
            if let Some((depth, _)) = other
                .borrowed
                .as_ref()
                .filter(|(_, from)| *from == field.name)
            {
                let asked = other.route.node(*depth);
                if !logic.conflicts(&node, asked) {
                    logic.merge(&mut node, asked);
                }
            }
        }
        let ends: Vec<Node> = self
            .targets(way)
            .into_iter()
            .filter(|end| !logic.conflicts(&node, end))
            .collect();
        ends.into_iter()
            .find_map(|end| self.builder.instance(&logic.both(&node, &end), &admitting))
    }

    /// What the target of a way can be, by its table and those of its subtypes.
    pub fn targets(&self, way: &Way) -> Vec<Node> {
        let logic = Logic(self.builder.schema);
        let table = way.table.as_ref().and_then(|table| {
            self.plan
                .objects
                .iter()
                .find(|object| object.name == *table)
        });
        let Some(table) = table else {
            return vec![way.known_end.clone()];
        };
        let family = [table].into_iter().chain(
            self.plan
                .objects
                .iter()
                .filter(|other| table.strays.contains(&other.name)),
        );
        let patterns = family
            .filter_map(|other| other.pattern.as_ref())
            .filter(|pattern| !logic.conflicts(&way.known_end, pattern));
        patterns
            .map(|pattern| logic.both(&way.known_end, pattern))
            .collect()
    }

    fn measure(&mut self, way: &Way) -> Option<Json> {
        let schema = self.builder.schema;
        let measure = schema.entity_named("measure_with_unit")?;
        let [value, unit] = ["value_component", "unit_component"]
            .map(|name| schema.attributes_named(measure, name)[0]);
        let (mut quantity, mut unit_node) = ("length_measure", Node::default());
        let mut conditions: Vec<&Condition> = way.known_end.conditions.iter().collect();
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
                    unit_node = hop.node.clone()
                }
                Condition::Any(alternatives) => conditions.extend(&alternatives[0].node.conditions),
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
