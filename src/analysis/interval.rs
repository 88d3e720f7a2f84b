//! The 95% t interval of an [`Estimate`], and how large a sample would tell it from zero.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::model::Estimate;

/// The normal quantile for a chance of 80% that a study finds an effect that is there.
const POWER: f64 = 0.8416;
/// No one gathers more days than this.
const MOST_NEEDED: usize = 1000;

/// Student's t for a sample of `count`, which is at least 2.
fn student(count: usize) -> StudentsT {
    StudentsT::new(0.0, 1.0, (count - 1) as f64).expect("there is a degree of freedom")
}

/// The t with 2.5% above it.
fn t_quantile(count: usize) -> f64 {
    student(count).inverse_cdf(0.975)
}

impl Estimate {
    pub fn interval(self) -> Option<[f64; 2]> {
        let margin = self.deviation? * t_quantile(self.count) / (self.count as f64).sqrt();
        Some([self.mean - margin, self.mean + margin])
    }

    /// Whether the interval is on one side of zero.
    pub fn is_clear(self) -> bool {
        self.interval().is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }

    /// Whether it stays clear if it was picked as the largest of this many differences, by Bonferroni's correction.
    pub fn is_clear_among(self, differences: usize) -> bool {
        let Some(deviation) = self.deviation else { return false };
        let quantile = student(self.count).inverse_cdf(1.0 - 0.025 / differences.max(1) as f64);
        self.mean.abs() > quantile * deviation / (self.count as f64).sqrt()
    }

    /// The size of a sample that would be clear four times in five, if the mean and the deviation are as they seem.
    pub fn count_needed(self) -> Option<usize> {
        let deviation = self.deviation?;
        let is_enough =
            |count: usize| (t_quantile(count) + POWER) * deviation < self.mean.abs() * (count as f64).sqrt();
        let counts: Vec<usize> = (self.count + 1..=MOST_NEEDED).collect();
        counts.get(counts.partition_point(|&count| !is_enough(count))).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // The deviation is 1, and the tables give t = 4.3026527297 for 2 degrees of freedom.
        let [low, high] = Estimate::of(&[1.0, 2.0, 3.0]).unwrap().interval().unwrap();
        assert!((high - 2.0 - 4.3026527297 / 3.0_f64.sqrt()).abs() < 1e-9 && (low + high - 4.0).abs() < 1e-12);
        assert!(Estimate::of(&[5.0]).unwrap().interval().is_none() && Estimate::of(&[]).is_none());
    }

    #[test]
    fn the_largest_of_many_differences_must_be_larger() {
        // Here t is 5. For 3 degrees of freedom the tables give 3.18 at 5%, and 5.84 at 1%.
        let estimate = Estimate { mean: 2.5, count: 4, deviation: Some(1.0) };
        assert_eq!([1, 5].map(|differences| estimate.is_clear_among(differences)), [true, false]);
    }

    #[test]
    fn a_smaller_effect_needs_more_days() {
        // Power tables give 10 pairs for an effect of one deviation, and 34 for half of one.
        let needed = |mean| Estimate { mean, count: 3, deviation: Some(1.0) }.count_needed();
        assert_eq!([1.0, -0.5, 0.01, 0.0].map(needed), [Some(10), Some(34), None, None]);
    }
}
