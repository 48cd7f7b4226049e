//! The fields that a plan adds to the rows, for which a user's struct need have no place: the
//! object's kind, and mandatory attributes that no row mentions.
//!
//! They leave the plan, so reading and updating pass over them. What remains is to settle what a
//! new object has there.

use stepmap_codegen::plan::{Chosen, Field, Object, Origin, Step, Terminal, ValueType};
use stepmap_codegen::resolve::{
    Condition, Edge, Hop, Literal, Member, Node, Place, WriteDefault, types,
};
use stepmap_codegen::source::Span;
use stepmap_codegen::table::Count;
use stepmap_schema::{AttributeId, Dictionary, EntityId, Named, Type};

use crate::input::Struct;

fn lacking_attributes(field: &Field) -> &[AttributeId] {
    match &field.origin {
        Origin::OwnAttribute(attributes) => attributes,
        Origin::InnerAttribute(attribute) => std::slice::from_ref(attribute),
        _ => &[],
    }
}

/// Write defaults for the lacking attributes whose value can be an instance that says nothing.
pub fn blank_defaults(aim: &Dictionary, object: &Object, input: &Struct) -> Vec<WriteDefault> {
    let default = |&attribute: &AttributeId| {
        let (entity, mut place) = (aim.attribute(attribute).owner(), Place::whole(attribute));
        let mut ty = aim.underlying(aim.attribute(attribute).ty());
        if let Type::Aggregate(aggregate) = ty
            && aggregate.lower == 1
        {
            (place.member, ty) = (Member::Each, aim.underlying(&aggregate.member));
        }
        let Type::Named(Named::Entity(target)) = ty else {
            return None;
        };
        let mut node = Node::of(entity);
        node.conditions.push(refers_to(place, blank(aim, *target)?));
        Some(WriteDefault {
            entity,
            node,
            span: Span::default(),
        })
    };
    // Where a path or a subtype asks more of the value, a blank one would not do.
    let takes_any = |field: &&Field| {
        field.ways.iter().all(|way| {
            way.route.hops.iter().all(|hop| {
                hop.edge.place().is_some_and(|place| {
                    let ty = types::place_type(aim, &[], place);
                    hop.node == types::declared_node(aim, &ty)
                })
            })
        })
    };
    let unbound = object
        .fields
        .iter()
        .filter(|field| input.field(&field.name).is_none());
    unbound
        .filter(takes_any)
        .flat_map(lacking_attributes)
        .filter_map(default)
        .collect()
}

fn refers_to(place: Place, node: Node) -> Condition {
    Condition::Via(Hop {
        edge: Edge::Forward(place),
        node,
    })
}

/// An instance with only empty texts, if the entity needs nothing but texts and references to
/// entities that are all text. No instance that means something is like it.
fn blank(aim: &Dictionary, entity: EntityId) -> Option<Node> {
    aim.check_combination(&[entity]).ok()?;
    let mut node = Node::of(entity);
    node.conditions.push(Condition::Exactly(entity));
    for slot in aim
        .slots(&[entity])
        .iter()
        .filter(|slot| !slot.optional && !slot.derived)
    {
        let place = Place::whole(slot.attribute);
        node.conditions.push(match aim.underlying(&slot.types[0]) {
            Type::String => Condition::Equals(place, Literal::Text(String::new())),
            Type::Named(Named::Entity(target)) if aim.is_all_text(*target) => {
                refers_to(place, blank(aim, *target)?)
            }
            _ => return None,
        });
    }
    Some(node)
}

/// Gives the plan's kinds, in order, the names of the fields that are marked `kind`.
pub fn bind_kinds(object: &mut Object, input: &Struct) {
    let mut kinds: Vec<&mut Field> = object
        .fields
        .iter_mut()
        .filter(|field| field.origin == Origin::Kind)
        .collect();
    // They are numbered in the order in which their alternatives are stated.
    kinds.sort_by_key(|kind| (kind.name.len(), kind.name.clone()));
    let mut marked = input
        .fields
        .iter()
        .filter(|field| field.is_own_kind())
        .peekable();
    if marked.peek().is_some() {
        for kind in kinds {
            kind.name = marked
                .next()
                .map(|field| field.attribute.text.clone())
                .unwrap_or_default();
        }
    }
}

/// Takes the fields that the struct lacks out of the plan.
pub fn remove(aim: &Dictionary, object: &mut Object, input: &Struct) {
    let is_unbound = |field: &mut Field| input.field(&field.name).is_none();
    let unbound: Vec<Field> = object.fields.extract_if(.., is_unbound).collect();
    for field in &unbound {
        let Ok(create) = &mut object.create else {
            return;
        };
        if field.origin == Origin::Kind {
            create.extend(first_case(field));
            continue;
        }
        // Otherwise it depends on the values whether the attribute is needed; the write finds out.
        let is_always_needed = match &field.origin {
            Origin::OwnAttribute(_) => {
                field.required_in.is_none()
                    && field.ways.iter().all(|way| way.route.root.is_empty())
            }
            _ => field.count == Count::One,
        };
        if let (true, [attribute, ..]) = (is_always_needed, lacking_attributes(field)) {
            let name = types::attribute_name(aim, *attribute);
            object.create = Err(format!(
                "`{name}` must have a value, and no field of `{}` gives it one; add a field whose path leads to it, or state `#[aim(default = \"..\")]`",
                input.ident
            ));
        }
    }
}

/// The steps that make a new object one of the first case of a kind.
fn first_case(kind: &Field) -> Vec<Step> {
    let first = kind.variants.iter().find_map(|variant| match &variant.ty {
        ValueType::Enumeration(items) => items.first(),
        _ => None,
    });
    let is_first = |chosen: &Chosen| matches!((chosen, first), (Chosen::Item(item), Some((name, _))) if item == name);
    let decide = |step: &Step| match step {
        Step::Choose(options) => {
            let chosen = options.iter().filter(|(chosen, _)| is_first(chosen));
            chosen.flat_map(|(_, steps)| steps.clone()).collect()
        }
        Step::Put(Terminal::Literals(place, options)) => {
            let chosen = options.iter().filter(|(chosen, _)| is_first(chosen));
            chosen
                .map(|(_, literal)| Step::Set(*place, literal.clone()))
                .collect()
        }
        step => vec![step.clone()],
    };
    kind.writes
        .iter()
        .take(1)
        .flat_map(|write| &write.steps)
        .flat_map(decide)
        .collect()
}
