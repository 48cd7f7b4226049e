//! The syntax tree. Names are in lower case and not looked up. Runs of operators and qualifiers
//! are flat, so that the limit on nesting also bounds the height of a tree.
#![allow(
    missing_docs,
    reason = "the fields are the productions of ISO 10303-11"
)]

use crate::AggregateKind;

/// What all schemas of a file declare beyond their dictionary.
#[derive(Debug, Default)]
pub struct Schema {
    pub constants: Vec<Variable>,
    pub types: Vec<TypeRules>,
    pub entities: Vec<EntityRules>,
    /// Functions and procedures.
    pub algorithms: Vec<Algorithm>,
    pub rules: Vec<GlobalRule>,
}

#[derive(Debug)]
pub struct TypeRules {
    pub schema: String,
    pub name: String,
    pub underlying: TypeSyntax,
    pub clauses: Vec<Clause>,
}

#[derive(Debug, Default)]
pub struct EntityRules {
    pub schema: String,
    pub name: String,
    /// Explicit attributes, and derived ones, which have a value.
    pub attributes: Vec<AttributeSyntax>,
    pub unique: Vec<UniqueClause>,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub struct AttributeSyntax {
    /// The supertype in `SELF\supertype.name`.
    pub redeclares: Option<String>,
    pub declaration: Variable,
}

/// One rule of a `WHERE` clause. Without a label it is named by its position.
#[derive(Debug)]
pub struct Clause {
    pub label: String,
    /// The condition as it is written, on one line and without remarks.
    pub text: String,
    pub condition: Expression,
}

#[derive(Debug)]
pub struct UniqueClause {
    pub label: String,
    /// `UNIQUE` and the attributes as they are written.
    pub text: String,
    pub attributes: Vec<Expression>,
}

#[derive(Debug)]
pub struct GlobalRule {
    pub entities: Vec<String>,
    pub algorithm: Algorithm,
    pub clauses: Vec<Clause>,
}

#[derive(Debug, Default)]
pub struct Algorithm {
    pub name: String,
    pub parameters: Vec<Variable>,
    pub returns: Option<TypeSyntax>,
    pub nested: Vec<Algorithm>,
    /// Constants and local variables, in order.
    pub locals: Vec<Variable>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: TypeSyntax,
    pub value: Option<Expression>,
    /// A `VAR` parameter.
    pub by_reference: bool,
}

#[derive(Clone, Debug)]
pub enum TypeSyntax {
    /// A simple or generic type, a select or an enumeration.
    Other,
    Named(String),
    /// The kind is `None` for `AGGREGATE`.
    Aggregate(
        Option<AggregateKind>,
        Option<Box<[Expression; 2]>>,
        Box<TypeSyntax>,
    ),
}

#[derive(Debug)]
pub enum Statement {
    Assign(Expression, Expression),
    Call(String, Vec<Expression>),
    Block(Vec<Statement>),
    If(Expression, Vec<Statement>, Vec<Statement>),
    Case(
        Expression,
        Vec<(Vec<Expression>, Statement)>,
        Option<Box<Statement>>,
    ),
    Repeat(Box<Repeat>),
    Alias(String, Expression, Vec<Statement>),
    Return(Option<Expression>),
    Escape,
    Skip,
}

#[derive(Debug)]
pub struct Repeat {
    /// The variable, and its first value, last value and increment.
    pub counter: Option<(String, [Expression; 3])>,
    pub while_true: Option<Expression>,
    pub until_true: Option<Expression>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Indeterminate,
    Integer(i64),
    Real(f64),
    String(String),
    /// The digits of a binary literal.
    Binary(String),
    Name(String),
    /// A function call or an entity constructor.
    Call(String, Vec<Expression>),
    Qualified(Box<Expression>, Vec<Qualifier>),
    Not(Box<Expression>),
    Negate(Box<Expression>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    /// `{low < item <= high}`.
    Interval(Box<[Expression; 3]>, [Operator; 2]),
    /// Members, each with its repetition if it has one.
    Aggregate(Vec<(Expression, Option<Expression>)>),
    /// The variable, the source and the condition.
    Query(String, Box<Expression>, Box<Expression>),
}

#[derive(Clone, Debug)]
pub enum Qualifier {
    Attribute(String),
    Group(String),
    Index(Expression),
    Range(Expression, Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Same,
    NotSame,
    In,
    Like,
    Add,
    Subtract,
    Or,
    Xor,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    /// `||`
    Combine,
    Power,
}
