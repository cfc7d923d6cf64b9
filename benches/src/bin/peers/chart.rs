//! The SVG chart of compile time against run time: one point a C compiler, each the geometric mean over the
//! applications and libraries, relative to clang.

use crate::Result;
use crate::catalog::Group;
use crate::race::Outcome;
use crate::report::{COMPILE_TIME, Quantity, RUN_TIME, figure};
use crate::statistics::geometric_mean;

const LEFT: f64 = 70.0;
const RIGHT: f64 = 610.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 330.0;
const COLOURS: [&str; 3] = ["#0b7a4b", "#b45309", "#1d4ed8"];

pub fn draw(outcomes: &[Outcome]) -> Result<String> {
    let outcomes: Vec<&Outcome> =
        outcomes.iter().filter(|outcome| matches!(outcome.group, Group::Applications | Group::Libraries)).collect();
    let contenders = &outcomes.first().ok_or("the chart needs an application or a library")?.samples;
    let base = contenders.len() - 1;
    let mean = |quantity: Quantity, index: usize| {
        geometric_mean(outcomes.iter().map(|outcome| (quantity.ratio)(&outcome.samples[index], &outcome.samples[base])))
            .ok_or("the chart needs timed runs")
    };
    let points = (0..contenders.len()).map(|index| Ok((mean(COMPILE_TIME, index)?, mean(RUN_TIME, index)?)));
    let points: Vec<(f64, f64)> = points.collect::<Result<_>>()?;

    // Both axes start at zero, so that distances show ratios honestly.
    let across = Axis::new(points.iter().map(|point| point.0), LEFT, RIGHT);
    let up = Axis::new(points.iter().map(|point| point.1), BOTTOM, TOP);
    let mut svg = frame(&across, &up, &contenders[base].label, outcomes.len());
    for (index, &(compile_time, run_time)) in points.iter().enumerate() {
        let (x, y, colour) = (across.place(compile_time), up.place(run_time), COLOURS[index % COLOURS.len()]);
        svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='6' fill='{colour}'/>\n");
        // Each label has a height of its own, as the peers' points may lie close together.
        let label = format!("{} ({}, {})", contenders[index].label, figure(Some(compile_time)), figure(Some(run_time)));
        let anchor = if x < (LEFT + RIGHT) / 2.0 { "start" } else { "end" };
        let style = format!("text-anchor='{anchor}' fill='{colour}' font-weight='bold'");
        svg += &text(x, y + [24.0, -14.0, 24.0][index % 3], &style, &label);
    }
    Ok(svg + "</svg>\n")
}

struct Axis {
    step: f64,
    steps: u32,
    start: f64,
    end: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, start: f64, end: f64) -> Self {
        let reach = values.fold(1.0, f64::max) * 1.1;
        let step = (reach / 8.0).log2().ceil().exp2();
        Self { step, steps: (reach / step).ceil() as u32, start, end }
    }

    fn place(&self, value: f64) -> f64 {
        self.start + (self.end - self.start) * value / (self.step * f64::from(self.steps))
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (0..=self.steps).map(|tick| f64::from(tick) * self.step).map(|value| (self.place(value), value.to_string()))
    }
}

fn frame(across: &Axis, up: &Axis, base: &str, programs: usize) -> String {
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 640 390' font-family='sans-serif' font-size='13'>\n\
         <rect width='640' height='390' fill='white'/>\n",
    );
    for (x, label) in across.ticks() {
        svg += &format!("<path d='M{x:.1} {TOP}V{BOTTOM}' stroke='#ddd'/>\n");
        svg += &text(x, BOTTOM + 18.0, "text-anchor='middle'", &label);
    }
    for (y, label) in up.ticks() {
        svg += &format!("<path d='M{LEFT} {y:.1}H{RIGHT}' stroke='#ddd'/>\n");
        svg += &text(LEFT - 8.0, y + 4.0, "text-anchor='end'", &label);
    }
    let middle = (LEFT + RIGHT) / 2.0;
    let title = format!("Geometric means of {programs} C programs; lower and further left is better");
    svg += &text(middle, 28.0, "text-anchor='middle' font-size='15'", &title);
    svg += &text(middle, BOTTOM + 44.0, "text-anchor='middle'", &format!("Compile time, relative to {base}"));
    let sideways = "text-anchor='middle' transform='rotate(-90)'";
    svg + &text(-(TOP + BOTTOM) / 2.0, 22.0, sideways, &format!("Run time, relative to {base}"))
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{content}</text>\n")
}
