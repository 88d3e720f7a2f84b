//! The mean of a sample, and how much its values differ.

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub count: usize,
    /// The sample's standard deviation. `None` for one value.
    pub deviation: Option<f64>,
}

impl Estimate {
    /// `None` without values.
    pub fn of(values: &[f64]) -> Option<Self> {
        let count = values.len();
        let mean = values.iter().copied().reduce(|a, b| a + b)? / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Some(Self { mean, count, deviation: (count > 1).then(|| (squares / (count - 1) as f64).sqrt()) })
    }
}
