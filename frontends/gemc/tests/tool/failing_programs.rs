//! Random Pascal programs that fail a check. What they print first, and the line and cause, must not depend on the level.
//!
//! `GEM_PROGRAMS=2000 GEM_SEED=7 cargo test -p gemc --test tool failing_programs` runs more of them, or others.

use std::fmt::Write;

use crate::{Folder, Succeed};

const LEVELS: [&str; 4] = ["-O1", "-O2", "-O3", "-Os"];
/// A program holds this many trials, of which its input picks one, since the first failure ends a run.
const TRIALS: u32 = 8;

/// Every variable is set before its use, and every loop is bounded, so only a check can end a trial early.
const PROLOGUE: &str = "program generated(input, output);
type small = -20..40; row = array [-3..12] of integer; link = ^node; node = record value: small; next: link end;
var g, h, choice, n: integer; s: small; a, b: row; m: array [0..7, 1..9] of small;
  bytes: packed array [0..15] of 0..255; members: set of 0..99; head, p: link;
function mix(x: integer; y: small): integer;
begin if x > y then mix := x - y else mix := a[y mod 14] + x end;
procedure shift(var x, y: integer);
begin x := x + y;
  y := y - g mod 3 end;
procedure add(var target, source: row; first, last: integer);
var i: integer;
begin for i := first to last do
  target[i] := target[i] + source[i] end;
";
const EPILOGUE: &str = "begin
read(choice, n); g := n; h := 2; s := 3; members := [1, 5..9]; head := nil;
for n := -3 to 12 do begin a[n] := n * n mod 7; b[n] := n; bytes[n + 3] := n + 3 end;
for n := 0 to 71 do m[n div 9, n mod 9 + 1] := n mod 11;
for n := 1 to 6 do begin new(p); p^.value := n; p^.next := head; head := p end;
n := g;
case choice of
";

struct Generator {
    state: u64,
    text: String,
    /// The integer variables that have a value, of which the last are control variables.
    names: Vec<String>,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % limit
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// Fills each `#` with an expression, each `?` with an index, each `!` with a condition and each `$` with a statement.
    fn expand(&mut self, template: &str, depth: u32) {
        for character in template.chars() {
            let template = match character {
                '#' | '?' if depth == 0 || self.below(3) == 0 => self.pick(&["%", "%", "%", "%", "1", "2", "3", "7"]),
                '#' => self.pick(&[
                    "(# + #)",
                    "(# - #)",
                    "(# * #)",
                    "(# div 3)",
                    "(# div (% + 4))",
                    "(# mod 8)",
                    "(# mod 5)",
                    "abs(#)",
                    "(-#)",
                    "a[?]",
                    "b[?]",
                    "m[% mod 8, ?]",
                    "bytes[?]",
                    "p^.value",
                    "mix(#, ?)",
                    "ord(!)",
                    "succ(#)",
                    "(maxint - 40 + #)",
                    "(# * 9999)",
                ]),
                '?' => self.pick(&[
                    "%",
                    "% + 1",
                    "% - 1",
                    "2 * %",
                    "8 - %",
                    "# mod 9 + 1",
                    "# mod 13",
                    "# mod 4 + 1",
                    "% div 2",
                    "#",
                ]),
                '!' => self.pick(&[
                    "# < #",
                    "% <= 9",
                    "% > 0",
                    "# = #",
                    "odd(#)",
                    "# in members",
                    "(% >= 1) and (% < 8)",
                    "p <> nil",
                ]),
                '%' => {
                    let index = self.below(self.names.len()).max(self.below(self.names.len()));
                    self.text += &self.names[index];
                    continue;
                }
                '$' => {
                    self.statement(depth);
                    continue;
                }
                _ => {
                    self.text.push(character);
                    continue;
                }
            };
            self.expand(template, depth.saturating_sub(1).min(2));
        }
    }

    fn statement(&mut self, depth: u32) {
        self.text.push('\n');
        let counter = format!("i{depth}");
        let choice = if depth == 0 { 9 } else { self.below(9) };
        let (heading, body) = match choice {
            0 => (
                format!("for {counter} := {} do", self.pick(&["1 to 9", "0 to n", "% mod 5 to % mod 15", "-3 to 12"])),
                "begin $;$ end",
            ),
            1 => {
                (format!("for {counter} := {} do", self.pick(&["8 downto 1", "n downto 0", "% mod 12 downto -1"])), "$")
            }
            2 => (
                format!("begin {counter} := # mod 4; while {counter} < % mod 14 do"),
                &*format!("begin $; {counter} := {counter} + 2 end end"),
            ),
            3 | 4 => {
                let template = self.pick(&[
                    "if ! then $ else $",
                    "if ! then begin $;$ end",
                    "case # mod 4 of 0, 3: $; 1: $; 2: end",
                    "case % of 0..6: $; 7..11: end",
                ]);
                return self.expand(template, depth - 1);
            }
            _ => {
                let template = self.pick(&[
                    "g := #",
                    "h := # mod 10",
                    "x := #",
                    "x := x + #",
                    "s := ?",
                    "a[?] := #",
                    "b[?] := b[?] + #",
                    "m[?, ?] := ?",
                    "bytes[?] := # mod 300",
                    "members := members + [?]",
                    "if p = nil then p := head else p := p^.next",
                    "p^.value := ?",
                    "shift(g, a[?])",
                    "shift(x, x)",
                    "add(a, b, ?, ?)",
                    "add(b, b, 0, n)",
                    "inner(?)",
                    "write(#:1, ' ')",
                    "write(%:1, ' ')",
                    "write(%:1, ' ')",
                    "if # = 11 then goto 9",
                ]);
                return self.expand(template, 2);
            }
        };
        self.expand(&(heading + " "), 1);
        self.names.push(counter);
        self.expand(body, depth - 1);
        self.names.pop();
    }
}

fn program(seed: u64) -> String {
    let names = ["g", "s", "n", "h", "x"].map(String::from).into();
    let mut generator = Generator { state: seed.wrapping_mul(0x9E37_79B9_7F4A_7C15), text: PROLOGUE.into(), names };
    for trial in 0..TRIALS {
        writeln!(generator.text, "procedure trial{trial}(n: integer);\nlabel 9;\nvar x, i1, i2, i3: integer;").unwrap();
        let escape = generator.pick(&["", "", "if k = 5 then goto 9;"]);
        generator.expand(&format!("procedure inner(k: small);\nbegin {escape} x := # + k end;\n"), 2);
        generator.expand("begin x := 1;$;$;$;$;$;\n9: writeln(g, h, s, x, a[1], b[2], m[3, 4], bytes[5]) end;\n", 3);
    }
    let calls: String = (0..TRIALS).map(|trial| format!("{trial}: trial{trial}(n);\n")).collect();
    generator.text + EPILOGUE + &calls + "end end.\n"
}

/// What each trial prints on both streams, for two inputs, and how it ends.
fn outcomes(folder: &Folder, level: &str) -> Vec<(String, Option<i32>)> {
    folder.gemc(&[level, "-w", "--jobs=1", "generated.pas"]).succeed();
    let run = |(trial, size)| {
        folder.write("input", format!("{trial} {size}"));
        let input = std::fs::File::open(folder.path("input")).unwrap();
        let output = folder.command("timeout", &["20", "./a.out"]).stdin(input).output().unwrap();
        (format!("{trial} {size}: {}", [output.stdout, output.stderr].concat().escape_ascii()), output.status.code())
    };
    (0..TRIALS).flat_map(|trial| [(trial, 4), (trial, 13)]).map(run).collect()
}

#[test]
fn output_and_failing_line_are_the_same_at_every_level() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse::<u64>().unwrap());
    let (first, folder, mut failures) = (setting("GEM_SEED", 0) << 32, Folder::new(), 0);
    for seed in first..first + setting("GEM_PROGRAMS", 3) {
        let text = program(seed);
        folder.write("generated.pas", &text);
        let expected = outcomes(&folder, "-O0");
        assert!(expected.iter().all(|(_, status)| matches!(status, Some(0 | 1))), "{expected:?}\n{text}");
        failures += expected.iter().filter(|(_, status)| *status == Some(1)).count();
        for level in LEVELS {
            for (found, expected) in outcomes(&folder, level).iter().zip(&expected) {
                assert_eq!(found, expected, "seed {seed} at {level}:\n{text}");
            }
        }
    }
    assert!(failures > 0, "no program failed a check");
}
