//! Describes, from a plan, the instances of one whole object.
//!
//! Where the rows of a table overlap, values chosen field by field disagree. Instances built from
//! all rows at once, and then read, give values that agree.

use stepmap_codegen::view::Count;
use stepmap_codegen::view::{Condition, Edge, Hop, Pattern, Schema};
use stepmap_codegen::view::{Field, FieldPath, Object, Origin, Storage};

/// A field, one of its paths, and which of that way's literals or alternatives.
pub type Goal<'a> = (&'a Field, &'a FieldPath, usize);

#[derive(Clone, Default)]
struct Tree {
    pattern: Pattern,
    children: Vec<(Edge, Option<stepmap_codegen::view::Slot>, Tree)>,
}

/// The object's instance with the goal's value, a value for each mandatory field, and for `more`.
/// `turn` picks among the paths of those. `target` says what a way's last instance must be.
pub fn describe<'a>(
    schema: Schema<'_>,
    object: &'a Object,
    goal: Option<Goal<'a>>,
    more: &[&'a Field],
    turn: usize,
    target: &dyn Fn(&FieldPath) -> Pattern,
) -> Option<Pattern> {
    let mut tree = Tree {
        pattern: object.pattern.clone()?,
        children: Vec::new(),
    };
    let lender = goal
        .and_then(|(_, path, _)| path.start.as_ref())
        .map(|start| &start.field);
    let is_wanted = |field: &&Field| {
        let is_mapped = matches!(field.origin, Origin::Rows(_) | Origin::Kind);
        let is_needed = field.count == Count::One
            || field.required_in.is_some()
            || lender == Some(&field.name)
            || more.contains(field);
        is_mapped && is_needed && goal.is_none_or(|(goal, ..)| goal.name != field.name)
    };
    if let Some((_, path, choice)) = goal {
        tree = tree.with(schema, path, choice, target)?;
    }
    for field in object.fields.iter().filter(is_wanted) {
        let options: Vec<(&FieldPath, usize)> = field
            .paths
            .iter()
            .filter(|path| path.obstacle.is_none())
            .flat_map(|path| (0..choices(path)).map(move |choice| (path, choice)))
            .collect();
        let mut rotated = options.iter().cycle().skip(turn).take(options.len());
        tree = rotated
            .find_map(|(path, choice)| tree.with(schema, path, *choice, target))
            .unwrap_or(tree);
    }
    let given: Vec<&Hop> = object
        .fields
        .iter()
        .flat_map(|field| &field.given)
        .chain(&object.given)
        .collect();
    Some(tree.into_node(schema, &given))
}

/// How many values a way has to choose from.
pub fn choices(path: &FieldPath) -> usize {
    match &path.storage {
        Storage::Literals(_, options) => options.len(),
        Storage::Choice(options) => options.len(),
        Storage::Present => 2,
        _ => 1,
    }
}

impl Tree {
    /// The tree with one more path, unless that contradicts it.
    fn with(
        &self,
        schema: Schema<'_>,
        path: &FieldPath,
        choice: usize,
        target: &dyn Fn(&FieldPath) -> Pattern,
    ) -> Option<Self> {
        // In a tree, no two ways meet again.
        let mut tree = path.route.branches.is_empty().then(|| self.clone())?;
        if path.storage == Storage::Present && choice == 1 {
            return Some(tree);
        }
        let mut at = &mut tree;
        at.add(schema, &path.route.root)?;
        for (step, hop) in path.route.hops.iter().enumerate() {
            let is_loose = path.slots[step].is_none();
            let is_same =
                |(edge, slot, child): &(Edge, Option<stepmap_codegen::view::Slot>, Self)| {
                    let is_alike = !schema.conflicts(&child.pattern, &hop.pattern)
                        && schema.implies(&child.pattern, &hop.pattern.discriminator());
                    *edge == hop.edge
                        && (edge.is_single()
                            || !is_loose && *slot == path.slots[step]
                            || (is_loose || slot.is_none()) && is_alike)
                };
            let index = at.children.iter().position(is_same).unwrap_or_else(|| {
                at.children
                    .push((hop.edge.clone(), path.slots[step].clone(), Self::default()));
                at.children.len() - 1
            });
            at = &mut at.children[index].2;
            at.add(schema, &hop.pattern)?;
        }
        let value = |place, literal| Pattern::from(Condition::Equals(place, literal));
        match &path.storage {
            Storage::Reference => at.add(schema, &target(path))?,
            Storage::Literals(place, options) => {
                at.add(schema, &value(*place, options[choice].1.clone()))?
            }
            Storage::Choice(options) => at.add(schema, &options[choice].1)?,
            // This asks for some value there, which may be the literal of another row.
            Storage::Text(place) | Storage::Translated(place, _) => {
                at.pattern.conditions.push(Condition::Typed(*place))
            }
            Storage::Real(place)
            | Storage::Integer(place)
            | Storage::Raw(place)
            | Storage::Lists(place, ..) => at.pattern.conditions.push(Condition::Typed(*place)),
            Storage::Measure | Storage::Present => {}
        }
        Some(tree)
    }

    fn add(&mut self, schema: Schema<'_>, pattern: &Pattern) -> Option<()> {
        (!schema.conflicts(&self.pattern, pattern))
            .then(|| schema.merge(&mut self.pattern, pattern))
    }

    fn into_node(mut self, schema: Schema<'_>, given: &[&Hop]) -> Pattern {
        let mut pattern = Pattern {
            entities: self.pattern.entities,
            conditions: Vec::new(),
        };
        let is_choice = |condition: &Condition| matches!(condition, Condition::Any(_));
        let chosen = Pattern {
            entities: pattern.entities.clone(),
            conditions: self
                .pattern
                .conditions
                .iter()
                .filter(|condition| !is_choice(condition))
                .cloned()
                .collect(),
        };
        self.pattern.conditions.retain(|condition| {
            !is_choice(condition) || !schema.implies(&chosen, &Pattern::from(condition.clone()))
        });
        for condition in self.pattern.conditions {
            // A condition that a field is there to meet is about that field's instance.
            if let Condition::Via(hop) = &condition
                && (hop.edge.is_single() || given.contains(&hop))
                && let Some((.., child)) = self.children.iter_mut().find(|(edge, _, child)| {
                    *edge == hop.edge && !schema.conflicts(&child.pattern, &hop.pattern)
                })
            {
                schema.merge(&mut child.pattern, &hop.pattern);
            } else {
                schema.add(&mut pattern, condition);
            }
        }
        for (edge, _, child) in self.children {
            schema.add(
                &mut pattern,
                Condition::Via(Hop {
                    edge,
                    pattern: child.into_node(schema, given),
                }),
            );
        }
        pattern
    }
}
