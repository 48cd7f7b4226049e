//! What a reference may point to, by name.

use std::fmt;

use stepmap_codegen::view::{
    Compilation, Edge, Field, FieldPath, Object, Pattern, Schema, Storage, Target, ValueType,
};
use stepmap_schema::EntityId;

use super::samples::referred_type;

/// How many names of each sort are shown. A select of AP242 has hundreds of members.
const SHOWN: usize = 40;

/// The types that one variant of a field can refer to.
#[derive(Debug, PartialEq, Eq)]
pub struct Targets {
    /// The application objects that fit.
    pub objects: Vec<String>,
    /// The AIM entities that fit, with their subtypes. The path may ask more of them.
    pub entities: Vec<String>,
}

impl Targets {
    /// Those of the variant at an index, if it is a reference or a list of references.
    pub fn of(compilation: &Compilation, field: &Field, variant: usize) -> Option<Self> {
        let ValueType::Reference(target) = field.variants[variant].ty.innermost() else {
            return None;
        };
        let schema = compilation.schema();
        let is_a = |object: &Object, name: &String| {
            object.name == *name || object.supertypes.contains(name)
        };
        let (mut objects, mut entities) = (Vec::new(), Vec::new());
        for path in field.paths.iter().filter(|it| it.variant == variant) {
            let (end, table) = match &path.storage {
                Storage::Lists(.., members) => (&members.pattern, &members.object),
                _ => (&path.known_end, &path.table),
            };
            let ends = ends(schema, path, end);
            let fits = |object: &&Object| match (target, table, &object.pattern) {
                (_, _, None) => false,
                (Target::Object(name), ..) | (_, Some(name), _) => is_a(object, name),
                (.., Some(own)) => {
                    !schema.conflicts(own, end)
                        && ends.iter().any(|it| schema.implies(own, &Pattern::of(it)))
                }
            };
            let fitting = compilation.plan.objects.iter().filter(fits);
            objects.extend(fitting.map(|it| it.name.clone()));
            entities.extend(ends.iter().map(|it| schema.spell_entities(it)));
        }
        for names in [&mut objects, &mut entities] {
            names.sort();
            names.dedup();
        }
        Some(Self { objects, entities })
    }
}

/// The combinations of entities that a path can end at. If the path names none, its last attribute does.
fn ends(schema: Schema<'_>, path: &FieldPath, end: &Pattern) -> Vec<Vec<EntityId>> {
    if !end.entities.is_empty() {
        return vec![end.entities.clone()];
    }
    let mut entities = end.covering_entities();
    if let ([], Some(Edge::Forward(place))) =
        (&entities[..], path.route.hops.last().map(|it| &it.edge))
        && path.is_reference()
    {
        let holder = &path.route.at(path.depth() - 1).entities;
        entities = schema.referable(&referred_type(schema, holder, *place));
    }
    entities.into_iter().map(|it| vec![it]).collect()
}

/// `an instance of product; objects that fit: document, item`.
impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = |names: &[String]| match names {
            _ if names.len() > SHOWN => {
                format!(
                    "{} and {} more",
                    names[..SHOWN].join(", "),
                    names.len() - SHOWN
                )
            }
            _ => names.join(", "),
        };
        match &self.entities[..] {
            [] => write!(f, "any instance")?,
            [only] => write!(f, "an instance of {only}")?,
            entities => write!(f, "an instance of one of {}", listed(entities))?,
        }
        match &self.objects[..] {
            [] => Ok(()),
            objects => write!(f, "; objects that fit: {}", listed(objects)),
        }
    }
}
