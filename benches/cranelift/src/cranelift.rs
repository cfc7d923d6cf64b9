//! Cranelift at `opt_level=speed`, with its contexts reused.

use crate::routine::{BackEnd, Emitter, Operation, Routine, emit};
use cranelift_codegen::Context;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, default_libcall_names};

struct Cranelift {
    module: JITModule,
    context: Context,
    scratch: FunctionBuilderContext,
}

/// Its verifier is on by default.
pub fn back_end(verifies: bool) -> impl BackEnd {
    let flags = [("opt_level", "speed"), ("enable_verifier", if verifies { "true" } else { "false" })];
    let module = JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).unwrap());
    Cranelift { context: module.make_context(), module, scratch: FunctionBuilderContext::new() }
}

impl BackEnd for Cranelift {
    fn compile(&mut self, name: &str) -> Routine {
        let signature = &mut self.context.func.signature;
        signature.params.extend([AbiParam::new(I64); 2]);
        signature.returns.push(AbiParam::new(I64));
        let function = self.module.declare_function(name, Linkage::Export, signature).unwrap();
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        emit(&mut builder);
        builder.seal_all_blocks();
        builder.finalize(self.module.target_config());
        self.module.define_function(function, &mut self.context).unwrap();
        self.module.clear_context(&mut self.context);
        self.module.finalize_definitions().unwrap();
        // SAFETY: this is the signature that the function was given.
        unsafe { std::mem::transmute::<*const u8, Routine>(self.module.get_finalized_function(function)) }
    }
}

impl Emitter for FunctionBuilder<'_> {
    type Value = Value;
    type Variable = Variable;
    type Label = Block;

    fn parameter(&mut self, index: usize) -> Value {
        self.block_params(self.current_block().unwrap())[index]
    }
    fn constant(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }
    fn variable(&mut self) -> Variable {
        self.declare_var(I64)
    }
    fn get(&mut self, variable: Variable) -> Value {
        self.use_var(variable)
    }
    fn set(&mut self, variable: Variable, value: Value) {
        self.def_var(variable, value);
    }
    fn apply(&mut self, operation: Operation, left: Value, right: Value) -> Value {
        match operation {
            Operation::Add => self.ins().iadd(left, right),
            Operation::Mul => self.ins().imul(left, right),
            Operation::And => self.ins().band(left, right),
            Operation::Xor => self.ins().bxor(left, right),
            Operation::ShiftRight => self.ins().ushr(left, right),
        }
    }
    fn element(&mut self, array: Value, index: Value) -> Value {
        let size = self.constant(8);
        let offset = self.ins().imul(index, size);
        self.ins().iadd(array, offset)
    }
    fn fetch(&mut self, address: Value) -> Value {
        self.ins().load(I64, MemFlagsData::trusted(), address, 0)
    }
    fn store(&mut self, address: Value, value: Value) {
        self.ins().store(MemFlagsData::trusted(), value, address, 0);
    }
    fn label(&mut self) -> Block {
        self.create_block()
    }
    fn place(&mut self, label: Block) {
        self.switch_to_block(label);
    }
    fn jump(&mut self, label: Block) {
        self.ins().jump(label, &[]);
    }
    fn branch_if_less(&mut self, left: Value, right: Value, [yes, no]: [Block; 2]) {
        let is_less = self.ins().icmp(IntCC::SignedLessThan, left, right);
        self.ins().brif(is_less, yes, &[], no, &[]);
    }
    fn return_value(&mut self, value: Value) {
        self.ins().return_(&[value]);
    }
}
