//! Writes an object file for a C program to link with: `object OUTPUT.o`, then `cc programs/particle.c OUTPUT.o`.
//!
//! Its routine takes and returns a struct by value and calls `printf`. The back end does the calling convention.

use gem_shell::{Compiler, Format, Level, Linkage, Operator, Place, Signature, Type};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: object OUTPUT.o")?;
    let compiler = Compiler::host()?.level(Level::O2);
    let mut module = compiler.new_module();

    // struct particle { int id; double speed; };
    let particle = module.layout(16, 8, [(0, Type::I32), (8, Type::F64)]);
    let printf =
        module.declare_routine("printf", &Signature::new([Type::Ptr], Type::I32).variadic(), Linkage::External);

    // struct particle accelerate(struct particle p, double factor);
    let signature = Signature::returning(particle).with(particle).with(Type::F64);
    let accelerate = module.declare_routine("accelerate", &signature, Linkage::External);
    let mut builder = module.builder(accelerate);
    let (copy, factor) = (builder.parameter(0), builder.parameter(1));
    let id = builder.fetch(Type::I32, copy);
    let speed = builder.fetch(Type::F64, Place::at(copy).plus(8));
    let format = builder.string("particle %d had speed %g\n");
    builder.call(printf, &[format, id, speed]);
    let faster = builder.binary(Operator::Mul, speed, factor);
    builder.store(Place::at(copy).plus(8), faster);
    builder.return_value(copy);
    builder.finish()?;

    Ok(std::fs::write(path, compiler.compile(module, Format::Object)?.bytes)?)
}
