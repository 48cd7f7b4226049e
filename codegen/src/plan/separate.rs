//! Step 3: keeps fields from reading what other fields write, and finds whose each instance is.
//!
//! ```text
//! object version
//!   element: product_definition_formation
//!   attribute part to part
//!     path: product_definition_formation.of_product -> product
//!   attribute part_name
//!     path: product_definition_formation.of_product -> product.name
//! ```
//!
//! To write `part_name`, stepmap makes no `product`: the path starts at the value of `part`. In the
//! same way a path may end through a field of its own target. And a general path skips the
//! instances that a more specific one has named. What still overlaps is read back after each write.

use super::context::Scope;
use super::count::Multiplicity;
use super::fields::TypedField;
use super::model::{Junction, Origin, SeparatedPath, Target, ValuePath, ValueType, is_same_single};
use super::overlap::{Overlap, overlap};
use crate::pattern::{Condition, Edge, Hop, Pattern, Schema};
use crate::vectors::PushAll;

/// A field whose paths keep to their own instances.
#[derive(Clone)]
pub struct SeparatedField<'t> {
    pub typed: &'t TypedField,
    pub multiplicity: Multiplicity,
    pub paths: Vec<SeparatedPath>,
}

impl SeparatedField<'_> {
    pub fn is_many(&self) -> bool {
        self.multiplicity != Multiplicity::Single
    }
}

pub fn fields<'t>(
    scope: Scope<'_>,
    typed: &'t [TypedField],
    multiplicities: &[Multiplicity],
) -> Vec<SeparatedField<'t>> {
    let (run, mut alone, mut paths) = (scope.run, Vec::new(), Vec::new());
    for (index, field) in typed.iter().enumerate() {
        alone.push(within_field(scope, field, multiplicities[index]));
        if field.origin != Origin::Kind {
            paths.push_all((0..field.paths.len()).map(|path| (index, path)));
        }
    }
    let mut fields = alone.clone();
    for &(field, path) in &paths {
        let (reader, is_many) = (&alone[field].paths[path], alone[field].is_many());
        // One row can overlap every other, so those are named in one warning.
        let (mut skipped, mut same) = (Vec::new(), Vec::new());
        for &(other, other_path) in paths.iter().filter(|it| it.0 != field) {
            let writer = &alone[other].paths[other_path];
            match remedy(scope.schema, reader, writer, is_many) {
                Some(Remedy::Skip(depth, pattern)) => {
                    let reader = &mut fields[field].paths[path].value;
                    exclude(scope.schema, reader, depth, pattern);
                    skipped.push(&typed[other].name);
                }
                Some(Remedy::StartAtTarget(depth)) => {
                    let start = &mut fields[other].paths[other_path].start;
                    if start.as_ref().is_none_or(|start| start.depth < depth) {
                        let field = typed[field].name.clone();
                        *start = Some(Junction { depth, field });
                    }
                }
                Some(Remedy::Agree) => same.push(&typed[other].name),
                None => {}
            }
        }
        if let Some(names) = listed(skipped) {
            let message = format!(
                "this path also reaches the instances of {names}, which a more specific row maps"
            );
            run.warn(reader, OVERLAP, message, "they are left to that row");
        }
        if let Some(names) = listed(same) {
            let message = format!("this path also reaches the value of {names}");
            let cost = "a write in which they disagree is an error";
            run.warn(reader, OVERLAP, message, cost);
        }
    }
    for path in fields.iter().flat_map(|field| &field.paths) {
        if let Some(Junction { field, .. }) = &path.start {
            let message = format!("this path runs through the value of `{field}`");
            let help = format!("give `{field}` whenever you give this");
            run.warn(path, ("needs-other-attribute", &help), message, NEEDS_ONE);
        }
    }
    fields
}

const OVERLAP: (&str, &str) = (
    "overlapping-rows",
    "if that is not meant, add a condition that tells the paths apart",
);
const NEEDS_ONE: &str = "without one, writing it is an error";

fn listed(mut names: Vec<&String>) -> Option<String> {
    names.dedup();
    (!names.is_empty()).then(|| crate::diagnostic::listed(&names))
}

/// Makes a path skip the instances at `depth` that are like `pattern`.
fn exclude(schema: Schema<'_>, path: &mut ValuePath, depth: usize, pattern: Pattern) {
    schema.add(path.route.at_mut(depth), Condition::Not(pattern.clone()));
    if depth == path.depth() {
        schema.add(&mut path.known_end, Condition::Not(pattern));
    }
}

/// What can be settled without a look at the other fields.
fn within_field<'t>(
    scope: Scope<'_>,
    typed: &'t TypedField,
    multiplicity: Multiplicity,
) -> SeparatedField<'t> {
    let is_single = multiplicity == Multiplicity::Single;
    let mut own = typed.paths.clone();
    if is_single {
        own.iter_mut().for_each(|it| narrow_to_condition(scope, it));
    }
    let mut paths = Vec::new();
    for mut value in between_variants(scope, typed, &own, is_single) {
        if is_single {
            skip_own_start(scope.schema, &mut value);
        }
        let (start, end) = (
            None,
            end_of(scope, &value, &typed.variants[value.variant].ty),
        );
        paths.push(SeparatedPath { value, start, end });
    }
    SeparatedField {
        typed,
        multiplicity,
        paths,
    }
}

/// A single value in an instance that a condition of the object calls for is in that very instance.
fn narrow_to_condition(scope: Scope<'_>, path: &mut ValuePath) {
    for asked in scope.own.neighbours().filter(|hop| !hop.edge.is_single()) {
        if let (false, [own]) = (path.is_reference(), &mut path.route.hops[..])
            && asked.edge == own.edge
            && scope.schema.implies(&asked.pattern, &own.pattern)
        {
            own.pattern = asked.pattern.clone();
            scope.schema.merge(&mut path.known_end, &asked.pattern);
        }
    }
}

/// Where one path of a field goes on from the target of another, only one of them gives a value.
fn between_variants(
    scope: Scope<'_>,
    field: &TypedField,
    paths: &[ValuePath],
    is_single: bool,
) -> Vec<ValuePath> {
    let (schema, mut separated) = (scope.schema, paths.to_vec());
    let name = |path: &ValuePath| &field.variants[path.variant].name;
    for (short_index, short) in paths.iter().enumerate() {
        let depth = short.depth();
        for (long_index, long) in paths.iter().enumerate() {
            if !short.is_reference() || depth == 0 || long.depth() <= depth {
                continue;
            }
            let passed = long.route.at(depth);
            let mut hops = short.route.hops.iter().zip(&long.route.hops);
            let may_meet = hops.all(|(own, theirs)| {
                own.edge == theirs.edge && !schema.conflicts(&own.pattern, &theirs.pattern)
            }) && !schema.conflicts(&short.known_end, passed);
            let onward = schema.chain(&long.route.hops[depth..]);
            let is_intermediate = || overlap(schema, short, long) == Some(Overlap::Intermediate);
            if may_meet && schema.implies(&short.known_end, &onward) {
                let target = schema.difference(&short.known_end, passed);
                if !target.is_empty() {
                    exclude(schema, &mut separated[long_index], depth, target);
                    let message = format!("this path leads on from every `{}`", name(short));
                    let cost = "such a target is left to its own row";
                    scope.run.warn(long, OVERLAP, message, cost);
                }
            } else if may_meet && is_single || is_intermediate() {
                let leads_on = schema.difference(&schema.both(passed, &onward), short.route.end());
                exclude(schema, &mut separated[short_index], depth, leads_on);
                let message = format!("the path to a `{}` passes such a target", name(long));
                let cost = "one that leads on there is left to that row";
                scope.run.warn(short, OVERLAP, message, cost);
            }
        }
    }
    separated
}

/// A path that enters an aggregate by one member and leaves it by any means another member.
fn skip_own_start(schema: Schema<'_>, path: &mut ValuePath) {
    let [.., start, inward, outward] = &path.route.hops[..] else {
        return;
    };
    let turns_back = Some(&inward.edge) == outward.edge.forward().map(Edge::Backward).as_ref();
    let distinction = schema.difference(&start.pattern.discriminator(), &outward.pattern);
    if turns_back && distinction.has_literal() && schema.implies(&start.pattern, &outward.pattern) {
        exclude(schema, path, path.depth(), distinction);
    }
}

/// Where a path starts to run backwards through something that its target has already.
fn end_of(scope: Scope<'_>, path: &ValuePath, ty: &ValueType) -> Option<Junction> {
    let (run, last) = (scope.run, path.depth());
    let target = match ty {
        ValueType::Reference(Target::Object(target)) => run.index_of(target),
        _ => None,
    };
    let rows = target.map_or(&[][..], |it| run.rows(it));
    for row in rows.iter().filter(|row| !row.row.targets.is_empty()) {
        for route in row.routes.iter().filter(|it| it.value.is_none()) {
            if let Some(depth @ 1..) = last.checked_sub(route.hops.len())
                && let Some(back) = path.route.reversed(depth, last)
                && have_same_role(scope.schema, &back, &route.hops)
            {
                let field = row.row.attribute.clone();
                let message = format!("this path runs through the target's `{field}`");
                let help = format!("give the target its `{field}` first");
                run.warn(path, ("needs-other-attribute", &help), message, NEEDS_ONE);
                return Some(Junction { depth, field });
            }
        }
    }
    let (depth, place) = path.fixed_by_target()?;
    let field = scope.schema.attribute(place.attribute).name().to_owned();
    Some(Junction { depth, field })
}

/// Whether two chains have the same steps and name a role on the way, up to their last instances.
fn have_same_role(schema: Schema<'_>, own: &[Hop], theirs: &[Hop]) -> bool {
    let ([own @ .., last], [theirs @ .., their_last]) = (own, theirs) else {
        return false;
    };
    own.len() == theirs.len()
        && own.iter().zip(theirs).all(|(own, it)| own.is_like(it))
        && own.iter().any(|hop| hop.pattern.has_literal())
        && last.edge == their_last.edge
        && !last.pattern.has_literal()
        && !schema.conflicts(&last.pattern, &their_last.pattern)
}

/// What keeps a reading path from taking what a writing path of another field makes.
enum Remedy {
    /// The reader skips what is like this at this depth.
    Skip(usize, Pattern),
    /// The writer starts at the reader's target, which is at this depth.
    StartAtTarget(usize),
    /// Nothing does: both have one value.
    Agree,
}

fn remedy(
    schema: Schema<'_>,
    reader: &SeparatedPath,
    writer: &SeparatedPath,
    reads_many: bool,
) -> Option<Remedy> {
    let found = overlap(schema, reader, writer);
    let is_intermediate = found == Some(Overlap::Intermediate);
    let may_pass =
        reader.is_reference() && !schema.conflicts(&reader.route.root, &writer.route.root);
    // Single steps take the writer through the very instance that the caller gives the reader.
    let given = Some(reader.first_given_depth()).filter(|&given| {
        may_pass
            && (1..writer.first_given_depth()).contains(&given)
            && reader.starts_as(writer, given, is_same_single)
    });
    if (is_intermediate || found == Some(Overlap::SameValue) && !reads_many)
        && given.is_none()
        && let Some((depth, pattern)) = distinction(schema, reader, writer)
    {
        return Some(Remedy::Skip(depth, pattern));
    }
    let depth = given.unwrap_or(reader.depth());
    let passes_role = || {
        may_pass
            && writer.depth() > depth
            && have_same_role(schema, &writer.route.hops[..depth], &reader.route.hops)
    };
    if (given.is_some() || is_intermediate || passes_role())
        && writer.end.as_ref().is_none_or(|end| end.depth > depth)
    {
        return Some(Remedy::StartAtTarget(depth));
    }
    let is_same = found == Some(Overlap::SameValue)
        && schema.implies(&writer.known_end, &reader.known_end.discriminator());
    is_same.then_some(Remedy::Agree)
}

/// The first instance at which the path that has `made` it asks for more than the one to `read` it, and what it asks.
fn distinction(schema: Schema<'_>, read: &ValuePath, made: &ValuePath) -> Option<(usize, Pattern)> {
    // Up to the first step that can reach several, both paths are at the same instance.
    let first = 1 + read.route.hops.iter().position(|it| !it.edge.is_single())?;
    let last = read.depth().min(made.depth());
    let extra = |depth: usize| {
        let asked = made.route.at(depth).discriminator();
        (depth, schema.difference(&asked, read.route.at(depth)))
    };
    // The reader's target may be of any subtype, so only a literal sets it apart.
    let last_own = last - usize::from(read.is_reference() && last == read.depth());
    let by_literal = (first..=last).map(extra).find(|(_, it)| it.has_literal());
    by_literal.or_else(|| (first..=last_own).map(extra).find(|(_, it)| !it.is_empty()))
}

#[cfg(test)]
mod tests {
    use crate::testing::{ap214, object};

    #[test]
    fn a_path_through_the_target_of_another_field_starts_there() {
        let map = "object version\n  element: product_definition_formation\n  \
            attribute part to part\n    path: product_definition_formation.of_product -> product\n  \
            attribute part_name\n    path: product_definition_formation.of_product -> product.name";
        let start = object(map, "version").fields[1].paths[0]
            .start
            .clone()
            .unwrap();
        assert_eq!((start.depth, &*start.field), (1, "part"));
    }

    #[test]
    fn a_general_path_skips_what_a_specific_one_names() {
        let context = "path: product.frame_of_reference[i] -> product_context";
        let map = format!(
            "object part\n  element: product\n  attribute any\n    count: optional\n    {context}.name\n  \
             attribute first\n    {context} {{product_context.discipline_type = 'a'}} product_context.name"
        );
        let end = object(&map, "part").fields[0].paths[0].route.end().clone();
        assert_eq!(
            ap214().spell(&end),
            "product_context {discipline_type != 'a'}"
        );
    }
}
