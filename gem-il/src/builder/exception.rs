//! Building checks, handlers, raises and non-local gotos.
//!
//! A non-local goto is a raise whose destination is the address of a byte in the frame that it goes to. Handlers pass
//! such a raise on, and the routine that owns the byte has a dispatcher behind all its handlers.

use super::{Builder, Label, Local};
use crate::routine::{Block, Run};
use crate::tuple::TupleData;
use crate::{Comparison, Flags, Operator, Symbol, Tuple, Type};

/// What a failed check does: it calls `routine(kind: I32, file: Ptr, line: I32)`, where `file` is a string that ends
/// with a zero byte. The routine may raise or end the program, and must not return.
///
/// ```
/// # use gem_il::{*, internal::example};
/// # let mut module = example::module();
/// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
/// # let mut builder = module.builder(routine);
/// const OVERFLOW: i32 = 1;
/// let signature = Signature::new([Type::I32, Type::Ptr, Type::I32], Type::Void);
/// let fail = builder.module().declare_routine("my_runtime_error", &signature, Linkage::External);
///
/// let n = builder.parameter(0);
/// let square = builder.checked(Operator::Mul, n, n, Failure::new(fail, OVERFLOW));
/// builder.return_value(square);
/// # builder.finish()?;
/// # assert_eq!(example::call(&module, "f", &[7]), 49);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    routine: Symbol,
    kind: i32,
}

impl Failure {
    /// A failure that calls `routine` with `kind`, whose meaning is the front end's own.
    pub fn new(routine: Symbol, kind: i32) -> Failure {
        Failure { routine, kind }
    }
}

/// A label that routines nested in its own can go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OuterLabel {
    label: Label,
    anchor: Local,
}

impl OuterLabel {
    /// The label, to place it and to jump to it from its own routine.
    pub fn label(self) -> Label {
        self.label
    }
}

#[derive(Default)]
pub(super) struct Handlers {
    current: Option<Label>,
    dispatcher: Option<Label>,
    outer_labels: Vec<OuterLabel>,
    /// Whether a tuple that can raise was built.
    has_raised: bool,
}

impl Handlers {
    pub(super) fn innermost(&self) -> Option<Label> {
        self.current.or(self.dispatcher)
    }
}

impl Builder<'_> {
    /// Fails, at the current source position, unless `condition` is true.
    pub fn check(&mut self, condition: Tuple, failure: Failure) {
        let is_routine = self.module.symbols.get(failure.routine).is_some_and(|entry| entry.is_routine());
        if self.type_of(condition) != Type::Bool || !is_routine || !self.module.takes_failures(failure.routine) {
            return self.misuse("a check needs a bool, and a routine that takes (i32, ptr, i32)".into());
        }
        let data = TupleData::new(Operator::Check, Type::Void, &[condition]);
        self.append_raising(data.with_reference(failure.routine.0).with_immediate(failure.kind.into()));
    }

    /// Fails unless `low <= value <= high`, as signed integers.
    pub fn check_range(&mut self, value: Tuple, low: Tuple, high: Tuple, failure: Failure) {
        let ty = self.type_of(value);
        let bounds = self.integer_value(low).zip(self.integer_value(high));
        if let Some((first, last)) = bounds.filter(|(first, last)| first <= last && self.type_of(high) == ty) {
            let distance = if first == 0 { value } else { self.binary(Operator::Sub, value, low) };
            let span = self.integer(ty, last.wrapping_sub(first));
            let inside = self.compare(Comparison::UnsignedLessEqual, distance, span);
            return self.check(inside, failure);
        }
        for (lesser, greater) in [(low, value), (value, high)] {
            let in_order = self.compare(Comparison::LessEqual, lesser, greater);
            self.check(in_order, failure);
        }
    }

    /// A signed `Add`, `Sub` or `Mul` that fails on overflow.
    pub fn checked(&mut self, operator: Operator, left: Tuple, right: Tuple, failure: Failure) -> Tuple {
        let test = match operator {
            Operator::Add => Operator::AddOverflows,
            Operator::Sub => Operator::SubOverflows,
            Operator::Mul => Operator::MulOverflows,
            _ => return self.misused_value(self.type_of(left), format!("`{}` has no checked form", operator.name())),
        };
        let overflows = self.binary(test, left, right);
        let fits = self.unary(Operator::Not, overflows);
        self.check(fits, failure);
        self.binary_with(operator, Flags::NO_SIGNED_WRAP, left, right)
    }

    /// Sends what the following calls, checks and raises raise to `handler`, or with `None` to the caller. Gives the
    /// handler that was set before. Nothing runs to enter or leave a handler's range.
    pub fn set_handler(&mut self, handler: Option<Label>) -> Option<Label> {
        std::mem::replace(&mut self.handlers.current, handler)
    }

    /// Places a handler's label and gives the payload that was raised. A handler catches every payload: to pass one on,
    /// set the handler around it and raise it again. Control must not fall or jump into a handler.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// # let routine = module.declare_routine("f", &Signature::new([Type::I64], Type::I64), Linkage::External);
    /// # let mut builder = module.builder(routine);
    /// // try { raise n } catch (payload) { return payload }
    /// let (n, handler) = (builder.parameter(0), builder.label());
    /// let outer = builder.set_handler(Some(handler));
    /// let raised = builder.convert(Operator::Bitcast, Type::Ptr, n);
    /// builder.raise(raised);
    /// builder.set_handler(outer);
    ///
    /// let payload = builder.catch(handler);
    /// let number = builder.convert(Operator::Bitcast, Type::I64, payload);
    /// builder.return_value(number);
    /// # builder.finish()?;
    /// # assert_eq!(example::call(&module, "f", &[7]), 7);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn catch(&mut self, handler: Label) -> Tuple {
        let [payload, destination] = self.enter_handler(handler);
        let (null, caught, passed_on) = (self.null(), self.label(), self.label());
        let is_exception = self.compare(Comparison::Equal, destination, null);
        self.branch(is_exception, caught, passed_on);
        self.place(passed_on);
        self.raise_to(self.handlers.dispatcher, payload, destination);
        self.place(caught);
        payload
    }

    /// Goes to the innermost handler, in this routine or a caller, with an address as the payload. Frames of C routines
    /// between are unwound. If there is no handler, the program aborts.
    pub fn raise(&mut self, payload: Tuple) {
        let null = self.null();
        self.raise_to(self.handlers.innermost(), payload, null);
    }

    /// A new label that nested routines can go to. Make it before the routine's first call, check or raise.
    pub fn outer_label(&mut self) -> OuterLabel {
        if self.handlers.has_raised && self.handlers.dispatcher.is_none() {
            self.misuse("the first outer label must be made before any call, check or raise".into());
        }
        if self.handlers.dispatcher.is_none() {
            self.handlers.dispatcher = Some(self.label());
        }
        let label = OuterLabel { label: self.label(), anchor: self.local_bytes(1, 1) };
        self.handlers.outer_labels.push(label);
        label
    }

    /// Goes to a label of a routine around this one, ending the calls between. Their handlers do not see it.
    pub fn goto_outer(&mut self, target: OuterLabel) {
        let (null, destination) = (self.null(), self.address(target.anchor));
        self.raise_to(self.handlers.dispatcher, null, destination);
    }

    pub(super) fn build_goto_dispatcher(&mut self) {
        let Some(dispatcher) = self.handlers.dispatcher else { return };
        let [payload, destination] = self.enter_handler(dispatcher);
        for target in std::mem::take(&mut self.handlers.outer_labels) {
            let (anchor, next) = (self.address(target.anchor), self.label());
            let is_here = self.compare(Comparison::Equal, destination, anchor);
            self.branch(is_here, target.label, next);
            self.place(next);
        }
        self.raise_to(None, payload, destination);
    }

    /// Appends a call or check, with an edge to the handler if one is set.
    pub(super) fn append_raising(&mut self, data: TupleData) -> Tuple {
        self.handlers.has_raised = true;
        let Some(handler) = self.handlers.innermost() else { return self.append(data) };
        let (handler, was_dead) = (self.block(handler), self.in_dead_code);
        let tuple = self.append(data.with_flags(data.flags | Flags::HANDLED));
        let next = self.routine.runs.push(Run::default());
        self.close(&[next, handler]);
        self.open(next);
        self.in_dead_code = was_dead;
        tuple
    }

    fn enter_handler(&mut self, handler: Label) -> [Tuple; 2] {
        if self.current != Block::NONE {
            if self.is_reached(self.current) {
                self.misuse("control falls into a handler".into());
            }
            self.unreachable();
        }
        self.place(handler);
        [0, 1].map(|operand| self.emit(TupleData::new(Operator::Caught, Type::Ptr, &[]).with_immediate(operand)))
    }

    fn raise_to(&mut self, handler: Option<Label>, payload: Tuple, destination: Tuple) {
        self.handlers.has_raised = true;
        let handler = handler.map(|label| self.block(label));
        let data = TupleData::new(Operator::Raise, Type::Void, &[payload, destination]);
        self.terminate(data.with_flags(Flags::HANDLED.when(handler.is_some())), handler.as_slice());
    }
}
