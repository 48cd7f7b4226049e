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
    pub children: Vec<usize>,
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
        obstacles: Vec<Vec<Option<String>>>,
    ) -> Self {
        let (schema, mut pattern) = (scope.schema, scope.own.clone());
        // Where the cases differ only in one neighbour, the choice is about that neighbour.
        scope
            .own
            .choices()
            .for_each(|cases| schema.merge(&mut pattern, &schema.any_of(cases)));
        let mut tree = Self {
            instances: vec![Instance {
                pattern,
                ..Instance::default()
            }],
            paths: Vec::new(),
        };
        for (field, separated) in fields.iter().enumerate() {
            let owner = &scope.run.table(separated.typed.owner).name;
            let paths = separated.paths.iter().enumerate().map(|(index, path)| {
                let obstacle = obstacles.get(field).and_then(|it| it[index].clone());
                obstacle.map_or_else(
                    || {
                        Ok(tree.insert(
                            Insertion {
                                schema,
                                fields,
                                field,
                                path,
                            },
                            owner,
                        ))
                    },
                    Err,
                )
            });
            let paths = paths.collect();
            tree.paths.push(paths);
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
    pub fn children_by<'t>(
        &'t self,
        parent: usize,
        edge: &'t Edge,
    ) -> impl Iterator<Item = usize> + 't {
        let children = self.instances[parent].children.iter().copied();
        children.filter(move |&child| self.instances[child].edge.as_ref() == Some(edge))
    }

    /// The child that a single step leads to; of two, the one that the object makes itself.
    pub fn child(&self, parent: usize, edge: &Edge) -> Option<usize> {
        self.children_by(parent, edge)
            .min_by_key(|&it| self.instances[it].is_given)
            .filter(|_| edge.is_single())
    }

    /// What is known of an instance once the fields that pass it are written.
    pub fn written(&self, schema: Schema<'_>, instance: usize) -> Pattern {
        let own = &self.instances[instance];
        let mut pattern = own.pattern.keeping(|it| !matches!(it, Condition::Via(_)));
        pattern
            .conditions
            .extend(own.children.iter().filter_map(|&child| {
                let next =
                    schema.both(&self.instances[child].pattern, &self.written(schema, child));
                Some(Condition::Via(Hop::new(
                    self.instances[child].edge.clone()?,
                    next,
                )))
            }));
        pattern
    }

    /// Adds a path of a field of `owner`, and returns its instance at each depth.
    fn insert(&mut self, insertion: Insertion<'_>, owner: &str) -> Vec<usize> {
        let (
            Insertion {
                schema,
                field,
                path,
                ..
            },
            mut passed,
        ) = (insertion, vec![ROOT]);
        for (depth, hop) in (1..).zip(&path.route.hops) {
            let (parent, new) = (passed[depth - 1], insertion.new_instance(depth));
            let can_be_it = |&child: &usize| {
                let other = &self.instances[child];
                let is_apart = |it: &Instance| it.is_per_value || it.is_private;
                other.is_given == new.is_given
                    && match hop.edge.is_single() {
                        true => {
                            other.is_per_value == new.is_per_value
                                && !schema.conflicts(&other.pattern, &hop.pattern)
                        }
                        false => {
                            !is_apart(&new)
                                && !is_apart(other)
                                && self.can_share(insertion, depth, child)
                        }
                    }
            };
            let known = self.children_by(parent, &hop.edge).find(can_be_it);
            let child = known.unwrap_or(self.instances.len());
            if known.is_none() {
                let number = u16::try_from(child)
                    .ok()
                    .filter(|_| !hop.edge.is_single() && !new.is_per_value && !new.is_given);
                let slot = number.map(|number| Slot {
                    number,
                    name: insertion.slot_name(depth, owner),
                });
                self.instances.push(Instance { slot, ..new });
                self.instances[parent].children.push(child);
            }
            schema.merge(&mut self.instances[child].pattern, &hop.pattern);
            passed.push(child);
        }
        for &instance in &passed {
            if !self.instances[instance].users.contains(&field) {
                self.instances[instance].users.push(field);
            }
        }
        let values = stored_attributes(schema, path)
            .into_iter()
            .map(|it| (it, field));
        self.instances[passed[path.depth()]].values.extend(values);
        // A branch makes its instances as a condition does, but it sets an attribute at each end.
        for Branch { from, to, hops } in &path.route.branches {
            let first = hops[0].edge.forward().map(|it| (passed[*from], it));
            for (at, place) in first.into_iter().chain(
                hops[hops.len() - 1]
                    .edge
                    .backward()
                    .map(|it| (passed[*to], it)),
            ) {
                self.instances[at].values.push((place.attribute, field));
            }
        }
        passed
    }

    /// Whether the instance at `depth` of a path can be `instance`, as far as single steps lead on.
    fn can_share(&self, insertion: Insertion<'_>, depth: usize, instance: usize) -> bool {
        let (
            Insertion {
                schema,
                fields,
                field,
                path,
            },
            other,
        ) = (insertion, &self.instances[instance]);
        let (own, theirs) = (
            path.route.at(depth).discriminator(),
            other.pattern.discriminator(),
        );
        let rest = &path.route.hops[depth..];
        // Only one alternative of a field is written at a time, so they cannot get in each other's way.
        let is_alternative = other.users == [field];
        let is_target = rest.is_empty() && path.is_reference();
        if is_target || other.is_given {
            return other.is_given
                && (is_alternative || own == theirs && (is_target || path.start.is_some()));
        }
        let stored_there = other
            .values
            .iter()
            .flat_map(|&(_, user)| &fields[user].paths);
        if rest.is_empty()
            && stored_there
                .into_iter()
                .any(|it| have_disjoint_literals(path, it))
        {
            return false;
        }
        if own != theirs {
            // The less specific path would read both instances anyway, unless it goes on to a third.
            let reads_both = schema.implies(&theirs, &own)
                && rest.iter().all(|hop| hop.edge.is_single())
                || schema.implies(&own, &theirs) && self.has_only_single_steps(instance);
            let is_used = |attribute: AttributeId| {
                theirs.compares(attribute)
                    || other
                        .values
                        .iter()
                        .any(|&(it, user)| it == attribute && user != field)
            };
            let needs_same_attribute = rest.is_empty()
                && stored_attributes(schema, path).into_iter().any(is_used)
                || other
                    .values
                    .iter()
                    .any(|&(attribute, _)| own.compares(attribute));
            if !reads_both || needs_same_attribute {
                return false;
            }
        }
        let next = rest
            .first()
            .filter(|next| next.edge.is_single() && !is_alternative);
        let mut behind = next
            .into_iter()
            .flat_map(|next| self.children_by(instance, &next.edge));
        !schema.conflicts(&other.pattern, path.route.at(depth))
            && behind.all(|child| self.can_share(insertion, depth + 1, child))
    }

    fn has_only_single_steps(&self, instance: usize) -> bool {
        self.instances[instance].children.iter().all(|&child| {
            self.instances[child]
                .edge
                .as_ref()
                .is_some_and(Edge::is_single)
                && self.has_only_single_steps(child)
        })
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
            is_given: path.start.as_ref().is_some_and(|it| depth <= it.depth)
                || depth >= path.first_given_depth(),
            is_per_value: fan_out.is_some_and(|first| depth > first),
            is_private: is_only_read || holds_one_case,
            ..Instance::default()
        }
    }

    /// Whether another field goes the same way up to `depth`.
    fn is_passed_by_another(self, depth: usize) -> bool {
        let others = self
            .fields
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != self.field);
        let own = &self.path.route.hops[..depth];
        others.flat_map(|(_, it)| &it.paths).any(|other| {
            other.depth() >= depth
                && own
                    .iter()
                    .zip(&other.route.hops)
                    .all(|(own, theirs)| own.is_like(theirs))
        })
    }

    /// "visual_appearance lustre": the object, and the literal or entity of the instance at `depth`.
    /// One that holds the targets of one case is named after those.
    fn slot_name(self, depth: usize, owner: &str) -> String {
        let is_holder = self.new_instance(depth).is_private && self.path.is_reference();
        let pattern = self
            .path
            .route
            .at(if is_holder { self.path.depth() } else { depth });
        let words = pattern
            .first_literal()
            .unwrap_or_else(|| self.schema.spell_entities(&pattern.entities));
        format!("{owner} {words} {}", if is_holder { "holder" } else { "" })
    }
}

/// The attributes of its last instance that a path stores its value in.
fn stored_attributes(schema: Schema<'_>, path: &ValuePath) -> Vec<AttributeId> {
    match schema
        .measure_attributes()
        .filter(|_| path.storage == Storage::Measure)
    {
        Some(attributes) => attributes.into(),
        None => path
            .storage
            .place()
            .iter()
            .map(|place| place.attribute)
            .collect(),
    }
}

/// Whether both paths store literals in one attribute, and have none in common.
fn have_disjoint_literals(one: &ValuePath, other: &ValuePath) -> bool {
    let (Storage::Literals(place, own), Storage::Literals(at, theirs)) =
        (&one.storage, &other.storage)
    else {
        return false;
    };
    place == at
        && own
            .iter()
            .all(|(_, literal)| theirs.iter().all(|(_, it)| it != literal))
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
