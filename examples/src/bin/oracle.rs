//! An oracle takes a fetch out of a loop. Prints the optimized routine without the oracle and then with it.
//!
//! The routine is `for i in 0..count { pixels[i] = brush.colour }`. To the back end, storing a pixel might change the
//! colour. Our language knows that an array element is never the field of a record.

use gem_shell::{Classes, Comparison, Compiler, Error, Format, Level, Linkage, Module, Operator, Oracle, Place};
use gem_shell::{Signature, Tag, Type};

/// The front end's own table of the kinds of memory. A tag is an index into it.
const KINDS: [&str; 2] = ["record field", "array element"];
const FIELD: Tag = Tag::new(0);
const ELEMENT: Tag = Tag::new(1);

/// Each kind of memory is an effect class of its own.
struct KindsAreDistinct<'a>(&'a [&'a str]);

impl Oracle for KindsAreDistinct<'_> {
    fn reads(&self, tag: Tag, classes: &mut Classes) {
        classes.insert(tag.number());
    }

    fn writes(&self, tag: Tag, classes: &mut Classes) {
        classes.insert(tag.number());
    }

    fn name(&self, tag: Tag) -> String {
        self.0[tag.number() as usize].into()
    }
}

fn build_paint(module: &mut Module) -> Result<(), Error> {
    let signature = Signature::new([Type::Ptr, Type::Ptr, Type::I64], Type::Void);
    let paint = module.declare_routine("paint", &signature, Linkage::External);
    let mut builder = module.builder(paint);
    let [pixels, brush, count] = [0, 1, 2].map(|index| builder.parameter(index));
    let [zero, one] = [0, 1].map(|value| builder.integer(Type::I64, value));
    let [test, body, done] = [(); 3].map(|()| builder.label());
    let counter = builder.local(Type::I64);
    builder.set(counter, zero);

    builder.place(test);
    let index = builder.get(counter);
    let more = builder.compare(Comparison::Less, index, count);
    builder.branch(more, body, done);

    builder.place(body);
    let colour = builder.fetch(Type::I32, Place::at(brush).tagged(FIELD));
    let pixel = builder.element(pixels, index, 4);
    builder.store(Place::at(pixel).tagged(ELEMENT), colour);
    let next = builder.binary(Operator::Add, index, one);
    builder.set(counter, next);
    builder.jump(test);

    builder.place(done);
    builder.finish()
}

fn main() -> Result<(), Error> {
    let compiler = Compiler::host()?.level(Level::O1);
    let mut module = compiler.new_module();
    build_paint(&mut module)?;
    let mut informed = module.clone();
    informed.consult(&KindsAreDistinct(&KINDS))?;

    for (title, module) in [("Without the oracle", module), ("With the oracle", informed)] {
        let text = compiler.compile(module, Format::OptimizedOpal)?.bytes;
        println!("; {title}\n{}", String::from_utf8_lossy(&text));
    }
    Ok(())
}
