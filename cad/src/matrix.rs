//! Motions of space, and the frames that STEP builds from an origin and some directions.

use std::ops::Mul;

type Vector = [f64; 3];

/// A unit vector's part that is smaller than this gives no direction.
const PARALLEL: f64 = 1e-12;

/// A motion of space as three rows of four numbers. The first three columns are where the x, y and
/// z axes point, and the last is where the origin lands, in millimetres.
///
/// It is a shift and a turn in nearly all files, but may mirror and scale. `a * b` moves by `b`
/// first, so a part's matrix to the root is `assembly * component`.
///
/// ```
/// use stepmap_cad::Matrix;
///
/// let quarter_turn = Matrix::from_rows([[0., -1., 0., 0.], [1., 0., 0., 0.], [0., 0., 1., 0.]]);
/// let matrix = Matrix::translation([30., 0., 0.]) * quarter_turn;
/// assert_eq!(matrix.apply([1., 0., 0.]), [30., 1., 0.]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix([[f64; 4]; 3]);

impl Matrix {
    /// No motion.
    pub const IDENTITY: Self = Self::translation([0.0; 3]);

    /// The matrix with these rows.
    pub const fn from_rows(rows: [[f64; 4]; 3]) -> Self {
        Self(rows)
    }

    /// A shift.
    pub const fn translation([x, y, z]: [f64; 3]) -> Self {
        Self([[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z]])
    }

    /// Its rows.
    pub const fn rows(self) -> [[f64; 4]; 3] {
        self.0
    }

    /// Where the origin lands.
    pub fn origin(self) -> [f64; 3] {
        self.column(3)
    }

    /// Where a point lands.
    pub fn apply(self, point: [f64; 3]) -> [f64; 3] {
        self.0.map(|[x, y, z, shift]| dot([x, y, z], point) + shift)
    }

    /// The opposite motion; `None` if this one flattens space.
    pub fn inverse(self) -> Option<Self> {
        let [x, y, z, origin] = [0, 1, 2, 3].map(|column| self.column(column));
        let determinant = dot(x, cross(y, z));
        let inverse = Self([cross(y, z), cross(z, x), cross(x, y)].map(|row| {
            let row = row.map(|entry| entry / determinant);
            [row[0], row[1], row[2], -dot(row, origin)].map(without_negative_zero)
        }));
        inverse.is_finite().then_some(inverse)
    }

    pub(crate) fn column(self, column: usize) -> Vector {
        self.0.map(|row| row[column])
    }

    pub(crate) fn is_finite(self) -> bool {
        self.0.as_flattened().iter().all(|entry| entry.is_finite())
    }

    /// Whether the two differ by no more than an exporter's rounding.
    pub(crate) fn is_near(self, other: Self) -> bool {
        let mut pairs = self.0.as_flattened().iter().zip(other.0.as_flattened());
        pairs.all(|(a, b)| (a - b).abs() <= 1e-6 * a.abs().max(1.0))
    }

    /// The frame that ISO 10303-42 builds: z as given, x as near to its direction as a right angle
    /// allows, and y on the side of its direction, which is how an operator mirrors.
    pub(crate) fn frame(
        origin: Vector,
        [x, y, z]: [Option<Vector>; 3],
        scale: f64,
    ) -> Result<Self, &'static str> {
        let unit = |given| normalised(given).ok_or("one of its directions has zero length");
        let z = unit(z.unwrap_or([0.0, 0.0, 1.0]))?;
        let across = |x: Vector| {
            let along = dot(x, z);
            let rest: Vector = std::array::from_fn(|axis| x[axis] - along * z[axis]);
            normalised(rest).filter(|_| dot(rest, rest).sqrt() > PARALLEL)
        };
        let x = match x {
            Some(x) => across(unit(x)?),
            None => across([1.0, 0.0, 0.0]).or_else(|| across([0.0, 1.0, 0.0])),
        };
        let x = x.ok_or("its x and z directions are parallel")?;
        let mut side = cross(z, x);
        if let Some(y) = y
            && dot(unit(y)?, side) < 0.0
        {
            side = side.map(|entry| -entry);
        }
        if scale <= 0.0 {
            return Err("its scale is not positive");
        }
        let frame = Self(std::array::from_fn(|row| {
            let [x, y, z] = [x, side, z].map(|axis| axis[row] * scale);
            [x, y, z, origin[row]].map(without_negative_zero)
        }));
        let finite = frame.is_finite().then_some(frame);
        finite.ok_or("its numbers are too large")
    }
}

impl Default for Matrix {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self(self.0.map(|[x, y, z, shift]| {
            let mut row = [0, 1, 2, 3].map(|column| dot([x, y, z], first.column(column)));
            row[3] += shift;
            row.map(without_negative_zero)
        }))
    }
}

fn without_negative_zero(number: f64) -> f64 {
    number + 0.0
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

fn normalised(vector: Vector) -> Option<Vector> {
    // Unlike a sum of squares, this holds for (1e-200, 0, 0) and (1e200, 0, 0).
    let length = hypot(hypot(vector[0], vector[1]), vector[2]);
    (length > 0.0 && length.is_finite()).then(|| vector.map(|entry| entry / length))
}

/// `libm::hypot` with its last digit corrected, by one step of Newton's method on exact squares.
/// Without that, an axis that is turned by 0.0000001 can get an entry of 1.0000000000000002.
fn hypot(a: f64, b: f64) -> f64 {
    let (long, short) = (a.abs().max(b.abs()), a.abs().min(b.abs()));
    let length = libm::hypot(a, b);
    let rounding = |x: f64| libm::fma(x, x, -(x * x));
    let excess = libm::fma(-short, short, length * length - long * long);
    let excess = excess + rounding(length) - rounding(long);
    match (length * length).is_normal() {
        true => length - excess / (2.0 * length),
        false => length,
    }
}

#[cfg(test)]
mod tests {
    use super::hypot;

    #[test]
    fn a_length_is_right_to_the_last_digit() {
        assert_eq!(hypot(-0.999999999999996, 9.3589793e-8), 1.0000000000000004);
        assert_eq!(hypot(3.0, -4.0), 5.0);
        for extreme in [0.0, 1e-200, 1e200] {
            assert_eq!(hypot(0.0, extreme), extreme);
        }
    }
}
