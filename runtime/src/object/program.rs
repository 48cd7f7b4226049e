//! What the engine runs: a generated function or, with the feature `tables`, a list of calls that
//! was put together at run time. Without the feature, each type here is just a function pointer.
//!
//! Generated code passes plain functions to the engine. Each step that takes one has a twin, such as
//! `when_by` for `when`, which takes a program and does the work.

use std::fmt;

use super::object_type::{Read, Write};
use super::rt::{Draft, Entity, Walk};

macro_rules! program {
    ($(#[$doc:meta])* $name:ident, $function:ty, $engine:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) enum $name {
            Compiled($function),
            #[cfg(feature = "tables")]
            Calls(&'static [Box<dyn Fn(&mut $engine<'_>) + Sync + std::panic::RefUnwindSafe>]),
        }

        impl $name {
            #[inline(always)]
            pub fn run(self, engine: &mut $engine<'_>) {
                match self {
                    Self::Compiled(function) => function(engine),
                    #[cfg(feature = "tables")]
                    Self::Calls(calls) => calls.iter().for_each(|call| call(engine)),
                }
            }
        }

        impl From<$function> for $name {
            #[inline(always)]
            fn from(function: $function) -> Self {
                Self::Compiled(function)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(stringify!($name))
            }
        }
    };
}

program!(
    /// Steps that read, or that test an instance.
    ReadProgram, Read, Walk
);
program!(
    /// Steps that write.
    WriteProgram, Write, Draft
);

/// A member of a table of tests, which generated code fills with functions.
pub(crate) trait Test: Copy + Into<ReadProgram> {}

impl<T: Copy + Into<ReadProgram>> Test for T {}

impl ReadProgram {
    /// A key that is the same for two programs only if they do the same.
    #[inline]
    pub fn address(self) -> usize {
        match self {
            Self::Compiled(function) => function as usize,
            #[cfg(feature = "tables")]
            Self::Calls(calls) => calls.as_ptr().addr(),
        }
    }
}

/// For some entities, what completes a new instance.
#[derive(Clone, Copy)]
pub(crate) enum Defaults {
    Compiled(&'static [(&'static Entity, Write)]),
    #[cfg(feature = "tables")]
    Calls(&'static [(&'static Entity, WriteProgram)]),
}

impl Defaults {
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (&'static Entity, WriteProgram)> {
        (0..).map_while(move |index| match self {
            Self::Compiled(all) => all.get(index).map(|&(entity, make)| (entity, make.into())),
            #[cfg(feature = "tables")]
            Self::Calls(all) => all.get(index).copied(),
        })
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.iter().next().is_none()
    }
}
