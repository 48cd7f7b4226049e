//! Short names for units, such as `kg·m^-3`.

use std::collections::HashMap;

use stepmap::{Id, Ref};
use stepmap_ap214::{
    ContextDependentUnit, ConversionBasedUnit, DerivedUnit, DerivedUnitElement, SiUnit, SiUnitName,
    SiUnitPrefix, Unit,
};

use super::source::Source;

/// The symbols that were asked for so far.
#[derive(Default)]
pub struct Units(HashMap<Id, Option<String>>);

impl Units {
    /// None for a unit without a name, as exporters write a ratio.
    pub fn symbol(&mut self, source: &mut Source<'_>, unit: Id) -> Option<String> {
        let find = || named(source, unit.into()).or_else(|| derived(source, unit.into()));
        self.0.entry(unit).or_insert_with(find).clone()
    }
}

fn named(source: &mut Source<'_>, unit: Ref<Unit>) -> Option<String> {
    if let Some(SiUnit { prefix, name, .. }) = source.cast(unit) {
        return Some([prefix.map_or("", si_prefix), si_name(name)].concat());
    }
    let converted = source.cast(unit).map(|unit: ConversionBasedUnit| unit.name);
    let name = converted.or_else(|| {
        source
            .cast(unit)
            .map(|unit: ContextDependentUnit| unit.name)
    });
    name.filter(|name| !name.is_empty())
}

fn derived(source: &mut Source<'_>, unit: Ref<Unit>) -> Option<String> {
    let unit: DerivedUnit = source.cast(unit)?;
    let factor = |element| {
        let element = source.get(element, DerivedUnitElement::from_aim)?;
        let base = named(source, element.unit)?;
        Some(match element.exponent {
            1.0 => base,
            exponent => format!("{base}^{exponent}"),
        })
    };
    let factors: Option<Vec<String>> = unit.elements.into_iter().map(factor).collect();
    let factors = factors.filter(|factors| !factors.is_empty());
    factors.map(|factors| factors.join("·")).or(unit.name)
}

fn si_prefix(prefix: SiUnitPrefix) -> &'static str {
    match prefix {
        SiUnitPrefix::Exa => "E",
        SiUnitPrefix::Peta => "P",
        SiUnitPrefix::Tera => "T",
        SiUnitPrefix::Giga => "G",
        SiUnitPrefix::Mega => "M",
        SiUnitPrefix::Kilo => "k",
        SiUnitPrefix::Hecto => "h",
        SiUnitPrefix::Deca => "da",
        SiUnitPrefix::Deci => "d",
        SiUnitPrefix::Centi => "c",
        SiUnitPrefix::Milli => "m",
        SiUnitPrefix::Micro => "µ",
        SiUnitPrefix::Nano => "n",
        SiUnitPrefix::Pico => "p",
        SiUnitPrefix::Femto => "f",
        SiUnitPrefix::Atto => "a",
        _ => "?",
    }
}

fn si_name(name: SiUnitName) -> &'static str {
    match name {
        SiUnitName::Metre => "m",
        SiUnitName::Gram => "g",
        SiUnitName::Second => "s",
        SiUnitName::Ampere => "A",
        SiUnitName::Kelvin => "K",
        SiUnitName::Mole => "mol",
        SiUnitName::Candela => "cd",
        SiUnitName::Radian => "rad",
        SiUnitName::Steradian => "sr",
        SiUnitName::Hertz => "Hz",
        SiUnitName::Newton => "N",
        SiUnitName::Pascal => "Pa",
        SiUnitName::Joule => "J",
        SiUnitName::Watt => "W",
        SiUnitName::Coulomb => "C",
        SiUnitName::Volt => "V",
        SiUnitName::Farad => "F",
        SiUnitName::Ohm => "Ω",
        SiUnitName::Siemens => "S",
        SiUnitName::Weber => "Wb",
        SiUnitName::Tesla => "T",
        SiUnitName::Henry => "H",
        SiUnitName::DegreeCelsius => "°C",
        SiUnitName::Lumen => "lm",
        SiUnitName::Lux => "lx",
        SiUnitName::Becquerel => "Bq",
        SiUnitName::Gray => "Gy",
        SiUnitName::Sievert => "Sv",
        _ => "?",
    }
}
