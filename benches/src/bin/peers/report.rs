//! The Markdown tables: for each group, `gemc -O2`'s figures divided by each other contender's.

use crate::catalog::Group;
use crate::race::{Outcome, Samples};
use crate::statistics::{geometric_mean, median, paired_ratio};

/// Something that two contenders are compared in.
pub struct Quantity {
    title: &'static str,
    unit: &'static str,
    absolute: fn(&Samples) -> Option<f64>,
    pub ratio: fn(&Samples, &Samples) -> Option<f64>,
}

pub const RUN_TIME: Quantity = Quantity {
    title: "Run time",
    unit: "s",
    absolute: |samples| median(samples.runs.iter().map(|cost| cost.cpu_seconds)),
    ratio: |ours, theirs| paired_ratio(&ours.runs, &theirs.runs, |cost| cost.work),
};

pub const COMPILE_TIME: Quantity = Quantity {
    title: "Compile time",
    unit: "s",
    absolute: |samples| median(samples.builds.iter().map(|cost| cost.cpu_seconds)),
    ratio: |ours, theirs| paired_ratio(&ours.builds, &theirs.builds, |cost| cost.work),
};

const CODE_SIZE: Quantity = Quantity {
    title: "Code size",
    unit: "KiB",
    absolute: |samples| Some(samples.code_size? / 1024.0),
    ratio: |ours, theirs| Some(ours.code_size? / theirs.code_size?),
};

const COMPILER_MEMORY: Quantity = Quantity {
    title: "Compiler's peak memory",
    unit: "MiB",
    absolute: |samples| median(samples.builds.iter().map(|cost| cost.peak_mebibytes)),
    ratio: |ours, theirs| paired_ratio(&ours.builds, &theirs.builds, |cost| cost.peak_mebibytes),
};

/// The tables of one group, leaving out the quantities that were not measured.
pub fn group(group: Group, outcomes: &[Outcome]) -> String {
    let outcomes: Vec<&Outcome> = outcomes.iter().filter(|outcome| outcome.group == group).collect();
    if outcomes.is_empty() {
        return String::new();
    }
    let right = outcomes.iter().filter(|outcome| !outcome.failed()).count();
    let mut text =
        format!("## {}\n\n{right} of {} print the same under every compiler.\n\n", group.name(), outcomes.len());
    for quantity in [RUN_TIME, COMPILE_TIME, CODE_SIZE, COMPILER_MEMORY] {
        if outcomes.iter().flat_map(|outcome| &outcome.samples).any(|samples| (quantity.absolute)(samples).is_some()) {
            text += &quantity_table(&quantity, &outcomes);
        }
    }
    text
}

fn quantity_table(quantity: &Quantity, outcomes: &[&Outcome]) -> String {
    let contenders = &outcomes[0].samples;
    let others = 1..contenders.len();
    let ratio = |outcome: &Outcome, other: usize| (quantity.ratio)(&outcome.samples[0], &outcome.samples[other]);

    let mut heading = vec![quantity.title.into(), format!("{} ({})", contenders[0].label, quantity.unit)];
    heading.extend(others.clone().map(|other| format!("/ {}", contenders[other].label)));
    let mut rows = vec![heading];
    for outcome in outcomes {
        let mut row = vec![outcome.name.clone(), figure((quantity.absolute)(&outcome.samples[0]))];
        row.extend(others.clone().map(|other| figure(ratio(outcome, other))));
        rows.push(row);
    }
    let column = |other| outcomes.iter().map(move |outcome| ratio(outcome, other));
    let mut mean = vec!["**geometric mean**".into(), String::new()];
    mean.extend(others.clone().map(|other| figure(geometric_mean(column(other)))));
    let mut worst = vec!["**worst**".into(), String::new()];
    worst.extend(others.map(|other| figure(column(other).try_fold(0.0, |worst, ratio| Some(ratio?.max(worst))))));
    rows.extend([mean, worst]);
    table(&rows)
}

/// About three significant digits. A figure is missing only where a contender failed.
pub fn figure(value: Option<f64>) -> String {
    match value {
        None => "failed".into(),
        Some(value) if value >= 100.0 => format!("{value:.0}"),
        Some(value) if value >= 10.0 => format!("{value:.1}"),
        Some(value) if value >= 1.0 => format!("{value:.2}"),
        Some(value) => format!("{value:.3}"),
    }
}

/// The first row is the heading. Columns are padded, so that the table also reads well in a terminal.
pub fn table(rows: &[Vec<String>]) -> String {
    let widths: Vec<usize> =
        (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column].len()).fold(3, usize::max)).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
            0 => format!("| {cell:<width$} "),
            _ => format!("| {cell:>width$} "),
        });
        cells.collect::<String>() + "|\n"
    };
    let mut rule: Vec<String> = widths.iter().map(|width| "-".repeat(width - 1) + ":").collect();
    rule[0] = "-".repeat(widths[0]);
    [&rows[0], &rule].into_iter().chain(&rows[1..]).map(line).collect::<String>() + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_shows_in_its_row_and_in_the_mean() {
        let outcome = |name: &str, size: Option<f64>| {
            let ours = Samples { label: "gemc".into(), code_size: size, failed: size.is_none(), ..Samples::default() };
            let theirs = Samples { label: "gcc".into(), code_size: Some(2048.0), ..Samples::default() };
            Outcome { name: name.into(), group: Group::Hennessy, samples: vec![ours, theirs] }
        };
        let text = group(Group::Hennessy, &[outcome("good", Some(1024.0)), outcome("bad", None)]).replace(' ', "");
        for expected in ["1of2", "|good|1.00|0.500|", "|bad|failed|failed|", "|**geometricmean**||failed|"] {
            assert!(text.contains(expected), "{expected} is not in {text}");
        }
    }
}
