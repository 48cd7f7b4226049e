//! The calls that read. A read stands at a set of instances, and each call moves or thins that set.

use stepmap_schema::EntityId;

use super::Calls;
use crate::pattern::{Condition, Edge, Hop, Literal, Pattern, Place};
use crate::plan::{Chosen, Field, FieldPath, Slot, Storage, TargetTest, ValueType};

/// Calls that are passed to another as one function, mostly to test an instance.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// Words to name the function by.
    pub name: String,
    /// What it does.
    pub calls: Vec<ReadCall>,
}

/// One kind of target of a select.
#[derive(Clone, Debug, PartialEq)]
pub struct TargetCall {
    /// Its variant.
    pub variant: String,
    /// Keeps the instances that are such a target.
    pub test: Reading,
    /// The instance that holds targets of this kind, if they share one.
    pub holder: Option<Slot>,
}

/// A call of the method of `stepmap::rt::Walk` that has this name.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the runtime documents its methods")]
pub enum ReadCall {
    Again,
    Forward(Place),
    Back(Place),
    Tree(Reading),
    Is(EntityId),
    IsExactly(EntityId),
    Equals(Place, Literal),
    Typed(Place),
    When(Reading),
    Given(Reading),
    Unless(Reading),
    Any(Vec<Reading>),
    IsObject(String),
    SortedBy(Place),
    Shared(Slot),
    OwnedByField,
    OwnedByTarget,
    Rejoins(usize, Reading),
    OnlyMember(Place),
    Variant(String),
    ReferencesTo(Vec<TargetCall>),
    Choice(Vec<(Chosen, Reading)>),
    Lists(Place, ValueType, Reading),
    /// The method that takes a value from this storage, which is no choice and no list.
    Take(Storage),
    UnlessBlank,
}

impl Calls<'_> {
    /// Reads the values of a field.
    pub fn read(self, field: &Field) -> Vec<ReadCall> {
        let routes: Vec<_> = groups(field)
            .iter()
            .map(|group| self.route(field, group))
            .collect();
        routes.join(&ReadCall::Again)
    }

    /// Goes from a target to the instances whose `field` refers to it: the same steps, backwards.
    pub fn read_backwards(self, field: &Field) -> Vec<ReadCall> {
        let mut groups = groups(field);
        groups.retain(|group| group[0].is_reference());
        // Backwards, the two ends of a branch could not be told from each other.
        if groups
            .iter()
            .any(|group| !group[0].route.branches.is_empty())
        {
            return Vec::new();
        }
        let backwards = |group: &Vec<_>| {
            [
                reversed(&self.route(field, group)),
                vec![ReadCall::Take(Storage::Reference)],
            ]
            .concat()
        };
        groups
            .iter()
            .map(backwards)
            .collect::<Vec<_>>()
            .join(&ReadCall::Again)
    }

    /// The kinds of target that a field's references can have, the most specific first.
    pub fn targets(self, field: &Field) -> Vec<TargetCall> {
        let references = groups(field)
            .into_iter()
            .flatten()
            .filter(|path| path.is_reference());
        references
            .map(|path| self.target_call(field, path))
            .collect()
    }

    /// Keeps the instances like `pattern`. The instances of the `given` conditions are not the
    /// object's own, so that removing it leaves them.
    pub fn test(self, pattern: &Pattern, given: &[Hop]) -> Reading {
        Reading {
            name: self.name("is", pattern),
            calls: self.test_calls(pattern, &[], given),
        }
    }

    /// Keeps the instances that can be such a target, of `field` if its Rust type counts.
    pub fn target_test(self, field: Option<&Field>, target: &TargetTest) -> Reading {
        let mut test = self.test(&target.pattern, &[]);
        test.calls
            .splice(0..0, object_tests(field, target.object.as_ref()));
        target
            .object
            .iter()
            .for_each(|object| test.name = format!("is {object}"));
        test
    }

    /// Goes along some hops.
    pub fn along(self, name: String, hops: &[Hop]) -> Reading {
        let calls = hops.iter().flat_map(|hop| {
            let (step, known) = self.edge(&[], &hop.edge);
            [step]
                .into_iter()
                .chain(self.conditions(&hop.pattern, &known, &[]))
        });
        Reading {
            name,
            calls: calls.collect(),
        }
    }

    /// Words for a function about `pattern`: "has role_association group membership".
    pub fn name(self, verb: &str, pattern: &Pattern) -> String {
        let (mut subject, mut verb) = (pattern, verb);
        while let ([], Some(Condition::Via(hop))) =
            (&subject.entities[..], subject.conditions.first())
        {
            (subject, verb) = (&hop.pattern, if verb == "make" { "make" } else { "has" });
        }
        let entity = subject
            .entities
            .first()
            .map(|&it| self.schema.entity(it).name().to_owned());
        // A literal says more than an entity, which is named only where it is the instance's own.
        let entity =
            entity.filter(|_| std::ptr::eq(subject, pattern) || pattern.first_literal().is_none());
        match entity
            .into_iter()
            .chain(pattern.first_literal())
            .collect::<Vec<_>>()
            .join(" ")
        {
            words if !words.is_empty() => format!("{verb} {words}"),
            _ if pattern.is_empty() => format!("{verb} anything"),
            _ => format!("{verb} as stated"),
        }
    }

    fn target_call(self, field: &Field, path: &FieldPath) -> TargetCall {
        TargetCall {
            variant: field.variant_name(path.variant).to_owned(),
            test: self.target_test(Some(field), &path.target_test()),
            holder: path.slots.iter().rev().nth(1).cloned().flatten(),
        }
    }

    /// The calls for paths that differ only in their last instance.
    fn route(self, field: &Field, group: &[&FieldPath]) -> Vec<ReadCall> {
        let (path, is_select) = (group[0], group.len() > 1);
        let mut calls = Vec::new();
        for depth in 0..=path.depth() {
            let step = depth.checked_sub(1);
            let (call, known) = step
                .map(|it| self.edge(&path.route.at(it).entities, &path.route.hops[it].edge))
                .unzip();
            calls.extend(call);
            if depth < path.depth() || !is_select {
                calls.extend(self.conditions(
                    path.route.at(depth),
                    &known.unwrap_or_default(),
                    &field.given,
                ));
            }
            for branch in path.route.branches.iter().filter(|it| it.to == depth) {
                calls.push(ReadCall::Rejoins(
                    depth - branch.from,
                    self.along(format!("branch of {}", field.name), &branch.hops),
                ));
            }
            calls.extend(
                path.position
                    .filter(|it| it.0 == depth)
                    .map(|it| ReadCall::SortedBy(it.1)),
            );
            // In a select, each kind of target names its own holder.
            let slot = step
                .filter(|_| !is_select || depth + 1 < path.depth())
                .and_then(|it| path.slots[it].clone());
            calls.extend(slot.map(ReadCall::Shared));
            calls.extend(
                path.start
                    .iter()
                    .filter(|it| it.depth == depth)
                    .map(|_| ReadCall::OwnedByField),
            );
            calls.extend(
                path.end
                    .iter()
                    .filter(|it| it.depth == depth)
                    .map(|_| ReadCall::OwnedByTarget),
            );
        }
        if is_select {
            calls.push(ReadCall::ReferencesTo(
                group
                    .iter()
                    .map(|path| self.target_call(field, path))
                    .collect(),
            ));
            return calls;
        }
        calls
            .extend(object_tests(Some(field), path.table.as_ref()).filter(|_| path.is_reference()));
        // Otherwise the point (0, 0, 0) would be one value that is found three times.
        let is_one_of_many = !field.is_many()
            && path.ends_in_aggregate()
            && !matches!(path.storage, Storage::Literals(..));
        calls.extend(
            path.storage
                .place()
                .filter(|_| is_one_of_many)
                .map(ReadCall::OnlyMember),
        );
        calls.extend(
            (field.variants.len() > 1)
                .then(|| ReadCall::Variant(field.variants[path.variant].name.clone())),
        );
        calls.push(match &path.storage {
            Storage::Choice(options) => ReadCall::Choice(
                options
                    .iter()
                    .map(|(value, it)| (value.clone(), self.test(it, &field.given)))
                    .collect(),
            ),
            Storage::Lists(place, ty, members) => {
                ReadCall::Lists(*place, ty.clone(), self.target_test(None, members))
            }
            storage => ReadCall::Take(storage.clone()),
        });
        calls.extend(path.blank_is_none.then_some(ReadCall::UnlessBlank));
        calls
    }

    /// The call that goes along an edge, and what the attribute alone says of the next instance.
    ///
    /// That is not tested again: files break the schema's narrower types, and the path is still clear.
    fn edge(self, holder: &[EntityId], edge: &Edge) -> (ReadCall, Vec<EntityId>) {
        let schema = self.schema;
        match edge {
            &Edge::Forward(place) => (
                ReadCall::Forward(place),
                schema
                    .declared_pattern(&schema.place_type(holder, place))
                    .entities,
            ),
            &(Edge::Backward(place) | Edge::Backing(place)) => {
                (ReadCall::Back(place), vec![schema.owner(place.attribute)])
            }
            Edge::Tree(hops) => {
                let known = hops.last().map(|hop| hop.pattern.entities.clone());
                (
                    ReadCall::Tree(self.along("one level".to_owned(), hops)),
                    known.unwrap_or_default(),
                )
            }
        }
    }

    /// The calls that keep the instances like `pattern`, and do not move.
    fn conditions(self, pattern: &Pattern, known: &[EntityId], given: &[Hop]) -> Vec<ReadCall> {
        let entities = pattern
            .entities
            .iter()
            .copied()
            .filter(|&it| !self.schema.includes(known, it));
        let conditions = pattern.conditions.iter().filter_map(|condition| {
            Some(match condition {
                Condition::Exactly(entity) => ReadCall::IsExactly(*entity),
                Condition::Equals(place, literal) => ReadCall::Equals(*place, literal.clone()),
                Condition::Typed(place) => ReadCall::Typed(*place),
                Condition::Via(hop) if given.contains(hop) => {
                    ReadCall::Given(self.test(&condition.clone().into(), &[]))
                }
                Condition::Via(_) => ReadCall::When(self.test(&condition.clone().into(), given)),
                Condition::Not(excluded) => ReadCall::Unless(self.test(excluded, &[])),
                Condition::Any(cases) if cases.iter().any(|it| it.pattern.is_empty()) => {
                    return None;
                }
                Condition::Any(cases) => ReadCall::Any(
                    cases
                        .iter()
                        .map(|it| self.test(&it.pattern, given))
                        .collect(),
                ),
            })
        });
        entities.map(ReadCall::Is).chain(conditions).collect()
    }

    /// Where a test ends does not matter, so it simply goes on to its last neighbour.
    fn test_calls(self, pattern: &Pattern, known: &[EntityId], given: &[Hop]) -> Vec<ReadCall> {
        let mut rest = pattern.clone();
        let last = rest
            .conditions
            .pop_if(|it| matches!(it, Condition::Via(hop) if !given.contains(hop)));
        let mut calls = self.conditions(&rest, known, given);
        if let Some(Condition::Via(last)) = last {
            let (step, known) = self.edge(&[], &last.edge);
            calls.push(step);
            calls.extend(self.test_calls(&last.pattern, &known, given));
        }
        calls
    }
}

/// The objects that a target must be: by its table, and by the Rust type of a user's field.
fn object_tests<'f>(
    field: Option<&'f Field>,
    table: Option<&'f String>,
) -> impl Iterator<Item = ReadCall> + 'f {
    let bound = field
        .and_then(|it| it.bound_target.as_ref())
        .filter(|&it| Some(it) != table);
    table
        .into_iter()
        .chain(bound)
        .cloned()
        .map(ReadCall::IsObject)
}

/// The paths of a field. References that differ only in their target are walked once, together.
fn groups(field: &Field) -> Vec<Vec<&FieldPath>> {
    let mut groups: Vec<Vec<&FieldPath>> = Vec::new();
    for path in &field.paths {
        let before_holder = ..path.depth().saturating_sub(2);
        let is_like = |first: &FieldPath| {
            path.is_reference()
                && first.is_reference()
                && first.runs_with(path)
                && first.route.branches == path.route.branches
                && (&first.start, &first.end, first.position)
                    == (&path.start, &path.end, path.position)
                && first.slots[before_holder] == path.slots[before_holder]
        };
        match groups.iter_mut().find(|group| is_like(group[0])) {
            Some(group) => group.push(path),
            None => groups.push(vec![path]),
        }
    }
    groups
}

/// The moves and filters of a route, from its end to its start.
fn reversed(calls: &[ReadCall]) -> Vec<ReadCall> {
    use ReadCall::*;
    let reverse = |call: &ReadCall| match call {
        Forward(place) => Some(Back(*place)),
        Back(place) => Some(Forward(*place)),
        Tree(level) => Some(Tree(Reading {
            name: "one level back".to_owned(),
            calls: reversed(&level.calls),
        })),
        ReferencesTo(targets) => Some(Any(targets.iter().map(|it| it.test.clone()).collect())),
        SortedBy(_) | Shared(_) | OwnedByField | OwnedByTarget | Variant(_) | Take(_) => None,
        filter => Some(filter.clone()),
    };
    calls.iter().rev().filter_map(reverse).collect()
}

#[cfg(test)]
mod tests {
    use super::ReadCall::*;
    use super::*;
    use crate::testing::{ap214, field};

    #[test]
    fn a_reference_is_found_backwards_by_the_same_steps() {
        let field = field(
            "action",
            "action.chosen_method -> action_method {action_method.name = 'a'}",
        );
        let calls = Calls::new(ap214());
        assert!(matches!(
            calls.read(&field)[..],
            [Forward(_), Equals(..), Take(_)]
        ));
        assert!(matches!(
            calls.read_backwards(&field)[..],
            [Equals(..), Back(_), Take(_)]
        ));
    }
}
