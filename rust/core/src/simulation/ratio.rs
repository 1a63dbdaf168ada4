//! A ratio of totals over independent replications, and its 95% interval.

use std::ops::AddAssign;

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::tally::Ratio;

/// Student's interval for a number of replications.
#[derive(Debug, Clone, Copy)]
pub struct Confidence {
    count: f64,
    quantile: f64,
}

impl Confidence {
    pub fn new(replications: usize) -> Self {
        let count = replications as f64;
        let student = StudentsT::new(0.0, 1.0, count - 1.0);
        let quantile = student.map_or(f64::INFINITY, |t| t.inverse_cdf(0.975));
        Self { count, quantile }
    }
}

/// The sums of xⁱyʲ, up to the third degree, that y / x needs. No replication has to be kept.
#[derive(Debug, Clone, Copy, Default)]
pub struct RatioSums {
    pub y: f64,
    pub x: f64,
    /// y², xy and x².
    squares: [f64; 3],
    /// y³, xy², x²y and x³.
    cubes: [f64; 4],
}

impl AddAssign<Ratio> for RatioSums {
    fn add_assign(&mut self, (y, x): Ratio) {
        (self.y, self.x) = (self.y + y, self.x + x);
        let sums = self.squares.iter_mut().chain(&mut self.cubes);
        let (yy, xx) = (y * y, x * x);
        let terms = [yy, x * y, xx, yy * y, yy * x, xx * y, xx * x];
        sums.zip(terms).for_each(|(sum, term)| *sum += term);
    }
}

impl RatioSums {
    pub fn of(parts: impl Iterator<Item = Ratio>) -> Self {
        let mut sums = Self::default();
        parts.for_each(|part| sums += part);
        sums
    }

    /// 0 where it is 0 / 0.
    pub fn ratio(&self) -> f64 {
        if self.x == 0.0 { 0.0 } else { self.y / self.x }
    }

    /// The ratio r and its half-width, from the residuals y − r x (the delta method). Waits near
    /// overload are skewed, which the first Cornish-Fisher term allows for.
    pub fn estimate(&self, Confidence { count, quantile }: Confidence) -> (f64, f64) {
        let (r, [yy, xy, xx], [yyy, xyy, xxy, xxx]) = (self.ratio(), self.squares, self.cubes);
        let squares = yy - r * (2.0 * xy - r * xx);
        if self.x == 0.0 || squares <= 0.0 {
            return (r, 0.0);
        }
        let cubes = yyy - r * (3.0 * xyy - r * (3.0 * xxy - r * xxx));
        // The skewness of their mean. Only rounding can take it past 1.
        let skewness = (cubes.abs() / squares.powf(1.5)).min(1.0);
        let for_skew = skewness * (2.0 * quantile.powi(2) + 1.0) / 6.0;
        let standard_error = (squares * count / (count - 1.0)).sqrt() / self.x;
        (r, (quantile + for_skew) * standard_error)
    }
}
