//! The names of the built-in functions and procedures of EXPRESS, and their numbers of arguments.

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    /// A function from a real to a real.
    Real(fn(f64) -> f64),
    Abs,
    Atan,
    BitLength,
    Exists,
    Format,
    HighBound,
    HighIndex,
    Length,
    LowBound,
    LowIndex,
    Nvl,
    Odd,
    RolesOf,
    SizeOf,
    TypeOf,
    UsedIn,
    Value,
    ValueIn,
    ValueUnique,
    /// The procedures, as functions that return the changed list.
    Insert,
    Remove,
}

impl Builtin {
    pub fn function(name: &str) -> Option<(Self, usize)> {
        Some(match name {
            "abs" => (Self::Abs, 1),
            "acos" => (Self::Real(libm::acos), 1),
            "asin" => (Self::Real(libm::asin), 1),
            "atan" => (Self::Atan, 2),
            "blength" => (Self::BitLength, 1),
            "cos" => (Self::Real(libm::cos), 1),
            "exists" => (Self::Exists, 1),
            "exp" => (Self::Real(libm::exp), 1),
            "format" => (Self::Format, 2),
            "hibound" => (Self::HighBound, 1),
            "hiindex" => (Self::HighIndex, 1),
            "length" => (Self::Length, 1),
            "lobound" => (Self::LowBound, 1),
            "log" => (Self::Real(libm::log), 1),
            "log10" => (Self::Real(libm::log10), 1),
            "log2" => (Self::Real(libm::log2), 1),
            "loindex" => (Self::LowIndex, 1),
            "nvl" => (Self::Nvl, 2),
            "odd" => (Self::Odd, 1),
            "rolesof" => (Self::RolesOf, 1),
            "sin" => (Self::Real(libm::sin), 1),
            "sizeof" => (Self::SizeOf, 1),
            "sqrt" => (Self::Real(f64::sqrt), 1),
            "tan" => (Self::Real(libm::tan), 1),
            "typeof" => (Self::TypeOf, 1),
            "usedin" => (Self::UsedIn, 2),
            "value" => (Self::Value, 1),
            "value_in" => (Self::ValueIn, 2),
            "value_unique" => (Self::ValueUnique, 1),
            _ => return None,
        })
    }

    pub fn procedure(name: &str) -> Option<(Self, usize)> {
        match name {
            "insert" => Some((Self::Insert, 3)),
            "remove" => Some((Self::Remove, 2)),
            _ => None,
        }
    }
}
