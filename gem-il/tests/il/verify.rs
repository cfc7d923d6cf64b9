//! The verifier.

use gem_il::internal::{Block, Body, TupleData, verify_body};
use gem_il::{Operator, Type};

use crate::{assert_refused, parse};

#[test]
fn broken_routines_are_refused() {
    let cases = [
        ("%a = add %x, 1:i64; return %a", "`add` cannot take (i32, i64)"),
        ("%a = add.i32 %b, 1; %b = add %x, 1; return %a", "before that is computed"),
        ("%c = eq %x, 0; branch %c, a, b; a: %v = neg %x; jump b; b: return %v", "not computed on every path"),
        ("%a = neg %x", "not a terminator"),
        ("return %x; return %x", "terminator is in the middle"),
        ("return 1:i8", "passes (i8) where the signature has (i32)"),
        ("top: jump top", "entry block has a predecessor"),
        ("branch true, a, a; a: return 0", "twice among its successors"),
        ("%a = and nsw %x, 1; return %a", "`nsw` does not apply"),
        ("%a = call @f(1) then b handler c; b: return %a; c: return %a", "not computed on every path"),
        ("%a = call @f(1) then b handler c; b: return %a; c: jump b", "cannot have another predecessor"),
        ("%a = call must_tail @f(1); return %x", "followed by a return of its results"),
        ("switch %x, a, 1..5: b, 5: a; a: return 0; b: return 1", "cases overlap"),
        ("%v = splat %x; %a = extract %v, 4; return %a", "not below 4"),
        ("check true, @g, 1; return 0", "does not take (i32, ptr, i32)"),
        ("va_start null; return 0", "not variadic"),
        ("%a = call @f(1); %r = result.i32 %a, 0; return 0", "`result` cannot take"),
        ("%a = fetch.i32 outer(@g, $0); return %a", "does not enclose"),
        ("%a = fetch.f80 null; return 0", "no f80"),
        ("jump a; a: %p = phi.i32 a: 1; return %p", "each predecessor"),
    ];
    for (body, cause) in cases {
        assert_refused(&[(&format!("routine @g()\nroutine @f(%x: i32) -> i32 {{ {body} }}"), cause)]);
    }
}

#[test]
fn broken_declarations_are_refused() {
    assert_refused(&[
        ("data @d = size 2 \"abc\"", "3 first bytes"),
        ("data @d = size 12 {8: @d}", "does not fit"),
        ("data @d = size 16 {0: @d, 4: @d}", "overlap"),
        ("data @a = @b\ndata @b = @a", "alias of itself"),
        ("data @a = @b\ndata @b", "not defined here"),
        ("routine @a(ptr) in @a", "nested in itself"),
        ("routine @a()\nroutine @b(i32) in @a", "static link"),
        ("layout0 = size 4 {2: i32}", "cannot hold"),
        ("type0 = pointer type1", "not of this module"),
    ]);
}

#[test]
fn a_pass_that_breaks_an_invariant_is_caught() {
    let module = parse("routine @f(%x: i32) -> i32 { %a = add %x, 1; jump next; next: return %a }");
    let (symbol, routine) = module.routines().next().unwrap();
    let sum = routine.block_tuples(Block::ENTRY).next().unwrap();
    type Damage<'a> = &'a dyn Fn(&mut Body);
    let damages: [(Damage, &str); 5] = [
        (&|body| body.remove(sum), "was deleted"),
        (&|body| body.block_of[sum] = Block(1), "`block_of` says"),
        (&|body| body[Block(1)].predecessors.clear(), "disagree about the edge b0 -> b1"),
        (
            &|body| {
                let twin = body.create(TupleData::literal(Type::I32, 1));
                body.set_operand(sum, 0, twin);
            },
            "twin",
        ),
        (
            &|body| {
                let block = body.add_block();
                body.append(block, TupleData::new(Operator::Trap, Type::Void, &[]));
            },
            "unreachable",
        ),
    ];
    for (damage, cause) in damages {
        let mut body = Body::default();
        body.expand(symbol, routine);
        verify_body(&module, &body).unwrap();
        damage(&mut body);
        let error = verify_body(&module, &body).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_literal_with_a_position_survives_compaction() {
    let module = parse("routine @f(%x: i32) -> i32 { %a = add %x, 1; return %a }");
    let (symbol, routine) = module.routines().next().unwrap();
    let mut body = Body::default();
    body.expand(symbol, routine);
    let unused = body.tables.positions.push(body.tables.positions.values()[0]);
    let one = body.integer(Type::I32, 1);
    body[one].position = unused;
    verify_body(&module, &body).unwrap();
    body.expand(symbol, &body.compact());
    verify_body(&module, &body).unwrap();
}
