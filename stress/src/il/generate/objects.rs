//! Variables, arrays and records: making them when they are first used, setting them, and noting what they hold.

use gem_il::{
    Aliasing, Data, Inlining, Layout, Linkage, Local, Module, Operator, Purity, Signature, Symbol, Tuple, Type,
};

use super::{Feature, Generator, Style};
use crate::Dice;

/// The family of memory that is accessed with any type.
pub const RAW: Type = Type::Void;
/// A pointer into an array has this many elements before it runs out.
pub const SPAN: u32 = 32;
/// The elements of a whole array.
pub const LENGTH: u32 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Scalar,
    Array,
    /// An array that is reached through a variable.
    Pointer,
    /// An array that is passed only to formals that do not alias.
    Private,
    Constant,
    /// An aggregate of the numbered layout.
    Record(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub kind: Kind,
    pub family: Type,
    pub index: u32,
    pub is_global: bool,
}

#[derive(Clone, Copy)]
pub enum Home {
    Local(Local),
    Global(Symbol),
}

#[derive(Clone, Copy)]
pub struct Object {
    pub key: Key,
    pub home: Home,
    /// The home holds the object's address.
    pub is_indirect: bool,
    /// Pointers may reach it.
    pub is_exposed: bool,
    pub size: u32,
    pub alignment: u32,
}

/// The bytes from one element of an array to the next.
pub fn stride(family: Type) -> u32 {
    if family == RAW { 4 } else { family.size() }
}

impl Key {
    pub fn local(kind: Kind, family: Type, index: u32) -> Key {
        Key { kind, family, index, is_global: false }
    }

    fn dice(self, owner: Dice) -> Dice {
        let kind = match self.kind {
            Kind::Scalar => 0,
            Kind::Record(layout) => 2 + u64::from(layout),
            _ => 1,
        };
        owner.child(1000 + kind).child(self.family as u64).child(self.index.into())
    }
}

/// A layout without padding, whose bytes therefore all survive being passed by value.
pub fn layout(module: &mut Module, style: &Style, mut dice: Dice) -> (Layout, u32, u32) {
    let (mut fields, mut size, mut alignment) = (Vec::new(), 0u32, 1);
    let mut add = |ty: Type, boundary: u32| {
        while !size.is_multiple_of(boundary) {
            let filler = Type::integer(1 << size.trailing_zeros()).unwrap_or(Type::I8);
            fields.push((size.into(), filler));
            size += filler.size();
        }
        fields.extend((ty != Type::Void).then_some((u64::from(size), ty)));
        size += ty.size();
    };
    for _ in 0..dice.pick(&[1, 2, 2, 3, 4, 6, 12]) {
        let ty = style.type_that(&mut dice, |ty| ty != Type::F80);
        alignment = alignment.max(ty.size());
        add(ty, ty.size());
    }
    add(Type::Void, alignment);
    (module.layout(size.into(), alignment, fields), size, alignment)
}

impl Generator<'_, '_, '_> {
    pub(super) fn choose(&mut self, kind: Kind, family: Type, dice: &mut Dice) -> Object {
        let count = if kind == Kind::Scalar { self.program.style.variables } else { 2 };
        let is_global = match kind {
            Kind::Scalar => family != Type::Bool && dice.chance(25),
            Kind::Array => dice.chance(60),
            Kind::Pointer | Kind::Record(_) => dice.chance(25),
            Kind::Private => false,
            Kind::Constant => true,
        };
        self.object(Key { kind, family, index: dice.below(count), is_global })
    }

    pub(super) fn object(&mut self, key: Key) -> Object {
        if let Some(&object) = if key.is_global { &self.program.globals } else { &self.locals }.get(&key) {
            return object;
        }
        let mut dice = key.dice(if key.is_global { self.program.dice } else { self.dice });
        let (size, alignment) = self.extent(key);
        let is_indirect = key.kind == Kind::Pointer;
        let is_exposed = match key.kind {
            Kind::Scalar => key.family != Type::Bool && dice.chance(50),
            Kind::Private | Kind::Constant => false,
            _ => key.index == 0 || is_indirect || dice.chance(50),
        };
        let aliasing = match dice.below(8) {
            0 if !is_exposed && key.kind == Kind::Scalar => Aliasing::Unaliased,
            1 if key.kind == Kind::Scalar => Aliasing::Parameters,
            2 => Aliasing::Pointer,
            _ => Aliasing::Derivable,
        };
        let own_size = if is_indirect { 8 } else { size.into() };
        let own_alignment = dice.pick(&[1, 1, 1, 1, 16, 16, 16, 64]).max(if is_indirect { 8 } else { alignment });
        let home = if key.is_global {
            Home::Global(self.define_global(key, Data::zeroed(own_size, own_alignment), aliasing, dice))
        } else {
            let local = match key.kind {
                Kind::Scalar => self.builder.local(key.family),
                // Room that is never used puts the other locals out of the reach of short offsets.
                Kind::Array if dice.chance(10) => {
                    self.builder.local_bytes(dice.pick(&[600, 5000, 70_000]), own_alignment)
                }
                _ => self.builder.local_bytes(own_size, own_alignment),
            };
            self.builder.set_aliasing(local, aliasing);
            self.unset.push(key);
            Home::Local(local)
        };
        let object = Object { key, home, is_indirect, is_exposed, size, alignment };
        if key.is_global { &mut self.program.globals } else { &mut self.locals }.insert(key, object);
        object
    }

    fn extent(&self, key: Key) -> (u32, u32) {
        let stride = stride(key.family);
        match key.kind {
            Kind::Scalar => (stride, stride),
            Kind::Pointer => (SPAN * stride, stride),
            Kind::Record(index) => {
                let (_, size, alignment) = self.program.layouts[usize::from(index)];
                (size, alignment)
            }
            _ => (LENGTH * stride, stride),
        }
    }

    fn define_global(&mut self, key: Key, mut data: Data, aliasing: Aliasing, mut dice: Dice) -> Symbol {
        let unit = if key.family == RAW { Type::I8 } else { key.family };
        let is_thread_local = self.has(Feature::ThreadLocals) && key.index == 1 && key.kind != Kind::Constant;
        if key.kind == Kind::Pointer {
            if let Home::Global(array) = self.object(Key { kind: Kind::Array, index: 0, ..key }).home {
                data = data.with_address(0, array, (dice.below(LENGTH - SPAN) * stride(key.family)).into());
            }
        } else if dice.chance(90) {
            let units = (0..data.size as u32 / unit.size()).map(|_| dice.literal(unit).to_le_bytes());
            data.bytes = units.flat_map(|bytes| bytes.into_iter().take(unit.size() as usize)).collect();
        }
        let kind = format!("{:?}", key.kind).to_lowercase().replace(['(', ')'], "");
        let name = format!("{}{kind}_{}_{}", self.program.prefix, key.family, key.index);
        let linkage = if dice.chance(10) { Linkage::Weak } else { dice.pick(&[Linkage::Internal, Linkage::External]) };
        let module = self.builder.module();
        let symbol = module.declare_data(&name, linkage);
        let extent = (data.size, data.alignment);
        module.define_data(symbol, data);
        let attributes = module.attributes(symbol);
        if linkage == Linkage::Weak {
            (attributes.least_size, attributes.alignment) = extent;
        }
        (attributes.aliasing, attributes.thread_local) = (aliasing, is_thread_local);
        attributes.read_only = key.kind == Kind::Constant;
        symbol
    }

    /// Makes `key` stand for the memory at `address`, in place of what it stood for.
    pub(super) fn bind(&mut self, key: Key, address: Tuple) -> Option<Object> {
        let local = self.builder.local(Type::Ptr);
        self.builder.set(local, address);
        let (size, alignment) =
            self.extent(if key.kind == Kind::Array { Key { kind: Kind::Pointer, ..key } } else { key });
        let object = Object { key, home: Home::Local(local), is_indirect: true, is_exposed: true, size, alignment };
        self.locals.insert(key, object)
    }

    pub(super) fn home_address(&mut self, object: Object) -> Tuple {
        match object.home {
            Home::Local(local) => self.builder.address(local),
            Home::Global(symbol) => self.builder.global(symbol),
        }
    }

    pub(super) fn address(&mut self, object: Object) -> Tuple {
        let home = self.home_address(object);
        if object.is_indirect { self.builder.fetch(Type::Ptr, home) } else { home }
    }

    pub(super) fn initialize_locals(&mut self) {
        if let Some(fuel) = self.fuel {
            let amount = self.integer(Type::I32, self.dice.child(5).between(3, 12));
            self.builder.set(fuel, amount);
        }
        while let Some(key) = self.unset.pop() {
            let (object, mut dice) = (self.locals[&key], key.dice(self.dice).child(0));
            if key.kind == Kind::Scalar {
                let value = self.starting_value(key.family, dice);
                self.write_variable(object, value, &mut dice);
                continue;
            }
            let home = self.home_address(object);
            if key.kind == Kind::Pointer {
                let array = self.object(Key { kind: Kind::Array, index: 0, is_global: true, ..key });
                let address = self.address(array);
                self.builder.store(home, address);
            } else {
                self.initialize_block(object, home, dice);
            }
        }
    }

    pub(super) fn initialize_block(&mut self, object: Object, address: Tuple, mut dice: Dice) {
        let size = self.integer(Type::I64, object.size.into());
        if dice.chance(30) {
            let byte = self.integer(Type::I8, dice.pick(&[0, 0, 1, 0x41]));
            return self.builder.fill(address, byte, size, object.alignment);
        }
        let kind = if let Kind::Record(_) = object.key.kind { object.key.kind } else { Kind::Constant };
        let source = self.object(Key { kind, index: dice.below(2), is_global: true, ..object.key });
        let from = self.place(source, false, &mut dice);
        self.builder.copy(address, from, size, object.alignment);
    }

    /// A constant, which the optimizer may not be able to see.
    pub(super) fn starting_value(&mut self, ty: Type, mut dice: Dice) -> Tuple {
        let literal = self.builder.literal(ty, dice.literal(ty));
        if dice.chance(65) { self.builder.opaque(literal) } else { literal }
    }

    /// Notes the globals, or most of the locals.
    pub(super) fn digest_all(&mut self, globals: bool, dice: Dice) {
        let objects: Vec<Object> =
            if globals { &self.program.globals } else { &self.locals }.values().copied().collect();
        for object in objects.into_iter().filter(|object| !matches!(object.key.kind, Kind::Constant | Kind::Pointer)) {
            let mut dice = object.key.dice(dice);
            if (globals || dice.chance(75)) && self.program.pruner.keeps(dice) {
                self.digest(object, &mut dice);
            }
        }
    }

    pub(super) fn digest(&mut self, object: Object, dice: &mut Dice) {
        if object.key.kind == Kind::Scalar {
            let value = self.read_variable(object, dice);
            return self.note(value);
        }
        // This only records that the object is read.
        self.place(object, false, dice);
        let unit = match object.key.family {
            float if float.is_float() => float,
            _ => Type::integer(1 << object.size.trailing_zeros().min(3)).unwrap_or(Type::I8),
        };
        let (address, size) = (self.address(object), self.integer(Type::I64, object.size.into()));
        self.this.cost += self.context.weight * object.size / unit.size();
        let hash = if object.is_exposed || object.key.kind == Kind::Private && dice.chance(50) {
            let routine = self.hash_routine(unit);
            self.builder.call(routine, &[address, size])
        } else {
            self.hash(unit, address, size)
        };
        self.note(hash);
    }

    fn hash_routine(&mut self, unit: Type) -> Symbol {
        let (name, module) = (format!("hash_{unit}"), self.builder.module());
        module.find(&name).unwrap_or_else(|| {
            let signature = Signature::new([Type::Ptr, Type::I64], Type::I64);
            let symbol = module.declare_routine(&name, &signature, Linkage::Internal);
            let attributes = module.attributes(symbol);
            (attributes.inlining, attributes.no_raise) = (Inlining::Never, true);
            attributes.purity = self.program.dice.child(6).pick(&[Purity::Impure, Purity::ReadsOnly]);
            let mut inner = Generator::new(module, self.program, super::Callable::plain(symbol), self.dice);
            let [address, size] = [0, 1].map(|index| inner.builder.parameter(index));
            let hash = inner.hash(unit, address, size);
            inner.builder.return_value(hash);
            // The module keeps the error, if there is one.
            drop(inner.builder.finish());
            symbol
        })
    }

    fn hash(&mut self, unit: Type, address: Tuple, size: Tuple) -> Tuple {
        let ([sum, offset], zero) = ([(); 2].map(|()| self.builder.local(Type::I64)), self.integer(Type::I64, 0));
        self.builder.set(sum, zero);
        self.builder.set(offset, zero);
        let [again, done] = self.labels();
        self.builder.place(again);
        let (so_far, here) = (self.builder.get(sum), self.builder.get(offset));
        let element = self.builder.offset(address, here);
        let element = self.builder.fetch(unit, gem_il::Place::at(element).unaligned(true));
        let (word, scaled) = (self.words(element)[0], self.apply(Operator::Mul, so_far, 1_000_003));
        let (hash, next) =
            (self.builder.binary(Operator::Add, scaled, word), self.apply(Operator::Add, here, unit.size().into()));
        self.builder.set(sum, hash);
        self.builder.set(offset, next);
        let goes_on = self.compare(Operator::UnsignedLess, next, size);
        self.builder.branch(goes_on, again, done);
        self.builder.place(done);
        hash
    }

    pub(super) fn note(&mut self, value: Tuple) {
        for word in self.words(value) {
            self.builder.call(self.program.note, &[word]);
        }
    }

    /// A value as 64-bit integers that are the same on every machine.
    fn words(&mut self, value: Tuple) -> Vec<Tuple> {
        let ty = self.builder.type_of(value);
        let value = self.without_nan(value);
        if ty == Type::F80 {
            let high = self.builder.convert(Operator::FloatToFloat, Type::F64, value);
            let rounded = self.builder.convert(Operator::FloatToFloat, ty, high);
            let rest = self.builder.binary(Operator::Sub, value, rounded);
            let low = self.builder.convert(Operator::FloatToFloat, Type::F64, rest);
            return [self.words(high), self.words(low)].concat();
        }
        let integer = Type::integer(ty.size()).filter(|_| ty != Type::Bool).unwrap_or(ty);
        let bits = self.builder.convert(Operator::Bitcast, integer, value);
        let high = (integer == Type::I128).then(|| self.apply(Operator::UnsignedShiftRight, bits, 64));
        std::iter::once(bits).chain(high).map(|part| self.builder.resize_unsigned(Type::I64, part)).collect()
    }
}
