//! The calling convention: random C signatures, called from our code into gcc's and from gcc's into ours.
//!
//! Both compilers get the same file, with a caller and a callee for each signature. Each side's callers call the other
//! side's callees, and every scalar of every argument and result is compared with the constant that it should hold.

use std::fmt::Write;

use crate::Dice;
use crate::gemc::Gemc;
use crate::native::{Tools, output};

/// How many signatures a seed gives.
pub const SIGNATURES: usize = 40;

#[rustfmt::skip]
const SCALARS: [&str; 20] = [
    "_Bool", "signed char", "unsigned char", "short", "unsigned short", "float",
    // These are not promoted when they are unnamed.
    "int", "int", "unsigned", "long", "long", "void *", "__int128", "long double", "double", "double", "double",
    "float", "float", "char",
];
const UNPROMOTED: std::ops::Range<usize> = 6..17;

#[derive(Clone)]
struct CType {
    name: String,
    /// The way to each scalar that is set, its type, and the width if it is a bit field.
    leaves: Vec<(String, &'static str, Option<u32>)>,
}

fn scalar(name: &'static str) -> CType {
    CType { name: name.into(), leaves: vec![(String::new(), name, None)] }
}

/// Defines a struct or union, whose members may be of the `earlier` ones.
fn aggregate(text: &mut String, earlier: &[CType], dice: &mut Dice) -> CType {
    let (is_union, palette) = (dice.chance(12), [(); 3].map(|()| dice.pick(&SCALARS)));
    let (kinds, count) = (dice.pick(&[1, 2, 3]), dice.pick(&[1, 1, 2, 2, 2, 3, 3, 4, 5, 9]));
    let name = format!("{} t{}", if is_union { "union" } else { "struct" }, earlier.len());
    let (mut leaves, chosen) = (Vec::new(), dice.below(count));
    *text += &format!("{name} {{");
    for index in 0..count {
        let inner = earlier.get(dice.index(earlier.len() * 7 + 1)).filter(|inner| inner.leaves.len() < 6);
        let member = inner.cloned().unwrap_or_else(|| scalar(dice.pick(&palette[..kinds])));
        let is_integer = matches!(&*member.name, "unsigned" | "long" | "unsigned char");
        let width = (is_integer && dice.chance(20))
            .then(|| 2 + dice.below(if member.name == "unsigned char" { 6 } else { 29 }));
        let length = (width.is_none() && dice.chance(15)).then(|| 1 + dice.below(4));
        let alignment = if width.is_none() && dice.chance(2) { " __attribute__((aligned(16)))" } else { "" };
        let suffix =
            width.map(|width| format!(":{width}")).or(length.map(|length| format!("[{length}]"))).unwrap_or_default();
        *text += &format!(" {} m{index}{suffix}{alignment};", member.name);
        for element in (0..length.unwrap_or(1)).filter(|_| !is_union || index == chosen) {
            let way = length.map_or(format!(".m{index}"), |_| format!(".m{index}[{element}]"));
            leaves.extend(member.leaves.iter().map(|(rest, ty, bits)| (format!("{way}{rest}"), *ty, bits.or(width))));
        }
    }
    *text += if dice.chance(6) { " } __attribute__((packed));\n" } else { " };\n" };
    CType { name, leaves }
}

/// Statements that set a variable, and statements that check it.
fn fill_and_check(variable: &str, ty: &CType, dice: &mut Dice) -> (String, String) {
    let (mut fill, mut check) = (String::new(), String::new());
    for (way, scalar, width) in &ty.leaves {
        let value = match (*scalar, width) {
            (_, Some(width)) => (dice.word() >> (65 - width)).to_string(),
            ("_Bool", _) => dice.below(2).to_string(),
            ("float" | "double" | "long double", _) => {
                format!("({scalar}){}.{}L", dice.between(-999, 999), dice.below(1000))
            }
            ("__int128", _) => format!("((__int128){:#x} << 64 | {:#x}u)", dice.word() >> 2, dice.word()),
            _ => format!("({scalar}){:#x}ul", dice.word()),
        };
        fill += &format!(" {variable}{way} = {value};");
        check += &format!(" CHECK({variable}{way}, {value});");
    }
    (fill, check)
}

fn signature(text: &mut String, number: usize, aggregates: &[CType], dice: &mut Dice) -> std::fmt::Result {
    let (count, share, favourite) =
        (dice.pick(&[1, 2, 3, 5, 7, 9, 12, 18]), dice.pick(&[10, 40, 80]), dice.pick(&SCALARS[UNPROMOTED]));
    let named = if dice.chance(30) { 1 + dice.index(count) } else { usize::MAX };
    let mut any_type = |is_promoted: bool| match dice.below(100) {
        choice if choice < share => aggregates[dice.index(aggregates.len())].clone(),
        choice if choice % 2 == 0 => scalar(favourite),
        _ => scalar(dice.pick(if is_promoted { &SCALARS[UNPROMOTED] } else { &SCALARS })),
    };
    let (result, types): (_, Vec<_>) =
        (any_type(false), (0..count).map(|index| any_type(index + 1 >= named)).collect());
    let (mut formals, mut caller, mut callee) = (Vec::new(), String::new(), String::new());
    for (index, ty) in types.iter().enumerate() {
        let (fill, check) = fill_and_check(&format!("a{index}"), ty, dice);
        writeln!(caller, "    {} a{index};{fill}", ty.name)?;
        if index < named {
            formals.push(format!("{} a{index}", ty.name));
        } else {
            write!(callee, "    {0} a{index} = va_arg(list, {0});", ty.name)?;
        }
        writeln!(callee, "   {check}")?;
        if index + 1 == named {
            formals.push("...".into());
            writeln!(callee, "    va_list list; va_start(list, a{index});")?;
        }
    }
    let ((fill, check), result, formals) = (fill_and_check("r", &result, dice), result.name, formals.join(", "));
    let arguments = (0..count).map(|index| format!("a{index}")).collect::<Vec<_>>().join(", ");
    writeln!(text, "{result} THEIRS(callee{number})({formals});")?;
    writeln!(text, "{result} OURS(callee{number})({formals}) {{\n{callee}    {result} r;{fill}\n    return r;\n}}")?;
    writeln!(
        text,
        "void OURS(caller{number})(void) {{\n{caller}    {result} r = THEIRS(callee{number})({arguments});"
    )?;
    writeln!(text, "   {check}\n}}")
}

fn program(mut dice: Dice) -> Result<String, std::fmt::Error> {
    let (mut text, mut aggregates) = (String::from(include_str!("signatures.h")), Vec::new());
    for _ in 0..SIGNATURES {
        aggregates.push(aggregate(&mut text, &aggregates, &mut dice));
    }
    (0..SIGNATURES).try_for_each(|number| signature(&mut text, number, &aggregates, &mut dice))?;
    let calls: String = (0..SIGNATURES).map(|number| format!("    OURS(caller{number})();\n")).collect();
    writeln!(text, "void OURS(all)(void) {{\n{calls}}}").map(|()| text)
}

/// Checks the signatures of one seed. The program is left in `program.c`.
pub fn check(seed: u64, gemc: &Gemc, tools: &Tools) -> Result<bool, String> {
    let mut dice = Dice::new(seed);
    tools.write("program.c", program(dice.child(0)).map_err(|error| error.to_string())?)?;
    let level = dice.pick(&["-O0", "-O2"]);
    let mut link = tools.gcc();
    link.args(["-w", "-Wno-psabi", dice.pick(&["-O0", "-O0", "-O1"]), "-DGCC", "program.c", "ours.o", "-o", "both"]);
    let text = output(gemc.command(tools, 60).args(["-w", level, "--verify-each", "-c", "program.c", "-o", "ours.o"]))
        .and_then(|_| output(&mut link))
        .and_then(|_| output(&mut tools.program(&tools.path("both"), 10)));
    match text.map_err(|cause| format!("{level}: {cause}"))? {
        text if text == b"done\n" => Ok(true),
        text => Err(format!("{level}: {}", String::from_utf8_lossy(&text).replace('\n', "; "))),
    }
}
