//! The last step of a read: the instances at which a walk stands give their values.

use super::stop::Step;
use super::trace::Cut;
use super::walk::Walk;
use crate::Measure;
use crate::graph::ValueRef;
use crate::object::datum::{Chosen, Datum, Scalar};
use crate::object::object_type::Read;
use crate::object::program::Test;
use crate::object::symbol::{Attribute, Literal};
use crate::object::{language, measure};

/// What a stored value is to a field.
pub(super) enum Yield {
    Value(Scalar),
    Nothing,
    /// It is not this, which the schema says it is.
    Expected(&'static str),
}

impl<'g> Walk<'g> {
    /// Names the variant of the values that follow.
    #[inline]
    pub fn variant(&mut self, variant: &'static str) -> &mut Self {
        self.variant = variant;
        self
    }

    #[inline]
    fn give(&mut self, index: usize, scalar: Scalar, cut: Cut) {
        self.found.push(Datum {
            scalar,
            variant: self.variant,
            row: self.row,
            source: self.links[index].id,
        });
        if self.recorder.is_some() {
            self.record_trail(index, cut);
        }
    }

    #[inline]
    fn done(&mut self) -> &mut Self {
        (self.variant, self.holder) = ("", 0);
        self
    }

    /// The instances are the values.
    pub fn references(&mut self) -> &mut Self {
        for index in self.start..self.links.len() {
            self.give(index, Scalar::Handle(self.links[index].id), Cut::Target);
        }
        self.done()
    }

    /// Each instance is the value of the first target that it fits. A target is the name of its
    /// variant, its test, and the number under which writes share the instance before it.
    pub fn references_to(&mut self, targets: &[(&'static str, Read, u16)]) -> &mut Self {
        self.references_to_by(targets)
    }

    #[inline]
    pub(crate) fn references_to_by(
        &mut self,
        targets: &[(&'static str, impl Test, u16)],
    ) -> &mut Self {
        self.retain(Some(Step::Alternatives), |walk, index| {
            let Some(&(variant, _, holder)) = targets
                .iter()
                .find(|(_, test, _)| walk.probe(index, (*test).into(), false))
            else {
                return false;
            };
            (walk.variant, walk.holder) = (variant, holder);
            walk.give(index, Scalar::Handle(walk.links[index].id), Cut::Target);
            true
        })
        .done()
    }

    /// That there is an instance means true.
    pub fn present(&mut self) -> &mut Self {
        for index in self.start..self.links.len() {
            self.give(index, Scalar::Chosen(Chosen::Truth(true)), Cut::Instance);
        }
        self.done()
    }

    /// Each instance stands for the first alternative that it fits.
    pub fn choice(&mut self, alternatives: &[(Chosen, Read)]) -> &mut Self {
        self.choice_by(alternatives)
    }

    #[inline]
    pub(crate) fn choice_by(&mut self, alternatives: &[(Chosen, impl Test)]) -> &mut Self {
        self.retain(Some(Step::Alternatives), |walk, index| {
            let chosen = alternatives
                .iter()
                .find(|(_, test)| walk.probe(index, (*test).into(), true));
            chosen
                .inspect(|(chosen, _)| walk.give(index, Scalar::Chosen(*chosen), Cut::Instance))
                .is_some()
        })
        .done()
    }

    #[inline]
    fn values(
        &mut self,
        attribute: &'static Attribute,
        step: Step,
        languages: Option<&'static str>,
        convert: impl Fn(&mut Self, usize, ValueRef<'g>) -> Yield,
    ) -> &mut Self {
        let (id, before) = (attribute.find(self.graph.dictionary()), self.found.len());
        for index in self.start..self.links.len() {
            if let Some(id) = id
                && let Some(value) = self.stored(self.links[index].id, attribute, id)
            {
                attribute.each_part(value, |part| {
                    let converted = convert(self, index, part);
                    self.take(index, converted, attribute, part, languages);
                });
            }
        }
        if self.found.len() == before && self.has_any() {
            self.end_at(self.links[self.links.len() - 1].id, step);
        }
        self.done()
    }

    /// Gives the value that `part` of an attribute was converted to, or notes its fault.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(
        &mut self,
        index: usize,
        converted: Yield,
        attribute: &'static Attribute,
        part: ValueRef<'_>,
        languages: Option<&'static str>,
    ) {
        match converted {
            Yield::Value(scalar) => {
                let cut = match &self.recorder {
                    Some(recorder) => recorder.cut_of(attribute, part, languages),
                    None => Cut::Instance,
                };
                self.give(index, scalar, cut);
            }
            Yield::Expected(expected)
                if !(part.is_unset() || part.is_derived() || is_other_member(attribute, part)) =>
            {
                self.fail(
                    self.links[index].id,
                    format_args!("{attribute} holds {part} where {expected} should be"),
                );
            }
            Yield::Expected(_) | Yield::Nothing => {}
        }
    }

    #[inline]
    pub(super) fn plain(
        &mut self,
        attribute: &'static Attribute,
        convert: impl Fn(&mut Self, usize, ValueRef<'g>) -> Yield,
    ) -> &mut Self {
        self.values(attribute, Step::Value(attribute), None, convert)
    }

    /// Some exporters write `$` for a mandatory text; that reads as empty.
    #[inline]
    fn string(&self, index: usize, attribute: &Attribute, value: ValueRef<'_>) -> Option<String> {
        if let Some(text) = value.untyped().as_text() {
            return Some(text.into_owned());
        }
        let slot = self.graph.slot(
            self.links[index].id,
            attribute.find(self.graph.dictionary())?,
        )?;
        (value.is_unset() && !slot.optional).then(String::new)
    }

    /// An attribute holds a text.
    pub fn text(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.plain(attribute, |walk, index, value| {
            walk.string(index, attribute, value)
                .map_or(Yield::Expected("a text"), |text| {
                    Yield::Value(Scalar::Text(text))
                })
        })
    }

    /// An attribute holds a text, whose languages are assigned under `name`.
    pub fn translated(&mut self, attribute: &'static Attribute, name: &'static str) -> &mut Self {
        let is_backed = self.has_any() && language_is_on_owner(self.graph, attribute);

        self.values(
            attribute,
            Step::Value(attribute),
            Some(name),
            |walk, index, value| {
                let Some(text) = walk.string(index, attribute, value) else {
                    return Yield::Expected("a text");
                };
                let holder = walk.links[if is_backed {
                    walk.links[index].parent as usize
                } else {
                    index
                }]
                .id;
                language::read(walk.graph, holder, name, text).map_or_else(
                    |error| {
                        walk.fault.get_or_insert(error);
                        Yield::Nothing
                    },
                    |text| Yield::Value(text.into()),
                )
            },
        )
    }

    /// Drops the empty texts just read: they only fill an attribute that must have one.
    pub fn unless_blank(&mut self) -> &mut Self {
        let is_blank =
            |datum: &Datum| matches!(&datum.scalar, Scalar::Text(text) if text.is_empty());
        let mut first = self.found.len();
        while first > 0 && self.found[first - 1].row == self.row {
            first -= 1;
        }
        let Some(recorder) = &mut self.recorder else {
            drop_from_tail(&mut self.found, first, is_blank);
            return self;
        };
        drop_from_tail(&mut recorder.trails, recorder.first_trail, |trail| {
            is_blank(&trail.datum)
        });
        self
    }

    /// An attribute holds a real.
    pub fn real(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.plain(attribute, |_, _, value| {
            value
                .untyped()
                .as_real()
                .map_or(Yield::Expected("a number"), |number| {
                    Yield::Value(Scalar::Real(number))
                })
        })
    }

    /// An attribute holds an integer, which a count may spell as a real.
    pub fn integer(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.plain(attribute, |_, _, value| {
            let whole = || {
                value
                    .untyped()
                    .as_real()
                    .filter(|&real| real as i64 as f64 == real && real < i64::MAX as f64)
                    .map(|real| real as i64)
            };
            value
                .untyped()
                .as_integer()
                .or_else(whole)
                .map_or(Yield::Expected("an integer"), |number| {
                    Yield::Value(Scalar::Integer(number))
                })
        })
    }

    /// An attribute holds any value.
    pub fn raw(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.plain(attribute, |_, _, value| {
            if value.is_unset() || value.is_derived() {
                Yield::Nothing
            } else {
                Yield::Value(Scalar::Raw(Box::new(value.to_value())))
            }
        })
    }

    /// An attribute holds one of some literals, each of which stands for a value.
    pub fn one_of(
        &mut self,
        attribute: &'static Attribute,
        options: &[(Chosen, Literal)],
    ) -> &mut Self {
        let convert = |_: &mut Self, _, value| {
            options
                .iter()
                .find(|(_, literal)| literal.matches(value))
                .map_or(Yield::Nothing, |(chosen, _)| {
                    Yield::Value(Scalar::Chosen(*chosen))
                })
        };
        self.values(attribute, Step::OneOf(attribute), None, convert)
    }

    /// The instances are numbers with units.
    pub fn measure(&mut self) -> &mut Self {
        let convert = |walk: &mut Self, index: usize, value: ValueRef<'g>| {
            let (graph, at) = (walk.graph, walk.links[index].id);
            let Some(number) = value.untyped().as_real() else {
                return Yield::Expected("a number with its type");
            };
            match measure::UNIT
                .find(graph.dictionary())
                .and_then(|id| graph.value(at, id)?.as_id())
                .filter(|&unit| graph.contains(unit))
            {
                Some(unit) => {
                    let measure = match value.typed() {
                        Some((quantity, _)) => Measure::new(&quantity, number, unit),
                        None => {
                            Measure::new(measure::implied_quantity(graph, at, unit), number, unit)
                        }
                    };
                    Yield::Value(Scalar::Measure(Box::new(measure)))
                }
                None => {
                    walk.fail(
                        at,
                        format_args!("{} refers to nothing that exists", measure::UNIT),
                    );
                    Yield::Nothing
                }
            }
        };
        self.values(&measure::VALUE, Step::Value(&measure::VALUE), None, convert)
    }
}

/// Drops the unwanted among `items[first..]`, and keeps the order.
fn drop_from_tail<T>(items: &mut Vec<T>, first: usize, is_unwanted: impl Fn(&T) -> bool) {
    let mut kept = first;
    for index in first..items.len() {
        if !is_unwanted(&items[index]) {
            items.swap(kept, index);
            kept += 1;
        }
    }
    items.truncate(kept);
}

/// Whether the text backs a derived attribute, so that its languages are assigned to the
/// instance that has that attribute.
pub(in crate::object) fn language_is_on_owner(graph: &crate::Graph, attribute: &Attribute) -> bool {
    let id = attribute.find(graph.dictionary());
    graph
        .dictionary()
        .backings()
        .iter()
        .any(|backing| Some(backing.value) == id)
}

/// Whether the value is another member of the attribute's select, which another route reads.
fn is_other_member(attribute: &Attribute, value: ValueRef<'_>) -> bool {
    attribute.wrapper.is_some() && (value.as_id().is_some() || value.typed().is_some())
}
