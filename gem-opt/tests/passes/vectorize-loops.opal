; passes: vectorize-loops, simplify, remove-dead, clean-flow
; remarks
; arguments: 0, 1, 7, 8, 16, 21, 37

routine @fires_with_overlap_test(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i64 entry: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %qi = offset %q, %x; %v = fetch.i32 %qi; %w = add %v, 3; store %pi+4, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_widening_sum(%p: ptr, %n: i64) -> i32 {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i64 entry: 0, loop: %next; %s = phi.i32 entry: 9, loop: %sum
    %x = shl %i, 1; %pi = offset %p, %x; %v = fetch.i16 %pi; %w = sext.i32 %v; %sum = add %s, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @fires_narrow_average(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i64 entry: 0, loop: %next
    %pi = offset %p, %i; %qi = offset %q, %i; %a = fetch.i8 %qi; %b = fetch.i8 %qi+4; %c = zext.i32 %a; %d = zext.i32 %b
    %sum = add %c, %d; %half = ushr %sum, 1; %byte = trunc.i8 %half; store %pi, %byte
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_floats_backwards(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i64 entry: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %y = neg %x; %qi = offset %q, %y; %v = fetch.i32 %qi
    %f = int_to_float.f32 %v; %g = mul %f, 0.3; store %pi, %g
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_float_sum(%p: ptr, %n: i64) -> f32 {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i64 entry: 0, loop: %next; %s = phi.f32 entry: 0.5, loop: %sum
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.f32 %pi; %sum = add %s, %v
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @stays_recurrence(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i64 entry: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi; %w = add %v, 3; store %pi+4, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_with_overlap_test(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b7
b1:
    %1 = and %p2, -8
    %2 = bitcast.i64 %p1
    %3 = add %2, 1
    %4 = bitcast.i64 %p0
    %5 = add %4, 4
    %6 = sub %5, %3
    %7 = ult 30, %6
    %8 = ne %1, 0
    %9 = and %8, %7
    branch %9, b2, b4 chance 9375
b2:
    %10 = phi.i64 b1: 0, b2: %18
    %11 = shl %10, 2
    %12 = offset %p1, %11
    %13 = fetch.i32x4 %12
    %14 = fetch.i32x4 %12+16
    %15 = add %13, [3, 3, 3, 3]
    %16 = add %14, [3, 3, 3, 3]
    %17 = offset %p0, %11
    store %17+4, %15
    store %17+20, %16
    %18 = add nuw %10, 8
    %19 = ne %18, %1
    branch %19, b2, b3
b3:
    %20 = eq %1, %p2
    branch %20, b6, b4 chance 5000
b4:
    %21 = phi.i64 b1: 0, b3: %1
    jump b5
b5:
    %22 = phi.i64 b4: %21, b5: %28
    %23 = shl %22, 2
    %24 = offset %p0, %23
    %25 = offset %p1, %23
    %26 = fetch.i32 %25
    %27 = add %26, 3
    store %24+4, %27
    %28 = add nsw %22, 1
    %29 = lt %28, %p2
    branch %29, b5, b6 chance 5000
b6:
    return
b7:
    return
}
routine @fires_widening_sum(%p0: ptr, %p1: i64) -> i32 {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b7
b1:
    %1 = and %p1, -8
    %2 = ne %1, 0
    branch %2, b2, b4 chance 9375
b2:
    %3 = phi.i64 b1: 0, b2: %13
    %4 = phi.i32x4 b1: [0, 0, 0, 0], b2: %11
    %5 = phi.i32x4 b1: [0, 0, 0, 0], b2: %12
    %6 = shl %3, 1
    %7 = offset %p0, %6
    %8 = fetch.i16x8 %7
    %9 = widen.i32x4 %8, 0
    %10 = widen.i32x4 %8, 1
    %11 = add %4, %9
    %12 = add %5, %10
    %13 = add nuw %3, 8
    %14 = ne %13, %1
    branch %14, b2, b3
b3:
    %15 = add %11, %12
    %16 = shuffle %15, 0x1032
    %17 = add %15, %16
    %18 = shuffle %17, 0x2301
    %19 = add %17, %18
    %20 = extract %19, 0
    %21 = add %20, 9
    %22 = eq %1, %p1
    branch %22, b6, b4 chance 5000
b4:
    %23 = phi.i64 b1: 0, b3: %1
    %24 = phi.i32 b1: 9, b3: %21
    jump b5
b5:
    %25 = phi.i64 b4: %23, b5: %32
    %26 = phi.i32 b4: %24, b5: %31
    %27 = shl %25, 1
    %28 = offset %p0, %27
    %29 = fetch.i16 %28
    %30 = sext.i32 %29
    %31 = add %26, %30
    %32 = add nsw %25, 1
    %33 = lt %32, %p1
    branch %33, b5, b6 chance 5000
b6:
    %34 = phi.i32 b3: %21, b5: %31
    return %34
b7:
    return 0
}
routine @fires_narrow_average(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b7
b1:
    %1 = and %p2, -16
    %2 = ne %1, 0
    branch %2, b2, b4 chance 9375
b2:
    %3 = phi.i64 b1: 0, b2: %17
    %4 = offset %p1, %3
    %5 = fetch.i8x16 %4
    %6 = fetch.i8x16 %4+4
    %7 = uwiden.i16x8 %5, 0
    %8 = uwiden.i16x8 %5, 1
    %9 = uwiden.i16x8 %6, 0
    %10 = uwiden.i16x8 %6, 1
    %11 = add %7, %9
    %12 = add %8, %10
    %13 = ushr %11, [1, 1, 1, 1, 1, 1, 1, 1]
    %14 = ushr %12, [1, 1, 1, 1, 1, 1, 1, 1]
    %15 = narrow.i8x16 %13, %14
    %16 = offset %p0, %3
    store %16, %15
    %17 = add nuw %3, 16
    %18 = ne %17, %1
    branch %18, b2, b3
b3:
    %19 = eq %1, %p2
    branch %19, b6, b4 chance 5000
b4:
    %20 = phi.i64 b1: 0, b3: %1
    jump b5
b5:
    %21 = phi.i64 b4: %20, b5: %31
    %22 = offset %p0, %21
    %23 = offset %p1, %21
    %24 = fetch.i8 %23
    %25 = fetch.i8 %23+4
    %26 = zext.i32 %24
    %27 = zext.i32 %25
    %28 = add %26, %27
    %29 = ushr %28, 1
    %30 = trunc.i8 %29
    store %22, %30
    %31 = add nsw %21, 1
    %32 = lt %31, %p2
    branch %32, b5, b6 chance 5000
b6:
    return
b7:
    return
}
routine @fires_floats_backwards(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b7
b1:
    %1 = and %p2, -8
    %2 = ne %1, 0
    branch %2, b2, b4 chance 9375
b2:
    %3 = phi.i64 b1: 0, b2: %16
    %4 = mul %3, -4
    %5 = offset %p1, %4
    %6 = fetch.i32x4 %5-12
    %7 = shuffle %6, 0x123
    %8 = fetch.i32x4 %5-28
    %9 = shuffle %8, 0x123
    %10 = int_to_float.f32x4 %7
    %11 = int_to_float.f32x4 %9
    %12 = mul %10, [0.3, 0.3, 0.3, 0.3]
    %13 = mul %11, [0.3, 0.3, 0.3, 0.3]
    %14 = shl %3, 2
    %15 = offset %p0, %14
    store %15, %12
    store %15+16, %13
    %16 = add nuw %3, 8
    %17 = ne %16, %1
    branch %17, b2, b3
b3:
    %18 = eq %1, %p2
    branch %18, b6, b4 chance 5000
b4:
    %19 = phi.i64 b1: 0, b3: %1
    jump b5
b5:
    %20 = phi.i64 b4: %19, b5: %28
    %21 = shl %20, 2
    %22 = offset %p0, %21
    %23 = neg %21
    %24 = offset %p1, %23
    %25 = fetch.i32 %24
    %26 = int_to_float.f32 %25
    %27 = mul %26, 0.3
    store %22, %27
    %28 = add nsw %20, 1
    %29 = lt %28, %p2
    branch %29, b5, b6 chance 5000
b6:
    return
b7:
    return
}
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: did not vectorize a loop: each iteration needs a value of the one before
; vectorize-loops, line 0: did not vectorize a loop: an iteration may use memory that a near one writes
