//! Turns calls into programs: lists of closures on a `Walk` to read, and on a `Draft` to write.

use std::panic::RefUnwindSafe;

use stepmap_codegen::view::{
    Arm, Edge, Field, Hop, Pattern, Place, ReadCall, Reading, Step, Storage, TargetCall, When,
};

use super::mapping::{Mapping, shape};
use super::symbols::{chosen, literal, slice, slot, text};
use crate::object::program::{ReadProgram, WriteProgram};
use crate::rt::{Attribute, Chosen, Draft, Slot, Walk};

type WalkCall = Box<dyn Fn(&mut Walk<'_>) + Sync + RefUnwindSafe>;
type DraftCall = Box<dyn Fn(&mut Draft<'_>) + Sync + RefUnwindSafe>;
type DraftTest = Box<dyn Fn(&mut Draft<'_>) -> bool + Sync + RefUnwindSafe>;

/// A closure that calls `.method(arguments)`. The arguments are worked out now, and once.
macro_rules! call {
    ($method:ident $(, $argument:expr)*) => { call!(@bind $method () $($argument,)*) };
    (@bind $method:ident ($($bound:ident)*)) => {
        Box::new(move |engine| Outcome::of(engine.$method($($bound),*)))
    };
    (@bind $method:ident ($($bound:ident)*) $first:expr, $($rest:expr,)*) => {{
        let argument = $first;
        call!(@bind $method ($($bound)* argument) $($rest,)*)
    }};
}

/// What a closure makes of a method's result: a step's is dropped, and a test's is returned.
trait Outcome<T> {
    fn of(result: T) -> Self;
}

impl<T> Outcome<&mut T> for () {
    fn of(_: &mut T) {}
}

impl Outcome<Self> for bool {
    fn of(result: Self) -> Self {
        result
    }
}

/// The call that takes or stores a value; `Walk` and `Draft` name these alike.
macro_rules! storage {
    ($mapping:ident, $storage:ident, $references:expr, $present:expr, $lists:pat => $call:expr) => {
        match $storage {
            Storage::Reference | Storage::Choice(_) => $references,
            Storage::Measure => call!(measure),
            Storage::Present => $present,
            $lists => $call,
            Storage::Text(place) => call!(text, $mapping.place(place)),
            Storage::Translated(place, name) => {
                call!(translated, $mapping.place(place), text(name))
            }
            Storage::Real(place) => call!(real, $mapping.place(place)),
            Storage::Integer(place) => call!(integer, $mapping.place(place)),
            Storage::Raw(place) => call!(raw, $mapping.place(place)),
            Storage::Literals(place, options) => {
                let options = options.iter().map(|it| (chosen(&it.0), literal(&it.1)));
                call!(one_of, $mapping.place(place), slice(options))
            }
        }
    };
}

/// `if test { .. } else if test { .. } else { otherwise }`.
fn first_of(arms: Vec<(DraftTest, WriteProgram)>, otherwise: DraftCall) -> DraftCall {
    Box::new(
        move |draft| match arms.iter().find(|(test, _)| test(draft)) {
            Some((_, body)) => body.run(draft),
            None => otherwise(draft),
        },
    )
}

fn program(calls: Vec<DraftCall>) -> WriteProgram {
    WriteProgram::Calls(slice(calls))
}

impl Mapping<'_> {
    fn place(&mut self, place: &Place) -> &'static Attribute {
        self.symbols.place(*place)
    }

    pub(super) fn reader(&mut self, calls: &[ReadCall]) -> ReadProgram {
        ReadProgram::Calls(slice(calls.iter().map(|it| self.read_call(it))))
    }

    pub(super) fn reading(&mut self, reading: &Reading) -> ReadProgram {
        self.reader(&reading.calls)
    }

    pub(super) fn test(&mut self, pattern: &Pattern) -> ReadProgram {
        if let Some(&known) = self.tests.get(pattern) {
            return known;
        }
        let test = self.reading(&self.calls.test(pattern, &[]));
        self.tests.insert(pattern.clone(), test);
        test
    }

    fn along(&mut self, hops: &[Hop]) -> ReadProgram {
        self.reading(&self.calls.along(String::new(), hops))
    }

    pub(super) fn writing(&mut self, steps: &[Step]) -> WriteProgram {
        program(self.statements(steps, None))
    }

    fn targets(&mut self, targets: &[TargetCall]) -> &'static [(&'static str, ReadProgram, Slot)] {
        slice(targets.iter().map(|it| {
            let test = self.reading(&it.test);
            (text(&it.variant), test, slot(it.holder.as_ref()))
        }))
    }

    fn read_call(&mut self, call: &ReadCall) -> WalkCall {
        match call {
            ReadCall::Again => call!(again),
            ReadCall::Forward(place) => call!(forward, self.place(place)),
            ReadCall::Back(place) => call!(back, self.place(place)),
            ReadCall::Tree(level) => call!(tree_by, self.reading(level)),
            ReadCall::Is(entity) => call!(is, self.symbols.entity(*entity)),
            ReadCall::IsExactly(entity) => call!(is_exactly, self.symbols.entity(*entity)),
            ReadCall::Equals(place, value) => call!(equals, self.place(place), literal(value)),
            ReadCall::Typed(place) => call!(typed, self.place(place)),
            ReadCall::When(test) => call!(when_by, self.reading(test)),
            ReadCall::Given(test) => call!(given_by, self.reading(test)),
            ReadCall::Unless(test) => call!(unless_by, self.reading(test)),
            ReadCall::Any(tests) => call!(any_by, slice(tests.iter().map(|it| self.reading(it)))),
            ReadCall::IsObject(object) => {
                let (_, cell) = self.objects[object.as_str()];
                Box::new(|walk| _ = walk.is_object(cell.get().expect("all objects are made")))
            }
            ReadCall::SortedBy(place) => call!(sorted_by, self.place(place)),
            ReadCall::Shared(shared) => call!(shared, slot(Some(shared))),
            ReadCall::OwnedByField => call!(owned_by_field),
            ReadCall::OwnedByTarget => call!(owned_by_target),
            ReadCall::OnlyMember(place) => call!(only_member, self.place(place)),
            ReadCall::Variant(name) => call!(variant, text(name)),
            ReadCall::ReferencesTo(targets) => call!(references_to_by, self.targets(targets)),
            ReadCall::Choice(options) => {
                let options = options.iter();
                let options = options.map(|(value, it)| (chosen(value), self.reading(it)));
                call!(choice_by, slice(options))
            }
            ReadCall::Take(storage) => {
                storage!(self, storage, call!(references), call!(present), Storage::Lists(..) => unreachable!("lists have a call of their own"))
            }
            ReadCall::Lists(place, ty, members) => call!(
                lists_by,
                self.place(place),
                shape(ty),
                self.reading(members)
            ),
            ReadCall::Rejoins(hops, branch) => call!(rejoins_by, *hops, self.reading(branch)),
            ReadCall::UnlessBlank => call!(unless_blank),
        }
    }

    /// The program that writes one value of a field.
    pub(super) fn write(&mut self, field: &Field) -> WriteProgram {
        let (dispatch, mut body) = (self.calls.write(field), Vec::<DraftCall>::new());
        for (variant, place, words) in &dispatch.labels {
            let label: DraftCall = call!(label_target, self.place(place), literal(words));
            body.push(if variant.is_empty() {
                label
            } else {
                let arm: (DraftTest, _) = (call!(is_variant, text(variant)), program(vec![label]));
                first_of(vec![arm], Box::new(|_| {}))
            });
        }
        body.extend(self.arms(field, &dispatch.arms));
        let body = program(body);
        if !dispatch.skips_false {
            return body;
        }
        program(vec![Box::new(move |draft| {
            if !draft.is_chosen(Chosen::Truth(false)) {
                body.run(draft);
            }
        })])
    }

    fn arms(&mut self, field: &Field, arms: &[Arm]) -> Vec<DraftCall> {
        if let [arm] = arms
            && let [when] = &arm.when[..]
            && let ([only], None) = (&when.targets[..], &when.guard)
        {
            let expect: DraftCall = call!(expect_target_by, self.reading(&only.test));
            return [expect].into_iter().chain(self.arm(arm)).collect();
        }
        let tested = arms.iter().map(|arm| {
            let whens: Vec<_> = arm.when.iter().map(|it| self.when(it)).collect();
            let test: DraftTest =
                Box::new(move |draft| whens.iter().any(|all| all.iter().all(|it| it(draft))));
            (test, program(self.arm(arm)))
        });
        let tested = tested.collect();
        let otherwise: DraftCall = match arms {
            [] => call!(refuse, "its object cannot be written"),
            _ => call!(reject_target_by, self.targets(&self.calls.targets(field))),
        };
        vec![first_of(tested, otherwise)]
    }

    /// The tests that must all hold, in the order in which they are made.
    fn when(&mut self, when: &When) -> Vec<DraftTest> {
        let When {
            variant,
            targets,
            takes_first_only,
            guard,
            needs,
        } = when;
        let only = targets.first().filter(|_| targets.len() == 1);
        let variant = only.map_or(variant, |it| &it.variant);
        let mut tests = Vec::<DraftTest>::new();
        if !variant.is_empty() {
            tests.push(call!(is_variant, text(variant)));
        }
        if let Some(guard) = guard {
            tests.push(call!(object_is_by, self.reading(guard)));
        }
        if !needs.is_empty() {
            let entities = needs.iter().map(|&it| self.symbols.entity(it));
            tests.push(call!(knows, slice(entities)));
        }
        match only {
            Some(only) => tests.push(call!(target_is_by, self.reading(&only.test))),
            None if targets.is_empty() => {}
            None if *takes_first_only => tests.push(call!(takes_first_by, self.targets(targets))),
            None => tests.push(call!(takes_by, self.targets(targets))),
        }
        tests
    }

    fn arm(&mut self, arm: &Arm) -> Vec<DraftCall> {
        let Arm {
            when: _,
            rivals,
            refuses_blank,
            to_holder,
            steps,
        } = arm;
        let mut chain = Vec::<DraftCall>::new();
        for rival in rivals {
            let test = self.reading(&rival.test);
            chain.push(call!(unless_target_by, test, text(&rival.variant)));
        }
        if *refuses_blank {
            chain.push(call!(unless_blank));
        }
        chain.extend(self.statements(steps, *to_holder));
        chain
    }

    /// The calls that take some steps. A choice comes after the other steps.
    fn statements(&mut self, steps: &[Step], to_holder: Option<usize>) -> Vec<DraftCall> {
        let (choice, chain): (Vec<_>, Vec<_>) =
            (steps.iter().enumerate()).partition(|(_, step)| matches!(step, Step::Choose(_)));
        let steps = chain.into_iter().chain(choice);
        steps
            .map(|(index, step)| self.step(step, to_holder == Some(index)))
            .collect()
    }

    fn edge(&mut self, edge: &Edge) -> &'static Attribute {
        self.place(&edge.place().expect("a write plan has its trees unrolled"))
    }

    fn step(&mut self, step: &Step, is_to_holder: bool) -> DraftCall {
        match step {
            Step::Is(entity) => call!(is, self.symbols.entity(*entity)),
            Step::Set(place, value) => call!(set, self.place(place), literal(value)),
            Step::Go(edge, entity, shared) => {
                let (place, entity) = (self.edge(edge), self.symbols.entity(*entity));
                match edge {
                    _ if is_to_holder => call!(back_to_holder, place, entity),
                    Edge::Backing(_) => call!(backing, place, entity),
                    Edge::Forward(_) => call!(forward, place, entity, slot(shared.as_ref())),
                    Edge::Backward(_) | Edge::Tree(_) => {
                        call!(back, place, entity, slot(shared.as_ref()))
                    }
                }
            }
            Step::Number(place) => call!(number, self.place(place)),
            Step::Ensure(pattern, steps) => {
                call!(ensure_by, self.test(pattern), self.writing(steps))
            }
            Step::Require(pattern) => call!(require_by, self.test(pattern)),
            Step::Constant(place, entity, pattern, steps) => call!(
                constant_by,
                self.place(place),
                self.symbols.entity(*entity),
                self.test(pattern),
                self.writing(steps)
            ),
            Step::IfUnset(place, steps) => {
                call!(unless_set_by, self.place(place), self.writing(steps))
            }
            Step::FollowField(hops, field) => call!(follow_field_by, self.along(hops), text(field)),
            Step::Retarget(hops, field) => call!(retarget_by, self.along(hops), text(field)),
            Step::Link(Edge::Forward(place)) => call!(refer, self.place(place)),
            Step::Link(edge) => call!(add_to_target, self.edge(edge)),
            Step::Claim(place, owned) => call!(claim_by, self.place(place), self.test(owned)),
            Step::Adopt => call!(adopt),
            Step::Put(storage) => storage!(
                self,
                storage,
                unreachable!("a reference is linked, and a choice has steps of its own"),
                unreachable!("the steps before have made the instance"),
    Storage::Lists(place, _, members) => call!(list_by, self.place(place), self.reading(&self.calls.target_test(None, members)))),
            Step::TakeOver(place) => call!(take_over, self.place(place)),
            Step::Fork => call!(fork),
            Step::Rejoin(steps) => call!(rejoin_by, self.writing(steps)),
            Step::RejoinAtTarget(steps) => call!(rejoin_at_target_by, self.writing(steps)),
            Step::Refuse(reason) => call!(refuse, text(reason)),
            Step::Choose(options) => {
                let arms = options.iter().map(|(value, steps)| -> (DraftTest, _) {
                    (call!(is_chosen, chosen(value)), self.writing(steps))
                });
                first_of(arms.collect(), call!(reject, &[]))
            }
        }
    }
}
