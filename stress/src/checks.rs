//! Random Ada programs that fail checks. What one prints first, and the line where it fails, must not depend
//! on the level.

use std::process::Stdio;

use crate::Dice;
use crate::gemc::Gemc;
use crate::native::{Tools, output};

const START: &str = "with Ada.Text_IO; use Ada.Text_IO;
procedure Checks is
subtype Small is Integer range -20 .. 120;
type Row is array (Integer range <>) of Integer; type Short is array (-3 .. 12) of Small; type Link is access Integer;
a, b, c : Integer; s, t : Small; r : Row (1 .. 24); u : Short; p : Link;
function f (x : in out Integer; y : Small) return Integer is
begin
";

struct Writer {
    dice: Dice,
    text: String,
    /// How many `for` loops are open.
    loops: u32,
    in_function: bool,
    /// How many in a hundred of the values that must lie in a range are not forced into it.
    risk: u32,
}

impl Writer {
    fn line(&mut self, text: &str) {
        self.text += text;
        self.text.push('\n');
    }

    fn counter(&mut self) -> Option<String> {
        (self.loops > 0).then(|| format!("i{}", self.dice.below(self.loops)))
    }

    /// A value that lies from `low` to `high`, unless a risk is taken.
    fn within(&mut self, low: i64, high: i64, depth: u32) -> String {
        if let Some(counter) = self.counter().filter(|_| self.dice.chance(60)) {
            // Counters are mostly from 1 to 12.
            let slack = i64::from(self.dice.chance(self.risk));
            return format!("{counter} + ({})", self.dice.between(low - 1 - slack, high - 12 + slack));
        }
        let value = self.expression(depth);
        if self.dice.chance(self.risk) { value } else { format!("{value} mod {} + ({low})", high - low + 1) }
    }

    /// A variable, and whether it is of the subrange.
    fn variable(&mut self, depth: u32) -> (String, bool) {
        match self.dice.below(if depth == 0 { 5 } else { 10 }) {
            0 if self.in_function => ("x".into(), false),
            0..3 => (self.dice.pick(&["a", "b", "c"]).into(), false),
            3..5 => (self.dice.pick(&["s", "t"]).into(), true),
            5..7 => (format!("r({})", self.within(1, 24, depth - 1)), false),
            7..9 => (format!("u({})", self.within(-3, 12, depth - 1)), true),
            _ => ("p.all".into(), false),
        }
    }

    /// Never a constant, which a compiler may refuse.
    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 || self.dice.chance(35) {
            return self.counter().filter(|_| self.dice.chance(25)).unwrap_or_else(|| self.variable(depth).0);
        }
        let (left, is_risky) = (self.expression(depth - 1), self.dice.chance(self.risk));
        let constant =
            if is_risky { self.dice.pick(&[65_536, 1 << 30, i32::MAX.into()]) } else { self.dice.between(1, 9) };
        let right = if self.dice.chance(50) { constant.to_string() } else { self.expression(depth - 1) };
        match self.dice.below(9) {
            0..3 => format!("({left} + {right})"),
            3..5 => format!("({left} - {right})"),
            5 => format!("({left} * {right} mod 1000)"),
            6 => format!("({left} / {})", if is_risky { right } else { constant.to_string() }),
            7 => format!("(abs({left}))"),
            _ => format!("({left} mod {constant})"),
        }
    }

    fn condition(&mut self) -> String {
        let (left, relation) = (self.expression(1), self.dice.pick(&["<", "<=", "=", ">", ">="]));
        format!(
            "{left} {relation} {}",
            if self.dice.chance(50) { self.dice.below(30).to_string() } else { self.expression(1) }
        )
    }

    fn block(&mut self, depth: u32) {
        (0..self.dice.between(1, 3)).for_each(|_| self.statement(depth));
    }

    fn print(&mut self, value: &str) {
        self.line(&format!("Put_Line (Integer'Image ({value}));"));
    }

    fn statement(&mut self, depth: u32) {
        match self.dice.below(if depth == 0 { 9 } else { 16 }) {
            0..2 => {
                let value = self.expression(2);
                self.print(&value);
            }
            2 if !self.in_function => {
                let call = format!("a := f({}, {});", self.dice.pick(&["b", "c"]), self.within(-20, 120, 1));
                self.line(&call);
            }
            3 if self.dice.chance(self.risk) => self.line("if a > b then p := null; end if;"),
            2..9 => {
                let (target, is_small) = self.variable(2);
                let assignment =
                    format!("{target} := {};", if is_small { self.within(-20, 120, 2) } else { self.expression(2) });
                self.line(&assignment);
            }
            9..11 => {
                let condition = self.condition();
                self.line(&format!("if {condition} then"));
                self.block(depth - 1);
                self.line("else");
                self.block(depth - 1);
                self.line("end if;");
            }
            11 => {
                self.line("begin");
                self.block(depth - 1);
                self.line("exception when Constraint_Error =>");
                self.print("a mod 7 + s");
                self.line("end;");
            }
            _ => self.counted_loop(depth),
        }
    }

    fn counted_loop(&mut self, depth: u32) {
        let (low, span) = (self.dice.between(1, 3), if self.dice.chance(self.risk) { 30 } else { 13 });
        let high = if self.dice.chance(40) { "12".into() } else { format!("{} mod {span}", self.expression(1)) };
        let (counter, is_upward) = (format!("i{}", self.loops), self.dice.chance(75));
        self.line(&format!("for {counter} in {}{low} .. {high} loop", if is_upward { "" } else { "reverse " }));
        self.loops += 1;
        self.block(depth - 1);
        self.loops -= 1;
        self.line("end loop;");
    }
}

fn program(mut dice: Dice) -> String {
    let risk = dice.pick(&[2, 5, 12]);
    let mut writer = Writer { dice, text: String::new(), loops: 0, in_function: true, risk };
    writer.line(START);
    writer.block(1);
    writer.line("return x - y; end f;\nbegin");
    // The optimizer cannot know that the first two are 0.
    writer.line("a := Boolean'Pos (not End_Of_File); b := a; p := new Integer'(5);");
    writer.line("for i in r'Range loop r (i) := i * 3 + a; end loop;");
    writer.line("for i in u'Range loop u (i) := i; end loop;");
    writer.text += &format!("b := b + {}; c := {}; s := a + 7; t := 2;\n", dice.below(20), dice.below(20));
    writer.in_function = false;
    (0..dice.between(4, 20)).for_each(|_| writer.statement(dice.pick(&[1, 2, 3])));
    ["a", "b", "c", "s", "t"].into_iter().for_each(|variable| writer.print(variable));
    writer.line("end Checks;");
    writer.text
}

pub const SOURCE: &str = "checks.adb";

/// Whether the program fails a check, or how the levels disagree.
pub fn check(seed: u64, gemc: &Gemc, tools: &Tools) -> Result<bool, String> {
    let mut dice = Dice::new(seed);
    tools.write(SOURCE, program(dice.child(0)))?;
    let run = |level: &str| {
        output(gemc.command(tools, 60).args([level, "--verify-each", SOURCE, "-o", "checks"]))?;
        tools.program(&tools.path("checks"), 10).stdin(Stdio::null()).output().map_err(|error| error.to_string())
    };
    let (level, expected) = (dice.pick(&["-O1", "-O2", "-O2", "-O2", "-O3", "-Os"]), run("-O0")?);
    let (actual, says) = (run(level)?, |bytes| String::from_utf8_lossy(bytes));
    if actual != expected {
        return Err(format!("{level} differs from -O0: `{}`, not `{}`", says(&actual.stderr), says(&expected.stderr)));
    }
    match expected.status.success() {
        false if !says(&expected.stderr).contains(&format!("{SOURCE}:")) => {
            Err(format!("it ends with {} and no line", expected.status))
        }
        has_ended_well => Ok(!has_ended_well),
    }
}
