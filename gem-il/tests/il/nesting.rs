//! The lowering of up-level access.

use gem_il::internal::{lower_nesting, routine_text};
use gem_il::{Encoding, Linkage, Module, Signature, TargetFacts, Type, TypeShape};

use crate::{parse, run};

const THREE_LEVELS: &str = "
    routine @main() -> i32 {
        $private = local 4; $array = local 40 align 4; $count = local 4
        store $private, 100:i32; store $count, 1:i32; store $array+36, 20:i32
        %r = call @middle(3, link(@middle))
        call @alone(link(@alone))
        %p = fetch.i32 $private; %c = fetch.i32 $count; %s = add %r, %p; %t = add %s, %c
        return %t
    }
    routine @alone(ptr) in @main { return }
    routine @bump(ptr) in @main { %c = fetch.i32 outer(@main, $count); %d = mul %c, 2; store outer(@main, $count), %d; return }
    routine @middle(%n: i32, ptr) -> i32 in @main {
        $own = local 4
        store $own, %n
        call @skipping(link(@skipping))
        %r = call @apply(@inner, link(@inner))
        return %r
    }
    routine @skipping(ptr) in @middle { call @bump(link(@bump)); return }
    routine @inner(ptr) -> i32 in @middle {
        call @bump(link(@bump))
        %last = offset outer(@main, $array), 36
        %a = fetch.i32 %last; %b = fetch.i32 outer(@middle, $own); %s = add %a, %b
        return %s
    }
    routine @apply(%code: ptr, %link: ptr) -> i32 { %r = call %code(%link) as (ptr) -> i32; return %r }";

#[test]
fn nested_routines_reach_the_locals_around_them() {
    assert_eq!(run(&parse(THREE_LEVELS)).ending, Ok(vec![127]));
}

#[test]
fn records_and_links_are_no_larger_than_needed() {
    let mut module = parse(THREE_LEVELS);
    lower_nesting(&mut module);
    module.verify().unwrap();
    let text = |name| routine_text(&module, module.find(name).unwrap());
    assert!(text("main").contains("local 4\n") && text("main").contains("local 44\n"), "{}", text("main"));
    assert!(text("main").contains("call @alone(null)"));
    assert!(text("middle").contains("call @skipping(%p1)") && text("skipping").contains("call @bump(%p0)"));
    assert_eq!(text("inner").matches("fetch.ptr").count(), 1);
}

#[test]
fn captured_variables_stay_visible_to_debuggers() {
    let mut module = Module::new(&TargetFacts::generic());
    let signature = Signature::returning(Type::Void);
    let outer = module.declare_routine("outer", &signature, Linkage::External);
    let inner = module.declare_nested("inner", &signature, outer);
    let integer = module.debug_type(TypeShape::Basic { name: "int".into(), size: 4, encoding: Encoding::Signed });
    let mut builder = module.builder(outer);
    let locals = [builder.local(Type::I32), builder.local(Type::I32)];
    locals.iter().zip(["a", "b"]).for_each(|(&local, name)| builder.describe_local(local, name, Some(integer)));
    let mut nested = builder.module().builder(inner);
    let value = nested.get(locals[0]);
    nested.set(locals[1], value);
    nested.finish().unwrap();
    builder.call(inner, &[]);
    builder.finish().unwrap();
    lower_nesting(&mut module);
    let text = module.to_opal().unwrap();
    assert!(text.contains("{variable0 0, variable1 4}") && text.contains("local 8 align 4 holds variable2"), "{text}");
    assert_eq!(parse(&text).to_opal().unwrap(), text);
}
