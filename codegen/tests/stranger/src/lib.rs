//! Generated code in a stranger's crate, where it must compile without a warning from rustc,
//! clippy or rustdoc. It does in the edition before this crate's, too:
//!
//! ```edition2021
//! #![deny(warnings)]
//! mod names { include!(concat!(env!("OUT_DIR"), "/names.rs")); }
//! mod texts { include!(concat!(env!("OUT_DIR"), "/texts.rs")); }
//! mod styled { include!(concat!(env!("OUT_DIR"), "/styled.rs")); }
//!
//! fn main() -> stepmap::Result<()> {
//!     let mut graph = stepmap::Graph::new();
//!     let object = names::Self_ { r#gen: Some("a".into()), ..Default::default() };
//!     assert_eq!(object.to_aim(&mut graph)?.read(&graph)?, object);
//!     Ok(())
//! }
//! ```

#![deny(warnings)]

#[cfg(test)]
mod conveniences;
#[cfg(test)]
mod tests;

macro_rules! generated {
    ($($(#[$doc:meta])* $visibility:vis mod $name:ident;)*) => {$(
        $(#[$doc])*
        $visibility mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    )*};
}

generated! {
    /// Objects with awkward names.
    pub mod names;
    /// Objects with the names that builders use, which other crates cannot write as literals.
    ///
    /// ```compile_fail,E0639
    /// stepmap_stranger::builders::IntoIterator { collect: vec![1.0] };
    /// ```
    pub mod builders;
    /// Every form of path, on a schema that is found by its name.
    pub mod workshop;
    /// Objects without conveniences.
    pub mod minimal;
    /// An object with awkward texts.
    pub mod texts;
    /// Objects with derives, attributes and new names.
    pub mod styled;
    /// One object and what it needs.
    pub mod chosen;
    /// Objects whose supertype and target are in another module.
    pub mod split;
    /// No object at all.
    pub mod nothing;
    /// Objects that refer to another crate's and to a derived one.
    pub mod foreign;
}

/// Some lints look only at what is not exported.
mod private {
    generated! {
        mod builders;
        mod names;
        mod styled;
    }
}

/// A group of people.
///
/// A derived struct cannot refer to another crate's object where its path never reaches one:
///
/// ```compile_fail,E0080
/// #[derive(stepmap::ArmObject)]
/// #[aim(entity = "product_definition")]
/// struct Definition {
///     #[aim(path = "product_definition.formation")]
///     r: Option<stepmap::Ref<stepmap_ap214::Item>>,
/// }
/// ```
#[derive(stepmap::ArmObject, Debug)]
#[aim(entity = "group", condition = "group.description = 'team'")]
pub struct Team {
    /// What it is called.
    #[aim(path = "group.name")]
    pub name: String,
}
