//! Compiles the routines that carry a call between the interpreter's arrays of slots and the C calling convention.

use crate::{Callee, Error, Formal, Jit, Linkage, Location, Module, Operator, Signature, Symbol, Tuple, Type};
use gem_il::internal::{ArgumentList, Block, Body, Definition, LocalData, Passed, SignatureId, TupleData};
use gem_il::internal::{Position, PositionData, Scope};

/// Each slot is a `u128`, with the value in its low bits.
const SLOT_SIZE: u64 = 16;
/// Each thunk shadows the one before.
const NAME: &str = "thunk";

/// Calls the routine at an address with argument slots, and fills the result slots.
pub(super) type Caller = unsafe extern "C-unwind" fn(*const u8, *const u128, *mut u128);
/// Takes a routine's number and argument slots, and fills the result slots.
pub(super) type Reentry = unsafe extern "C-unwind" fn(u32, *const u128, *mut u128);

pub(super) fn caller(jit: &mut Jit, program: &Module, signature: SignatureId) -> Result<Caller, Error> {
    let mut thunk = Thunk::new(jit);
    let types = &program.signatures[signature];
    let signature = thunk.import(program, signature);
    let [callee, arguments, results] = [0, 1, 2].map(|slot| thunk.body.parameter(slot, Type::Ptr));
    let arguments = thunk.fetch_slots(arguments, &types.argument_slots);
    let values = thunk.call(&signature, callee, &arguments);
    thunk.store_slots(results, &values);
    thunk.finish(jit, &Signature::new([Type::Ptr; 3], Type::Void), &[])?;
    jit.routine(NAME)
}

/// The address of a routine that outside code can call in place of `routine`.
pub(super) fn callback(jit: &mut Jit, program: &Module, routine: Symbol, reentry: Reentry) -> Result<u64, Error> {
    let mut thunk = Thunk::new(jit);
    let types = program.signature_of(routine);
    let signature = thunk.import(program, program.symbols[routine].signature);
    let [arguments, results] = [&types.argument_slots, &types.result_slots].map(|slots| {
        let local =
            thunk.body.tables.locals.push(LocalData::new(SLOT_SIZE * (slots.len() as u64 + 1), SLOT_SIZE as u32));
        thunk.body.local_address(local)
    });
    // The interpreter wants the bits above each value to be zero.
    let zeros = vec![thunk.body.literal(Type::I128, 0); types.argument_slots.len()];
    thunk.store_slots(arguments, &zeros);
    let parameters = types.argument_slots.iter().enumerate().map(|(slot, &ty)| thunk.body.parameter(slot, ty));
    let parameters: Vec<Tuple> = parameters.collect();
    thunk.store_slots(arguments, &parameters);
    let reentry = thunk.body.integer(Type::Ptr, (reentry as *const u8).expose_provenance() as i64);
    let number = thunk.body.integer(Type::I32, routine.0.into());
    thunk.call(&Signature::new([Type::I32, Type::Ptr, Type::Ptr], Type::Void), reentry, &[number, arguments, results]);
    let values = thunk.fetch_slots(results, &types.result_slots);
    thunk.finish(jit, &signature, &values)?;
    Ok(jit.address(NAME).map_or(0, |address| address.addr() as u64))
}

/// Learns from the code generator what an argument list looks like once the argument registers are used up: a
/// routine with many named parameters starts a list and takes one argument, and the word that changes is the cursor.
pub(super) fn probe_argument_list(jit: &mut Jit) -> Result<ArgumentList, Error> {
    const MORE_THAN_REGISTERS: usize = 16;
    let mut module = jit.new_module();
    let size = module.target().va_list_size as usize;
    let named = [[Type::Ptr; MORE_THAN_REGISTERS], [Type::F64; MORE_THAN_REGISTERS]].concat();
    let signature = Signature::new(named.clone(), Type::Void).variadic();
    let variadic = module.declare_routine("variadic", &signature, Linkage::Internal);
    let mut builder = module.builder(variadic);
    let (before, after) = (builder.parameter(0), builder.parameter(1));
    builder.va_start(before);
    builder.va_start(after);
    builder.va_arg(after, Type::I64);
    builder.finish()?;

    let probe = module.declare_routine(NAME, &Signature::new([Type::Ptr; 2], Type::Void), Linkage::External);
    let mut builder = module.builder(probe);
    let mut arguments = vec![builder.parameter(0), builder.parameter(1)];
    arguments.extend(named[2..].iter().chain(&[Type::I64]).map(|&ty| builder.literal(ty, 0)));
    builder.call(Callee::from(variadic), &arguments);
    builder.finish()?;
    jit.add(module)?;

    let probe: unsafe extern "C" fn(*mut u64, *mut u64) = jit.routine(NAME)?;
    let (mut before, mut after) = (vec![0u64; size.div_ceil(8)], vec![0u64; size.div_ceil(8)]);
    // SAFETY: the routine fills two argument lists, for which these have room.
    unsafe { probe(before.as_mut_ptr(), after.as_mut_ptr()) };
    let cursor = before.iter().zip(&after).position(|(before, after)| before != after).unwrap_or(0);
    Ok(ArgumentList {
        bytes: before.into_iter().flat_map(u64::to_le_bytes).take(size).collect(),
        cursor: cursor as u64 * 8,
    })
}

/// A module with one routine of one block, built in slots, which the public builder hides.
struct Thunk {
    module: Module,
    body: Body,
}

impl Thunk {
    fn new(jit: &Jit) -> Self {
        let mut body = Body::default();
        body.clear(Symbol(0));
        body.add_block();
        let nowhere = PositionData { location: Location::UNKNOWN, scope: Scope::NONE, inlined_at: Position::NONE };
        body.tables.positions.push(nowhere);
        Thunk { module: jit.new_module(), body }
    }

    /// A signature of the program, with its layouts copied to this module.
    fn import(&mut self, program: &Module, signature: SignatureId) -> Signature {
        let mut signature = program.signatures[signature].signature.clone();
        for Formal { passed, .. } in signature.parameters.iter_mut().chain([&mut signature.result]) {
            if let Passed::Aggregate(layout) = passed {
                *layout = self.module.intern_layout(program.layouts[*layout].clone());
            }
        }
        signature
    }

    fn append(&mut self, operator: Operator, ty: Type, operands: &[Tuple], immediate: u64) -> Tuple {
        self.body.append(Block::ENTRY, TupleData::new(operator, ty, operands).with_immediate(immediate as i64))
    }

    fn fetch_slots(&mut self, array: Tuple, types: &[Type]) -> Vec<Tuple> {
        types.iter().zip(0..).map(|(&ty, slot)| self.append(Operator::Fetch, ty, &[array], slot * SLOT_SIZE)).collect()
    }

    fn store_slots(&mut self, array: Tuple, values: &[Tuple]) {
        for (&value, slot) in values.iter().zip(0..) {
            self.append(Operator::Store, Type::Void, &[array, value], slot * SLOT_SIZE);
        }
    }

    fn call(&mut self, signature: &Signature, callee: Tuple, arguments: &[Tuple]) -> Vec<Tuple> {
        let id = self.module.intern_signature(signature);
        let types = self.module.signatures[id].clone();
        let call = TupleData::new(Operator::Call, types.call_type(), &[]).with_immediate(id.0.into());
        let call = self.body.with_list(call, &[&[callee], arguments].concat());
        let call = self.body.append(Block::ENTRY, call);
        if types.result_slots.len() == 1 {
            return vec![call];
        }
        types.result_slots.iter().zip(0..).map(|(&ty, slot)| self.append(Operator::Result, ty, &[call], slot)).collect()
    }

    fn finish(mut self, jit: &mut Jit, signature: &Signature, results: &[Tuple]) -> Result<(), Error> {
        let end = self.body.with_list(TupleData::new(Operator::Return, Type::Void, &[]), results);
        self.body.append(Block::ENTRY, end);
        let symbol = self.module.declare_routine(NAME, signature, Linkage::External);
        self.module.define(symbol, Definition::Routine(Box::new(self.body.compact())));
        jit.add(self.module).map(drop)
    }
}
