//! The pass over a data section: it checks every instance and notes where its parts are.

use stepmap_schema::{CollectVec, Map, PushAll};

use super::cursor::{Cursor, unbroken};
use super::fault::Fault;
use super::limits;
use super::values::{LONG_LIST, Observer};
use crate::{ErrorKind, huge_pages};

/// Where one instance is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub(crate) number: u64,
    /// The offset of its `#`.
    pub(crate) start: u32,
    /// Its first entry in [`Instances::parameters`].
    pub(crate) first_parameter: u32,
    /// Its entry in [`Instances::layouts`].
    pub(crate) layout: u32,
}

/// One `#12` inside an instance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference {
    pub(crate) target: u64,
    /// The entry in [`Instances::records`] that holds it.
    pub(crate) record: u32,
    /// Which of that instance's parameters holds it.
    pub(crate) position: u32,
}

/// The entity names of an instance as they are spelt, each with its number of parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Layout<'a> {
    pub(crate) complex: bool,
    pub(crate) partials: Vec<(&'a [u8], u32)>,
}

/// A layout without its case and line breaks, so that a file cut at a fixed width, which spells each
/// name in many ways, comes no nearer to the limit.
type Kind = (bool, Vec<(Vec<u8>, u32)>);

/// All that the pass notes, in the order of the file but for the references.
#[derive(Default)]
pub(crate) struct Instances<'a> {
    pub(crate) records: Vec<Record>,
    /// The offset of each parameter of each instance.
    pub(crate) parameters: Vec<u32>,
    /// Those of this thread and those of the other, which are too many to be worth joining.
    pub(crate) references: [Vec<Reference>; 2],
    pub(crate) layouts: Vec<Layout<'a>>,
    /// The offset and the length of each long list.
    pub(crate) long_lists: Vec<(u32, u32)>,
    /// The offset of each string with bytes outside ASCII.
    pub(crate) foreign_texts: Vec<u32>,
    layout_index: Map<Layout<'a>, u32>,
    kind_index: Map<Kind, u32>,
    /// The position of the parameter being read.
    position: u32,
}

impl Observer for Instances<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reference(&mut self, target: u64) {
        let record = self.records.len() as u32;
        self.references[0].push(Reference {
            target,
            record,
            position: self.position,
        });
    }

    fn foreign_text(&mut self, start: usize) {
        self.foreign_texts.push(start as u32);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn list(&mut self, start: usize, members: usize) {
        if members > LONG_LIST {
            self.long_lists.push((start as u32, members as u32));
        }
    }
}

impl<'a> Instances<'a> {
    /// Nothing yet, with room for what is usual in this many bytes of a file.
    pub(crate) fn for_bytes(bytes: usize) -> Self {
        let mut found = Self::default();
        huge_pages::reserve(&mut found.records, bytes / 48);
        huge_pages::reserve(&mut found.parameters, bytes / 12);
        huge_pages::reserve(&mut found.references[0], bytes / 32);
        found
    }

    /// Reads instances until something else comes or one starts at `stop` or later.
    /// Returns the offset of that next token.
    pub(crate) fn read(&mut self, from: Cursor<'a>, stop: usize) -> Result<usize, Fault> {
        let mut cursor = from.copy();
        let mut layout = Layout::default();
        while cursor.token() == b'#' && cursor.offset < stop {
            let start = cursor.offset;
            let first_parameter = self.parameters.len() as u32;
            let number = cursor.instance_number()?;
            cursor.expect(b'=', "`=`")?;
            self.entities(&mut cursor, &mut layout)?;
            cursor.expect(b';', "`;`")?;
            let layout = self.intern(&layout, start)?;
            self.records.push(Record {
                number,
                start: start as u32,
                first_parameter,
                layout,
            });
        }
        Ok(cursor.offset)
    }

    /// Adds the instances that follow these in the file, unless that would pass a limit.
    pub(crate) fn append(&mut self, mut rest: Self) -> bool {
        let mut layouts = Vec::new();
        for layout in &rest.layouts {
            let Ok(index) = self.intern(layout, 0) else {
                return false;
            };
            layouts.push(index);
        }
        let (records, parameters) = (self.records.len() as u32, self.parameters.len() as u32);
        self.records
            .push_all(rest.records.iter().map(|&record| Record {
                first_parameter: record.first_parameter + parameters,
                layout: layouts[record.layout as usize],
                ..record
            }));
        let [mut references, _] = rest.references;
        references
            .iter_mut()
            .for_each(|reference| reference.record += records);
        self.references[1] = references;
        self.parameters.append(&mut rest.parameters);
        self.long_lists.append(&mut rest.long_lists);
        self.foreign_texts.append(&mut rest.foreign_texts);
        true
    }

    /// Reads `A(..)` or `(A(..)B(..))`, and describes it in `layout`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn entities(&mut self, cursor: &mut Cursor<'a>, layout: &mut Layout<'a>) -> Result<(), Fault> {
        layout.partials.clear();
        layout.complex = cursor.token() == b'(';
        cursor.offset += usize::from(layout.complex);
        self.position = 0;
        loop {
            let name = cursor.keyword("the name of an entity")?;
            let first_position = self.position;
            let mut more = cursor.open_list()?;
            while more {
                cursor.token();
                self.parameters.push(cursor.offset as u32);
                cursor.value(self, 0)?;
                self.position += 1;
                if self.position as usize > limits::PARAMETERS {
                    return Err(past_limit(
                        cursor.offset,
                        limits::PARAMETERS,
                        "parameters in one instance",
                    ));
                }
                more = cursor.continue_list()?;
            }
            layout.partials.push((name, self.position - first_position));
            if !layout.complex {
                return Ok(());
            }
            if layout.partials.len() > limits::PARTIALS {
                return Err(past_limit(
                    cursor.offset,
                    limits::PARTIALS,
                    "entities in one instance",
                ));
            }
            if cursor.token() == b')' {
                cursor.offset += 1;
                return Ok(());
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn intern(&mut self, layout: &Layout<'a>, start: usize) -> Result<u32, Fault> {
        match self.layout_index.get(layout) {
            Some(&index) => Ok(index),
            None => self.add_layout(layout, start),
        }
    }

    #[cold]
    fn add_layout(&mut self, layout: &Layout<'a>, start: usize) -> Result<u32, Fault> {
        let tidy = |&(name, count): &(&[u8], u32)| (unbroken(name).to_ascii_uppercase(), count);
        let kind = (
            layout.complex,
            layout.partials.iter().map(tidy).collect_vec(),
        );
        let next = self.layouts.len() as u32;
        let index = *self.kind_index.get_or_insert(kind, next);
        if index == next {
            self.layouts.push(layout.clone());
        }
        if index as usize >= limits::LAYOUTS {
            return Err(past_limit(
                start,
                limits::LAYOUTS,
                "kinds of instance in one file",
            ));
        }
        self.layout_index.insert(layout.clone(), index);
        Ok(index)
    }
}

#[cold]
fn past_limit(offset: usize, limit: usize, what: &str) -> Fault {
    Fault::new(
        offset,
        ErrorKind::Limit,
        format!("this is past the limit of {limit} {what}"),
    )
}

/// The offset just after the `;` of the instance at `cursor`, whose syntax has been checked.
pub(crate) fn end_of_instance(mut cursor: Cursor<'_>) -> usize {
    loop {
        match cursor.token() {
            b';' => return cursor.offset + 1,
            b'\'' if cursor.string().is_ok() => {}
            0 => return cursor.offset,
            _ => cursor.offset += 1,
        }
    }
}
