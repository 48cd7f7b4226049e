//! The pass over a data section: it checks every instance and notes where its parts are.

use foldhash::HashMap;

use super::cursor::{Cursor, Fault, Observer};
use super::limits;
use crate::ErrorKind;

/// Lists longer than this have their length noted, so that nobody has to count them again.
const LONG_LIST: usize = 32;

/// Where one instance is.
#[derive(Clone, Copy)]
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
#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub(crate) target: u64,
    /// The entry in [`Instances::records`] that holds it.
    pub(crate) record: u32,
    /// Which of that instance's parameters holds it.
    pub(crate) position: u32,
}

/// The entity names of an instance as they are spelt, each with its number of parameters.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Layout<'a> {
    pub(crate) complex: bool,
    pub(crate) partials: Vec<(&'a [u8], u32)>,
}

/// All that the pass notes, in the order of the file.
#[derive(Default)]
pub(crate) struct Instances<'a> {
    pub(crate) records: Vec<Record>,
    /// The offset of each parameter of each instance.
    pub(crate) parameters: Vec<u32>,
    pub(crate) references: Vec<Reference>,
    pub(crate) layouts: Vec<Layout<'a>>,
    /// The offset and the length of each long list.
    pub(crate) long_lists: Vec<(u32, u32)>,
    /// The offset of each string with bytes outside ASCII.
    pub(crate) foreign_texts: Vec<u32>,
    layout_index: HashMap<Layout<'a>, u32>,
    /// The position of the parameter being read.
    position: u32,
}

impl Observer for Instances<'_> {
    #[inline(always)]
    fn reference(&mut self, target: u64) {
        let record = self.records.len() as u32;
        self.references.push(Reference {
            target,
            record,
            position: self.position,
        });
    }

    fn foreign_text(&mut self, start: usize) {
        self.foreign_texts.push(start as u32);
    }

    #[inline(always)]
    fn list(&mut self, start: usize, members: usize) {
        if members > LONG_LIST {
            self.long_lists.push((start as u32, members as u32));
        }
    }
}

impl<'a> Instances<'a> {
    /// Reads instances until something else comes or one starts at `stop` or later.
    /// Returns the offset of that next token.
    pub(crate) fn read(&mut self, mut cursor: Cursor<'a>, stop: usize) -> Result<usize, Fault> {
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

    /// Reads `A(..)` or `(A(..)B(..))`, and describes it in `layout`.
    #[inline(always)]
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
                more = cursor.continue_list()?;
            }
            layout.partials.push((name, self.position - first_position));
            if !layout.complex {
                return Ok(());
            }
            if cursor.token() == b')' {
                cursor.offset += 1;
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn intern(&mut self, layout: &Layout<'a>, start: usize) -> Result<u32, Fault> {
        match self.layout_index.get(layout) {
            Some(&index) => Ok(index),
            None => self.add_layout(layout, start),
        }
    }

    #[cold]
    fn add_layout(&mut self, layout: &Layout<'a>, start: usize) -> Result<u32, Fault> {
        let parameters = layout
            .partials
            .iter()
            .map(|&(_, count)| count as usize)
            .sum();
        for (count, limit, what) in [
            (
                layout.partials.len(),
                limits::PARTIALS,
                "entities in one instance",
            ),
            (parameters, limits::PARAMETERS, "parameters in one instance"),
            (
                self.layouts.len() + 1,
                limits::LAYOUTS,
                "kinds of instance in one file",
            ),
        ] {
            if count > limit {
                let cause = format!("this is past the limit of {limit} {what}");
                return Err(Fault::new(start, ErrorKind::Limit, cause));
            }
        }
        let index = self.layouts.len() as u32;
        self.layouts.push(layout.clone());
        self.layout_index.insert(layout.clone(), index);
        Ok(index)
    }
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
