//! Which edition of a protocol a file declares, by the object identifier in its `FILE_SCHEMA`.

use std::fmt;

use crate::{Builtin, CollectVec, Dictionary};

/// An edition of an application protocol. Displays as `AP214 edition 3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edition {
    /// 203, 214 or 242.
    pub protocol: u32,
    /// 0 for a draft of the first edition, and `None` if the file does not say.
    pub number: Option<u32>,
}

impl Edition {
    /// What an entry of `FILE_SCHEMA` declares, if it names a built-in protocol.
    pub fn declared(entry: &str) -> Option<Self> {
        let read_by = Builtin::for_file_schema(entry)?.edition();
        let number = match (read_by.protocol, version(entry)) {
            (203, _) => read_by.number,
            // A draft has -1, as in `AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 1 }`.
            (214, Some(version)) => Some(version.max(0) as u32),
            (_, Some(_)) => read_by.number,
            (_, None) => None,
        };
        Some(Self { number, ..read_by })
    }

    /// The edition of a built-in dictionary, also where that was read from its EXPRESS file.
    /// The editions of a protocol share their schema's name, and differ in size.
    pub fn of(dictionary: &Dictionary) -> Option<Self> {
        let size = |of: &Dictionary| (of.entities.len(), of.types.len(), of.attributes.len());
        let protocol = Builtin::from_name(dictionary.name())?.edition().protocol;
        let mut editions = Builtin::ALL.iter();
        let found = editions.find(|builtin| {
            builtin.edition().protocol == protocol
                && size(&builtin.dictionary()) == size(dictionary)
        });
        Some(found?.edition())
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number {
            None => write!(f, "AP{}", self.protocol),
            Some(0) => write!(f, "a draft of AP{}", self.protocol),
            Some(number) => write!(f, "AP{} edition {number}", self.protocol),
        }
    }
}

/// The version in an object identifier: 3 in `{ 1 0 10303 442 3 1 4 }`, and in
/// `{ iso standard 10303 part(442) version(3) object(1) }`.
pub(crate) fn version(entry: &str) -> Option<i32> {
    let (_, identifier) = entry.split_once('{')?;
    let words = identifier.split(|c: char| !c.is_ascii_digit() && c != '-');
    let numbers: Vec<i32> = words.filter_map(|word| word.parse().ok()).collect_vec();
    let standard = numbers.iter().position(|&number| number == 10303)?;
    numbers.get(standard + 2).copied()
}
