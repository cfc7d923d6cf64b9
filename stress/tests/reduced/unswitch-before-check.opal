; A test that is moved before a check must not rely on that check for its promises.
; -O3 only hoist-invariants,unswitch-loops
layout0 = size 24 {0: i64, 8: i64, 16: i64}
layout1 = size 12 {0: f32, 4: i16, 6: i16, 8: i16, 10: i16}
layout2 = size 16 align 8 {0: f32, 4: i32, 8: i64}
routine @note(i64)
routine @fail(%p0: i32, %p1: ptr, %p2: i32) internal no_return {
b0:
    %0 = zext.i64 %p0
    %1 = zext.i64 %p2
    call @note(%1)
    %2 = bitcast.ptr %0
    raise %2, null
}
routine @rdf75(%p0: i16, %p1: ptr) -> f32 internal {
    $0 = local 2 parameter_aliased
    $1 = local 8
    $2 = local 160 align 4
    $3 = local 80 align 64 pointer_aliased
    $4 = local 2
    $5 = local 4
b0:
    store $0, %p0 tag0
    store $1, %p1
    jump b9
b1:
    jump b2
b2:
    %0 = offset $2, 0
    store %0, 0.0:f32
    %1 = offset $3, 0
    %2 = fetch.i16 %1
    %3 = fetch.i16 $4 tag0
    %4 = mul_overflows %2, %3
    %5 = not %4
    check %5, @fail, 0
    %6 = mul nsw %2, %3
    %7 = ule 1, %6
    branch %7, b3, b4
b3:
    jump b7
b4:
    jump b5
b5:
    %8 = fetch.i32 $5
    %9 = sub %8, 1
    store $5, %9
    %10 = lt %9, 0
    branch %10, b7, b6
b6:
    branch true, b2, b7
b7:
    jump b8
b8:
    return 0.0
b9:
    store $5, 4:i32
    %11 = opaque.i16 2
    store $4, %11
    fill $3, 65, 80 align 2
    copy $2, @constant_f32_1, 160 align 4
    jump b1
}
data @constant_f32_1 internal read_only = size 160 align 4 "\00\00\d0A\eb\acZ\bem\85~\cc\e87i\00\00\00\80?\00\00p\bf\00\00\d0B\00\00\e0B\00\00\00@\00\00\80?\00\00\80?\00\00\80B\00\00\f0\c1\b6\bbL\7f\00\00\00@\a2\ce\04\dd\00\00\80\7f\00\00\80?\00\00\00\00{\c0bC\00\00\00\00\00\00\b0\c1&\e4\96N\a3`\abO\00\00\a0\c0\00\00\80O\00\00\80?\00\00\e0\c0\00\00\80\ff\00\00\00\00;.H\c9\00\00\80\c0\00\000\c1\00\00\80@\00\00\b0\bf\00\00\f0@\12z\9e\e0\00\00\00\00\00\00\00\80\00\00\90\c1"
routine @main() {
b0:
    jump b9
b1:
    %0 = offset @array_i64_0, 0
    %1 = call @rdf75(1, %0) tag2 then b2 handler b4
b2:
    %2 = eq %1, %1
    %3 = select %2, %1, 0.0
    %4 = bitcast.i32 %3
    %5 = zext.i64 %4
    call @note(%5) then b3 handler b4
b3:
    jump b7
b4:
    %6 = caught 0
    %7 = caught 1
    %8 = eq %7, null
    branch %8, b6, b5
b5:
    raise %6, %7
b6:
    %9 = bitcast.i64 %6
    call @note(%9)
    jump b7
b7:
    jump b8
b8:
    return
b9:
    jump b1
}
data @array_i64_1 pointer_aliased = size 320 "\0c\00\00\00\00\00\00\00\10\00\00\00\00\00\00\00%\18\854\9d\9cw\c0\00\00\04\00\00\00\00\00\96\00\00\00\00\00\00\00\01\00\00\00\00\00\00\00\00\00\01\00\00\00\00\00\0c\00\00\00\00\00\00\00\02\00\00\00\00\00\00\00\fd\ff\ff\ff\ff\ff\ff\ff\02\00\00\00\00\00\00\00\12\00\00\00\00\00\00\00\0b\00\00\00\00\00\00\00\02\00\00\00\00\00\00\00\11\00\00\00\00\00\00\00o\00\00\00\00\00\00\00 \00\00\00\00\00\00\00\00\00\00\00\00\00\00\80\00\00\00\00\00\00\00\00\00\00\00\00\fe\ff\00\00\00\00\00\00\fe\ff\ff\ff\01\00\00\01\00\00\00\00\00\01\00\00\00\00\00\00\06\ff\ff\ff\ff\ff\ff\ff\08\01\00\00\00\00\00\00\01\00\00\00\00\00\00\00\05\00\00\00\00\00\00\00\01\00\00\80\00\00\00\00\ff\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\05\00\00\00\00\00\00\00\02\00\00\00\00\00\00\00\00\00\00\00\00\00\02\00\ff\ff\ff\ff\ff\ff\ff\7f\00\00\00\00\00\00\00\80\fd\ff\ff\ff\ff\ff\ff\ff\14\00\00\00\00\00\00\00\af\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\00\00\00\00\c1!d\e7D\f9\0c\00"
data @array_i64_0 internal = size 320 align 64
