//! Calls of functions.

use gem_shell::{self as il, Callee, Signature, Tuple};
use smallvec::SmallVec;

use super::function::Lowering;
use crate::location::Location;
use crate::tree::{Definition, Expr};
use crate::types::Type;

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn call(&mut self, callee: Expr, arguments: &[Expr], result: Type, location: Location) -> Tuple {
        let values: SmallVec<[Tuple; 8]> = arguments.iter().map(|&argument| self.value(argument)).collect();
        let (address, signature) = (self.value(callee), self.call_signature(callee, arguments, result));
        self.locate(location);
        let function = self.program.named_function(callee);
        let callee = match function.and_then(|function| self.unit.declared[function.index()].as_ref()) {
            Some(declared) if declared.signature.as_ref() == Some(&signature) => {
                Callee::from(declared.symbol).tagged(declared.tag)
            }
            _ => Callee::at(address, &signature),
        };
        self.builder.call(callee, &values)
    }

    /// The signature that one call uses, with the types of its variable arguments.
    fn call_signature(&mut self, callee: Expr, arguments: &[Expr], result: Type) -> Signature {
        let (program, module) = (self.program, self.builder.module());
        let called = self.types.pointee(program.ty(callee)).and_then(|target| self.types.signature(target));
        let function = program.named_function(callee).map(|function| &program.globals[function]);
        let known = function.filter(|function| matches!(function.definition, Definition::Function(_)));
        let named = match (called, known.and_then(|function| self.types.signature(function.ty))) {
            (Some(called), _) if called.has_prototype => called.is_variadic.then_some(called.parameters.len()),
            (_, Some(defined)) => defined.is_variadic.then_some(defined.parameters.len().min(arguments.len())),
            // A function without a prototype may turn out to be variadic.
            _ => Some(arguments.len()),
        };
        let mut signature = Signature::returning(self.unit.formal(module, result));
        for (index, &argument) in arguments.iter().enumerate() {
            signature = if named == Some(index) { signature.variadic() } else { signature };
            signature = signature.with(self.unit.formal(module, program.ty(argument)));
        }
        if named == Some(arguments.len()) { signature.variadic() } else { signature }
    }

    /// Calls a routine of the run-time support that takes scalars.
    pub(super) fn call_support(&mut self, name: &str, arguments: &[Tuple], result: il::Type) -> Tuple {
        let signature = Signature::new(arguments.iter().map(|&argument| self.builder.type_of(argument)), result);
        let routine = self.builder.module().declare_routine(name, &signature, il::Linkage::External);
        let address = self.builder.global(routine);
        self.builder.call(Callee::at(address, &signature), arguments)
    }
}
