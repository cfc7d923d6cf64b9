//! The folder against machine code: every form of every operator, on operands in registers and on constants.

use gem_il::internal::{Outcome, outcome};
use gem_il::{Builder, Comparison, Data, Flags, Linkage, Operator, Place, Signature, Symbol, Tuple, Type};
use gem_shell::{Compiler, Format, Level};

use crate::Dice;
use crate::forms::{FORMS, Form};
use crate::native::Runner;

/// How many rows of a form's table go through one loop, and how many more have a constant operand.
const LOOPED: usize = 48;
const CONSTANT: usize = 4;
const ROW_SIZE: usize = 48;

#[derive(Debug)]
struct Row {
    form: &'static Form,
    number: i64,
    operands: Vec<u128>,
    outcome: Outcome,
}

impl Row {
    /// Operands for which the form has a value. Now and then they are equal.
    fn new(form: &'static Form, number: i64, dice: &mut Dice) -> Row {
        loop {
            let mut operands: Vec<u128> = form.operands.iter().map(|&ty| dice.literal(ty)).collect();
            if form.operands.get(1) == Some(&form.operands[0]) && dice.chance(10) {
                operands[1] = operands[0];
            }
            let outcome = outcome(form.operator, form.result, form.operands[0], number, &operands);
            if matches!(outcome, Outcome::Value(_) | Outcome::SomeNan(_)) {
                return Row { form, number, operands, outcome };
            }
        }
    }

    fn accepts(&self, actual: u128) -> bool {
        let (ty, lane_type) = (self.form.result, self.form.result.lane());
        let lanes = |bits: u128| (0..ty.lanes()).map(move |lane| bits >> (lane * lane_type.bits()) & lane_type.mask());
        let is_nan = |bits| outcome(Operator::Equal, Type::Bool, lane_type, 0, &[bits, bits]) == Outcome::Value(0);
        match self.outcome {
            Outcome::SomeNan(bits) => lanes(bits).zip(lanes(actual)).all(|(a, b)| a == b || is_nan(a) && is_nan(b)),
            other => other == Outcome::Value(actual & ty.mask()),
        }
    }
}

/// The forms that are wrong on the runner's target, each with a failing row.
pub fn check(seed: u64, level: Level, runner: &Runner) -> Result<Vec<String>, String> {
    let compiler = Compiler::new(&runner.0.triple).map_err(|error| error.to_string())?.level(level).verify_each(true);
    let has_type = |&ty: &Type| ty != Type::F80 || compiler.target().long_double == ty;
    let (mut dice, mut failures, mut objects, mut tables) = (Dice::new(seed), Vec::new(), Vec::new(), Vec::new());
    for (index, form) in
        FORMS.iter().filter(|form| form.operands.iter().chain([&form.result]).all(has_type)).enumerate()
    {
        let number = form.number(&mut dice);
        let mut row = |index| {
            let number = if index < LOOPED { number } else { form.number(&mut dice) };
            Row::new(form, number, &mut dice)
        };
        let (name, rows): (_, Vec<Row>) = (format!("form{index}"), (0..LOOPED + CONSTANT).map(&mut row).collect());
        match compile(&compiler, &name, &rows) {
            Ok(object) => {
                objects.push((name, object));
                tables.push(rows);
            }
            Err(error) => failures.push(format!("{form:?}: {error}")),
        }
    }
    for (rows, trace) in tables.iter().zip(runner.traces(&objects)) {
        failures.extend(match trace {
            Ok(words) if words.len() == 2 * rows.len() => {
                let values = words.chunks(2).map(|pair| u128::from(pair[1]) << 64 | u128::from(pair[0]));
                let wrong = rows.iter().zip(values).enumerate().find(|(_, (row, actual))| !row.accepts(*actual));
                wrong.map(|(index, (row, actual))| format!("row {index}, {row:x?} gives {actual:x}"))
            }
            other => Some(format!("{:?}: {:?}", rows[0].form, other.map(|words| words.len()))),
        });
    }
    Ok(failures)
}

fn compile(compiler: &Compiler, name: &str, rows: &[Row]) -> Result<Vec<u8>, gem_il::Error> {
    let mut module = compiler.new_module();
    let note = module.declare_routine("note", &Signature::new([Type::I64], Type::Void), Linkage::External);
    let [table, result] =
        ["table", "result"].map(|part| module.declare_data(&format!("{name}_{part}"), Linkage::External));
    let padded =
        rows.iter().flat_map(|row| (0..ROW_SIZE / 16).map(|index| row.operands.get(index).copied().unwrap_or(0)));
    module.define_data(table, Data::bytes(padded.flat_map(u128::to_le_bytes).collect::<Vec<_>>(), 16));
    module.define_data(result, Data::zeroed(16, 16));
    let routine = module.declare_routine(name, &Signature::returning(Type::Void), Linkage::External);
    let mut builder = module.builder(routine);
    let (cursor, start, again, done) =
        (builder.local(Type::Ptr), builder.global(table), builder.label(), builder.label());
    builder.set(cursor, start);
    builder.place(again);
    let here = builder.get(cursor);
    compute(&mut builder, &rows[0], here.into(), None, (result, note));
    let [next, end] = [(here, 1), (start, LOOPED)]
        .map(|(base, rows)| builder.address_of(Place::at(base).plus((rows * ROW_SIZE) as i64)));
    builder.set(cursor, next);
    let goes_on = builder.compare(Comparison::NotEqual, next, end);
    builder.branch(goes_on, again, done);
    builder.place(done);
    for (index, row) in rows.iter().enumerate().skip(LOOPED) {
        let constant = Some(usize::from(index > LOOPED));
        compute(&mut builder, row, Place::at(start).plus((index * ROW_SIZE) as i64), constant, (result, note));
    }
    builder.finish()?;
    Ok(compiler.compile(module, Format::Object)?.bytes)
}

/// Applies the row's form to the operands at `place`, but for one that is `constant`, and notes the result.
fn compute(builder: &mut Builder, row: &Row, place: Place, constant: Option<usize>, (result, note): (Symbol, Symbol)) {
    let operand = |(index, &ty): (usize, &Type)| match place.plus(16 * index as i64) {
        _ if constant == Some(index) => builder.literal(ty, row.operands[index]),
        place if ty == Type::Bool => {
            let (byte, zero) = (builder.fetch(Type::I8, place), builder.integer(Type::I8, 0));
            builder.compare(Comparison::NotEqual, byte, zero)
        }
        place => builder.fetch(ty, place),
    };
    let operands: Vec<Tuple> = row.form.operands.iter().enumerate().map(operand).collect();
    let mut value = builder.compute(row.form.operator, row.form.result, &operands, row.number, Flags::NONE);
    if row.form.result == Type::Bool {
        value = builder.resize_unsigned(Type::I8, value);
    }
    let result = Place::at(builder.global(result)).volatile(true);
    builder.store(result, value);
    for offset in [0, 8] {
        let word = builder.fetch(Type::I64, result.plus(offset));
        builder.call(note, &[word]);
    }
}
