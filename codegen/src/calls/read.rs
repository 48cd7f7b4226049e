//! The calls that read. A read stands at a set of instances, and each call moves or thins that set.

use stepmap_schema::EntityId;

use super::Calls;
use crate::pattern::{Condition, Edge, Hop, Literal, Pattern, Place};
use crate::plan::{Chosen, Field, FieldPath, Junction, Slot, Storage, TargetTest, ValueType};
use crate::vectors::{CollectVec, PushAll, Slices, grouped, joined};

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
        let routes = groups(field).map_vec(|group| self.route(field, group));
        routes.join(&ReadCall::Again)
    }

    /// Goes from a target to the instances whose `field` refers to it: the same steps, backwards.
    pub fn read_backwards(self, field: &Field) -> Vec<ReadCall> {
        let mut routes = Vec::new();
        for group in groups(field).iter().filter(|it| it[0].is_reference()) {
            // Backwards, the two ends of a branch could not be told from each other.
            if !group[0].route.branches.is_empty() {
                return Vec::new();
            }
            let mut calls = reversed(&self.route(field, group));
            calls.push(ReadCall::Take(Storage::Reference));
            routes.push(calls);
        }
        routes.join(&ReadCall::Again)
    }

    /// The kinds of target that a field's references can have, the most specific first.
    pub fn targets(self, field: &Field) -> Vec<TargetCall> {
        let mut paths = groups(field).flat_map_vec(Vec::clone);
        paths.retain(|path| path.is_reference());
        paths.map_vec(|path| self.target_call(field, path))
    }

    /// Keeps the instances like `pattern`. The instances of the `given` conditions are not the
    /// object's own, so that removing it leaves them.
    pub fn test(self, pattern: &Pattern, given: &[Hop]) -> Reading {
        let (name, mut calls) = (self.name("is", pattern), Vec::new());
        let (mut rest, mut known) = (pattern.clone(), Vec::new());
        // Where a test ends does not matter, so it simply goes on to its last neighbour.
        let is_own = |it: &mut _| matches!(it, Condition::Via(hop) if !given.contains(hop));
        while let Some(Condition::Via(last)) = rest.conditions.pop_if(is_own) {
            self.conditions(&rest, &known, given, &mut calls);
            (known, rest) = (self.edge(&[], &last.edge, &mut calls), last.pattern);
        }
        self.conditions(&rest, &known, given, &mut calls);
        Reading { name, calls }
    }

    /// Keeps the instances that can be such a target, of `field` if its Rust type counts.
    pub fn target_test(self, field: Option<&Field>, target: &TargetTest) -> Reading {
        let mut test = self.test(&target.pattern, &[]);
        test.calls = joined(object_tests(field, &target.object), test.calls);
        if let Some(object) = &target.object {
            test.name = format!("is {object}");
        }
        test
    }

    /// Goes along some hops.
    pub fn along(self, name: String, hops: &[Hop]) -> Reading {
        let mut calls = Vec::new();
        for hop in hops {
            let known = self.edge(&[], &hop.edge, &mut calls);
            self.conditions(&hop.pattern, &known, &[], &mut calls);
        }
        Reading { name, calls }
    }

    /// Words for a function about `pattern`: "has role_association group membership".
    pub fn name(self, mut verb: &str, pattern: &Pattern) -> String {
        let mut subject = pattern;
        while let ([], [Condition::Via(hop), ..]) = (&subject.entities[..], &subject.conditions[..])
        {
            (subject, verb) = (&hop.pattern, if verb == "make" { "make" } else { "has" });
        }
        let entity = subject
            .entities
            .first()
            .map(|&it| self.schema.entity(it).name());
        // A literal says more than an entity, which is named only where it is the instance's own.
        match (entity, pattern.first_literal()) {
            (Some(entity), Some(literal)) if subject == pattern => {
                format!("{verb} {entity} {literal}")
            }
            (_, Some(literal)) if !literal.is_empty() => format!("{verb} {literal}"),
            (Some(entity), None) => format!("{verb} {entity}"),
            _ if pattern.is_empty() => format!("{verb} anything"),
            _ => format!("{verb} as stated"),
        }
    }

    pub(super) fn target_call(self, field: &Field, path: &FieldPath) -> TargetCall {
        TargetCall {
            variant: field.variant_name(path.variant).to_owned(),
            test: self.target_test(Some(field), &path.target_test()),
            holder: path.slots.iter().rev().nth(1).cloned().flatten(),
        }
    }

    /// The calls for paths that differ only in their last instance.
    fn route(self, field: &Field, group: &[&FieldPath]) -> Vec<ReadCall> {
        let (path, route, is_select) = (group[0], &group[0].route, group.len() > 1);
        let (mut calls, mut known) = (Vec::new(), Vec::new());
        for depth in 0..=path.depth() {
            if depth < path.depth() || !is_select {
                self.conditions(route.at(depth), &known, &field.given, &mut calls);
            }
            for branch in route.branches.iter().filter(|it| it.to == depth) {
                let along = self.along(format!("branch of {}", field.name), &branch.hops);
                calls.push(ReadCall::Rejoins(depth - branch.from, along));
            }
            let position = path.position.filter(|it| it.0 == depth);
            calls.push_all(position.map(|it| ReadCall::SortedBy(it.1)));
            // In a select, each kind of target names its own holder.
            if depth > 0 && (!is_select || depth + 1 < path.depth()) {
                calls.push_all(path.slots[depth - 1].clone().map(ReadCall::Shared));
            }
            let is_here = |it: &Option<Junction>| it.as_ref().is_some_and(|it| it.depth == depth);
            if is_here(&path.start) {
                calls.push(ReadCall::OwnedByField);
            }
            if is_here(&path.end) {
                calls.push(ReadCall::OwnedByTarget);
            }
            if let Some(hop) = route.hops.get(depth) {
                known = self.edge(&route.at(depth).entities, &hop.edge, &mut calls);
            }
        }
        if is_select {
            let targets = group.map_vec(|path| self.target_call(field, path));
            calls.push(ReadCall::ReferencesTo(targets));
            return calls;
        } else if path.is_reference() {
            calls.append(&mut object_tests(Some(field), &path.table));
        }
        // Otherwise the point (0, 0, 0) would be one value that is found three times.
        let is_literal = matches!(path.storage, Storage::Literals(..));
        if !field.is_many() && path.ends_in_aggregate() && !is_literal {
            calls.push_all(path.storage.place().map(ReadCall::OnlyMember));
        }
        if field.variants.len() > 1 {
            calls.push(ReadCall::Variant(field.variants[path.variant].name.clone()));
        }
        let option = |(value, it): &(Chosen, Pattern)| (value.clone(), self.test(it, &field.given));
        calls.push(match &path.storage {
            Storage::Choice(options) => ReadCall::Choice(options.map_vec(option)),
            Storage::Lists(place, ty, members) => {
                ReadCall::Lists(*place, ty.clone(), self.target_test(None, members))
            }
            storage => ReadCall::Take(storage.clone()),
        });
        if path.blank_is_none {
            calls.push(ReadCall::UnlessBlank);
        }
        calls
    }

    /// Adds the call that goes along an edge. Returns what the attribute alone says of the next
    /// instance.
    ///
    /// That is not tested again: files break the schema's narrower types, and the path is still clear.
    fn edge(self, holder: &[EntityId], edge: &Edge, calls: &mut Vec<ReadCall>) -> Vec<EntityId> {
        match edge {
            &Edge::Forward(place) => {
                calls.push(ReadCall::Forward(place));
                let ty = self.schema.place_type(holder, place);
                self.schema.declared_pattern(&ty).entities
            }
            &(Edge::Backward(place) | Edge::Backing(place)) => {
                calls.push(ReadCall::Back(place));
                vec![self.schema.owner(place.attribute)]
            }
            Edge::Tree(hops) => {
                calls.push(ReadCall::Tree(self.along("one level".to_owned(), hops)));
                hops[hops.len() - 1].pattern.entities.clone()
            }
        }
    }

    /// Adds the calls that keep the instances like `asked`, and do not move.
    fn conditions(
        self,
        asked: &Pattern,
        known: &[EntityId],
        given: &[Hop],
        to: &mut Vec<ReadCall>,
    ) {
        for &entity in &asked.entities {
            if !self.schema.includes(known, entity) {
                to.push(ReadCall::Is(entity));
            }
        }
        for condition in &asked.conditions {
            let alone = |given| self.test(&condition.clone().into(), given);
            to.push(match condition {
                Condition::Exactly(entity) => ReadCall::IsExactly(*entity),
                Condition::Equals(place, literal) => ReadCall::Equals(*place, literal.clone()),
                Condition::Typed(place) => ReadCall::Typed(*place),
                Condition::Via(hop) if given.contains(hop) => ReadCall::Given(alone(&[])),
                Condition::Via(_) => ReadCall::When(alone(given)),
                Condition::Not(excluded) => ReadCall::Unless(self.test(excluded, &[])),
                Condition::Any(cases) if cases.iter().any(|it| it.pattern.is_empty()) => continue,
                Condition::Any(cases) => {
                    ReadCall::Any(cases.map_vec(|it| self.test(&it.pattern, given)))
                }
            });
        }
    }
}

/// The objects that a target must be: by its table, and by the Rust type of a user's field.
fn object_tests(field: Option<&Field>, table: &Option<String>) -> Vec<ReadCall> {
    let bound = field.map(|it| &it.bound_target).filter(|&it| it != table);
    let objects = table.iter().chain(bound.and_then(Option::as_ref));
    objects.cloned().map(ReadCall::IsObject).collect_vec()
}

/// The paths of a field. References that differ only in their target are walked once, together.
fn groups(field: &Field) -> Vec<Vec<&FieldPath>> {
    grouped(&field.paths, |first, path| {
        let before_holder = ..path.depth().saturating_sub(2);
        path.is_reference()
            && first.is_reference()
            && first.runs_with(path)
            && first.route.branches == path.route.branches
            && (&first.start, &first.end, first.position) == (&path.start, &path.end, path.position)
            && first.slots[before_holder] == path.slots[before_holder]
    })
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
        ReferencesTo(targets) => Some(Any(targets.map_vec(|it| it.test.clone()))),
        SortedBy(_) | Shared(_) | OwnedByField | OwnedByTarget | Variant(_) | Take(_) => None,
        filter => Some(filter.clone()),
    };
    calls.iter().rev().filter_map(reverse).collect_vec()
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
