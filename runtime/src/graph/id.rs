//! The name of an instance.

use std::fmt;
use std::str::FromStr;

use crate::{Error, ErrorKind};

/// The number of an instance, which a STEP file writes as `#200`. It stays the same on saving.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u64);

impl Id {
    /// The id that is written `#number`.
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The number after the `#`.
    pub const fn number(self) -> u64 {
        self.0
    }
}

impl From<u64> for Id {
    fn from(number: u64) -> Self {
        Self(number)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match f.width() {
            None => write!(f, "#{}", self.0),
            Some(_) => f.pad(&format!("#{}", self.0)),
        }
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads `#200`, or `200`.
impl FromStr for Id {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let digits = text.strip_prefix('#').unwrap_or(text);
        match digits.parse() {
            Ok(number) if !digits.starts_with('+') => Ok(Self(number)),
            _ => {
                let message = format!("`{text}` is not an instance number such as #200");
                Err(Error::new(ErrorKind::Syntax, message))
            }
        }
    }
}
