//! The smallest JIT: builds `hypotenuse(a, b)`, compiles it into memory and calls it.

#![expect(unsafe_code, reason = "calling compiled code")]

use gem_shell::{Compiler, Error, Jit, Level, Linkage, Operator, Signature, Type};

fn main() -> Result<(), Error> {
    let mut jit = Jit::new(Compiler::host()?.level(Level::O2))?;
    let mut module = jit.new_module();

    let signature = Signature::new([Type::F64, Type::F64], Type::F64);
    let routine = module.declare_routine("hypotenuse", &signature, Linkage::External);
    let mut builder = module.builder(routine);
    let (a, b) = (builder.parameter(0), builder.parameter(1));
    let a_squared = builder.binary(Operator::Mul, a, a);
    let b_squared = builder.binary(Operator::Mul, b, b);
    let sum = builder.binary(Operator::Add, a_squared, b_squared);
    let root = builder.unary(Operator::Sqrt, sum);
    builder.return_value(root);
    builder.finish()?;

    jit.add(module)?;
    let hypotenuse: unsafe extern "C" fn(f64, f64) -> f64 = jit.routine("hypotenuse")?;
    // SAFETY: the routine only computes, and `jit` is still alive.
    println!("{}", unsafe { hypotenuse(3.0, 4.0) });
    Ok(())
}
