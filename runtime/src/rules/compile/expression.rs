//! Resolves the names in expressions, folds constant strings, and picks out the two idioms that
//! most rules consist of: `'X' IN TYPEOF(x)` and `USEDIN(x, 'X.Y')`.

use std::f64::consts;
use std::sync::Arc;

use stepmap_schema::syntax::{Expression, Operator, Qualifier};
use stepmap_schema::{Definition, EntityId, Named, Type, TypeId};

use super::{Binding, Compiler, Declared};
use crate::rules::aggregate::{Aggregate, Form};
use crate::rules::builtin::Builtin;
use crate::rules::program::{Expr, Query, Role, RoutineId, Selector, SelectorId, Step};
use crate::rules::value::{Data, Logical, Value};

type Typed = (Expr, Declared);

fn literal(value: impl Into<Value>) -> Typed {
    (Expr::Literal(value.into()), None)
}

fn invalid(cause: String) -> Typed {
    (Expr::Invalid(cause), None)
}

fn item(name: &str, ty: Option<TypeId>) -> Typed {
    literal(Value::typed(
        Data::Enumeration(Arc::new(name.to_owned())),
        ty,
    ))
}

fn constant_text(expr: &Expr) -> Option<&str> {
    if let Expr::Literal(Value {
        data: Data::String(text),
        ..
    }) = expr
    {
        Some(text)
    } else {
        None
    }
}

pub(super) fn wrong_count(name: &str, expected: usize, given: usize) -> String {
    format!("the schema calls `{name}` with {given} arguments instead of {expected}")
}

impl<'s> Compiler<'s> {
    pub(super) fn expr(&mut self, expression: &'s Expression) -> Expr {
        self.typed(expression).0
    }

    pub(super) fn exprs(&mut self, expressions: &'s [Expression]) -> Vec<Expr> {
        expressions
            .iter()
            .map(|expression| self.expr(expression))
            .collect()
    }

    pub(super) fn typed(&mut self, expression: &'s Expression) -> Typed {
        match expression {
            Expression::Indeterminate => literal(Value::UNSET),
            Expression::Integer(value) => literal(*value),
            Expression::Real(value) => literal(Value::real(*value)),
            Expression::String(text) => literal(Value::string(text)),
            Expression::Binary(bits) => literal(Data::Binary(Arc::new(bits.clone()))),
            Expression::Name(name) => self.name(name),
            Expression::Call(name, arguments) => self.call(name, arguments),
            Expression::Qualified(base, qualifiers) => self.qualified(base, qualifiers),
            Expression::Not(operand) => (Expr::Not(Box::new(self.expr(operand))), None),
            Expression::Negate(operand) => {
                let zero = Box::new(Expr::Literal(0.into()));
                (
                    Expr::Chain(zero, vec![(Operator::Subtract, self.expr(operand))]),
                    None,
                )
            }
            Expression::Chain(first, rest) => self.chain(first, rest),
            Expression::Interval(parts, operators) => (
                Expr::Interval(
                    Box::new(parts.each_ref().map(|part| self.expr(part))),
                    *operators,
                ),
                None,
            ),
            Expression::Aggregate(members) => (self.aggregate(members), None),
            Expression::Query(name, source, condition) => self.query(name, source, condition),
        }
    }

    fn name(&mut self, name: &str) -> Typed {
        match name {
            "true" => return literal(true),
            "false" => return literal(false),
            "unknown" => return literal(Logical::Unknown),
            "pi" => return literal(Value::real(consts::PI)),
            "const_e" => return literal(Value::real(consts::E)),
            _ => {}
        }
        let is_attribute =
            |entity: &EntityId| !self.dictionary.attributes_named(*entity, name).is_empty();
        match (self.binding(name), self.entity.filter(is_attribute)) {
            (Some(Binding::Variable(owner, slot, declared)), _) if owner == self.routine => {
                (Expr::Local(slot), declared)
            }
            (Some(Binding::Variable(owner, slot, declared)), _) => {
                (Expr::Outer(owner, slot), declared)
            }
            (_, Some(entity)) => {
                let (step, declared) = self.attribute(name, Some(Named::Entity(entity)));
                (Expr::Path(Box::new(Expr::Local(0)), vec![step]), declared)
            }
            (Some(Binding::Extent(entity)), _) => {
                (Expr::Extent(entity), Some(Named::Entity(entity)))
            }
            (Some(Binding::Routine(id)), _)
                if self.program.routines[id].by_reference.is_empty() =>
            {
                (Expr::Call(id, Vec::new()), self.results[id])
            }
            _ => match (self.items.get(name), self.dictionary.entity_named(name)) {
                (Some(&ty), _) => item(name, ty),
                (_, Some(entity)) => (Expr::Extent(entity), Some(Named::Entity(entity))),
                _ => invalid(format!("the schema does not declare `{name}`")),
            },
        }
    }

    /// The function or procedure of this name, even where a variable hides it.
    pub(super) fn routine_named(&self, name: &str) -> Option<RoutineId> {
        self.bindings
            .get(name)?
            .iter()
            .rev()
            .find_map(|binding| match binding {
                Binding::Routine(id) => Some(*id),
                _ => None,
            })
    }

    fn call(&mut self, name: &str, arguments: &'s [Expression]) -> Typed {
        let mut arguments = self.exprs(arguments);
        if let Some((builtin, count)) = Builtin::function(name) {
            if count != arguments.len() {
                return invalid(wrong_count(name, count, arguments.len()));
            }
            if let Builtin::UsedIn = builtin
                && let Some(text) = constant_text(&arguments[1])
            {
                let role = Role::named(text, self.dictionary);
                let user = if let Role::Of(entity, _) = role {
                    Some(Named::Entity(entity))
                } else {
                    None
                };
                return (Expr::UsedIn(Box::new(arguments.swap_remove(0)), role), user);
            }
            return (Expr::Builtin(builtin, arguments), None);
        }
        if let Some(id) = self.routine_named(name) {
            let count = self.program.routines[id].by_reference.len();
            if count != arguments.len() {
                return invalid(wrong_count(name, count, arguments.len()));
            }
            return (Expr::Call(id, arguments), self.results[id]);
        }
        match self.dictionary.entity_named(name) {
            Some(entity) => (
                Expr::Construct(entity, arguments),
                Some(Named::Entity(entity)),
            ),
            None => invalid(format!("the schema does not declare the function `{name}`")),
        }
    }

    fn qualified(&mut self, base: &'s Expression, qualifiers: &'s [Qualifier]) -> Typed {
        if let Some(item) = self.qualified_item(base, qualifiers) {
            return item;
        }
        let (base, mut declared) = self.typed(base);
        let (base, mut steps) = match base {
            Expr::Path(base, steps) => (base, steps),
            other => (Box::new(other), Vec::new()),
        };
        for qualifier in qualifiers {
            let step;
            (step, declared) = match qualifier {
                Qualifier::Attribute(name) => self.attribute(name, declared),
                Qualifier::Group(name) => match self.dictionary.entity_named(name) {
                    Some(entity) => (Step::Group(entity), Some(Named::Entity(entity))),
                    None => {
                        return invalid(format!("the schema does not declare the entity `{name}`"));
                    }
                },
                Qualifier::Index(index) => (Step::Index(self.expr(index)), declared),
                Qualifier::Range(first, last) => (
                    Step::Range(Box::new([self.expr(first), self.expr(last)])),
                    None,
                ),
            };
            steps.push(step);
        }
        (Expr::Path(base, steps), declared)
    }

    /// `enumeration_type.item`
    fn qualified_item(&self, base: &Expression, qualifiers: &[Qualifier]) -> Option<Typed> {
        let (Expression::Name(ty), [Qualifier::Attribute(name)]) = (base, qualifiers) else {
            return None;
        };
        let Named::Type(id) = self.innermost(&Type::Named(self.dictionary.lookup(ty)?))? else {
            return None;
        };
        let Definition::Enumeration(items) = self.dictionary.defined_type(id).definition() else {
            return None;
        };
        items.contains(name).then(|| item(name, Some(id)))
    }

    fn attribute(&mut self, name: &str, declared: Declared) -> (Step, Declared) {
        let selectors = &mut self.program.selectors;
        let selector = Selector {
            name: name.to_owned(),
            declared,
        };
        let id = *self
            .selectors
            .entry(selector)
            .or_insert_with_key(|selector| {
                selectors.push(selector.clone());
                (selectors.len() - 1) as SelectorId
            });
        let result = || {
            let Some(Named::Entity(entity)) = declared else {
                return None;
            };
            let attribute = *self.dictionary.attributes_named(entity, name).first()?;
            self.innermost(self.dictionary.slot(&[entity], attribute).types.first()?)
        };
        (Step::Attribute(id), result())
    }

    fn chain(&mut self, first: &'s Expression, rest: &'s [(Operator, Expression)]) -> Typed {
        let (mut first, declared) = self.typed(first);
        let mut rest: Vec<_> = rest
            .iter()
            .map(|(operator, operand)| (*operator, self.expr(operand)))
            .collect();
        let all_are = |wanted| rest.iter().all(|(operator, _)| *operator == wanted);
        let operands = |first, rest: Vec<(Operator, Expr)>| {
            std::iter::once(first).chain(rest.into_iter().map(|(_, operand)| operand))
        };
        if all_are(Operator::And) {
            let flatten = |operand| {
                if let Expr::All(inner) = operand {
                    inner
                } else {
                    vec![operand]
                }
            };
            return (
                Expr::All(operands(first, rest).flat_map(flatten).collect()),
                None,
            );
        }
        if all_are(Operator::Or) {
            return (Expr::Any(operands(first, rest).collect()), None);
        }
        if all_are(Operator::Add) {
            let texts = std::iter::once(&first).chain(rest.iter().map(|(_, operand)| operand));
            if let Some(text) = texts.map(constant_text).collect::<Option<String>>() {
                return literal(Value::string(text));
            }
        }
        if all_are(Operator::Combine) {
            as_partial(&mut first);
            rest.iter_mut().for_each(|(_, operand)| as_partial(operand));
            return (Expr::Chain(Box::new(first), rest), None);
        }
        if let [(Operator::In, Expr::Builtin(Builtin::TypeOf, arguments))] = &mut rest[..]
            && let Some(entity) = constant_text(&first).and_then(|name| self.entity_qualified(name))
        {
            return (Expr::IsA(Box::new(arguments.swap_remove(0)), entity), None);
        }
        (Expr::Chain(Box::new(first), rest), declared)
    }

    fn entity_qualified(&self, name: &str) -> Option<EntityId> {
        let entity = self.dictionary.entity_named(name.split_once('.')?.1)?;
        (self.program.entities[entity.index()].qualified_name == name).then_some(entity)
    }

    fn aggregate(&mut self, members: &'s [(Expression, Option<Expression>)]) -> Expr {
        let members: Vec<_> = members
            .iter()
            .map(|(member, times)| (self.expr(member), times.as_ref().map(|t| self.expr(t))))
            .collect();
        let constant = |member: &(Expr, Option<Expr>)| match member {
            (Expr::Literal(value), None) => Some(value.clone()),
            _ => None,
        };
        match members.iter().map(constant).collect() {
            Some(values) => Expr::Literal(Aggregate::new(Form::default(), values).into()),
            None => Expr::Aggregate(members),
        }
    }

    fn query(&mut self, name: &'s str, source: &'s Expression, condition: &'s Expression) -> Typed {
        let variable = self.new_slot();
        let (source, declared) = self.typed(source);
        let condition = self.scoped(|this| {
            this.bind(name, Binding::Variable(this.routine, variable, declared));
            this.expr(condition)
        });
        (
            Expr::Query(Box::new(Query {
                variable,
                source,
                condition,
                shortcut: None,
            })),
            declared,
        )
    }
}

/// Elsewhere `x\entity` may stand for the whole instance; beside `||` it is that part alone.
fn as_partial(operand: &mut Expr) {
    if let Expr::Path(_, steps) = operand
        && let Some(&Step::Group(entity)) = steps.last()
    {
        let whole = std::mem::replace(operand, Expr::Literal(Value::UNSET));
        *operand = Expr::Partial(Box::new(whole), entity);
    }
}
