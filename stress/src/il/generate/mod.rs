//! Builds a random module that ends, has no undefined behaviour, and shows what it computes by calling `note`.
//!
//! The one exception is the promises on arithmetic, which are made blindly: see `super::run::withdraw_broken_promises`.

mod calls;
mod expressions;
mod loops;
mod memory;
mod objects;
mod oracle;
mod statements;
mod style;
mod switches;

use std::collections::BTreeMap;

use gem_il::{Builder, File, Flags, Label, Layout, Linkage, Local, Location, Module, Operator, OuterLabel};
use gem_il::{Signature, Symbol, TargetFacts, Tuple, Type};

use super::plan::Pruner;
use crate::Dice;
use calls::Callable;
use loops::Counter;
use objects::{Key, Object};
use oracle::{Effects, RandomOracle};
use style::{Feature, Style};

/// What the routines of a module share.
struct Program<'p, 'a> {
    dice: Dice,
    pruner: &'p mut Pruner<'a>,
    style: Style,
    /// Starts the external names, so that many modules can be linked together.
    prefix: &'p str,
    file: File,
    last_line: u32,
    note: Symbol,
    failure: Symbol,
    /// With their sizes and alignments.
    layouts: Vec<(Layout, u32, u32)>,
    globals: BTreeMap<Key, Object>,
    routines: Vec<Callable>,
    oracle: RandomOracle,
}

/// Builds one routine.
struct Generator<'g, 'p, 'a> {
    builder: Builder<'g>,
    program: &'g mut Program<'p, 'a>,
    this: Callable,
    dice: Dice,
    /// Made when first used, and set by a prologue that is built last.
    locals: BTreeMap<Key, Object>,
    unset: Vec<Key>,
    /// What backward jumps and open-ended loops use up.
    fuel: Option<Local>,
    /// The depth that is left to a recursive routine.
    depth: Option<Local>,
    nested: Vec<Callable>,
    /// The labels for gotos, and whether each is placed.
    labels: Vec<(Label, bool)>,
    /// Where to go to leave this routine and the ones around it.
    exit: Label,
    outer_exits: Vec<OuterLabel>,
    context: Context,
}

/// What the statements around the present one mean for it.
#[derive(Clone, Default)]
struct Context {
    /// About how often it runs in one call.
    weight: u32,
    counters: Vec<Counter>,
    /// The targets of a break and of a continue.
    loop_labels: Option<[Label; 2]>,
    /// A jump from outside would skip something that it relies on.
    is_closed: bool,
    has_handler: bool,
    /// Only arithmetic on array elements is wanted, as in a loop that can be vectorized.
    is_plain: bool,
    /// It is part of an expression that the routine repeats, and so must not hold that expression again.
    is_common: bool,
    jump_buffer: Option<Local>,
}

/// A module whose routine `{prefix}main` takes and gives nothing.
pub fn module(dice: Dice, pruner: &mut Pruner, target: &TargetFacts, prefix: &str) -> Result<Module, gem_il::Error> {
    let mut module = Module::new(target);
    let note = module.declare_routine("note", &Signature::new([Type::I64], Type::Void), Linkage::External);
    module.attributes(note).no_raise = dice.child(0).chance(50);
    let style = Style::new(dice.child(1), target);
    let mut program = Program {
        dice,
        pruner,
        prefix,
        file: module.file("random"),
        last_line: 0,
        note,
        failure: failure_routine(&mut module, note)?,
        layouts: (0..3).map(|index| objects::layout(&mut module, &style, dice.child(2).child(index))).collect(),
        globals: BTreeMap::new(),
        routines: Vec::new(),
        oracle: RandomOracle::new(dice.child(3)),
        style,
    };
    for index in 0..program.style.routines {
        let dice = dice.child(4).child(index.into());
        if program.pruner.keeps(dice) {
            let callable = Callable::declare(&mut module, &program, dice, None);
            let callable = Generator::new(&mut module, &mut program, callable, dice).routine()?;
            program.routines.push(callable);
        }
    }
    let main = Callable::main(&mut module, prefix);
    Generator::new(&mut module, &mut program, main, dice.child(5)).main()?;
    if program.style.has(Feature::Oracle) && program.pruner.keeps(dice.child(3)) {
        module.consult(&program.oracle)?;
    }
    Ok(module)
}

/// Notes the line of a failed check, and raises its kind.
fn failure_routine(module: &mut Module, note: Symbol) -> Result<Symbol, gem_il::Error> {
    let signature = Signature::new([Type::I32, Type::Ptr, Type::I32], Type::Void);
    let routine = module.declare_routine("fail", &signature, Linkage::Internal);
    module.attributes(routine).no_return = true;
    let mut builder = module.builder(routine);
    let [kind, line] = [0, 2].map(|index| {
        let parameter = builder.parameter(index);
        builder.resize_unsigned(Type::I64, parameter)
    });
    builder.call(note, &[line]);
    let payload = builder.convert(Operator::Bitcast, Type::Ptr, kind);
    builder.raise(payload);
    builder.finish().map(|()| routine)
}

impl<'g, 'p, 'a> Generator<'g, 'p, 'a> {
    fn new(module: &'g mut Module, program: &'g mut Program<'p, 'a>, this: Callable, dice: Dice) -> Self {
        let mut builder = module.builder(this.symbol);
        Generator {
            exit: builder.label(),
            builder,
            program,
            this,
            dice,
            locals: BTreeMap::new(),
            unset: Vec::new(),
            fuel: None,
            depth: None,
            nested: Vec::new(),
            labels: Vec::new(),
            outer_exits: Vec::new(),
            context: Context { weight: 1, ..Context::default() },
        }
    }

    fn routine(mut self) -> Result<Callable, gem_il::Error> {
        let dice = self.dice;
        self.receive_parameters(dice.child(0));
        self.nested_routines(dice.child(1))?;
        self.with_prologue(|this| {
            this.sequence(dice.child(2), this.program.style.statements, this.program.style.statement_depth);
            this.close_labels();
            this.digest_all(false, dice.child(3));
            this.return_something(dice.child(4));
        })
    }

    /// Calls each routine, some of them twice, and then notes the globals.
    fn main(self) -> Result<Callable, gem_il::Error> {
        let mut dice = self.dice;
        self.with_prologue(|this| {
            for callee in this.program.routines.clone() {
                for round in 0..dice.between(1, 2) {
                    let dice = dice.child(callee.seed).child(round as u64);
                    if this.program.pruner.keeps(dice) {
                        this.catching(|this| this.call_and_note(&callee, dice), |_| {});
                    }
                }
            }
            this.close_labels();
            this.digest_all(true, dice.child(0));
            this.builder.return_void();
        })
    }

    fn with_prologue(mut self, body: impl FnOnce(&mut Self)) -> Result<Callable, gem_il::Error> {
        let [prologue, start] = self.labels();
        self.builder.jump(prologue);
        self.builder.place(start);
        body(&mut self);
        self.builder.place(prologue);
        self.initialize_locals();
        self.builder.jump(start);
        if self.fuel.is_some() {
            self.this.cost *= 3;
        }
        self.builder.finish().map(|()| self.this)
    }

    fn close_labels(&mut self) {
        for (label, is_placed) in std::mem::take(&mut self.labels) {
            if !is_placed {
                self.builder.place(label);
            }
        }
        self.builder.place(self.exit);
    }

    fn has(&self, feature: Feature) -> bool {
        self.program.style.has(feature)
    }

    fn labels<const COUNT: usize>(&mut self) -> [Label; COUNT] {
        std::array::from_fn(|_| self.builder.label())
    }

    /// Builds something in a context of its own.
    fn within<T>(&mut self, change: impl FnOnce(&mut Context), build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.clone();
        change(&mut self.context);
        let built = build(self);
        self.context = outer;
        built
    }

    /// Gives what follows a line that nothing else has.
    fn new_line(&mut self) {
        self.program.last_line += 1;
        self.builder.set_location(Location::new(self.program.file, self.program.last_line, 0));
    }

    fn integer(&mut self, ty: Type, value: i64) -> Tuple {
        self.builder.integer(ty, value)
    }

    /// Applies a binary operator to a value and a constant.
    fn apply(&mut self, operator: Operator, value: Tuple, constant: i64) -> Tuple {
        let constant = self.integer(self.builder.type_of(value), constant);
        self.builder.binary(operator, value, constant)
    }

    /// Compares a value with a constant.
    fn test(&mut self, operator: Operator, value: Tuple, constant: i64) -> Tuple {
        let constant = self.integer(self.builder.type_of(value), constant);
        self.compare(operator, value, constant)
    }

    fn compare(&mut self, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        let ty = self.builder.type_of(left).comparison();
        self.builder.compute(operator, ty, &[left, right], 0, Flags::NONE)
    }

    fn touch(&mut self, effects: Effects) {
        self.this.effects.add(effects);
    }
}
