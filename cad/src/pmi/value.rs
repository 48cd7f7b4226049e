//! A length or an angle as its author gave it: with a unit and a number of decimal places.

use std::fmt;

use crate::Unit;
use crate::unit::Quantity;

/// More decimal places than this say nothing of an `f64`, and a file could ask for millions.
const MAX_DECIMALS: usize = 15;

/// A length or an angle in the unit of its author. It displays as on a drawing: `.250` or `30°`.
///
/// ```
/// use stepmap_cad::pmi::Value;
///
/// let value = Value::inch(0.25).with_decimals(3);
/// assert_eq!((value.to_string(), value.to_mm_or_degrees()), ("0.250".into(), 6.35));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Value {
    /// The number, in `unit`.
    pub number: f64,
    /// A unit of length or of plane angle.
    pub unit: Unit,
    /// How the number is printed, by ISO 6093: `NR2 1.3` has three decimal places, and `NR2 0.3`
    /// has no zero before them.
    pub format: Option<String>,
}

impl Value {
    pub(super) fn new(number: f64, unit: Unit) -> Self {
        let format = None;
        Self {
            number,
            unit,
            format,
        }
    }

    /// A length in millimetres.
    pub fn mm(number: f64) -> Self {
        Self::new(number, Unit::millimetre())
    }

    /// A length in inches.
    pub fn inch(number: f64) -> Self {
        Self::new(number, Unit::inch())
    }

    /// An angle in degrees.
    pub fn degrees(number: f64) -> Self {
        Self::new(number, Unit::degree())
    }

    /// The same value, printed with this many decimal places.
    #[must_use]
    pub fn with_decimals(mut self, decimals: usize) -> Self {
        let whole = format!("{:.0}", self.number.abs().trunc()).len();
        self.format = Some(format!("NR2 {whole}.{}", decimals.min(MAX_DECIMALS)));
        self
    }

    /// Whether it is an angle, and no length.
    pub fn is_angle(&self) -> bool {
        self.unit.quantity == Quantity::Angle
    }

    /// A length in millimetres, or an angle in degrees. It is NaN only if you have put in a unit
    /// of something else.
    pub fn to_mm_or_degrees(&self) -> f64 {
        let length = self.unit.to_millimetres(self.number);
        let converted = length.or_else(|| self.unit.to_degrees(self.number));
        converted.unwrap_or(f64::NAN)
    }

    /// The same value in the unit of `other`, since a dimension is printed in one unit.
    pub(super) fn in_unit_of(&self, other: &Self) -> Self {
        match other.unit.convert(self.number, &self.unit) {
            Some(number) if !is_same_unit(&self.unit, &other.unit) => {
                Self::new(number, other.unit.clone())
            }
            _ => self.clone(),
        }
    }

    /// The digits before and after the point that the format asks for.
    fn digits(&self) -> Option<(usize, usize)> {
        let last = self.format.as_ref()?.split_whitespace().nth(1)?;
        let (whole, decimals) = last.split_once('.').unwrap_or((last, "0"));
        let decimals: usize = decimals.parse().ok()?;
        Some((whole.parse().ok()?, decimals.min(MAX_DECIMALS)))
    }
}

/// Whether two units have one size. Files round the degree, and spell the inch in several ways.
pub(super) fn is_same_unit(a: &Unit, b: &Unit) -> bool {
    let sizes = |unit: &Unit| (unit.to_millimetres(1.0), unit.to_degrees(1.0));
    match (sizes(a), sizes(b)) {
        ((Some(a), _), (Some(b), _)) | ((_, Some(a)), (_, Some(b))) => (a / b - 1.0).abs() < 1e-12,
        _ => false,
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        (self.number, &self.format) == (other.number, &other.format)
            && is_same_unit(&self.unit, &other.unit)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // No drawing has radians.
        let number = self.unit.to_degrees(self.number).unwrap_or(self.number);
        let is_zero = |text: &str| text.bytes().all(|byte| matches!(byte, b'0' | b'.'));
        let formatted = self.digits().map(|(whole, decimals)| {
            let text = format!("{:.decimals$}", number.abs());
            match whole == 0 && text.starts_with("0.") {
                true => text[1..].to_owned(),
                false => text,
            }
        });
        // A format that would print a tolerance as zero is the exporter's mistake.
        let text = formatted.filter(|text| number == 0.0 || !is_zero(text));
        let text = text.unwrap_or_else(|| {
            let text = format!("{:.6}", number.abs());
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        });
        let sign = match (is_zero(&text), number < 0.0) {
            (false, true) => "-",
            _ if f.sign_plus() => "+",
            _ => "",
        };
        write!(f, "{sign}{text}{}", if self.is_angle() { "°" } else { "" })
    }
}
