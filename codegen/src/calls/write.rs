//! Which steps write a value: a chain of `if` and `else if` over the writes of a field.
//!
//! A group's elements have six writes, which differ only in what they accept and in the assignment
//! that holds them. They become one arm with a table of six targets.

use stepmap_schema::{EntityId, Order};

use super::Calls;
use super::read::{Reading, TargetCall};
use crate::pattern::{Edge, Literal, Pattern, Place};
use crate::plan::{Field, FieldPath, Step, Storage, Write};
use crate::vectors::{CollectVec, Slices, joined};

/// How the values of a field are written.
#[derive(Debug)]
pub struct Dispatch {
    /// Whether false is written as nothing, since true is the presence of instances.
    pub skips_false: bool,
    /// For a variant, a text that its target gets first if it has a blank there.
    pub labels: Vec<(String, Place, Literal)>,
    /// The first arm that takes the value writes it. If none does, the value is rejected.
    pub arms: Vec<Arm>,
}

/// The steps for some values.
#[derive(Debug)]
pub struct Arm {
    /// It takes a value that meets one of these.
    pub when: Vec<When>,
    /// A target that is one of these must be given as that variant.
    pub rivals: Vec<TargetCall>,
    /// Whether an empty text is refused, since it would read back as none.
    pub refuses_blank: bool,
    /// The index of a step backwards whose slot is the holder of the target that was taken.
    pub to_holder: Option<usize>,
    /// What to do.
    pub steps: Vec<Step>,
}

/// What must all hold of a value and its object.
#[derive(Clone, Debug, PartialEq)]
pub struct When {
    /// The value's variant, unless this is empty or there are targets.
    pub variant: String,
    /// The value is one of these targets, unless there are none.
    pub targets: Vec<TargetCall>,
    /// Whether a target that fits an earlier entry of another variant is refused.
    pub takes_first_only: bool,
    /// The object's instance passes this test.
    pub guard: Option<Reading>,
    /// The file's schema has these entities.
    pub needs: Vec<EntityId>,
}

impl TargetCall {
    fn kind(&self) -> (&str, &Reading) {
        (&self.variant, &self.test)
    }
}

impl When {
    /// Whether it holds of every value.
    pub fn is_always(&self) -> bool {
        self.variant.is_empty()
            && self.targets.is_empty()
            && self.guard.is_none()
            && self.needs.is_empty()
    }
}

impl Calls<'_> {
    /// Writes the values of a field.
    pub fn write(self, field: &Field) -> Dispatch {
        let (mut arms, mut guards, mut labels) = (Vec::<Arm>::new(), Vec::new(), Vec::new());
        let mut tried: Vec<When> = Vec::new();
        for (index, write) in field.writes.iter().enumerate() {
            let variant = write.variant.map_or("", |it| field.variant_name(it));
            for (place, text) in &write.completes {
                labels.push((variant.to_owned(), *place, text.clone()));
            }
            // The one write of a field needs no test for its variant.
            let variant = if field.writes.len() > 1 { variant } else { "" };
            let when = self.when(field, write, variant, &field.writes[index + 1..]);
            if tried.iter().any(|it| it.is_always() || *it == when) {
                continue;
            }
            tried.push(when.clone());
            let arm = self.arm(field, write, when);
            // Arms for other kinds of object never compete for a value, so this one may pass them.
            let competes = |guard: &&Pattern| !self.schema.conflicts(guard, &write.guard);
            let earlier = guards.iter().rposition(competes);
            if !earlier.is_some_and(|it| arms[it].add_targets(&arm)) {
                arms.push(arm);
                guards.push(&write.guard);
            }
        }
        arms.dedup_by(|next, arm| {
            let is_same = arm.body() == next.body() && !next.when[0].is_always();
            is_same.then(|| arm.when.append(&mut next.when)).is_some()
        });
        // Where the holders play no part, the table that the field is read by serves the write too.
        let read = self.targets(field);
        for arm in arms.iter_mut().filter(|it| it.to_holder.is_none()) {
            for When { targets, .. } in &mut arm.when {
                if targets.map_vec(TargetCall::kind) == read.map_vec(TargetCall::kind) {
                    *targets = read.clone();
                }
            }
        }
        Dispatch {
            skips_false: field.paths.iter().all(|it| it.storage == Storage::Present),
            labels,
            arms,
        }
    }

    fn when(self, field: &Field, write: &Write, variant: &str, later: &[Write]) -> When {
        let mut variant = variant.to_owned();
        // A target takes the test for the variant with it.
        let targets = write.accepts.as_slice().map_vec(|it| TargetCall {
            variant: std::mem::take(&mut variant),
            test: self.target_test(Some(field), it),
            holder: None,
        });
        When {
            variant,
            targets,
            takes_first_only: false,
            guard: (!write.guard.is_empty()).then(|| self.test(&write.guard, &[])),
            needs: only_needed_by(write, later),
        }
    }

    fn arm(self, field: &Field, write: &Write, when: When) -> Arm {
        let rivals = write.rivals.map_vec(|&index| TargetCall {
            holder: None,
            ..self.target_call(field, &field.paths[index])
        });
        let reads_as_none = |it: &FieldPath| it.blank_is_none && Some(it.variant) == write.variant;
        Arm {
            when: vec![when],
            rivals,
            refuses_blank: field.paths.iter().any(reads_as_none),
            to_holder: None,
            steps: write.steps.clone(),
        }
    }
}

impl Arm {
    /// All that it does with a value.
    fn body(&self) -> impl PartialEq {
        (
            &self.rivals,
            &self.steps,
            self.refuses_blank,
            self.to_holder,
        )
    }

    /// Takes over the target of another arm, if that does the same but for the holder.
    fn add_targets(&mut self, other: &Self) -> bool {
        let (own, theirs) = (&self.when[0], &other.when[0]);
        let pairs = self.steps.iter().zip(&other.steps).collect_vec();
        let to_holder = self.to_holder.or(pairs.iter().position(|it| it.0 != it.1));
        let is_alike = |index: usize| match pairs[index] {
            (Step::Go(edge @ Edge::Backward(_), entity, _), Step::Go(to, other, _))
                if Some(index) == to_holder =>
            {
                (edge, entity) == (to, other)
            }
            (own, theirs) => own == theirs,
        };
        let is_listed = |rival: &TargetCall| own.targets.iter().any(|it| it.kind() == rival.kind());
        let adds_rivals = self.rivals != other.rivals;
        if own.targets.is_empty()
            || theirs.targets.is_empty()
            || (&own.guard, &own.needs) != (&theirs.guard, &theirs.needs)
            || self.steps.len() != other.steps.len()
            || !(0..pairs.len()).all(is_alike)
            || adds_rivals && !(self.rivals.is_empty() && other.rivals.iter().all(is_listed))
        {
            return false;
        }
        let with_holder = |arm: &Self| {
            arm.when[0]
                .targets
                .map_vec(|target| match to_holder.map(|it| &arm.steps[it]) {
                    Some(Step::Go(.., slot)) if arm.to_holder.is_none() => TargetCall {
                        holder: slot.clone(),
                        ..target.clone()
                    },
                    _ => target.clone(),
                })
        };
        self.when[0].targets = joined(with_holder(self), with_holder(other));
        self.when[0].takes_first_only |= adds_rivals;
        self.to_holder = to_holder;
        true
    }
}

/// The entities that a write needs and a later one for the same values does not. In a file whose
/// schema lacks them, the later one is taken.
fn only_needed_by(write: &Write, later: &[Write]) -> Vec<EntityId> {
    let is_fallback = |it: &&Write| {
        (it.variant, &it.guard, &it.accepts) == (write.variant, &write.guard, &write.accepts)
    };
    let Some(fallback) = later.iter().rfind(is_fallback) else {
        return Vec::new();
    };
    let (mut own, theirs) = (entities(&write.steps), entities(&fallback.steps));
    own.retain(|entity| !theirs.contains(entity));
    own.order();
    own.dedup();
    own
}

fn entities(steps: &[Step]) -> Vec<EntityId> {
    let of_step = |step: &Step| match step {
        Step::Is(entity) | Step::Go(_, entity, _) => vec![*entity],
        Step::Constant(_, entity, _, inner) => joined(vec![*entity], entities(inner)),
        Step::Ensure(_, it) | Step::Rejoin(it) | Step::RejoinAtTarget(it) => entities(it),
        _ => Vec::new(),
    };
    steps.flat_map_vec(of_step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ap214, object};

    #[test]
    fn writes_that_differ_in_target_and_holder_are_one_arm() {
        let map = "object pool\n  element: group\n  attribute member to item\n    path: \
            group <- applied_group_assignment.assigned_group applied_group_assignment.items[i] -> \
            #1: (mapped_item) #2: (styled_item) #3: (shape_aspect)";
        let dispatch = Calls::new(ap214()).write(&object(map, "pool").fields[0]);
        let [
            Arm {
                when,
                to_holder: Some(0),
                ..
            },
        ] = &dispatch.arms[..]
        else {
            panic!("{dispatch:?}")
        };
        let holders: Vec<u16> = when[0]
            .targets
            .iter()
            .map(|it| it.holder.as_ref().unwrap().number)
            .collect();
        assert_eq!(holders, [1, 3, 5]);
    }
}
