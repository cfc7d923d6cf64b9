//! Building calls and returns, which turn aggregates into slots and back, and variable argument lists.

use super::{Builder, Slots};
use crate::signature::{Passed, SignatureId};
use crate::symbol::SymbolData;
use crate::tuple::TupleData;
use crate::{Flags, Formal, Operator, Signature, Symbol, Tag, Tuple, Type};

/// What a call calls. A [`Symbol`] converts to a direct call with the signature that it was declared with.
///
/// ```
/// # use gem_il::{*, internal::example};
/// # let mut module = example::module();
/// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
/// # let mut builder = module.builder(routine);
/// let signature = Signature::new([Type::I64], Type::I64);
/// let labs = builder.module().declare_routine("labs", &signature, Linkage::External);
/// let n = builder.parameter(0);
/// let direct = builder.call(labs, &[n]);
/// let pointer = builder.global(labs);
/// let indirect = builder.call(Callee::at(pointer, &signature), &[direct]);
/// # builder.return_value(indirect);
/// # builder.finish()?;
/// # module.verify()?;
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Callee<'a> {
    target: Target<'a>,
    tag: Tag,
}

#[derive(Clone, Copy, Debug)]
enum Target<'a> {
    Direct(Symbol),
    Indirect(Tuple, &'a Signature),
}

impl<'a> Callee<'a> {
    /// The routine at `address`. For a routine that may be nested, add a last `Ptr` parameter and pass its
    /// [`link`](Builder::link); a routine that is not nested ignores it.
    pub fn at(address: Tuple, signature: &'a Signature) -> Self {
        Callee { target: Target::Indirect(address, signature), tag: Tag::NONE }
    }

    /// The call with a tag for the [`Oracle`](crate::Oracle).
    pub fn tagged(self, tag: Tag) -> Self {
        Callee { tag, ..self }
    }
}

impl From<Symbol> for Callee<'_> {
    fn from(routine: Symbol) -> Self {
        Callee { target: Target::Direct(routine), tag: Tag::NONE }
    }
}

impl Builder<'_> {
    /// Calls a routine, and gives its result.
    ///
    /// An aggregate is passed as its address, and the callee gets a copy; an aggregate result comes back as the address
    /// of a new local. Arguments past the parameters of a variadic routine are scalars, passed as they are.
    pub fn call<'a>(&mut self, callee: impl Into<Callee<'a>>, arguments: &[Tuple]) -> Tuple {
        let Some((signature, mut slots)) = self.prepare_call(callee.into(), arguments) else {
            return self.undefined(Type::Ptr);
        };
        let result = self.module.signatures[signature.id].signature.result.passed;
        let in_memory = self.module.signatures[signature.id].result_in_memory;
        if let (Passed::Aggregate(layout), true) = (result, in_memory) {
            slots.insert(1, self.aggregate_local(layout).1);
        }
        let call = self.append_call(signature, &slots, Flags::NONE);
        let value = match result {
            Passed::Scalar(_) => call,
            Passed::Aggregate(_) if in_memory => slots[1],
            Passed::Aggregate(layout) => {
                let pieces = self.result_slots(call, signature.id);
                self.assemble(layout, &pieces)
            }
        };
        if self.direct_callee(slots[0]).is_some_and(|callee| callee.attributes.no_return) {
            self.unreachable();
        }
        value
    }

    /// Leaves this routine's frame and then calls a routine with the same result type, so that the stack does not grow.
    ///
    /// No handler may be set, and no argument may point into the frame. Compiling fails if the arguments that go on
    /// the stack need more room than this routine's own.
    pub fn tail_call<'a>(&mut self, callee: impl Into<Callee<'a>>, arguments: &[Tuple]) {
        let Some((signature, mut slots)) = self.prepare_call(callee.into(), arguments) else { return };
        let (own, theirs) = (self.module.signature_of(self.symbol), &self.module.signatures[signature.id]);
        if own.signature.result != theirs.signature.result || self.handlers.innermost().is_some() {
            return self.misuse("a tail call must have the routine's own result type and no handler".into());
        }
        if own.result_in_memory {
            slots.insert(1, self.parameter_slot(0, Type::Ptr));
        }
        let call = self.append_call(signature, &slots, Flags::MUST_TAIL);
        let results = self.result_slots(call, signature.id);
        self.return_slots(&results);
    }

    /// Returns a scalar, or a copy of the aggregate at an address.
    pub fn return_value(&mut self, value: Tuple) {
        let entry = self.module.signature_of(self.symbol);
        let mut slots = Slots::new();
        match entry.signature.result.passed {
            Passed::Aggregate(layout) if entry.result_in_memory => {
                let destination = self.parameter_slot(0, Type::Ptr);
                self.copy_aggregate(destination, value, layout);
            }
            passed => self.flatten(passed, value, &mut slots, format_args!("the result")),
        }
        self.return_slots(&slots);
    }

    /// Returns from a routine that has no result.
    pub fn return_void(&mut self) {
        if self.module.signature_of(self.symbol).signature.result.passed != Passed::Scalar(Type::Void) {
            self.misuse("the routine has a result, and this return has none".into());
        }
        self.return_slots(&[]);
    }

    /// The static link that a call of `routine` needs from here; null if it is not nested. A direct call passes it by
    /// itself. To pass a routine as an argument, pass its address and its link.
    pub fn link(&mut self, routine: Symbol) -> Tuple {
        match self.module.symbols.get(routine).map_or(Symbol::NONE, |entry| entry.parent) {
            Symbol::NONE => self.null(),
            parent if self.is_within(parent) => {
                self.floating(TupleData::new(Operator::Link, Type::Ptr, &[]).with_reference(routine.0))
            }
            _ => self.misused_value(Type::Ptr, format!("`{}` is not visible here", self.module.name(routine))),
        }
    }

    /// Points the argument list at `list`, of [`TargetFacts::va_list_size`](crate::TargetFacts) bytes, to the first
    /// unnamed argument. A list is copied like any other memory, and needs no ending.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// let signature = Signature::new([Type::I64], Type::I64).variadic();
    /// let second = module.declare_routine("second", &signature, Linkage::External);
    /// let list_size = module.target().va_list_size.into();
    /// let mut builder = module.builder(second);
    /// let list = builder.local_bytes(list_size, 8);
    /// let list = builder.address(list);
    /// builder.va_start(list);
    /// let argument = builder.va_arg(list, Type::I64);
    /// builder.return_value(argument);
    /// builder.finish()?;
    /// # module.verify()?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn va_start(&mut self, list: Tuple) {
        if self.module.signature_of(self.symbol).signature.named.is_none() {
            self.misuse("`va_start` is in a routine that is not variadic".into());
        }
        self.emit_plain(Operator::VaStart, Type::Void, &[list]);
    }

    /// Takes the next argument from a list: a scalar, or the address of a copy of an aggregate.
    pub fn va_arg(&mut self, list: Tuple, formal: impl Into<Formal>) -> Tuple {
        match formal.into().passed {
            Passed::Scalar(ty) => self.emit_plain(Operator::VaArg, ty, &[list]),
            Passed::Aggregate(layout) if self.module.layouts.get(layout).is_some() => {
                let (_, copy) = self.aggregate_local(layout);
                self.emit(TupleData::new(Operator::VaArgAggregate, Type::Void, &[list, copy]).with_reference(layout.0));
                copy
            }
            Passed::Aggregate(layout) => self.misused_value(Type::Ptr, format!("{layout:?} is not of this module")),
        }
    }

    /// Works out a call's signature and its operands, but for the address of a large result.
    fn prepare_call(&mut self, callee: Callee<'_>, arguments: &[Tuple]) -> Option<(CallShape, Slots)> {
        let mut arguments = Slots::from_slice(arguments);
        let (address, mut id) = match callee.target {
            Target::Indirect(address, signature) => (address, self.module.intern_signature(signature)),
            Target::Direct(routine) => {
                let Some(entry) = self.module.symbols.get(routine).filter(|entry| entry.is_routine()) else {
                    self.misuse(format!("`{}` is not a routine", self.module.name(routine)));
                    return None;
                };
                let id = entry.signature;
                if entry.parent != Symbol::NONE {
                    arguments.push(self.link(routine));
                }
                (self.global(routine), id)
            }
        };
        let declared = &self.module.signatures[id].signature;
        if declared.named.is_some() && arguments.len() > declared.parameters.len() {
            let extras = arguments[declared.parameters.len()..].iter().map(|&extra| self.type_of(extra));
            id = self.module.intern_signature(&extras.fold(declared.clone(), Signature::with));
        }
        let count = self.module.signatures[id].signature.parameters.len();
        if arguments.len() != count || self.type_of(address) != Type::Ptr {
            self.misuse(format!("the call needs an address and {count} argument(s), and has {}", arguments.len()));
            return None;
        }
        let mut slots = Slots::from_slice(&[address]);
        for (index, &argument) in arguments.iter().enumerate() {
            let passed = self.module.signatures[id].signature.parameters[index].passed;
            self.flatten(passed, argument, &mut slots, format_args!("argument {index}"));
        }
        Some((CallShape { id, tag: callee.tag }, slots))
    }

    /// Appends the slots of one argument or result.
    fn flatten(&mut self, passed: Passed, value: Tuple, slots: &mut Slots, what: std::fmt::Arguments<'_>) {
        let wanted = if let Passed::Scalar(ty) = passed { ty } else { Type::Ptr };
        if self.type_of(value) != wanted {
            self.misuse(format!("{what} must be {wanted}, and is {}", self.type_of(value)));
        }
        match passed {
            Passed::Scalar(Type::Void) => {}
            Passed::Aggregate(layout) if self.module.layouts[layout].pieces.is_some() => {
                let first = slots.len();
                while let Some((ty, place)) = self.piece(layout, value, slots.len() - first) {
                    slots.push(self.fetch(ty, place));
                }
            }
            _ => slots.push(value),
        }
    }

    fn append_call(&mut self, shape: CallShape, operands: &[Tuple], flags: Flags) -> Tuple {
        let mut data = TupleData::new(Operator::Call, self.module.signatures[shape.id].call_type(), &[]);
        data.set_list(&mut self.routine.lists, operands.iter().copied());
        let data = data.with_reference(shape.tag.0).with_immediate(shape.id.0.into()).with_flags(flags);
        if self.direct_callee(operands[0]).is_some_and(|callee| callee.attributes.no_raise) {
            return self.append(data);
        }
        self.append_raising(data)
    }

    fn direct_callee(&self, address: Tuple) -> Option<&SymbolData> {
        let data = self.routine.tuples.get(address).filter(|data| data.operator == Operator::GlobalAddress)?;
        self.module.symbols.get(data.symbol())
    }

    fn result_slots(&mut self, call: Tuple, signature: SignatureId) -> Slots {
        let count = self.module.signatures[signature].result_slots.len();
        if count == 1 {
            return Slots::from_slice(&[call]);
        }
        let read = |slot: usize| {
            let ty = self.module.signatures[signature].result_slots[slot];
            self.append(TupleData::new(Operator::Result, ty, &[call]).with_immediate(slot as i64))
        };
        (0..count).map(read).collect()
    }

    fn return_slots(&mut self, slots: &[Tuple]) {
        let mut data = TupleData::new(Operator::Return, Type::Void, &[]);
        data.set_list(&mut self.routine.lists, slots.iter().copied());
        self.append(data);
        self.close(&[]);
    }
}

/// The payload of a call tuple.
#[derive(Clone, Copy)]
struct CallShape {
    id: SignatureId,
    tag: Tag,
}
