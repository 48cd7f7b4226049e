//! Step 4: merges the paths of one object into the tree of instances that a write makes.
//!
//! ```text
//! attribute lustre
//!   path: representation.items[i] -> {representation_item.name = 'lustre'} descriptive_representation_item.description
//! attribute pattern
//!   path: the same, with 'pattern'
//! ```
//!
//! Two paths share an instance if they reach it by the same steps and ask for the same entities and
//! literals. These two share the `representation`, and have an item each.
//!
//! A set branches as late as it can. To write three allowed units, stepmap makes one context and
//! lists all three in it.

use stepmap_schema::AttributeId;

use super::context::Scope;

use super::model::{SeparatedPath, Slot, Storage, ValuePath};
use super::separate::SeparatedField;
use crate::pattern::{Branch, Condition, Edge, Hop, Pattern, Schema};
use crate::vectors::{Slices, add_new};

/// The index of the object's own instance.
pub const ROOT: usize = 0;

/// The instances of one object.
pub struct InstanceTree {
    pub instances: Vec<Instance>,
    /// For each field and path, the instance at each depth, or why the path cannot be written.
    pub paths: Vec<Vec<Result<Vec<usize>, String>>>,
}

#[derive(Clone, Default)]
pub struct Instance {
    /// All that its paths ask of it.
    pub pattern: Pattern,
    /// How it is reached from its parent.
    pub edge: Option<Edge>,
    /// The instances that hang from it, and how they are reached.
    pub children: Vec<(Edge, usize)>,
    /// The attributes in which fields store values, and those fields.
    pub values: Vec<(AttributeId, usize)>,
    /// The fields whose paths pass it.
    pub users: Vec<usize>,
    /// Whether the caller gives it, as a target or through another field.
    pub is_given: bool,
    /// Whether each value of a set has one of its own.
    pub is_per_value: bool,
    /// How a write finds it again, if its parent can have several like it.
    pub slot: Option<Slot>,
    /// Whether one path keeps it to itself.
    is_private: bool,
}

/// A path on its way into the tree.
#[derive(Clone, Copy)]
struct Insertion<'a> {
    schema: Schema<'a>,
    fields: &'a [SeparatedField<'a>],
    field: usize,
    path: &'a SeparatedPath,
}

impl InstanceTree {
    /// The tree without the paths that have an obstacle, which are given by field and path.
    pub fn new(
        scope: Scope<'_>,
        fields: &[SeparatedField<'_>],
        obstacles: &[Vec<Option<String>>],
    ) -> Self {
        let (schema, mut root) = (scope.schema, Instance::default());
        root.pattern.clone_from(scope.own);
        // Where the cases differ only in one neighbour, the choice is about that neighbour.
        for cases in scope.own.choices() {
            schema.merge(&mut root.pattern, &schema.any_of(cases));
        }
        let (instances, paths) = (vec![root], vec![Vec::new(); fields.len()]);
        let mut tree = Self { instances, paths };
        for (field, separated) in fields.iter().enumerate() {
            let owner = &scope.run.table(separated.typed.owner).name;
            for (index, path) in separated.paths.iter().enumerate() {
                let insertion = Insertion {
                    schema,
                    fields,
                    field,
                    path,
                };
                let obstacle = obstacles.get(field).and_then(|it| it[index].clone());
                let passed = obstacle.map_or_else(|| Ok(tree.insert(insertion, owner)), Err);
                tree.paths[field].push(passed);
            }
        }
        // A condition on a single neighbour is about the instance that a path has there.
        for index in 0..tree.instances.len() {
            for hop in tree.instances[index].pattern.clone().neighbours() {
                if let Some(child) = tree.child(index, &hop.edge) {
                    schema.merge(&mut tree.instances[child].pattern, &hop.pattern);
                }
            }
        }
        tree
    }

    /// The children of an instance that an edge leads to.
    pub fn children_by(&self, parent: usize, edge: &Edge) -> Vec<usize> {
        let mut children = self.instances[parent].children.map_vec(|it| it);
        children.retain(|(by, _)| by == edge);
        children.map_vec(|(_, child)| *child)
    }

    /// The child that a single step leads to; of two, the one that the object makes itself.
    pub fn child(&self, parent: usize, edge: &Edge) -> Option<usize> {
        let children = self.children_by(parent, edge);
        let made = children.iter().find(|&&it| !self.instances[it].is_given);
        let child = *made.or(children.first())?;
        edge.is_single().then_some(child)
    }

    /// What is known of an instance once the fields that pass it are written.
    pub fn written(&self, schema: Schema<'_>, instance: usize) -> Pattern {
        let own = &self.instances[instance];
        let mut pattern = own.pattern.keeping(|it| !matches!(it, Condition::Via(_)));
        for (edge, child) in &own.children {
            let asked = &self.instances[*child].pattern;
            let hop = Hop::new(
                edge.clone(),
                schema.both(asked, &self.written(schema, *child)),
            );
            pattern.conditions.push(Condition::Via(hop));
        }
        pattern
    }

    /// Adds a path of a field of `owner`, and returns its instance at each depth.
    fn insert(&mut self, insertion: Insertion<'_>, owner: &str) -> Vec<usize> {
        let (schema, field, path) = (insertion.schema, insertion.field, insertion.path);
        let mut passed = vec![ROOT];
        for (depth, Hop { edge, pattern }) in (1..).zip(&path.route.hops) {
            let (parent, mut new) = (passed[depth - 1], insertion.new_instance(depth));
            let is_apart = |it: &Instance| it.is_per_value || it.is_private;
            let can_be_it = |&child: &usize| match &self.instances[child] {
                other if other.is_given != new.is_given => false,
                other if edge.is_single() => {
                    other.is_per_value == new.is_per_value
                        && !schema.conflicts(&other.pattern, pattern)
                }
                other if is_apart(&new) || is_apart(other) => false,
                _ => self.can_share(insertion, depth, child),
            };
            let known = self.children_by(parent, edge).into_iter().find(can_be_it);
            let child = known.unwrap_or(self.instances.len());
            if known.is_none() {
                if !edge.is_single() && !new.is_per_value && !new.is_given {
                    let name = insertion.slot_name(depth, owner);
                    new.slot = child.try_into().ok().map(|number| Slot { number, name });
                }
                self.instances.push(new);
                self.instances[parent].children.push((edge.clone(), child));
            }
            schema.merge(&mut self.instances[child].pattern, pattern);
            passed.push(child);
        }
        for &instance in &passed {
            add_new(&mut self.instances[instance].users, &[field]);
        }
        let mut store = |depth: usize, it| self.instances[passed[depth]].values.push((it, field));
        for attribute in stored_attributes(schema, path) {
            store(path.depth(), attribute);
        }
        // A branch makes its instances as a condition does, but it sets an attribute at each end.
        for Branch { from, to, hops } in &path.route.branches {
            if let Some(place) = hops[0].edge.forward() {
                store(*from, place.attribute);
            }
            if let Some(place) = hops[hops.len() - 1].edge.backward() {
                store(*to, place.attribute);
            }
        }
        passed
    }

    /// Whether the instance at `depth` of a path can be `instance`, as far as single steps lead on.
    fn can_share(&self, insertion: Insertion<'_>, depth: usize, instance: usize) -> bool {
        let (schema, field, path) = (insertion.schema, insertion.field, insertion.path);
        let (other, rest) = (&self.instances[instance], &path.route.hops[depth..]);
        let own = path.route.at(depth).discriminator();
        let theirs = other.pattern.discriminator();
        // Only one alternative of a field is written at a time, so they cannot get in each other's way.
        let is_alternative = other.users == [field];
        let is_target = rest.is_empty() && path.is_reference();
        if is_target || other.is_given {
            return other.is_given
                && (is_alternative || own == theirs && (is_target || path.start.is_some()));
        }
        let excludes_value = |&(_, user): &(_, usize)| {
            let paths = &insertion.fields[user].paths;
            paths.iter().any(|it| have_disjoint_literals(path, it))
        };
        if rest.is_empty() && other.values.iter().any(excludes_value) {
            return false;
        }
        if own != theirs {
            // The less specific path would read both instances anyway, unless it goes on to a third.
            let reads_both = schema.implies(&theirs, &own)
                && rest.iter().all(|it| it.edge.is_single())
                || schema.implies(&own, &theirs) && self.has_only_single_steps(instance);
            let is_stored = |at| other.values.iter().any(|&(it, by)| it == at && by != field);
            let is_used = |&attribute: &_| theirs.compares(attribute) || is_stored(attribute);
            if !reads_both
                || rest.is_empty() && stored_attributes(schema, path).iter().any(is_used)
                || other.values.iter().any(|&(it, _)| own.compares(it))
            {
                return false;
            }
        }
        let behind = match rest.first() {
            Some(Hop { edge, .. }) if edge.is_single() && !is_alternative => {
                self.children_by(instance, edge)
            }
            _ => Vec::new(),
        };
        !schema.conflicts(&other.pattern, path.route.at(depth))
            && behind
                .iter()
                .all(|&it| self.can_share(insertion, depth + 1, it))
    }

    fn has_only_single_steps(&self, instance: usize) -> bool {
        let mut children = self.instances[instance].children.iter();
        children.all(|(edge, child)| edge.is_single() && self.has_only_single_steps(*child))
    }
}

impl Insertion<'_> {
    /// The instance that the path has at `depth`, if it shares none.
    fn new_instance(self, depth: usize) -> Instance {
        let (field, path) = (&self.fields[self.field], self.path);
        let edge = &path.route.hops[depth - 1].edge;
        let fan_out = path.fan_out().filter(|_| field.is_many());
        // A value that can always go into the object's own instance is only read from elsewhere.
        let is_only_read = field.paths.iter().any(|it| {
            it.depth() == 0
                && !it.is_reference()
                && it.variant == path.variant
                && it.route.root.discriminator().is_empty()
        });
        // An assignment that holds the targets itself holds those of one case only.
        let holds_one_case = field.paths.len() > 1
            && path.is_reference()
            && (fan_out, depth + 1) == (Some(depth), path.depth())
            && matches!(edge, Edge::Backward(_))
            && !self.is_passed_by_another(depth);
        Instance {
            edge: Some(edge.clone()),
            is_given: depth <= path.start_depth() || depth >= path.first_given_depth(),
            is_per_value: fan_out.is_some_and(|first| depth > first),
            is_private: is_only_read || holds_one_case,
            ..Instance::default()
        }
    }

    /// Whether another field goes the same way up to `depth`.
    fn is_passed_by_another(self, depth: usize) -> bool {
        let goes_along = |it: &SeparatedPath| {
            it.depth() >= depth && self.path.starts_as(it, depth, Hop::is_like)
        };
        let mut fields = self.fields.iter().enumerate();
        fields.any(|(index, it)| index != self.field && it.paths.iter().any(goes_along))
    }

    /// "visual_appearance lustre": the object, and the literal or entity of the instance at `depth`.
    /// One that holds the targets of one case is named after those.
    fn slot_name(self, depth: usize, owner: &str) -> String {
        let is_holder = self.new_instance(depth).is_private && self.path.is_reference();
        let (pattern, role) = match is_holder {
            true => (self.path.route.end(), "holder"),
            false => (self.path.route.at(depth), ""),
        };
        let entities = self.schema.spell_entities(&pattern.entities);
        let words = pattern.first_literal().unwrap_or(entities);
        format!("{owner} {words} {role}")
    }
}

/// The attributes of its last instance that a path stores its value in.
fn stored_attributes(schema: Schema<'_>, path: &ValuePath) -> Vec<AttributeId> {
    match &path.storage {
        Storage::Measure => schema.measure_attributes().map_or(Vec::new(), Vec::from),
        storage => storage.place().map_or(Vec::new(), |it| vec![it.attribute]),
    }
}

/// Whether both paths store literals in one attribute, and have none in common.
fn have_disjoint_literals(one: &ValuePath, other: &ValuePath) -> bool {
    match (&one.storage, &other.storage) {
        (Storage::Literals(place, own), Storage::Literals(at, theirs)) => {
            place == at && own.iter().all(|own| theirs.iter().all(|it| it.1 != own.1))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::object;

    #[test]
    fn paths_share_an_instance_unless_their_literals_differ() {
        let row = |name: &str, literal: &str, attribute: &str| {
            format!(
                "  attribute {name}\n    path: product.frame_of_reference[i] -> \
                 {{product_context.name = '{literal}'}} product_context.{attribute}\n"
            )
        };
        let rows = [
            row("a", "x", "discipline_type"),
            row("b", "x", "frame_of_reference.application"),
            row("c", "y", "discipline_type"),
        ];
        let fields = object(
            &format!("object part\n  element: product\n{}", rows.concat()),
            "part",
        )
        .fields;
        let slots: Vec<u16> = fields
            .iter()
            .map(|it| it.paths[0].slots[0].as_ref().unwrap().number)
            .collect();
        assert_eq!(slots, [1, 1, 3]);
    }
}
