//! The `WHERE` rules of defined types, applied to a stored value and to everything inside it.

use stepmap_schema::{Definition, Named, Type, TypeId};

use super::machine::{Failure, Machine};
use super::program::{Program, defined_type_in};
use super::value::{Logical, Value};

/// A rule that is false, or that could not be evaluated for the reason given.
pub(super) type Violation<'m> = (&'m str, Option<Failure>);

pub(super) fn is_constrained(program: &Program, ty: &Type) -> bool {
    defined_type_in(ty).is_some_and(|id| program.types[id.index()].is_constrained)
}

pub(super) fn violations<'m>(
    machine: &mut Machine<'m>,
    value: &Value,
    ty: &Type,
) -> Vec<Violation<'m>> {
    match ty {
        _ if value.is_unset() || !is_constrained(machine.program, ty) => Vec::new(),
        Type::Aggregate(aggregate) => value
            .members()
            .iter()
            .flat_map(|member| violations(machine, member, &aggregate.member))
            .collect(),
        Type::Named(Named::Type(id)) => {
            let name = machine.dictionary.defined_type(*id).name();
            let found = machine.deeper(|machine| Ok(of_defined_type(machine, value, *id)));
            found.unwrap_or_else(|failure| vec![(name, Some(failure))])
        }
        _ => Vec::new(),
    }
}

fn of_defined_type<'m>(machine: &mut Machine<'m>, value: &Value, id: TypeId) -> Vec<Violation<'m>> {
    let mut found = match machine.dictionary.defined_type(id).definition() {
        Definition::Alias(target) => violations(machine, value, target),
        Definition::Select(members) => of_select(machine, value, members),
        _ => Vec::new(),
    };
    for clause in &machine.program.types[id.index()].clauses {
        let subject = machine.with_array_bounds(value.clone());
        match subject.and_then(|subject| machine.test_clause(clause.routine, subject)) {
            Ok(Logical::False) => found.push((&clause.name, None)),
            Ok(_) => {}
            Err(failure) => found.push((&clause.name, Some(failure))),
        }
    }
    found
}

/// A value may belong to a select by way of several members; one that it satisfies is enough.
fn of_select<'m>(machine: &mut Machine<'m>, value: &Value, members: &[Type]) -> Vec<Violation<'m>> {
    let dictionary = machine.dictionary;
    let holds = |member: &&Type| match (value.as_instance(), member, value.ty()) {
        (Some(instance), ..) => {
            let kind = machine.kinds.get(machine.population.kind(instance));
            kind.entities
                .iter()
                .any(|&entity| dictionary.admits(member, entity))
        }
        (None, Type::Named(Named::Type(id)), Some(ty)) => {
            *id == ty || dictionary.select_members(*id).contains(&Named::Type(ty))
        }
        _ => false,
    };
    let ways: Vec<&Type> = members.iter().filter(holds).collect();
    if ways.is_empty() {
        // The value is of a type defined in terms of a member, whose rules it then inherits.
        let own = value
            .ty()
            .filter(|&ty| dictionary.select_members(ty).is_empty());
        return own.map_or_else(Vec::new, |ty| {
            violations(machine, value, &Type::Named(Named::Type(ty)))
        });
    }
    ways.into_iter()
        .map(|way| violations(machine, value, way))
        .min_by_key(Vec::len)
        .unwrap_or_default()
}
