//! The scaling benchmark: ten times the input may cost at most fifteen times the time and memory at `-O2`.

use std::process::Stdio;
use std::time::Duration;

use crate::gemc::Gemc;
use crate::native::Tools;

pub const GROWTH: usize = 10;
pub const LIMIT: f64 = 15.0;
const ROUNDS: usize = 5;

pub struct Shape {
    pub name: &'static str,
    /// The larger of the two sizes.
    pub size: usize,
    pub source: fn(usize) -> String,
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| item(index) + "\n").collect()
}

/// A routine with some variables, arrays and outside routines at hand.
fn routine(body: String) -> String {
    let variables = each(16, |index| format!("unsigned v{index} = p[{index}];"));
    let sum = each(16, |index| format!("+ v{index}"));
    format!(
        "unsigned g[64], get(unsigned); void put(unsigned);\nunsigned f(unsigned *p, unsigned *q, int n) {{\n{variables}{body}return {sum};\n}}\n"
    )
}

/// A statement that differs from its neighbours.
fn statement(index: usize) -> String {
    let [a, b, c] = [1, 7, 11].map(|factor| (index * factor + index / 16 * (factor / 7)) % 16);
    match index % 5 {
        0 => format!("v{a} += v{b} * {index};"),
        1 => format!("v{a} ^= p[{}] + v{c};", index % 997),
        2 => format!("q[{}] = v{b} - v{c};", index % 1009),
        3 => format!("v{a} = (v{b} >> {}) + g[v{c} & 63];", index % 31),
        _ => format!("g[{}] += v{b};", index % 64),
    }
}

pub const SHAPES: &[Shape] = &[
    Shape { name: "statements", size: 40_000, source: |size| routine(each(size, statement)) },
    Shape {
        name: "branches",
        size: 20_000,
        source: |size| routine(each(size, |index| format!("if (v{} > {index}u) {}", index * 3 % 16, statement(index)))),
    },
    Shape {
        name: "returns",
        size: 20_000,
        source: |size| {
            routine(
                each(size, |index| format!("{} if (get(v{}) == {index}) goto out;", statement(index), index % 16))
                    + "out:",
            )
        },
    },
    Shape {
        name: "cases",
        size: 20_000,
        source: |size| {
            let cases = each(size, |index| format!("case {}: {} break;", index + index / 9, statement(index)));
            routine(format!("while (n--) switch (get(v0)) {{\n{cases}}}\n"))
        },
    },
    Shape {
        name: "states",
        size: 20_000,
        source: |size| {
            let state = |index| {
                format!("case {index}: v0 += p[{index}]; n = v0 & 1 ? {} : {}; break;", index * 7 % size, index + 1)
            };
            routine(format!("for (;;) switch (n) {{\n{}default: return v0; }}\n", each(size, state)))
        },
    },
    Shape {
        name: "constant-cases",
        size: 20_000,
        source: |size| {
            let cases = each(size, |index| format!("case {}: v0 = {}; break;", index * 3, index * index % 1000));
            routine(format!("switch (n) {{\n{cases}}}\n"))
        },
    },
    Shape {
        name: "loop-body",
        size: 10_000,
        source: |size| {
            let body = each(size, |index| format!("q[i * {} + {index}] += p[i + {index}] * v0;", index % 50 + 1));
            routine(format!("for (int i = 0; i < n; i++) {{\n{body}}}\n"))
        },
    },
    Shape {
        name: "live-in-loop",
        size: 5_000,
        source: |size| {
            let steps = each(size, |index| format!("if (get({index})) w{index} += w{};", (index * 7 + 1) % size));
            let variables = each(size, |index| format!("unsigned w{index} = p[{index}];"));
            routine(format!("{variables}while (n--) {{\n{steps}}}\n{}", each(size, |index| format!("v0 += w{index};"))))
        },
    },
    Shape {
        name: "loops",
        size: 5_000,
        source: |size| {
            routine(each(size, |index| {
                format!("for (int i = 0; i < n; i++) {{ q[i] += v{}; {} }}", index % 16, statement(index))
            }))
        },
    },
    Shape {
        name: "live-values",
        size: 5_000,
        source: |size| {
            routine(
                each(size, |index| format!("unsigned w{index} = get({index});"))
                    + &each(size, |index| format!("put(w{index});")),
            )
        },
    },
    Shape {
        name: "live-across-branches",
        size: 5_000,
        source: |size| {
            let uses = each(size, |index| format!("if (p[{index}]) put(w{index});"));
            routine(each(size, |index| format!("unsigned w{index} = get({index});")) + &uses)
        },
    },
    Shape {
        name: "routines",
        size: 20_000,
        source: |size| {
            let link = |index| {
                format!("static unsigned f{}(unsigned x) {{ return f{index}(x * 3 + {index}) ^ x; }}", index + 1)
            };
            format!("unsigned f0(unsigned);\n{}unsigned f(unsigned x) {{ return f{size}(x); }}\n", each(size, link))
        },
    },
    Shape {
        name: "globals",
        size: 20_000,
        source: |size| {
            let uses = each(size, |index| format!("h{index} += h{} + v1;", index * 7 % size));
            each(size, |index| format!("unsigned h{index};")) + &routine(uses)
        },
    },
    Shape {
        name: "initializer",
        size: 1_000_000,
        source: |size| format!("int table[] = {{\n{}}};\n", each(size, |index| format!("{},", index * 7919 % 100_003))),
    },
];

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// The processor time of the children that have been waited for. Linux counts it in hundredths of a second.
fn children_seconds() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let fields = status.rsplit_once(')')?.1.split_whitespace().skip(13).take(2);
    fields.map(|ticks| ticks.parse::<f64>().ok().map(|ticks| ticks / 100.0)).sum()
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

/// The costs at a tenth of the size and at the whole, from the round whose growth of time is the median. The larger source
/// is left in `program.c`.
pub fn compare(shape: &Shape, gemc: &Gemc, tools: &Tools) -> Result<(Cost, Cost), String> {
    let round = |_| {
        Ok((measure(shape, shape.size / GROWTH, GROWTH, gemc, tools)?, measure(shape, shape.size, 1, gemc, tools)?))
    };
    let mut rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>, String>>()?;
    let growth = |(small, large): &(Cost, Cost)| large.seconds / small.seconds;
    rounds.sort_by(|one, other| growth(one).total_cmp(&growth(other)));
    Ok(rounds[ROUNDS / 2])
}

/// The mean time and the peak memory of compiling a shape at one size.
pub fn measure(shape: &Shape, size: usize, runs: usize, gemc: &Gemc, tools: &Tools) -> Result<Cost, String> {
    tools.write("program.c", (shape.source)(size))?;
    let (start, mut megabytes) = (children_seconds(), 0f64);
    for _ in 0..runs {
        let mut command = gemc.command(tools, 30);
        let mut child = command
            .args(["-w", "-O2", "-c", "program.c"])
            .stdin(Stdio::null())
            .spawn()
            .map_err(|error| error.to_string())?;
        loop {
            megabytes = megabytes.max(peak_megabytes(child.id()).unwrap_or(0.0));
            match child.try_wait().map_err(|error| error.to_string())? {
                Some(status) if status.success() => break,
                Some(status) => return Err(format!("at size {size} the compiler ends with {status}")),
                None => std::thread::sleep(Duration::from_millis(4)),
            }
        }
    }
    let (start, end) = start.zip(children_seconds()).ok_or("the processor time cannot be read")?;
    Ok(Cost { seconds: (end - start) / runs as f64, megabytes })
}
