//! Compiles syntax trees into a [`Program`]. It never fails: what it cannot resolve becomes a
//! node that fails when it is reached, so that a flaw in a schema costs only the rules it touches.

mod expression;
mod literals;
mod optimise;
mod statement;
#[cfg(test)]
mod tests;
mod types;
mod visited;
mod walk;

use foldhash::HashMap;
use stepmap_schema::syntax::{self, Algorithm, Expression, Schema, TypeSyntax, Variable};
use stepmap_schema::{AggregateKind, Dictionary, EntityId, Named, Type, TypeId};

use super::program::{
    Clause, Expr, GlobalRule, Place, Program, Routine, RoutineId, Selector, SelectorId, Shape,
    Slot, Statement,
};

/// The entity or select that a value, or its innermost member, is declared to be.
type Declared = Option<Named>;

#[derive(Clone, Copy)]
enum Binding {
    Variable(RoutineId, Slot, Declared),
    Extent(EntityId),
    Routine(RoutineId),
}

struct Compiler<'s> {
    dictionary: &'s Dictionary,
    program: Program,
    /// For each name, what it means from the outermost scope to the innermost.
    bindings: HashMap<&'s str, Vec<Binding>>,
    /// The bound names in order, so that leaving a scope can unbind its own.
    bound: Vec<&'s str>,
    /// Each enumeration item, with its type unless several have it.
    items: HashMap<&'s str, Option<TypeId>>,
    selectors: HashMap<Selector, SelectorId>,
    /// What each routine is declared to return.
    results: Vec<Declared>,
    routine: RoutineId,
    /// The entity whose attributes are in scope.
    entity: Option<EntityId>,
    /// The variables assigned to so far.
    assigned: Vec<(RoutineId, Slot)>,
}

pub(super) fn compile(dictionary: &Dictionary, schema: &Schema) -> Program {
    let mut compiler = Compiler {
        dictionary,
        program: Program::default(),
        bindings: HashMap::default(),
        bound: Vec::new(),
        items: HashMap::default(),
        selectors: HashMap::default(),
        results: Vec::new(),
        routine: 0,
        entity: None,
        assigned: Vec::new(),
    };
    compiler.index_types();
    compiler.name_declarations(schema);
    compiler.shape_attributes();
    let constants: Vec<_> = schema
        .constants
        .iter()
        .map(|c| compiler.declare_constant(c))
        .collect();
    let algorithms = compiler.declare_algorithms(&schema.algorithms, false);
    for (id, constant) in constants.into_iter().zip(&schema.constants) {
        compiler.define_value(id, constant, None);
    }
    for (id, algorithm) in algorithms.into_iter().zip(&schema.algorithms) {
        compiler.within(id, |compiler| compiler.define_algorithm(algorithm));
    }
    schema.types.iter().for_each(|ty| compiler.type_rules(ty));
    compiler.mark_constrained_types();
    schema
        .entities
        .iter()
        .for_each(|entity| compiler.entity_rules(entity));
    schema
        .rules
        .iter()
        .for_each(|rule| compiler.global_rule(rule));
    literals::convert_literals(&mut compiler.program);
    optimise::optimise(&mut compiler.program, dictionary);
    visited::mark_visited_sets(&mut compiler.program);
    compiler.program
}

impl<'s> Compiler<'s> {
    fn name_declarations(&mut self, schema: &Schema) {
        let program = &mut self.program;
        program
            .entities
            .resize_with(self.dictionary.entities().len(), Default::default);
        program
            .types
            .resize_with(self.dictionary.types().len(), Default::default);
        let entities = schema
            .entities
            .iter()
            .map(|entity| (&entity.schema, &entity.name));
        for (schema, name) in entities.chain(schema.types.iter().map(|ty| (&ty.schema, &ty.name))) {
            let qualified = format!("{schema}.{name}").to_ascii_uppercase();
            match self.dictionary.lookup(name) {
                Some(Named::Entity(id)) => program.entities[id.index()].qualified_name = qualified,
                Some(Named::Type(id)) => program.types[id.index()].qualified_name = qualified,
                None => {}
            }
        }
    }

    fn new_routine(&mut self, name: &str) -> RoutineId {
        self.program.routines.push(Routine {
            name: name.to_owned(),
            ..Routine::default()
        });
        self.results.push(None);
        self.program.routines.len() - 1
    }

    fn current(&mut self) -> &mut Routine {
        &mut self.program.routines[self.routine]
    }

    fn bind(&mut self, name: &'s str, binding: Binding) {
        self.bindings.entry(name).or_default().push(binding);
        self.bound.push(name);
    }

    fn binding(&self, name: &str) -> Option<Binding> {
        self.bindings.get(name)?.last().copied()
    }

    fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.len();
        let result = compile(self);
        for name in self.bound.drain(outer..) {
            self.bindings.entry(name).or_default().pop();
        }
        result
    }

    fn within(&mut self, routine: RoutineId, compile: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.routine, routine);
        self.scoped(compile);
        self.routine = outer;
    }

    fn new_slot(&mut self) -> Slot {
        self.current().shapes.push(Shape::Any);
        self.current().shapes.len() - 1
    }

    fn new_variable(&mut self, name: &'s str, declared: Declared) -> Slot {
        let slot = self.new_slot();
        self.bind(name, Binding::Variable(self.routine, slot, declared));
        slot
    }

    fn new_parameter(&mut self, name: &'s str, declared: Declared) -> Slot {
        self.current().by_reference.push(false);
        self.new_variable(name, declared)
    }

    fn declare_constant(&mut self, constant: &'s Variable) -> RoutineId {
        let id = self.new_routine(&constant.name);
        self.results[id] = self.declared(&constant.ty);
        self.bind(&constant.name, Binding::Routine(id));
        id
    }

    /// A constant, or a derived attribute of `owner`.
    fn define_value(&mut self, id: RoutineId, declaration: &'s Variable, owner: Option<EntityId>) {
        self.within(id, |this| {
            if let Some(owner) = owner {
                this.new_parameter("self", Some(Named::Entity(owner)));
            }
            let value = this.expr(
                declaration
                    .value
                    .as_ref()
                    .unwrap_or(&Expression::Indeterminate),
            );
            this.current().returns = this.shape(&declaration.ty);
            this.current().body = vec![Statement::Return(value)];
            this.current().remembers_results = true;
        });
    }

    /// Binds the names first, since algorithms call each other in any order.
    fn declare_algorithms(
        &mut self,
        algorithms: &'s [Algorithm],
        is_nested: bool,
    ) -> Vec<RoutineId> {
        let declare = |algorithm: &'s Algorithm| {
            let id = self.new_routine(&algorithm.name);
            self.results[id] = algorithm.returns.as_ref().and_then(|ty| self.declared(ty));
            let routine = &mut self.program.routines[id];
            routine.by_reference = algorithm
                .parameters
                .iter()
                .map(|p| p.by_reference)
                .collect();
            routine.is_nested = is_nested;
            routine.remembers_results = !is_nested;
            self.bind(&algorithm.name, Binding::Routine(id));
            id
        };
        algorithms.iter().map(declare).collect()
    }

    fn define_algorithm(&mut self, algorithm: &'s Algorithm) {
        let variables = || algorithm.parameters.iter().chain(&algorithm.locals);
        for variable in variables() {
            self.new_variable(&variable.name, self.declared(&variable.ty));
        }
        let nested = self.declare_algorithms(&algorithm.nested, true);
        for (id, algorithm) in nested.into_iter().zip(&algorithm.nested) {
            self.within(id, |this| this.define_algorithm(algorithm));
        }
        let mut body = Vec::new();
        for (slot, variable) in variables().enumerate() {
            self.current().shapes[slot] = self.shape(&variable.ty);
            if let Some(value) = &variable.value {
                body.push(Statement::Assign(
                    Place {
                        owner: None,
                        slot,
                        steps: Vec::new(),
                    },
                    self.expr(value),
                ));
            }
        }
        if let Some(ty) = &algorithm.returns {
            self.current().returns = self.shape(ty);
        }
        body.extend(self.statements(&algorithm.body));
        self.current().body = body;
    }

    /// A routine that returns `value`. It has the parameter `SELF`, unless it is in a global rule.
    fn clause(
        &mut self,
        name: String,
        text: &str,
        owner: Option<Named>,
        value: impl FnOnce(&mut Self) -> Expr,
    ) -> Clause {
        let routine = self.new_routine(&name);
        self.within(routine, |this| {
            match owner {
                Some(owner) => _ = this.new_parameter("self", this.innermost(&Type::Named(owner))),
                None => this.current().is_nested = true,
            }
            this.current().body = vec![Statement::Return(value(this))];
        });
        self.program.texts.insert(name.clone(), text.to_owned());
        Clause { name, routine }
    }

    fn where_clauses(
        &mut self,
        name: &str,
        owner: Option<Named>,
        clauses: &'s [syntax::Clause],
    ) -> Vec<Clause> {
        let compile = |clause: &'s syntax::Clause| {
            self.clause(
                format!("{name}.{}", clause.label),
                &clause.text,
                owner,
                |this| this.expr(&clause.condition),
            )
        };
        clauses.iter().map(compile).collect()
    }

    /// A routine that returns its last argument in the form of `ty`.
    fn conversion(&mut self, name: &str, owner: Option<EntityId>, ty: &'s TypeSyntax) -> RoutineId {
        let routine = self.new_routine(name);
        self.within(routine, |this| {
            if let Some(owner) = owner {
                this.new_parameter("self", Some(Named::Entity(owner)));
            }
            let value = this.new_parameter("", None);
            this.current().returns = this.shape(ty);
            this.current().body = vec![Statement::Return(Expr::Local(value))];
        });
        routine
    }

    fn type_rules(&mut self, ty: &'s syntax::TypeRules) {
        let Some(named @ Named::Type(id)) = self.dictionary.lookup(&ty.name) else {
            return;
        };
        self.program.types[id.index()].clauses =
            self.where_clauses(&ty.name, Some(named), &ty.clauses);
        if matches!(
            self.dictionary.underlying(&Type::Named(named)),
            Type::Aggregate(_)
        ) {
            self.program.types[id.index()].conversion =
                Some(self.conversion(&ty.name, None, &ty.underlying));
        }
    }

    fn entity_rules(&mut self, entity: &'s syntax::EntityRules) {
        let Some(id) = self.dictionary.entity_named(&entity.name) else {
            return;
        };
        let owner = Some(Named::Entity(id));
        self.entity = Some(id);
        for syntax::AttributeSyntax {
            redeclares,
            declaration,
        } in &entity.attributes
        {
            let from = redeclares
                .as_ref()
                .and_then(|name| self.dictionary.entity_named(name));
            let found = self
                .dictionary
                .attributes_named(from.unwrap_or(id), &declaration.name);
            let Some(&attribute) = found.first() else {
                continue;
            };
            let name = format!("{}.{}", entity.name, declaration.name);
            if declaration.value.is_some() {
                let routine = self.new_routine(&name);
                self.define_value(routine, declaration, Some(id));
                self.program
                    .derivations
                    .entry(attribute)
                    .or_default()
                    .push((id, routine));
            } else if redeclares.is_none() && has_array(&declaration.ty) {
                let routine = self.conversion(&name, Some(id), &declaration.ty);
                self.program.array_bounds.insert(attribute, routine);
            }
        }
        for unique in &entity.unique {
            let name = format!("{}.{}", entity.name, unique.label);
            let clause = self.clause(name, &unique.text, owner, |this| {
                Expr::Aggregate(
                    unique
                        .attributes
                        .iter()
                        .map(|a| (this.expr(a), None))
                        .collect(),
                )
            });
            self.program.entities[id.index()].unique.push(clause);
        }
        self.program.entities[id.index()].clauses =
            self.where_clauses(&entity.name, owner, &entity.clauses);
        self.entity = None;
    }

    fn global_rule(&mut self, rule: &'s syntax::GlobalRule) {
        let body = self.new_routine(&rule.algorithm.name);
        self.within(body, |this| {
            let mut entities = Vec::new();
            for name in &rule.entities {
                if let Some(entity) = this.dictionary.entity_named(name) {
                    this.bind(name, Binding::Extent(entity));
                    entities.push(entity);
                }
            }
            this.define_algorithm(&rule.algorithm);
            let clauses = this.where_clauses(&rule.algorithm.name, None, &rule.clauses);
            this.program.global_rules.push(GlobalRule {
                entities,
                body,
                clauses,
            });
        });
    }
}

fn has_array(ty: &TypeSyntax) -> bool {
    matches!(ty, TypeSyntax::Aggregate(kind, _, member) if *kind == Some(AggregateKind::Array) || has_array(member))
}
