//! Signatures, calls and returns. A routine calls only those before it, its nested ones, and itself to a fixed depth.

use gem_il::{Callee, Formal, Inlining, Linkage, Module, Operator, Place, Signature, Symbol, Tuple, Type};

use super::objects::{Key, Kind, RAW};
use super::{Effects, Feature, Generator, Program};
use crate::Dice;

/// A call is left out if it would cost more than about this many expressions.
const CALL_BUDGET: u32 = 2500;

#[derive(Clone, Copy, PartialEq)]
enum Passing {
    Nothing,
    Value(Type),
    Reference(Type),
    Array(Type),
    NoAlias(Type),
    Record(u8),
    /// How much deeper a routine may call itself.
    Depth,
}

#[derive(Clone)]
pub struct Callable {
    pub symbol: Symbol,
    pub seed: u64,
    /// With the unnamed parameters, but without a static link.
    signature: Signature,
    parameters: Vec<Passing>,
    result: Passing,
    pub is_nested: bool,
    pub may_raise: bool,
    pub effects: Effects,
    /// About how many expressions a call evaluates.
    pub cost: u32,
}

impl Callable {
    pub fn plain(symbol: Symbol) -> Callable {
        Callable {
            symbol,
            seed: 0,
            signature: Signature::returning(Type::Void),
            parameters: Vec::new(),
            result: Passing::Nothing,
            is_nested: false,
            may_raise: false,
            effects: Effects::CALL,
            cost: 1,
        }
    }

    pub fn main(module: &mut Module, prefix: &str) -> Callable {
        let signature = Signature::returning(Type::Void);
        Callable::plain(module.declare_routine(&format!("{prefix}main"), &signature, Linkage::External))
    }

    pub(super) fn declare(module: &mut Module, program: &Program, node: Dice, parent: Option<Symbol>) -> Callable {
        let (style, mut dice) = (&program.style, node.child(6));
        let passing = |dice: &mut Dice, index| match dice.below(12) {
            0..4 if index == 0 && style.has(Feature::Calls) => Passing::Depth,
            0..5 if index == 1 && style.has(Feature::Pointers) => Passing::NoAlias(style.element_type(dice)),
            0..2 if style.has(Feature::Pointers) => Passing::Reference(style.any_type(dice)),
            2..6 if style.has(Feature::Pointers) && style.has(Feature::Arrays) => {
                Passing::Array(style.element_type(dice))
            }
            6..9 if style.has(Feature::Aggregates) => Passing::Record(dice.below(3) as u8),
            _ => Passing::Value(style.any_type(dice)),
        };
        let mut parameters: Vec<_> =
            (0..dice.pick(&[0, 1, 2, 2, 3, 3, 4, 6, 11])).map(|index| passing(&mut dice, index)).collect();
        let result = match passing(&mut dice, 2) {
            result @ (Passing::Value(_) | Passing::Record(_)) if dice.chance(85) => result,
            _ => Passing::Nothing,
        };
        let is_variadic = style.has(Feature::Variadics) && parent.is_none() && parameters.len() > 2;
        for unnamed in parameters.iter_mut().skip(2).filter(|_| is_variadic) {
            if matches!(unnamed, Passing::Value(Type::I8 | Type::I16 | Type::F32)) {
                *unnamed = Passing::Value(Type::I32);
            }
        }
        let mut formal = |passing: Passing| match passing {
            Passing::Nothing => Type::Void.into(),
            Passing::Value(ty) if ty.is_integer() && dice.chance(50) => Formal::signed(ty),
            Passing::Value(ty) => ty.into(),
            Passing::Reference(_) | Passing::Array(_) => Type::Ptr.into(),
            Passing::NoAlias(_) => Formal::no_alias(),
            Passing::Record(index) => program.layouts[usize::from(index)].0.into(),
            Passing::Depth => Type::I32.into(),
        };
        let (formals, returned): (Vec<Formal>, _) =
            (parameters.iter().map(|&passing| formal(passing)).collect(), formal(result));
        let named = if is_variadic { 2 } else { formals.len() };
        let declared = Signature::new(formals[..named].iter().copied(), returned);
        let declared = if is_variadic { declared.variadic() } else { declared };
        let name = format!("{}r{:04x}", program.prefix, node.seed() as u16);
        let name = if module.find(&name).is_some() { module.unused_name(&name) } else { name };
        let symbol = match parent {
            Some(parent) => module.declare_nested(&name, &declared, parent),
            None => module.declare_routine(
                &name,
                &declared,
                dice.pick(&[Linkage::Internal, Linkage::Internal, Linkage::External, Linkage::Weak]),
            ),
        };
        let (attributes, may_raise) = (module.attributes(symbol), parent.is_some() || dice.chance(85));
        attributes.inlining = dice.pick(&[
            Inlining::Automatic,
            Inlining::Automatic,
            Inlining::Encouraged,
            Inlining::Always,
            Inlining::Never,
        ]);
        (attributes.no_raise, attributes.cold) = (!may_raise, dice.chance(5));
        let signature = formals[named..].iter().copied().fold(declared, Signature::with);
        let is_nested = parent.is_some();
        Callable { seed: node.seed(), signature, parameters, result, is_nested, may_raise, ..Callable::plain(symbol) }
    }

    /// Whether all its arguments are numbers that go in registers.
    fn is_light(&self) -> bool {
        let is_small = |passing: &Passing| match passing {
            Passing::Value(ty) => ty.size() <= 8,
            _ => *passing == Passing::Depth,
        };
        self.parameters.len() <= 4
            && self.parameters.iter().all(is_small)
            && !self.is_nested
            && self.signature.named.is_none()
    }
}

impl Generator<'_, '_, '_> {
    pub(super) fn receive_parameters(&mut self, mut dice: Dice) {
        let (named, size) = (self.this.signature.named, self.builder.module().target().va_list_size);
        let list = named.map(|_| {
            let list = self.builder.local_bytes(size.into(), 8);
            let list = self.builder.address(list);
            self.builder.va_start(list);
            list
        });
        for (position, passing) in self.this.parameters.clone().into_iter().enumerate() {
            let value = match list.filter(|_| Some(position as u32) >= named) {
                Some(list) => self.builder.va_arg(list, self.this.signature.parameters[position]),
                None => self.builder.parameter(position),
            };
            let (variable, index) = (position as u32 % self.program.style.variables, dice.below(2));
            let key = match passing {
                Passing::Nothing => continue,
                Passing::Depth => {
                    self.depth = Some(self.builder.parameter_local(position));
                    continue;
                }
                Passing::Value(ty) => {
                    let key = Key::local(Kind::Scalar, ty, variable);
                    let variable = self.object(key);
                    self.write_variable(variable, value, &mut dice);
                    self.unset.retain(|&unset| unset != key);
                    continue;
                }
                Passing::Reference(ty) => Key::local(Kind::Scalar, ty, variable),
                Passing::Array(ty) | Passing::NoAlias(ty) => Key::local(Kind::Array, ty, index),
                Passing::Record(layout) => Key::local(Kind::Record(layout), RAW, index),
            };
            self.bind(key, value);
        }
    }

    pub(super) fn nested_routines(&mut self, mut dice: Dice) -> Result<(), gem_il::Error> {
        let levels_above = std::iter::successors(Some(self.this.symbol), |&inner| {
            Some(self.builder.module().symbols.get(inner)?.parent).filter(|&parent| parent != Symbol::NONE)
        });
        if levels_above.count() > 2
            || !self.has(Feature::Nesting)
            || dice.chance(30)
            || !self.program.pruner.keeps(dice)
        {
            return Ok(());
        }
        for _ in 0..3 {
            self.choose(Kind::Scalar, self.program.style.any_type(&mut dice), &mut dice.child(0));
        }
        self.choose(Kind::Array, self.program.style.element_type(&mut dice), &mut dice.child(1));
        let mut exits = self.outer_exits.clone();
        if dice.chance(40) {
            let exit = self.builder.outer_label();
            (self.exit, self.context.has_handler) = (exit.label(), true);
            exits.push(exit);
        }
        let mut shared = self.locals.clone();
        shared.retain(|key, object| !object.is_indirect && key.kind != Kind::Private);
        for index in 0..dice.between(1, 2) {
            let (dice, module) = (dice.child(2 + index as u64), self.builder.module());
            if self.program.pruner.keeps(dice) {
                let callable = Callable::declare(module, self.program, dice, Some(self.this.symbol));
                let mut inner = Generator::new(module, self.program, callable, dice);
                (inner.locals, inner.nested, inner.outer_exits) = (shared.clone(), self.nested.clone(), exits.clone());
                self.nested.push(inner.routine()?);
            }
        }
        Ok(())
    }

    fn callee(&mut self, dice: &mut Dice, is_fit: impl Fn(&Callable) -> bool) -> Option<Callable> {
        let candidates = self.program.routines.iter().chain(&self.nested).chain(&self.nested).filter(|callee| {
            is_fit(callee)
                && callee.cost.saturating_mul(self.context.weight) < CALL_BUDGET
                && (self.this.may_raise || !callee.may_raise)
        });
        // The choice does not shift when another routine is cut.
        let salt = Dice::new(dice.word());
        candidates.max_by_key(|callee| salt.child(callee.seed).word() | u64::from(callee.is_nested) << 63).cloned()
    }

    pub(super) fn call_for(&mut self, ty: Type, mut dice: Dice) -> Option<Tuple> {
        let callee = self.callee(&mut dice, |callee| callee.result == Passing::Value(ty))?;
        Some(self.call(&callee, dice))
    }

    pub(super) fn call_statement(&mut self, mut dice: Dice) -> bool {
        if self.context.weight == 1
            && dice.chance(50)
            && let Some(is_deeper) = self.may_recur()
        {
            self.when(is_deeper, |this| this.call_and_keep(&this.this.clone(), dice));
            return true;
        }
        self.callee(&mut dice, |_| true).map(|callee| self.call_and_keep(&callee, dice)).is_some()
    }

    /// Whether there is depth left, which is then used up.
    fn may_recur(&mut self) -> Option<Tuple> {
        let local = self.depth.filter(|_| self.this.cost < CALL_BUDGET / 4)?;
        let depth = self.builder.get(local);
        let less = self.apply(Operator::Sub, depth, 1);
        self.builder.set(local, less);
        let zero = self.integer(Type::I32, 0);
        Some(self.compare(Operator::Less, zero, depth))
    }

    fn call_and_keep(&mut self, callee: &Callable, mut dice: Dice) {
        let result = self.call(callee, dice.child(2));
        match callee.result {
            Passing::Value(_) if dice.chance(85) => self.assign(result, dice.child(3)),
            Passing::Record(layout) => self.assign_record(Place::at(result), Kind::Record(layout), &mut dice),
            _ => {}
        }
    }

    pub(super) fn call_and_note(&mut self, callee: &Callable, dice: Dice) {
        if let Passing::Value(_) = callee.result {
            let result = self.call(callee, dice.child(2));
            self.note(result);
        } else {
            self.call_and_keep(callee, dice);
        }
    }

    fn call(&mut self, callee: &Callable, mut dice: Dice) -> Tuple {
        let mut arguments = self.arguments(callee, dice);
        let mut signature = callee.signature.clone();
        let is_indirect = dice.chance(12);
        let target = if is_indirect || signature.named.is_some() {
            let address = self.builder.global(callee.symbol);
            if callee.is_nested {
                signature = signature.with(Type::Ptr);
                arguments.push(self.builder.link(callee.symbol));
            }
            Callee::at(if is_indirect && dice.chance(60) { self.builder.opaque(address) } else { address }, &signature)
        } else {
            callee.symbol.into()
        };
        let mut effects = callee.effects;
        if callee.parameters.iter().chain([&callee.result]).any(|passing| matches!(passing, Passing::Record(_))) {
            effects.add(Effects::access(RAW, true));
        }
        self.touch(effects);
        // The effects of this routine are not all known yet, and a nested one reaches locals that have no family.
        let is_known = callee.symbol != self.this.symbol && !callee.is_nested;
        let target = if is_known { target.tagged(self.program.oracle.tag(effects, &mut dice)) } else { target };
        self.builder.call(target, &arguments)
    }

    fn arguments(&mut self, callee: &Callable, dice: Dice) -> Vec<Tuple> {
        self.this.cost += callee.cost * self.context.weight;
        let argument = |(index, &passing): (usize, &Passing)| {
            let mut dice = dice.child(10 + index as u64);
            match passing {
                Passing::Nothing | Passing::Depth => match self.depth.filter(|_| callee.symbol == self.this.symbol) {
                    Some(depth) => self.builder.get(depth),
                    None => self.integer(Type::I32, dice.between(1, 2)),
                },
                Passing::Value(ty) if dice.chance(30) => self.starting_value(ty, dice),
                Passing::Value(ty) => self.value(ty, dice, dice.child(9).below(2)),
                Passing::Reference(ty) => self.reference(ty, dice),
                Passing::Array(family) => self.pointer(family, false, dice),
                Passing::NoAlias(family) => {
                    let array = self.choose(Kind::Private, family, &mut dice);
                    // Of a local that it can see, the optimizer knows as much without the promise.
                    let address = self.address(array);
                    if dice.chance(60) { self.builder.opaque(address) } else { address }
                }
                Passing::Record(layout) => {
                    let record = self.choose(Kind::Record(layout), RAW, &mut dice);
                    self.address(record)
                }
            }
        };
        callee.parameters.iter().enumerate().map(argument).collect()
    }

    fn reference(&mut self, ty: Type, mut dice: Dice) -> Tuple {
        let variable = self.choose(Kind::Scalar, ty, &mut dice);
        if variable.is_exposed {
            return self.address(variable);
        }
        if ty.vector().is_some() {
            return self.pointer(ty, false, dice.child(0));
        }
        let (copy, value) = (self.builder.local(ty), self.read_variable(variable, &mut dice));
        self.builder.set(copy, value);
        self.builder.address(copy)
    }

    pub(super) fn return_something(&mut self, mut dice: Dice) {
        let result = self.this.signature.result;
        if self.has(Feature::Calls) && dice.chance(40) && self.program.pruner.keeps(dice.child(0)) {
            match self.may_recur() {
                Some(is_deeper) => self.when(is_deeper, |this| this.return_call(&this.this.clone(), dice.child(0))),
                None if let Some(callee) = self.callee(&mut dice, |callee| callee.signature.result == result) => {
                    return self.return_call(&callee, dice.child(0));
                }
                None => {}
            }
        }
        let value = match self.this.result {
            Passing::Value(ty) => self.expression(ty, dice.child(1)),
            Passing::Record(layout) => {
                let record = self.choose(Kind::Record(layout), RAW, &mut dice);
                let place = self.place(record, false, &mut dice);
                self.builder.address_of(place)
            }
            _ => return self.builder.return_void(),
        };
        self.builder.return_value(value);
    }

    fn return_call(&mut self, callee: &Callable, mut dice: Dice) {
        if callee.is_light() && !self.context.has_handler && dice.chance(50) {
            let arguments = self.arguments(callee, dice);
            self.touch(callee.effects);
            return self.builder.tail_call(callee.symbol, &arguments);
        }
        let mut value = self.call(callee, dice);
        match callee.result {
            Passing::Nothing => return self.builder.return_void(),
            Passing::Value(ty) if ty.is_integer() && dice.chance(40) => {
                let other = self.value(ty, dice.child(1), 0);
                value =
                    self.promising(dice.pick(&[Operator::Add, Operator::Mul, Operator::Sub]), value, other, &mut dice);
            }
            _ => {}
        }
        self.builder.return_value(value);
    }
}
