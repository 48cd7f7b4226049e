//! Samples for people: what a real write leaves in a file, with `<name>` in place of each value.
//!
//! ```text
//! #1=GROUP('<name>',$);
//! #2=APPLIED_GROUP_ASSIGNMENT(#1,(<element>));
//! ```

use serde_json::Value as Json;
use stepmap_codegen::view::{Chosen, Compilation, Field, Object, Storage, ValueType, Write};

use super::listing::Listing;
use super::{Case, Fixture, NotFound, ObjectPlan, Sample, Search, Wanted, members};
use crate::tables::mapping::Mapping;
use crate::tables::symbols::slice;
use crate::{ObjectType, Tables};

/// How many cases of a field are tried for one sample.
const TRIED_CASES: usize = 4;

/// Writes sample objects of some tables.
pub struct Illustrator<'a> {
    compilation: &'a Compilation,
    mapping: Mapping<'a>,
}

impl<'a> Illustrator<'a> {
    /// For the objects of these tables.
    pub fn new(tables: &'a Tables) -> Self {
        let compilation = tables.compilation();
        let mapping = Mapping::new(compilation);
        for &object in tables.objects() {
            mapping.objects[object.name()].1.get_or_init(|| object);
        }
        Self {
            compilation,
            mapping,
        }
    }

    /// The lines of an object with a value in as many fields as go together, and the other fields.
    ///
    /// # Errors
    ///
    /// If no such object can be added, with the last refusal.
    pub fn object(&mut self, object: &'a Object) -> Result<(Vec<String>, Vec<&'a str>), NotFound> {
        let (ty, plan) = (self.mapping.object(&object.name), self.plan(object));
        let mut fixture = Fixture::brief(self.compilation);
        let mut sample = find(&plan, ty, &mut fixture, None)?;
        let has = |sample: &Sample, name: &str| {
            let mut values = sample.get(name).into_iter().flat_map(members);
            values.any(|it| !it.is_null())
        };
        // A field may need the value of a later one, so there are two rounds.
        for field in plan.fields.iter().chain(&plan.fields) {
            for case in field.cases.iter().take(TRIED_CASES) {
                if !has(&sample, field.name)
                    && let Some(value) = fixture.value(&plan, case)
                {
                    let mut larger = sample.clone();
                    larger.insert(field.name.to_owned(), value);
                    if search(&plan, &ty, &mut fixture).try_to_add(&larger).is_ok() {
                        sample = larger;
                    }
                }
            }
        }
        let names = object.fields.iter().map(|field| field.name.as_str());
        let left_out = names.filter(|name| !has(&sample, name)).collect();
        let listing = Listing::new(object, ty, fixture.graph(), &Json::Object(sample))?;
        Ok((listing.all(), left_out))
    }

    /// The lines that one way to write `field` has a part in, in the smallest object that has it.
    /// `field` may be a copy. `chosen` is the value, where the write has steps for each.
    ///
    /// # Errors
    ///
    /// If no such object can be added, with the last refusal.
    pub fn write(
        &mut self,
        object: &'a Object,
        field: &'a Field,
        write: &Write,
        chosen: Option<&Chosen>,
    ) -> Result<Vec<String>, NotFound> {
        // With no other write to take, this one is taken, also if it is meant for another schema.
        let only = self.mapping.row(&Field {
            writes: vec![write.clone()],
            ..field.clone()
        });
        let fields = || object.fields.iter().chain(&object.copies);
        let rows = slice(fields().map(|it| match std::ptr::eq(it, field) {
            true => only,
            false => self.mapping.shared_row(it),
        }));
        let (ty, plan) = (self.mapping.describe(object, rows), self.plan(object));
        let row = fields()
            .position(|it| std::ptr::eq(it, field))
            .ok_or(None)?;

        let given = plan.fields.iter().find(|it| it.name == field.name);
        let is_written = |case: &&Case| {
            let path = &object.fields[case.field].paths[case.path];
            let is_chosen = match (&path.storage, chosen) {
                (Storage::Choice(options), Some(chosen)) => options[case.choice].0 == *chosen,
                (Storage::Present, _) => case.choice == 0,
                _ => true,
            };
            is_chosen && (row != case.field || write.variant.is_none_or(|it| it == path.variant))
        };
        let mut cases: Vec<&Case> = given.ok_or(None)?.cases.iter().filter(is_written).collect();
        cases.sort_by_key(|case| {
            let path = &object.fields[case.field].paths[case.path];
            write.accepts.as_ref() != Some(&path.target_test())
        });
        let mut refusal = None;
        for case in cases.into_iter().take(TRIED_CASES) {
            let mut fixture = Fixture::brief(self.compilation);
            match find(&plan, ty, &mut fixture, Some(case)) {
                Ok(sample) => {
                    let listing = Listing::new(object, ty, fixture.graph(), &Json::Object(sample))?;
                    return Ok(listing.of_row(row));
                }
                Err(error) => refusal = refusal.or(error),
            }
        }
        Err(refusal)
    }

    /// The object with the items of each choice in the order of its table: the usual one is first.
    fn plan(&self, object: &'a Object) -> ObjectPlan<'a> {
        let mut plan = ObjectPlan::new(self.compilation, object);
        for (field, own) in plan.fields.iter_mut().zip(&object.fields) {
            field.cases.sort_by_key(|case| {
                let path = &own.paths[case.path];
                let (Storage::Choice(options), ValueType::Enumeration(items)) =
                    (&path.storage, &own.variants[path.variant].ty)
                else {
                    return None;
                };
                let chosen = &options[case.choice].0;
                items
                    .iter()
                    .position(|(item, _)| *chosen == Chosen::Item(item.clone()))
            });
        }
        plan
    }
}

fn search<'s, 'a>(
    object: &'s ObjectPlan<'a>,
    calls: &'s &'static ObjectType,
    fixture: &'s mut Fixture<'a>,
) -> Search<'s, 'a> {
    Search {
        object,
        calls,
        fixture,
    }
}

fn find<'a>(
    object: &ObjectPlan<'a>,
    ty: &'static ObjectType,
    fixture: &mut Fixture<'a>,
    case: Option<&Case>,
) -> Result<Sample, NotFound> {
    search(object, &ty, fixture).find_sample(Wanted { case, stored: None })
}
