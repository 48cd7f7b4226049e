//! Calls of routines: their frames, and the results that are remembered.

use stepmap_schema::syntax::Operator;

use super::memo::{Entry, Key, NO_MEMBER};
use super::statement::Flow;
use super::{Failure, Machine, Outcome, fail};
use crate::rules::program::{Expr, RoutineId, Site, Slot};
use crate::rules::value::{Data, Logical, Member, Value};

/// A result that took more steps than this is kept for good.
const COSTLY_STEPS: u64 = 4000;
/// Up to this many steps are taken again as quickly as their result is stored and found.
const CHEAP_STEPS: u64 = 32;

impl<'m> Machine<'m> {
    pub fn call_with<const N: usize>(
        &mut self,
        routine: RoutineId,
        arguments: [Value; N],
    ) -> Outcome {
        let base = self.stack.len();
        self.stack.extend(arguments);
        self.call(routine, base)
    }

    /// Puts arguments on the stack and returns where they start.
    pub(super) fn push_arguments(&mut self, arguments: &'m [Expr]) -> Outcome<usize> {
        let base = self.stack.len();
        for argument in arguments {
            let value = self
                .eval(argument)
                .inspect_err(|_| self.stack.truncate(base))?;
            self.stack.push(value);
        }
        Ok(base)
    }

    /// Calls a function on the arguments from `base` up, and takes them off the stack.
    #[inline(never)]
    pub(super) fn call(&mut self, id: RoutineId, base: usize) -> Outcome {
        let routine = &self.program.routines[id];
        let arguments = &self.stack[base..];
        let earlier = self.unvisited.len();
        let outcome = if let Some(set) = routine.visited_set
            && let Some(key) = visit_key(id, arguments, set)
        {
            self.call_with_visited_set(id, base, set, key)
        } else if routine.remembers_results
            && let Some(members) = instances(arguments.iter())
        {
            self.call_remembering(id, base, Key::Call(id, members))
        } else {
            self.in_frame(id, base, Self::run_body)
        };
        // Only a function that calls itself passes its visited set on.
        if self.routine != id {
            self.unvisited.truncate(earlier);
        }
        outcome
    }

    fn call_remembering(&mut self, id: RoutineId, base: usize, key: Key) -> Outcome {
        if let Some(Entry { value, noted }) = self.caches.results.get(key) {
            self.stack.truncate(base);
            self.witnesses.extend_from_slice(noted);
            return Ok(value.clone());
        }
        if !self.running.insert(key) {
            self.stack.truncate(base);
            let name = &self.program.routines[id].name;
            return fail(format!(
                "`{name}` never ends: it needs its own result, by way of a cycle"
            ));
        }
        let (earlier, steps_before) = (self.witnesses.len(), self.steps_left);
        let outcome = self.in_frame(id, base, Self::run_body);
        self.running.remove(&key);
        let value = outcome?;
        let witnesses = distinct_from(&mut self.witnesses, earlier);
        self.remember(key, &value, witnesses, steps_before);
        Ok(value)
    }

    fn remember(&mut self, key: Key, value: &Value, noted: Box<[Member]>, steps_before: u64) {
        let steps = steps_before - self.steps_left;
        let entry = Entry {
            value: value.clone(),
            noted,
        };
        // A call from another is cheap only while those that it makes in turn are remembered.
        let is_inner_call = matches!(key, Key::Call(..)) && !self.running.is_empty();
        // Constructed again, an entity value would be another instance for `:=:`.
        if steps > COSTLY_STEPS || value.size().has_constructed {
            self.caches.results.keep(key, entry);
        } else if steps > CHEAP_STEPS || is_inner_call {
            self.caches.results.keep_briefly(key, entry, steps);
        }
    }

    /// A run that found none of the instances that it looked for in the visited `set` goes the same
    /// way with any other set that lacks them, so its result serves for those too.
    fn call_with_visited_set(
        &mut self,
        id: RoutineId,
        base: usize,
        set: Slot,
        key: Key,
    ) -> Outcome {
        let visited = self.stack[base + set].members();
        if let Some(Entry { value, noted }) = self.caches.results.get(key)
            && !(visited.iter().filter_map(Value::as_instance))
                .any(|member| noted.binary_search(&member).is_ok())
        {
            let (value, work) = (value.clone(), visited.len() + noted.len());
            self.unvisited.extend_from_slice(noted);
            self.stack.truncate(base);
            return self.spend_on_members(work).and(Ok(value));
        }
        let (earlier, steps_before) = (self.unvisited.len(), self.steps_left);
        let value = self.in_frame(id, base, Self::run_body)?;
        // Most searches start at a leaf, such as a point, which no other search passes.
        if self.routine != id {
            return Ok(value);
        }
        let noted = distinct_from(&mut self.unvisited, earlier);
        self.spend_on_members(noted.len())?;
        if noted.last() == Some(&NO_MEMBER) {
            self.unvisited.truncate(earlier);
            self.unvisited.push(NO_MEMBER);
        } else {
            let entry = Entry {
                value: value.clone(),
                noted,
            };
            let steps = steps_before - self.steps_left;
            self.caches.results.keep_briefly(key, entry, steps);
        }
        Ok(value)
    }

    /// `sought IN set`, which notes the instance if the answer is no, and else [`NO_MEMBER`].
    pub(super) fn is_visited(&mut self, sought: &'m Expr, set: &'m Expr) -> Outcome<Logical> {
        let (sought, set) = (self.eval(sought)?, self.eval(set)?);
        let answer = self.relation(&sought, Operator::In, &set)?;
        let unvisited = sought.as_instance().filter(|_| answer == Logical::False);
        self.unvisited.push(unvisited.unwrap_or(NO_MEMBER));
        Ok(answer)
    }

    /// An expression that depends on one `variable` at most.
    #[inline(never)]
    pub(super) fn cached(
        &mut self,
        site: Site,
        variable: Option<Slot>,
        inner: &'m Expr,
    ) -> Outcome {
        let key = match variable.map(|slot| self.stack[self.base + slot].as_instance()) {
            Some(None) => return self.eval(inner),
            member => member.flatten().map(|member| Key::Expression(site, member)),
        };
        let known = match key {
            Some(key) => self.caches.results.get(key).map(|entry| &entry.value),
            None => self.caches.constant_queries.get(&site),
        };
        if let Some(value) = known {
            return Ok(value.clone());
        }
        let (witnesses, steps_before) = (self.witnesses.len(), self.steps_left);
        let value = self.eval(inner)?;
        match key {
            _ if witnesses != self.witnesses.len() => {}
            Some(key) => self.remember(key, &value, Box::default(), steps_before),
            None => _ = self.caches.constant_queries.insert(site, value.clone()),
        }
        Ok(value)
    }

    /// Runs `inside` with the routine's variables in place, the first being the arguments.
    pub(super) fn in_frame<T>(
        &mut self,
        id: RoutineId,
        base: usize,
        inside: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let routine = &self.program.routines[id];
        let outer = (self.routine, self.base, self.bases[id]);
        (self.routine, self.base, self.bases[id]) = (id, base, base);
        self.stack
            .resize_with(base + routine.shapes.len(), Value::default);
        let mut outcome = self.deeper(inside);
        self.stack.truncate(base);
        (self.routine, self.base, self.bases[id]) = outer;
        if let Err(Failure(cause)) = &mut outcome
            && routine.remembers_results
        {
            cause.within.get_or_insert_with(|| routine.name.clone());
        }
        outcome
    }

    /// Runs `inside` in the frame of a routine without parameters.
    pub fn enter<T>(
        &mut self,
        routine: RoutineId,
        inside: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.in_frame(routine, self.stack.len(), inside)
    }

    /// Runs the statements of the routine whose frame is in place.
    pub fn run_body(&mut self) -> Outcome {
        let routine = &self.program.routines[self.routine];
        for slot in 0..routine.by_reference.len() {
            if !self.conforms(&self.stack[self.base + slot], &routine.shapes[slot]) {
                // Bounds may mention the parameter itself, so it stays in place meanwhile.
                let argument = self.stack[self.base + slot].clone();
                self.stack[self.base + slot] = self.convert(argument, &routine.shapes[slot])?;
            }
        }
        match self.run(&routine.body)? {
            Flow::Return => {
                let value = std::mem::take(&mut self.returned);
                self.convert(value, &routine.returns)
            }
            _ => Ok(Value::UNSET),
        }
    }
}

fn visit_key(routine: RoutineId, arguments: &[Value], set: Slot) -> Option<Key> {
    let is_flat = arguments[set].as_aggregate()?.form.member_levels == 0;
    let others = arguments[..set].iter().chain(&arguments[set + 1..]);
    is_flat.then_some(Key::Visit(routine, instances(others)?))
}

/// The arguments of a call, if they are up to two instances.
#[inline]
fn instances<'v>(arguments: impl Iterator<Item = &'v Value>) -> Option<(Member, Member)> {
    let mut members = [NO_MEMBER; 2];
    for (position, argument) in arguments.enumerate() {
        *members.get_mut(position)? = match argument.data {
            Data::Instance(member) => member,
            Data::Unset => NO_MEMBER,
            _ => return None,
        };
    }
    Some(members.into())
}

/// Sorts the members from `start` on and takes out their repeats. Returns a copy of those.
fn distinct_from(members: &mut Vec<Member>, start: usize) -> Box<[Member]> {
    if members.len() <= start + 1 {
        return members[start..].into();
    }
    let mut distinct = members.split_off(start);
    distinct.sort_unstable();
    distinct.dedup();
    members.extend_from_slice(&distinct);
    distinct.into()
}
