//! Differential runs against gcc with programs from Csmith.

use crate::Dice;
use crate::gemc::Gemc;
use crate::native::{Tools, output};

/// Where Debian puts Csmith's headers.
const INCLUDE: &str = "-I/usr/include/csmith";
/// For gcc alone, which else spends most of its time on Csmith's header and the routines in it that are not called.
const PRELUDE: &str = "#define static static inline\n#include <csmith.h>\n#undef static\n";
const LEVELS: [&str; 8] = ["-O0", "-O1", "-O2", "-O2", "-O2", "-O3", "-O3", "-Os"];

/// Whether the program for a seed could be judged, or what went wrong. It is left in `program.c`.
pub fn check(seed: u64, gemc: &Gemc, tools: &Tools) -> Result<bool, String> {
    let mut dice = Dice::new(seed);
    let mut csmith = tools.limited("ulimit -t 5");
    csmith.args(["csmith", "--concise", "--no-argc", "-o", "program.c", "--seed", &(seed as u32).to_string()]);
    for (option, limits) in
        [("--max-funcs", [2, 3, 6]), ("--max-block-depth", [2, 3, 4]), ("--max-expr-complexity", [3, 5, 8])]
    {
        csmith.args([option, &dice.pick(&limits).to_string()]);
    }
    let features =
        ["bitfields", "packed-struct", "pointers", "structs", "unions", "volatiles", "jumps", "divs", "arrays"];
    csmith.args(features.iter().filter(|_| dice.chance(25)).map(|feature| format!("--no-{feature}")));
    if output(&mut csmith).is_err() {
        return output(tools.command("csmith").arg("--version")).map(|_| false);
    }
    if !tools.path("prelude.h.gch").exists() {
        output(tools.gcc().args(["-w", "-O0", INCLUDE]).arg(tools.write("prelude.h", PRELUDE)?))?;
    }
    output(tools.gcc().args(["-w", "-O0", INCLUDE, "-include", "prelude.h", "program.c", "-o", "theirs"]))?;
    // Some of the programs never end.
    let theirs = tools.program(&tools.path("theirs"), 1);
    let mut timed = tools.command("timeout");
    timed.arg(if tools.is_host() { "0.2" } else { "0.5" }).arg(theirs.get_program()).args(theirs.get_args());
    let Ok(expected) = output(&mut timed) else { return Ok(false) };
    let level = dice.pick(&LEVELS);
    let at_level = |cause| format!("{level}: {cause}");
    output(gemc.command(tools, 60).args(["-w", level, "--verify-each", INCLUDE, "program.c", "-o", "ours"]))
        .map_err(at_level)?;
    let actual = output(&mut tools.program(&tools.path("ours"), 20)).map_err(at_level)?;
    if actual == expected { Ok(true) } else { Err(at_level("the checksum differs".into())) }
}
