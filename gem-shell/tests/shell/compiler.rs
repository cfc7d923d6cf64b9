//! `Compiler`: its errors, and what each format holds.

use crate::parse;
use gem_shell::{Compiler, Error, Format, Level, Linkage, Module, Operator, Signature, Type};

fn compiler() -> Compiler {
    Compiler::host().unwrap().level(Level::O2)
}

fn text(module: Module, format: Format) -> String {
    String::from_utf8(compiler().compile(module, format).unwrap().bytes).unwrap()
}

/// Routines that call each other in a ring, and each another in a chain.
fn many_routines() -> Module {
    const COUNT: usize = 150;
    let routine = |index: usize| {
        let (next, earlier) = ((index + 1) % COUNT, index / 2);
        format!(
            "routine @r{index}(%n: i64) -> i64 {{
                 %stop = lt %n, {index}; branch %stop, done, more
             more: %less = sub %n, 1; %a = call @r{next}(%less); %b = call @r{earlier}(%a); %c = xor %b, %n; return %c
             done: return %n
             }}\n"
        )
    };
    parse(&(0..COUNT).map(routine).collect::<String>())
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let object = |jobs| compiler().jobs(jobs).unwrap().compile(many_routines(), Format::Object).unwrap().bytes;
    assert!(object(1) == object(7));
}

#[test]
fn a_reserved_name_with_another_signature_is_an_error() {
    let module = parse("routine @__gem_raise(ptr, ptr, ptr) keep; routine @f() { raise null, null }");
    let error = compiler().compile(module, Format::Object).unwrap_err().to_string();
    assert!(error.contains("`__gem_raise` is reserved"), "{error}");
}

#[test]
fn a_misused_builder_names_the_routine_and_the_tuple() {
    let mut module = compiler().new_module();
    let routine =
        module.declare_routine("mixed", &Signature::new([Type::I64, Type::I32], Type::I64), Linkage::External);
    let mut builder = module.builder(routine);
    let (wide, narrow) = (builder.parameter(0), builder.parameter(1));
    let sum = builder.binary(Operator::Add, wide, narrow);
    builder.return_value(sum);
    let error = builder.finish().unwrap_err();
    assert_eq!(error.to_string(), "in routine `mixed`, at tuple %2: `add` cannot take (i64, i32) and give i64");
    assert_eq!(compiler().compile(module, Format::Object).unwrap_err(), error);
}

#[test]
fn unknown_targets_and_processors_are_errors() {
    assert!(matches!(Compiler::new("vax-dec-ultrix"), Err(Error::InvalidOption(_))));
    assert!(matches!(compiler().cpu("z80"), Err(Error::InvalidOption(_))));
    let foreign = parse("target \"other\" long_double f64 char signed va_list 8 pointer");
    assert!(compiler().compile(foreign, Format::Object).unwrap_err().to_string().contains("it is for `other`"));
}

#[test]
fn odd_names_stay_names_in_a_graph() {
    let graph = text(parse(r#"routine @"a\"b\n-c"() { call @"a\"b\n-c"(); call @"a\"b\n-c"(); return }"#), Format::Dot);
    assert!(graph.contains(r#"label="a\"b\\n-c""#) && graph.contains("r0 -> r0"), "{graph}");
}

#[test]
fn a_listing_has_code_bytes_symbols_and_times() {
    let listing = text(parse("data @table = size 24; routine @first() -> ptr { return @table }"), Format::Listing);
    for part in ["Machine code", "\nfirst: ", "  000000  ", "Symbols", "24  global  table", "Times", "optimize"] {
        assert!(listing.contains(part), "no {part:?} in\n{listing}");
    }
}
