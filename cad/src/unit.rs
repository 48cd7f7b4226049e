//! Units: their names and symbols, and their sizes in SI units.

use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use stepmap::{Id, Ref};
use stepmap_ap214::cad::{ModelContent, UnitContext};
use stepmap_ap214::{
    CartesianCoordinateSpace, ContextDependentUnit, ConversionBasedUnit, DerivedUnit,
    DerivedUnitElement, SiUnit, SiUnitName, SiUnitPrefix,
};

use crate::source::{Lookup, Source};

/// How many units are read to define one, as from mile to foot to inch. A file may have a cycle.
const MAX_DEFINITIONS: usize = 64;

/// The symbols of the units that files name in words, by that name in lower case.
const SYMBOLS: [(&str, &str); 12] = [
    ("inch", "inch"),
    ("foot", "ft"),
    ("yard", "yd"),
    ("mile", "mi"),
    ("millimetre", "mm"),
    ("millimeter", "mm"),
    ("centimetre", "cm"),
    ("metre", "m"),
    ("degree", "°"),
    ("degrees", "°"),
    ("pound", "lb"),
    ("ounce", "oz"),
];

/// A unit of measure. It displays as its symbol.
#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    name: String,
    symbol: String,
    pub(crate) quantity: Quantity,
    size: Option<Size>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quantity {
    Length,
    Angle,
    Mass,
    Time,
    Celsius,
    Other,
}

/// `factor` times ten to the `power`. Kept apart, an inch is exactly 25.4 millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Size {
    factor: f64,
    power: f64,
}

impl Unit {
    /// The name as the file has it, such as `INCH`; the symbol for an SI unit.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The short form, such as `mm`, `inch`, `°` or `kg·m^-3`. A plain ratio has an empty one.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// A value in metres, kilograms, seconds, kelvins, radians and their products.
    /// It is `None` for a unit that is only a name, such as `pieces`.
    pub fn to_si(&self, value: f64) -> Option<f64> {
        let zero = match self.quantity {
            Quantity::Celsius => 273.15,
            _ => 0.0,
        };
        Some(self.scaled(value, 0.0)? + zero)
    }

    /// A length in millimetres; `None` if this is no unit of length.
    pub fn to_millimetres(&self, value: f64) -> Option<f64> {
        (self.quantity == Quantity::Length).then(|| self.scaled(value, 3.0))?
    }

    /// An angle in degrees; `None` if this is no unit of plane angle.
    pub fn to_degrees(&self, value: f64) -> Option<f64> {
        let radians = (self.quantity == Quantity::Angle).then(|| self.scaled(1.0, 0.0))??;
        // Files round the degree, as to 0.01745329, and 30° should not become 29.999996°.
        let is_degree = (radians * 180.0 / PI - 1.0).abs() < 1e-3;
        Some(match is_degree {
            true => value,
            false => (value * radians).to_degrees(),
        })
    }

    /// A value in another unit of the same quantity, in this one.
    pub(crate) fn convert(&self, value: f64, from: &Self) -> Option<f64> {
        let ratio = from.scaled(1.0, 0.0)? / self.scaled(1.0, 0.0)?;
        (from.quantity == self.quantity).then_some(value * ratio)
    }

    fn scaled(&self, value: f64, further_power: f64) -> Option<f64> {
        let Size { factor, power } = self.size?;
        Some(match power + further_power {
            power if power < 0.0 => value * factor / libm::pow(10.0, -power),
            power => value * factor * libm::pow(10.0, power),
        })
    }

    pub(crate) fn millimetre() -> Self {
        si_unit(Some(SiUnitPrefix::Milli), SiUnitName::Metre)
    }

    pub(crate) fn inch() -> Self {
        let (factor, power) = (25.4, -3.0);
        Self::named(
            "INCH".into(),
            Quantity::Length,
            Some(Size { factor, power }),
        )
    }

    pub(crate) fn degree() -> Self {
        let (factor, power) = (PI / 180.0, 0.0);
        Self::named(
            "DEGREE".into(),
            Quantity::Angle,
            Some(Size { factor, power }),
        )
    }

    fn named(name: String, quantity: Quantity, size: Option<Size>) -> Self {
        let known = SYMBOLS.iter();
        let mut known = known.filter(|(word, _)| word.eq_ignore_ascii_case(name.trim()));
        Self {
            symbol: known.next().map_or(&*name, |(_, symbol)| symbol).to_owned(),
            name,
            quantity,
            size,
        }
    }

    pub(crate) fn to_the(&self, exponent: f64) -> Self {
        if exponent == 1.0 {
            return self.clone();
        }
        let raised = |text: &str| match text {
            "" => String::new(),
            _ => format!("{text}^{exponent}"),
        };
        Self {
            name: raised(&self.name),
            symbol: raised(&self.symbol),
            quantity: Quantity::Other,
            size: self.size.map(|size| Size {
                factor: libm::pow(size.factor, exponent),
                power: size.power * exponent,
            }),
        }
    }

    fn times(self, other: Self) -> Self {
        let joined = |a: String, b: String| match a.is_empty() || b.is_empty() {
            true => String::new(),
            false => format!("{a}·{b}"),
        };
        Self {
            name: joined(self.name, other.name),
            symbol: joined(self.symbol, other.symbol),
            quantity: Quantity::Other,
            size: self.size.zip(other.size).map(|(a, b)| Size {
                factor: a.factor * b.factor,
                power: a.power + b.power,
            }),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.symbol)
    }
}

impl Source {
    pub(crate) fn unit(&self, id: Id) -> Option<Unit> {
        self.cache.units.get(id, || {
            let mut read = 0;
            let mut unit = self.define_unit(id, &mut read)?;
            let is_sound = |size: f64| size > 0.0 && size.is_finite();
            if read > MAX_DEFINITIONS {
                let cause = format_args!("by itself, or by more than {MAX_DEFINITIONS} others");
                self.error(id, format_args!("the unit {id} is defined {cause}"));
                unit.size = None;
            } else if unit.scaled(1.0, 0.0).is_some_and(|size| !is_sound(size)) {
                self.error(id, format_args!("the unit {id} has no positive size"));
                unit.size = None;
            }
            Some(unit)
        })
    }

    /// None also for a unit without a name, as exporters write a ratio.
    pub(crate) fn named_unit(&self, id: Id) -> Option<Unit> {
        self.unit(id).filter(|unit| !unit.name.is_empty())
    }

    fn define_unit(&self, id: Id, read: &mut usize) -> Option<Unit> {
        *read += 1;
        if *read > MAX_DEFINITIONS {
            return Some(Unit::named(String::new(), Quantity::Other, None));
        }
        if let Some(SiUnit { prefix, name, .. }) = self.cast(id) {
            return Some(si_unit(prefix, name));
        }
        if self.is::<ConversionBasedUnit>(id) {
            let name = self.get(id, ConversionBasedUnit::read_name)?;
            let factor = self.get(id, ConversionBasedUnit::read_factor);
            let base = factor.and_then(|it| Some((it.value, self.define_unit(it.unit, read)?)));
            return Some(match base {
                // A multiple of the degree Celsius, as files state the Fahrenheit, has no known zero.
                Some((factor, base)) if base.quantity != Quantity::Celsius => {
                    let size = base.size.map(|size| Size {
                        factor: size.factor * factor,
                        ..size
                    });
                    Unit::named(name, base.quantity, size)
                }
                _ => Unit::named(name, Quantity::Other, None),
            });
        }
        if let Some(DerivedUnit { name, elements }) = self.cast(id) {
            let factors = elements.into_iter().map(|element| {
                let element = self.get(element, DerivedUnitElement::from_aim)?;
                let base = self.define_unit(element.unit.id(), read)?;
                Some(base.to_the(element.exponent))
            });
            let factors: Vec<Unit> = factors.collect::<Option<_>>()?;
            let product = factors.into_iter().reduce(Unit::times);
            let size = product.as_ref().and_then(|product| product.size);
            let product = product.filter(|product| !product.name.is_empty());
            let by_name = || Unit::named(name.unwrap_or_default(), Quantity::Other, size);
            return Some(product.unwrap_or_else(by_name));
        }
        let name = self.cast(id).map(|unit: ContextDependentUnit| unit.name);
        if name.is_none() {
            self.get(id, stepmap_ap214::Unit::from_aim)?;
        }
        Some(Unit::named(name.unwrap_or_default(), Quantity::Other, None))
    }

    fn units_of_context(&self, context: Id) -> Arc<[Unit]> {
        self.cache.context_units.get(context, || {
            let units = self.cast(context).map(|it: UnitContext| it.units);
            let units = units.into_iter().flatten().map(Ref::id);
            units.filter_map(|unit| self.unit(unit)).collect()
        })
    }

    /// The unit that a model, or a property's collection of values, has for a quantity.
    pub(crate) fn unit_in(&self, model: Id, quantity: Quantity) -> Option<Unit> {
        let context = self.get(model, ModelContent::read_context)?;
        let units = self.units_of_context(context.id());
        units.iter().find(|unit| unit.quantity == quantity).cloned()
    }

    /// A point of a model in millimetres.
    pub(crate) fn in_millimetres(&self, model: Id, point: [f64; 3]) -> [f64; 3] {
        if point == [0.0; 3] {
            return point;
        }
        let unit = self.unit_in(model, Quantity::Length);
        let size = unit.and_then(|unit| unit.to_millimetres(1.0));
        let size = size.unwrap_or_else(|| {
            let cause = "has no unit of length of a known size; millimetres are assumed";
            self.warn(model, format_args!("the model {model} {cause}"));
            1.0
        });
        point.map(|coordinate| coordinate * size)
    }

    pub(crate) fn geometry_units(&self) -> Vec<Unit> {
        let mut units: Vec<Unit> = Vec::new();
        let mut seen = std::collections::HashSet::new();
        for space in self.ids::<CartesianCoordinateSpace>() {
            for unit in self.units_of_context(space).iter() {
                if unit.quantity <= Quantity::Angle && seen.insert(unit.symbol.clone()) {
                    units.push(unit.clone());
                }
            }
        }
        units.sort_by_key(|unit| unit.quantity);
        units
    }
}

fn si_unit(prefix: Option<SiUnitPrefix>, name: SiUnitName) -> Unit {
    let (prefix, mut power) = prefix.map_or(("", 0), si_prefix);
    let quantity = match name {
        SiUnitName::Metre => Quantity::Length,
        SiUnitName::Radian => Quantity::Angle,
        SiUnitName::Gram => Quantity::Mass,
        SiUnitName::Second => Quantity::Time,
        SiUnitName::DegreeCelsius => Quantity::Celsius,
        _ => Quantity::Other,
    };
    if quantity == Quantity::Mass {
        power -= 3;
    }
    let size = Size {
        factor: 1.0,
        power: power.into(),
    };
    Unit::named([prefix, si_symbol(name)].concat(), quantity, Some(size))
}

fn si_prefix(prefix: SiUnitPrefix) -> (&'static str, i32) {
    match prefix {
        SiUnitPrefix::Exa => ("E", 18),
        SiUnitPrefix::Peta => ("P", 15),
        SiUnitPrefix::Tera => ("T", 12),
        SiUnitPrefix::Giga => ("G", 9),
        SiUnitPrefix::Mega => ("M", 6),
        SiUnitPrefix::Kilo => ("k", 3),
        SiUnitPrefix::Hecto => ("h", 2),
        SiUnitPrefix::Deca => ("da", 1),
        SiUnitPrefix::Deci => ("d", -1),
        SiUnitPrefix::Centi => ("c", -2),
        SiUnitPrefix::Milli => ("m", -3),
        SiUnitPrefix::Micro => ("µ", -6),
        SiUnitPrefix::Nano => ("n", -9),
        SiUnitPrefix::Pico => ("p", -12),
        SiUnitPrefix::Femto => ("f", -15),
        SiUnitPrefix::Atto => ("a", -18),
        _ => ("?", 0),
    }
}

fn si_symbol(name: SiUnitName) -> &'static str {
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
