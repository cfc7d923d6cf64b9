; passes: build-ssa
; remarks
file0 = "unset.c"
scope0 = @fires_unset
variable0 = "never" none file0:1:5 in scope0
routine @outside(ptr)

routine @fires_record(%p: ptr, %x: i32) -> i32 {
    $pair = local 8; $twin = local 8
entry: copy $pair, %p, 8 align 4; %c = lt %x, 2; branch %c, then, join
then: store $pair+4, %x; jump join
join: copy $twin, $pair, 8; %a = fetch.i32 $twin; %b = fetch.i32 $twin+4; %s = add %a, %b; return %s
}
routine @fires_unset() internal keep {
    $never = local 8 holds variable0
    %v = fetch.ptr $never at file0:2:9; call @outside(%v)
    return
}
routine @stays_escaping(%x: i32) -> i32 { $v = local 4; store $v, %x; call @outside($v); %r = fetch.i32 $v; return %r }
routine @stays_indexed(%x: i64) -> i8 { $v = local 32; %b = trunc.i8 %x; fill $v, %b, 32; %p = offset $v, %x; %r = fetch.i8 %p; return %r }
routine @fires_vector_of_lanes(%a: i32, %b: i32) -> i32 {
    $lanes = local 16 align 16
entry: fill $lanes, 0, 16; store $lanes, %a; store $lanes+8, %b; %v = fetch.i32x4 $lanes; %w = add %v, %v; %r = extract %w, 2
    return %r
}
; expect:
routine @fires_record(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = fetch.i32 %p0
    %1 = fetch.i32 %p0+4
    %2 = lt %p1, 2
    branch %2, b1, b2
b1:
    jump b2
b2:
    %3 = phi.i32 b0: %1, b1: %p1
    %4 = add %0, %3
    return %4
}
routine @fires_unset() internal keep {
b0:
    call @outside(undefined)
    return
}
routine @fires_vector_of_lanes(%p0: i32, %p1: i32) -> i32 {
b0:
    %0 = insert.i32x4 [0, 0, 0, 0], %p0, 0
    %1 = insert %0, 0, 1
    %2 = insert %1, %p1, 2
    %3 = insert %2, 0, 3
    %4 = add %3, %3
    %5 = extract %4, 2
    return %5
}
; build-ssa, line 2: `never` is used before it is set
