//! Typed paths: what a row asks of the instances in a graph, however it was written.
//!
//! `resolve` makes them and `plan` works on them. Take the path
//!
//! ```text
//! product <- product_definition_formation.of_product
//! {product_definition_formation.id = 'A'} product_definition_formation.description
//! ```
//!
//! It passes two instances. A [`Pattern`] says what each must be: a `product`, and a
//! `product_definition_formation` whose `id` is 'A'. A [`Hop`] leads from one to the next. The
//! [`Route`] is all of it, with the [`Place`] of the value at its end.
//!
//! [`Schema`] answers the questions about patterns that need the AIM schema. Each of these modules
//! adds methods to it, and uses only those before it:
//!
//! | Module | Answers |
//! |---|---|
//! | `schema` | What type has this attribute? Can one instance be both of these entities? |
//! | `proof` | Does one pattern imply another? Do two conflict? |
//! | `combine` | What pattern asks for both, or for either? |
//! | `itself` | What is left of a step that leads an instance to itself? |
//! | `notation` | How does a message spell it? |

mod budget;
mod combine;
mod itself;
mod model;
mod notation;
mod proof;
mod schema;

pub use budget::Budget;
pub use model::{
    Alternative, Branch, CaseText, Condition, Edge, Hop, Literal, Part, Pattern, Place, Route,
};
pub use schema::{Schema, is_ordered};
