//! Random C loops over arrays, against gcc. They are what the vectorizer and the other loop passes look for, which
//! Csmith and the random IL seldom make: mixed widths, conditions, reductions, strides, scans and arrays that overlap.

use crate::Dice;
use crate::gemc::Gemc;
use crate::native::{Tools, output};

const LOOPS: usize = 30;

/// What C's usual conversions make of a type; of two, the later wins.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Class {
    Int,
    Unsigned,
    Long,
    Float,
}

#[derive(Clone, Copy)]
struct Element {
    name: &'static str,
    class: Class,
    bits: u32,
}

const fn element(name: &'static str, class: Class, bits: u32) -> Element {
    Element { name, class, bits }
}

const ELEMENTS: [Element; 9] = [
    element("int8_t", Class::Int, 8),
    element("uint8_t", Class::Int, 8),
    element("int16_t", Class::Int, 16),
    element("uint16_t", Class::Int, 16),
    element("int32_t", Class::Int, 32),
    element("uint32_t", Class::Unsigned, 32),
    element("int64_t", Class::Long, 64),
    element("float", Class::Float, 0),
    element("double", Class::Float, 0),
];

/// An expression whose magnitude, if it is an integer, is below two to the power of `bits`.
#[derive(Clone)]
struct Value {
    text: String,
    class: Class,
    bits: u32,
}

impl Value {
    fn of(element: Element, text: String) -> Value {
        Value { text, class: element.class, bits: element.bits }
    }

    fn literal(number: i64) -> Value {
        Value { text: format!("({number})"), class: Class::Int, bits: 64 - number.unsigned_abs().leading_zeros() }
    }

    fn integer(self) -> Value {
        let text = format!("({0} > -3e4f && {0} < 3e4f ? (int){0} : 7)", self.text);
        if self.class == Class::Float { Value { text, class: Class::Int, bits: 15 } } else { self }
    }

    fn converted(self, to: Element) -> Value {
        let source = if to.class == Class::Float { self } else { self.integer() };
        Value::of(to, format!("(({}){})", to.name, source.text))
    }

    /// It is done in unsigned words if a result of so many bits could overflow.
    fn with(self, operator: &str, other: Value, bits: u32) -> Value {
        let class = if self.class > other.class { self.class } else { other.class };
        if class == Class::Int && bits > 31 || class == Class::Long && bits > 63 {
            return Value::of(ELEMENTS[5], format!("((uint32_t){} {operator} (uint32_t){})", self.text, other.text));
        }
        let bits = if class == Class::Unsigned { 32 } else { bits };
        Value { text: format!("({} {operator} {})", self.text, other.text), class, bits }
    }

    /// An operator of integers that cannot overflow.
    fn bitwise(self, operator: &str, other: Value) -> Value {
        let (one, other) = (self.integer(), other.integer());
        Value { bits: one.bits.max(other.bits) + 1, ..one.with(operator, other, 0) }
    }

    fn chosen(condition: &str, [one, other]: [Value; 2]) -> Value {
        let class = if one.class > other.class { one.class } else { other.class };
        Value { text: format!("({condition} ? {} : {})", one.text, other.text), class, bits: one.bits.max(other.bits) }
    }
}

struct Generator {
    dice: Dice,
    arrays: [Element; 3],
    /// What the loop has fetched or computed so far.
    known: Vec<Value>,
    /// The percentage of accesses that are not at `i` or near it.
    oddness: u32,
}

impl Generator {
    fn access(&mut self, array: usize) -> Value {
        let indices: &[&str] = match self.dice.chance(self.oddness) {
            true => &["n - i", "2 * i", "2 * i + 1", "3 * i + 2", "4 * i", "3", "row + i"],
            false => &["i", "i", "i", "i + 1", "row + i"],
        };
        Value::of(self.arrays[array], format!("a{array}[{}]", self.dice.pick(indices)))
    }

    fn condition(&mut self, depth: u32) -> String {
        let (left, right) = (self.value(depth).text, self.value(0).text);
        let test = format!("{left} {} {right}", self.dice.pick(&["<", "<=", ">", ">=", "==", "!="]));
        if self.dice.chance(20) {
            format!("({test} {} {})", self.dice.pick(&["&&", "||"]), self.condition(0))
        } else {
            test
        }
    }

    fn value(&mut self, depth: u32) -> Value {
        if depth == 0 {
            return match self.dice.chance(25) {
                true => Value::literal(self.dice.pick(&[0, 0, 1, -1, 3, 77, 127, 255, -128, 32767])),
                false => self.known[self.dice.index(self.known.len())].clone(),
            };
        }
        let shallower = self.dice.below(depth);
        let (one, other) = (self.value(depth - 1), self.value(shallower));
        let (widest, count) = (one.bits.max(other.bits), self.dice.below(10));
        match self.dice.below(12) {
            0 | 1 => one.with(self.dice.pick(&["+", "-"]), other, widest + 1),
            2 => one.clone().with("*", other.clone(), one.bits + other.bits),
            3 => one.bitwise(self.dice.pick(&["&", "|", "^"]), other),
            4 => one.bitwise(">>", Value::literal(count.into())),
            5 => {
                let divisor = Value::literal(self.dice.pick(&[2, 3, 8, 10, 255]));
                one.bitwise(self.dice.pick(&["/", "%"]), divisor)
            }
            6 => Value::chosen(&format!("{} {} {}", one.text, self.dice.pick(&["<", ">="]), other.text), [one, other]),
            7 | 8 => Value::chosen(&self.condition(shallower), [one, other]),
            9 => {
                let differences =
                    [[&one, &other], [&other, &one]].map(|[from, to]| from.clone().with("-", to.clone(), widest + 1));
                Value::chosen(&format!("{} > {}", one.text, other.text), differences)
            }
            10 if one.class == Class::Float => Value::of(ELEMENTS[7], format!("sqrtf({0} * {0} + 1)", one.text)),
            10 => Value { text: format!("({})", self.condition(shallower)), class: Class::Int, bits: 1 },
            _ => one.converted(self.dice.pick(&self.arrays)),
        }
    }

    /// A statement that changes an element of the first array, or `total`, which is an `own`.
    fn statement(&mut self, own: Element) -> String {
        let (depth, total) = (self.dice.below(4), Value::of(own, "total".into()));
        let (value, other, condition) = (self.value(depth), self.value(1), self.condition(0));
        let (place, stored) = (self.access(0).text, value.clone().converted(self.arrays[0]).text);
        let term = value.converted(own);
        let sum = total.clone().with("+", term.clone(), own.bits + 1).converted(own).text;
        match self.dice.below(10) {
            0..=2 => format!("{place} = {stored};"),
            3 => {
                format!("if ({condition}) {place} = {stored}; else {place} = {};", other.converted(self.arrays[0]).text)
            }
            4 if self.dice.chance(50) => format!("if ({condition}) {place} = {stored};"),
            4 => format!("{place} = {stored}; if ({condition}) {place} = {};", other.converted(self.arrays[0]).text),
            5 => format!("total = {sum};"),
            6 => format!("if ({condition}) total = {};", if self.dice.chance(70) { &sum } else { "1" }),
            7 => format!("if ({0} {1} total) total = {0};", term.text, self.dice.pick(&["<", ">", ">="])),
            8 => format!("total = total {1} {0} ? total : {0};", term.text, self.dice.pick(&["<", ">"])),
            _ => {
                let combined = total.bitwise(self.dice.pick(&["&", "|", "^"]), term);
                format!("total = {};", combined.converted(own).text)
            }
        }
    }

    /// A scan of the third array that goes on from `j`, and finds `k` at the latest.
    fn scan(&mut self) -> String {
        let (step, limit) = self.dice.pick(&[("j++", 150), ("j--", 0)]);
        let [strict, loose] = self.dice.pick(&[["<", "<="], [">", ">="]]);
        let scan = match self.dice.below(3) {
            0 => format!("while (a2[j] {strict} k) {step};"),
            1 => format!("do {step}; while (a2[j] {strict} k);"),
            _ => format!("while (j != {limit} && a2[j] {loose} k) {step};"),
        };
        format!(
            "        a2[{limit}] = k;\n        {scan}\n        if (j == {limit}) j = 75; else {step};\n        if (j == {limit}) j = 76;\n"
        )
    }

    fn routine(&mut self, number: usize) -> String {
        let own = if self.dice.chance(50) { self.arrays[1] } else { self.dice.pick(&ELEMENTS) };
        let mut body = String::new();
        if self.dice.chance(10) {
            body += &self.scan();
            self.known.push(Value { text: "j".into(), class: Class::Int, bits: 8 });
        }
        for index in 0..1 + self.dice.below(3) {
            let array = self.dice.index(3);
            let fetched = self.access(array).text;
            body += &format!("        {} v{index} = {fetched};\n", self.arrays[array].name);
            self.known.extend([0; 2].map(|_| Value::of(self.arrays[array], format!("v{index}"))));
        }
        let extra =
            [Value::of(self.arrays[2], "k".into()), Value { text: "(int)i".into(), class: Class::Int, bits: 8 }];
        self.known.extend(extra.into_iter().filter(|_| self.dice.chance(30)));
        for _ in 0..self.dice.pick(&[1, 1, 1, 2, 3]) {
            body += &format!("        {}\n", self.statement(own));
        }
        let counter = self.dice.pick(&["int", "int", "unsigned", "long", "uint64_t"]);
        let steps = self.dice.pick(&[
            "i = 0; i < n; i++",
            "i = 0; i < n; i++",
            "i = 1; i <= n; i++",
            "i = n; i > 0; i--",
            "i = 1; i < n; i += 2",
        ]);
        let [first, second, third] = self.arrays.map(|array| array.name);
        let places = [0; 3].map(|_| self.dice.pick(&[0, 1, 2, 4, 7, 16, 200, 400]));
        format!(
            "__attribute__((noinline)) {own} loop{number}({first} *a0, {second} *a1, {third} *a2, {counter} n, {counter} row, {third} k) {{
    {own} total = {start};
    int j = 75;
    for ({counter} {steps}) {{\n{body}    }}
    return total;
}}
static void try{number}(int n) {{
    fill_{first}(), fill_{second}(), fill_{third}();
    note(loop{number}(pool_{first} + {}, pool_{second} + {}, pool_{third} + {}, n, n % 5, pool_{third}[9]));
    note_{first}();
    printf(\"loop{number} %d %llx\\n\", n, (unsigned long long)hash);
}}\n",
            places[0],
            places[1],
            places[2],
            own = own.name,
            start = self.dice.pick(&[0, 1, 100]),
        )
    }
}

fn program(mut dice: Dice) -> String {
    let (mut text, mut calls) = (String::from(include_str!("loops.h")), String::new());
    for number in 0..LOOPS {
        let usual = dice.pick(&ELEMENTS);
        let arrays = [0; 3].map(|_| if dice.chance(65) { usual } else { dice.pick(&ELEMENTS) });
        let oddness = dice.pick(&[0, 0, 30]);
        text += &Generator { dice: dice.child(number as u64), arrays, known: Vec::new(), oddness }.routine(number);
        for trips in [dice.below(9), 64, 17 + dice.below(50)] {
            calls += &format!("    try{number}({trips});\n");
        }
    }
    text + "int main(void) {\n" + &calls + "}\n"
}

/// The program for the seed is left in `program.c`.
pub fn check(seed: u64, gemc: &Gemc, tools: &Tools) -> Result<bool, String> {
    let mut dice = Dice::new(seed);
    let level = dice.pick(&["-O2", "-O2", "-O2", "-O3", "-Os"]);
    tools.write("program.c", program(dice))?;
    // Without `-frounding-math`, gcc takes `0.0f - n` for a negation, and gets -0 where `n` is 0.
    let exact = ["-ffp-contract=off", "-frounding-math"];
    output(tools.gcc().args(exact).args(["-w", "-O0", "program.c", "-o", "theirs", "-lm"]))?;
    output(gemc.command(tools, 60).args(["-w", level, "--verify-each", "program.c", "-o", "ours", "-lm"]))?;
    let [expected, actual] = ["theirs", "ours"].map(|name| output(&mut tools.program(&tools.path(name), 20)));
    let [expected, actual] = [expected?, actual?].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match expected.lines().zip(actual.lines().chain([""])).find(|(expected, actual)| expected != actual) {
        Some((line, _)) => Err(format!("{level}: `{line}` differs")),
        None => Ok(true),
    }
}
