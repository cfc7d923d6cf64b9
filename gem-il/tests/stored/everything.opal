opal 1
; Every kind of declaration and most kinds of tuple. This file must keep opening in later versions.
target "x86_64-linux-gnu" long_double f80 char signed va_list 24 address
file0 = "dir with \"quotes\"/caf\c3\a9.c"
layout0 = size 16 align 8 {0: i32, 8: f64}
layout1 = size 100 align 4 {0: i32}
tag0 = "int" reads {0} writes {0, 70}
tag2 = "constant" oracle 1 reads {3}
tag3 = "char" reads all writes all
unit0 = file0 language 29
type0 = basic "int" 4 signed
type1 = pointer type2
type2 = record "node" 16 {"next" type1 0, "flag" type0 64 width 1}
type3 = union "" 4 {"a" type0 0}
type4 = array type0 -1..5
type5 = array type0 0..?
type6 = enumeration "colour" 1 {"red" 0, "blue" -1}
type7 = subrange "digit" type0 0..9
type8 = set type7 2
type9 = alias "nothing" none
type10 = constant type0
type11 = subprogram (type0, type1) none
type12 = incomplete "opaque"
type13 = reference type0
scope0 = @sum
scope1 = @sum in scope0
variable0 = "n" type0 file0:1:13 in scope0 parameter
variable1 = "i" none ? in scope1

data @outside
data @"odd name\n" internal read_only mergeable = "%d\n\00"
data @table hidden section ".data.table" align 64 source "table" type4 file0:9:1 = size 32 i16 [1, -2] {8: @table+4, 16: @sum}
data @counter thread_local unaliased = size 4
data @same weak = @table
routine @printf(ptr, ...) -> i32 no_raise
routine @fail(i32, ptr, i32) no_return cold
routine @total(i32, no_alias ptr) -> i32 = @sum

routine @sum(%n: i32, %p: no_alias ptr) -> i32 never_inline source "sum" type0 file0:1:5 {
    !0 = ? in scope0
    !call = file0:4:2
    $copy = local 4 holds variable0
entry:
    store $copy, %n at file0:1:13
    jump test
body:
    %wide = sext.i64 %i
    %bytes = shl nsw %wide, 2
    %address = offset %p, %bytes
    %element = fetch.i32 %address-4 tag0 at file0:20:7 in scope1 from !call
    %more = add.i32 nsw nuw %sum, %element
    %next = add.i32 %i, 1
    jump test
test:
    %i = phi.i32 body: %next, entry: 0
    %sum = phi.i32 entry: 0, body: %more
    %going = lt %i, %n
    branch %going, body, done chance 9000
done:
    return %sum
    bind variable1 = %i
    bind variable1+2 from !call = 7:i16
}

routine @swap(%a %b: layout0, %big: layout1, %c: signed i8) -> layout0 internal pure {
    %x = float_to_int.i32 %b
    %y = int_to_float.f64 %a
    return %x, %y
}

routine @large(%n: i32, ...) -> %out: layout1 constructor 101 {
    $list = local 24
    va_start $list
    %next = va_arg.f80 $list
    va_arg_aggregate $list, %out, layout1
    %scaled = mul %next, 1.5e3
    store unaligned volatile %out+1, %scaled
    %pair = call @swap(1, -0.0, %out, -128)
    %second = result %pair, 1
    call @printf(@"odd name\n", %second, 5:i64, null) tag3
    copy overlapping %out, @table, 12 align 4
    fill %out, 0, 100
    return
}

routine @outer(%k: i64) -> i64 {
    $shared = local 8 pointer_aliased
    store $shared, %k
    %value = call @inner(link(@inner)) then fine handler caught
fine:
    %old = compare_swap $shared, %value, 3 acquire_release
    fence
    switch %old, other, -5..-1: negative, 7: negative, 8: other
negative:
    %ok = ult %old, 10
    check %ok, @fail, 2 then checked handler caught
checked:
    jump other
other:
    %again = call must_tail @outer(1)
    return %again
caught:
    %payload = caught 0
    raise %payload, null
}

routine @inner(ptr) -> i64 in @outer {
    %v = fetch.i64 outer(@outer, $shared)
    %lanes = splat %v
    %mixed = add %lanes, [1, -1]
    %turned = shuffle %mixed, 0x01
    %mask = lt [inf, 0.1]:f64x2, [nan, 2]
    %chosen = select %mask, %turned, undefined
    %lane = extract %chosen, 1
    %callee = bitcast.ptr %v
    %f = call %callee(0x7fc00001) as (f32) -> i128
    return %lane
}
