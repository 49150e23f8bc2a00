use super::{Arithmetic, Binary, Unary};

/// A number, with the size of the terms that it was computed from. Its round-off is about ε × `size`.
#[derive(Clone, Copy, Debug)]
pub struct Rounded {
    pub value: f64,
    pub size: f64,
}

impl Rounded {
    /// Whether it is zero up to round-off.
    pub fn is_negligible(self) -> bool {
        self.value.is_finite() && self.value.abs() <= self.noise()
    }

    pub fn noise(self) -> f64 {
        1e-12 * self.size
    }

    /// `value` is `f` at the operand's value; the size gains what the operand's round-off does to `f`.
    fn effect(self, value: f64, f: impl Fn(f64) -> f64) -> f64 {
        const STEP: f64 = 1e-12;
        let change = (f(self.value + STEP * self.size) - value).abs() / STEP;
        if change.is_finite() { change } else { 0.0 }
    }
}

impl Arithmetic for Rounded {
    fn constant(value: f64) -> Self {
        Self { value, size: value.abs() }
    }

    fn unary(f: Unary, a: &Self) -> Self {
        let value = f.apply(a.value);
        let is_step = matches!(f, Unary::Not | Unary::Sign | Unary::Floor);
        Self { value, size: value.abs() + if is_step { 0.0 } else { a.effect(value, |a| f.apply(a)) } }
    }

    fn binary(f: Binary, a: &Self, b: &Self) -> Self {
        let value = f.apply(a.value, b.value);
        let inherited = match f {
            Binary::Add | Binary::Sub => return Self { value, size: a.size + b.size },
            Binary::Mul => a.size * b.value.abs() + a.value.abs() * b.size,
            Binary::Less | Binary::LessEq | Binary::Equal | Binary::And | Binary::Or => 0.0,
            _ => a.effect(value, |a| f.apply(a, b.value)) + b.effect(value, |b| f.apply(a.value, b)),
        };
        Self { value, size: inherited.max(value.abs()) }
    }

    fn select(condition: &Self, a: &Self, b: &Self) -> Self {
        if condition.value != 0.0 { *a } else { *b }
    }

    fn duplicate(&self) -> Self {
        *self
    }
}
