use crate::expr::Interval;

/// A box around a shape, and the distance within which two of its points are the same.
#[derive(Clone, Debug)]
pub struct Frame {
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    pub tol: f64,
}

impl Frame {
    /// `far` is the size of any larger numbers from which the shape's points are computed.
    pub fn new(low: Vec<f64>, high: Vec<f64>, far: f64) -> Self {
        /// Details below this share of a shape's size are taken for round-off.
        const DETAIL: f64 = 1e-12;
        let far = low.iter().chain(&high).map(|x| x.abs()).fold(far, f64::max);
        let mut frame = Self { low, high, tol: 0.0 };
        frame.tol = DETAIL * frame.size() + 16.0 * f64::EPSILON * far;
        frame
    }

    pub fn dim(&self) -> usize {
        self.low.len()
    }

    pub fn size(&self) -> f64 {
        self.low.iter().zip(&self.high).map(|(low, high)| high - low).fold(0.0, f64::max)
    }

    pub fn intervals(&self) -> Vec<Interval> {
        self.low.iter().zip(&self.high).map(|(&low, &high)| Interval::new(low, high)).collect()
    }

    /// A step that surely leaves a surface.
    pub fn step(&self) -> f64 {
        4.0 * self.tol
    }
}
