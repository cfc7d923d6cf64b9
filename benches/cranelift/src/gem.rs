//! GEM, which always verifies its input.

use crate::routine::{BackEnd, Emitter, Operation, Routine, emit};
use gem_shell::{Builder, Comparison, Compiler, Jit, Label, Level, Linkage, Local, Operator, Signature, Tuple, Type};

pub fn back_end(level: Level) -> impl BackEnd {
    Jit::new(Compiler::host().unwrap().level(level)).unwrap()
}

impl BackEnd for Jit {
    fn compile(&mut self, name: &str) -> Routine {
        let mut module = self.new_module();
        let signature = Signature::new([Type::Ptr, Type::I64], Type::I64);
        let routine = module.declare_routine(name, &signature, Linkage::External);
        let mut builder = module.builder(routine);
        emit(&mut builder);
        builder.finish().unwrap();
        self.add(module).unwrap();
        self.routine(name).unwrap()
    }
}

impl Emitter for Builder<'_> {
    type Value = Tuple;
    type Variable = Local;
    type Label = Label;

    fn parameter(&mut self, index: usize) -> Tuple {
        self.parameter(index)
    }
    fn constant(&mut self, value: i64) -> Tuple {
        self.integer(Type::I64, value)
    }
    fn variable(&mut self) -> Local {
        self.local(Type::I64)
    }
    fn get(&mut self, variable: Local) -> Tuple {
        self.get(variable)
    }
    fn set(&mut self, variable: Local, value: Tuple) {
        self.set(variable, value);
    }
    fn apply(&mut self, operation: Operation, left: Tuple, right: Tuple) -> Tuple {
        let operator = match operation {
            Operation::Add => Operator::Add,
            Operation::Mul => Operator::Mul,
            Operation::And => Operator::And,
            Operation::Xor => Operator::Xor,
            Operation::ShiftRight => Operator::UnsignedShiftRight,
        };
        self.binary(operator, left, right)
    }
    fn element(&mut self, array: Tuple, index: Tuple) -> Tuple {
        self.element(array, index, 8)
    }
    fn fetch(&mut self, address: Tuple) -> Tuple {
        self.fetch(Type::I64, address)
    }
    fn store(&mut self, address: Tuple, value: Tuple) {
        self.store(address, value);
    }
    fn label(&mut self) -> Label {
        self.label()
    }
    fn place(&mut self, label: Label) {
        self.place(label);
    }
    fn jump(&mut self, label: Label) {
        self.jump(label);
    }
    fn branch_if_less(&mut self, left: Tuple, right: Tuple, [yes, no]: [Label; 2]) {
        let is_less = self.compare(Comparison::Less, left, right);
        self.branch(is_less, yes, no);
    }
    fn return_value(&mut self, value: Tuple) {
        self.return_value(value);
    }
}
