//! Takes the quadratic cost out of queries. Schemas say "for each x, among all y, those related
//! to x"; this pass notes how to find those y directly. It goes by the form of a query, never by
//! a name, and only narrows the candidates: the machine still tests each against the condition.

use foldhash::HashMap;
use stepmap_schema::syntax::Operator;
use stepmap_schema::{AttributeId, AttributeKind, Dictionary, EntityId, Named, Type};

use crate::rules::program::{
    Expr, Matching, Program, Query, RoutineId, Shortcut, Site, Slot, Step,
};
use crate::rules::value::Value;

/// A function rewritten to search for witnesses, and the entities whose inverses it intersects.
type Search = (RoutineId, Vec<EntityId>);

struct Optimiser<'p> {
    dictionary: &'p Dictionary,
    /// The program as compiled, plus the searches made so far.
    program: &'p mut Program,
    searches: HashMap<(RoutineId, Slot), Option<Search>>,
    sites: Site,
}

/// The variables that an expression inside a query reads.
#[derive(Default)]
struct Reads {
    member: bool,
    /// Variables declared before the query.
    earlier: Vec<Slot>,
    /// Whether it may read variables of a routine around this one.
    outer: bool,
    follows_references_back: bool,
}

impl Reads {
    fn anything_else(&self) -> bool {
        self.outer || !self.earlier.is_empty()
    }
}

pub(super) fn optimise(program: &mut Program, dictionary: &Dictionary) {
    let mut optimiser = Optimiser {
        dictionary,
        program,
        searches: HashMap::default(),
        sites: 0,
    };
    let mut optimised = Vec::new();
    // Searches join the list as they are made, and are optimised in their turn.
    while let Some(mut routine) = optimiser.program.routines.get(optimised.len()).cloned() {
        let is_function = routine.remembers_results;
        routine.expressions(&mut |expr| optimiser.rewrite(expr, is_function));
        optimised.push(routine);
    }
    program.routines = optimised;
}

impl Optimiser<'_> {
    fn rewrite(&mut self, expr: &mut Expr, is_function: bool) {
        let Expr::Query(query) = expr else {
            return expr.children(&mut |child| self.rewrite(child, is_function));
        };
        query.shortcut = self.shortcut(query);
        let variable = query.variable;
        let reads = self.reads(expr, variable);
        expr.children(&mut |child| self.rewrite(child, is_function));
        // Recursive functions ask for the users of one instance again on every path to it.
        let key = match reads.earlier[..] {
            _ if reads.outer => return,
            [] => None,
            [only] if is_function && reads.follows_references_back => Some(only),
            _ => return,
        };
        let query = std::mem::replace(expr, Expr::Literal(Value::UNSET));
        *expr = Expr::Cached(self.new_site(), key, Box::new(query));
    }

    fn new_site(&mut self) -> Site {
        self.sites += 1;
        self.sites
    }

    fn reads(&self, expr: &mut Expr, member: Slot) -> Reads {
        let mut reads = Reads::default();
        expr.walk(&mut |part| match *part {
            Expr::Local(slot) if slot == member => reads.member = true,
            Expr::Local(slot) if slot < member && !reads.earlier.contains(&slot) => {
                reads.earlier.push(slot)
            }
            Expr::Outer(..) => reads.outer = true,
            Expr::Call(id, _) => reads.outer |= self.program.routines[id].is_nested,
            Expr::UsedIn(..) => reads.follows_references_back = true,
            _ => {}
        });
        reads
    }

    /// A member is selected only if every operand of the outermost `AND` is true.
    fn shortcut(&mut self, query: &mut Query) -> Option<Shortcut> {
        let required = match &mut query.condition {
            Expr::All(operands) => &mut operands[..],
            single => std::slice::from_mut(single),
        };
        required.iter_mut().find_map(|condition| match condition {
            Expr::Chain(left, rest) => match &mut rest[..] {
                [(operator, right)] => self.join(left, *operator, right, query.variable),
                _ => None,
            },
            Expr::Call(function, arguments) => self.witnesses(*function, arguments, query.variable),
            _ => None,
        })
    }

    fn join(
        &mut self,
        left: &mut Expr,
        operator: Operator,
        right: &mut Expr,
        member: Slot,
    ) -> Option<Shortcut> {
        let (left_reads, right_reads) = (self.reads(left, member), self.reads(right, member));
        let is_join = |key: &Reads, probe: &Reads| {
            key.member && !key.anything_else() && !probe.member && probe.anything_else()
        };
        let key_is_left = is_join(&left_reads, &right_reads);
        if !key_is_left && !is_join(&right_reads, &left_reads) {
            return None;
        }
        let matching = match operator {
            Operator::Same => Matching::Same,
            Operator::Equal => Matching::Equal,
            Operator::In if key_is_left => Matching::ProbeHoldsKey,
            Operator::In => Matching::KeyHoldsProbe,
            _ => return None,
        };
        let (key, probe) = if key_is_left {
            (left, right)
        } else {
            (right, left)
        };
        Some(Shortcut::Join {
            site: self.new_site(),
            key: key.clone(),
            matching,
            probe: probe.clone(),
        })
    }

    fn witnesses(
        &mut self,
        function: RoutineId,
        arguments: &[Expr],
        member: Slot,
    ) -> Option<Shortcut> {
        let parameter = arguments
            .iter()
            .position(|argument| is_local(argument, member))?;
        let mut arguments = arguments.to_vec();
        arguments[parameter] = Expr::Literal(Value::UNSET);
        if arguments
            .iter_mut()
            .any(|argument| self.reads(argument, member).member)
        {
            return None;
        }
        if !self.searches.contains_key(&(function, parameter)) {
            let search = self.search(function, parameter);
            self.searches.insert((function, parameter), search);
        }
        let (search, owners) = self.searches[&(function, parameter)].clone()?;
        Some(Shortcut::Witnesses {
            site: self.new_site(),
            search: Expr::Call(search, arguments),
            owners,
        })
    }

    /// Rewrites a function that does nothing with `parameter` but intersect one of its inverse
    /// attributes and pass it on to itself, as `item_in_context` does with its context.
    fn search(&mut self, function: RoutineId, parameter: Slot) -> Option<Search> {
        let id = self.program.routines.len();
        let mut routine = self.program.routines[function].clone();
        let mut owners = Vec::new();
        let mut is_fit = !routine.is_nested;
        let mut rewrite =
            |expr: &mut Expr| match expr {
                Expr::Call(callee, arguments)
                    if *callee == function
                        && arguments
                            .get(parameter)
                            .is_some_and(|a| is_local(a, parameter)) =>
                {
                    (*callee, arguments[parameter]) = (id, Expr::Literal(Value::UNSET));
                }
                Expr::Call(callee, _) => is_fit &= !self.program.routines[*callee].is_nested,
                Expr::Chain(left, rest) => {
                    let [(Operator::Multiply, right)] = &rest[..] else {
                        return;
                    };
                    let found = [(&**left, right), (right, &**left)].into_iter().find_map(
                        |(other, path)| Some((other.clone(), self.inverse_of(path, parameter)?)),
                    );
                    if let Some((other, (owner, inverted))) = found {
                        owners.push(owner);
                        *expr = Expr::Witness(Box::new(other), inverted);
                    }
                }
                Expr::Local(slot) => is_fit &= *slot != parameter,
                _ => {}
            };
        routine.expressions(&mut |expr| expr.walk(&mut rewrite));
        is_fit.then(|| {
            self.program.routines.push(routine);
            (id, owners)
        })
    }

    /// For `variable.inverse_set`, the variable's entity and the attribute that is inverted.
    fn inverse_of(&self, path: &Expr, variable: Slot) -> Option<(EntityId, AttributeId)> {
        let Expr::Path(base, steps) = path else {
            return None;
        };
        let [Step::Attribute(selector)] = steps[..] else {
            return None;
        };
        let selector = &self.program.selectors[selector as usize];
        let Named::Entity(owner) = selector.declared? else {
            return None;
        };
        let [attribute] = self.dictionary.attributes_named(owner, &selector.name)[..] else {
            return None;
        };
        let attribute = self.dictionary.attribute(attribute);
        match (attribute.kind(), attribute.ty()) {
            (AttributeKind::Inverse(Some((_, inverted))), Type::Aggregate(_))
                if is_local(base, variable) =>
            {
                Some((owner, inverted))
            }
            _ => None,
        }
    }
}

fn is_local(expr: &Expr, slot: Slot) -> bool {
    matches!(expr, Expr::Local(read) if *read == slot)
}
