//! The averages of the report. Each is `None` when there is nothing to average.

use crate::measure::Cost;

/// Of an even count, the geometric mean of the middle two, so that the median of inverse ratios is the inverse.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let upper = sorted.get(sorted.len() / 2)?;
    Some((sorted[(sorted.len() - 1) / 2] * upper).sqrt())
}

/// The median of the ratios between samples of the same round.
pub fn paired_ratio(ours: &[Cost], theirs: &[Cost], quantity: fn(&Cost) -> f64) -> Option<f64> {
    median(ours.iter().zip(theirs).map(|(ours, theirs)| quantity(ours) / quantity(theirs)))
}

/// Also `None` if any value is missing: a mean without the failures would flatter.
pub fn geometric_mean(values: impl ExactSizeIterator<Item = Option<f64>>) -> Option<f64> {
    let count = values.len();
    let sum: f64 = values.map(|value| value.map(f64::ln)).sum::<Option<f64>>()?;
    (count > 0).then(|| (sum / count as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairing_cancels_a_slow_spell_and_the_median_drops_an_outlier() {
        let costs = |values: [f64; 3]| values.map(|work| Cost { work, ..Cost::default() });
        assert_eq!(paired_ratio(&costs([2.0, 20.0, 90.0]), &costs([1.0, 10.0, 1.0]), |cost| cost.work), Some(2.0));
        assert_eq!(median([8.0, 2.0].into_iter()), Some(4.0));
        assert_eq!(median(std::iter::empty()), None);
    }

    #[test]
    fn a_missing_value_leaves_no_mean() {
        assert!(geometric_mean([Some(0.5), Some(8.0)].into_iter()).is_some_and(|mean| (mean - 2.0).abs() < 1e-9));
        assert_eq!(geometric_mean([Some(1.0), None].into_iter()), None);
    }
}
