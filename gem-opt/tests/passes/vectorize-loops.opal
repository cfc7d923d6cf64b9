; passes: vectorize-loops, simplify, remove-dead, clean-flow
; remarks
; arguments: 0, 1, 7, 8, 16, 21, 37

routine @fires_with_overlap_test(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %qi = offset %q, %x; %v = fetch.i32 %qi; %w = add %v, 3; store %pi+4, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_index_that_may_wrap(%p: ptr, %row: i32, %n: i32) {
entry: %any = ult 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i32 start: 0, loop: %next
    %index = add %row, %i; %x = zext.i64 %index; %pi = offset %p, %x; %v = fetch.i8 %pi; %w = add %v, 3; store %pi, %w
    %next = add nuw %i, 1; %more = ult %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_sum_of_some(%p: ptr, %n: i64) -> i32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i32 start: 9, loop: %sum
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi; %counts = lt 0, %v; %w = add %s, %v; %sum = select %counts, %w, %s
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @fires_limit_that_may_be_the_greatest(%p: ptr, %q: ptr, %n: i64) {
entry: %any = ult 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 1, loop: %next
    %pi = offset %p, %i; %v = fetch.i8 %pi; %k = fetch.i8 %q; %w = add %v, %k; store %pi, %w
    %next = add %i, 1; %more = ule %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_address_in_every_lane(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 3; %pi = offset %p, %x; %v = fetch.ptr %q; store %pi, %v
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_widening_sum(%p: ptr, %n: i64) -> i32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i32 start: 9, loop: %sum
    %x = shl %i, 1; %pi = offset %p, %x; %v = fetch.i16 %pi; %w = sext.i32 %v; %sum = add %s, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @fires_narrow_average(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %pi = offset %p, %i; %qi = offset %q, %i; %a = fetch.i8 %qi; %b = fetch.i8 %qi+4; %c = zext.i32 %a; %d = zext.i32 %b
    %sum = add %c, %d; %half = ushr %sum, 1; %byte = trunc.i8 %half; store %pi, %byte
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_floats_backwards(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %y = neg %x; %qi = offset %q, %y; %v = fetch.i32 %qi
    %f = int_to_float.f32 %v; %g = mul %f, 0.3; store %pi, %g
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_distances(%p: ptr, %q: ptr, %n: i64) -> i32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i32 start: 9, loop: %sum
    %pi = offset %p, %i; %qi = offset %q, %i; %a = fetch.i8 %pi; %b = fetch.i8 %qi; %c = zext.i32 %a; %d = zext.i32 %b
    %e = sub %c, %d; %f = abs %e; %sum = add %s, %f
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @fires_dot_product(%p: ptr, %q: ptr, %n: i64) -> i32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i32 start: 9, loop: %sum
    %x = shl %i, 1; %pi = offset %p, %x; %qi = offset %q, %x; %a = fetch.i16 %pi; %b = fetch.i16 %qi; %c = sext.i32 %a; %d = sext.i32 %b
    %e = mul %c, %d; %sum = add %s, %e
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @fires_saturation(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %pi = offset %p, %i; %a = fetch.i8 %pi; %b = zext.i32 %a; %c = mul %b, 3000; %d = add %c, -5900
    %e = min %d, 255; %f = max %e, 0; %g = trunc.i8 %f; store %pi, %g
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_words_to_doubles(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 3; %pi = offset %p, %x; %y = shl %i, 2; %qi = offset %q, %y; %v = fetch.i32 %qi; %w = add %v, -9
    %f = int_to_float.f64 %w; store %pi, %f
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_fields_of_records(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, 3; %qi = offset %q, %x; %y = shl %i, 1; %pi = offset %p, %y
    %a = fetch.i8 %qi; store %pi+1, %a; %b = fetch.i8 %qi+1; %c = add %a, %b; store %pi, %c
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_sum_of_quotients(%p: ptr, %n: i64) -> f32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.f32 start: 0.5, loop: %sum
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi; %f = int_to_float.f32 %v; %g = div %f, 7.0; %sum = add %s, %g
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @stays_store_with_gaps(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 3; %pi = offset %p, %x; store %pi, 1:i32
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_mirrored(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, -4; %pi = offset %p, %x; %v = fetch.i32 %pi; %k = trunc.i32 %i; %w = add %v, %k; store %pi, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_saturated_bytes(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %pi = offset %p, %i; %qi = offset %q, %i; %a = fetch.i8 %pi; %b = fetch.i8 %qi; %n8 = not %b; %c = zext.i32 %a; %d = zext.i32 %n8
    %sum = add %c, %d; %e = min %sum, 255; %byte = trunc.i8 %e; store %pi, %byte
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_float_sum(%p: ptr, %n: i64) -> f32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.f32 start: 0.5, loop: %sum
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.f32 %pi; %sum = add %s, %v
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @stays_recurrence(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi; %w = add %v, 3; store %pi+4, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_with_overlap_test(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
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
    branch %9, b2, b5 chance 9375
b2:
    jump b3
b3:
    %10 = phi.i64 b2: 0, b3: %18
    %11 = shl %10, 2
    %12 = offset %p1, %11
    %13 = fetch.i32x4 %12
    %14 = fetch.i32x4 %12+16
    %15 = offset %p0, %11
    %16 = add %13, [3, 3, 3, 3]
    %17 = add %14, [3, 3, 3, 3]
    store %15+4, %16
    store %15+20, %17
    %18 = add nsw nuw %10, 8
    %19 = ne %18, %1
    branch %19, b3, b4
b4:
    %20 = eq %1, %p2
    branch %20, b7, b5 chance 5000
b5:
    %21 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %22 = phi.i64 b5: %21, b6: %28
    %23 = shl %22, 2
    %24 = offset %p0, %23
    %25 = offset %p1, %23
    %26 = fetch.i32 %25
    %27 = add %26, 3
    store %24+4, %27
    %28 = add nsw %22, 1
    %29 = lt %28, %p2
    branch %29, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_index_that_may_wrap(%p0: ptr, %p1: i32, %p2: i32) {
b0:
    %0 = ne %p2, 0
    branch %0, b1, b8
b1:
    %1 = zext.i64 %p2
    %2 = and %1, -16
    %3 = sext.i64 %p1
    %4 = add %1, -1
    %5 = add %3, %4
    %6 = or %3, %5
    %7 = or %6, %4
    %8 = ult %7, 4294967296
    %9 = and %p2, -16
    %10 = ne %9, 0
    %11 = and %10, %8
    branch %11, b2, b5 chance 9375
b2:
    %12 = offset %p0, %3
    jump b3
b3:
    %13 = phi.i64 b2: 0, b3: %17
    %14 = offset %12, %13
    %15 = fetch.i8x16 %14
    %16 = add %15, [3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3]
    store %14, %16
    %17 = add nsw nuw %13, 16
    %18 = ne %17, %2
    branch %18, b3, b4
b4:
    %19 = eq %2, %1
    branch %19, b7, b5 chance 5000
b5:
    %20 = phi.i32 b1: 0, b4: %9
    jump b6
b6:
    %21 = phi.i32 b5: %20, b6: %27
    %22 = add %p1, %21
    %23 = zext.i64 %22
    %24 = offset %p0, %23
    %25 = fetch.i8 %24
    %26 = add %25, 3
    store %24, %26
    %27 = add nuw %21, 1
    %28 = ult %27, %p2
    branch %28, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_sum_of_some(%p0: ptr, %p1: i64) -> i32 {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b8
b1:
    %1 = and %p1, -8
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %16
    %4 = phi.i32x4 b2: [0, 0, 0, 0], b3: %14
    %5 = phi.i32x4 b2: [0, 0, 0, 0], b3: %15
    %6 = shl %3, 2
    %7 = offset %p0, %6
    %8 = fetch.i32x4 %7
    %9 = fetch.i32x4 %7+16
    %10 = lt [0, 0, 0, 0], %8
    %11 = lt [0, 0, 0, 0], %9
    %12 = and %10, %8
    %13 = and %11, %9
    %14 = add %4, %12
    %15 = add %5, %13
    %16 = add nsw nuw %3, 8
    %17 = ne %16, %1
    branch %17, b3, b4
b4:
    %18 = add %14, %15
    %19 = shuffle %18, 0x1032
    %20 = add %18, %19
    %21 = shuffle %20, 0x2301
    %22 = add %20, %21
    %23 = extract %22, 0
    %24 = add %23, 9
    %25 = eq %1, %p1
    branch %25, b7, b5 chance 5000
b5:
    %26 = phi.i64 b1: 0, b4: %1
    %27 = phi.i32 b1: 9, b4: %24
    jump b6
b6:
    %28 = phi.i64 b5: %26, b6: %36
    %29 = phi.i32 b5: %27, b6: %35
    %30 = shl %28, 2
    %31 = offset %p0, %30
    %32 = fetch.i32 %31
    %33 = lt 0, %32
    %34 = add %29, %32
    %35 = select %33, %34, %29
    %36 = add nsw %28, 1
    %37 = lt %36, %p1
    branch %37, b6, b7 chance 5000
b7:
    %38 = phi.i32 b4: %24, b6: %35
    return %38
b8:
    return 0
}
routine @fires_limit_that_may_be_the_greatest(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = ne %p2, 0
    branch %0, b1, b8
b1:
    %1 = and %p2, -16
    %2 = bitcast.i64 %p1
    %3 = add %2, 1
    %4 = bitcast.i64 %p0
    %5 = add %4, 1
    %6 = add %5, %p2
    %7 = ule %3, %5
    %8 = ule %6, %2
    %9 = or %7, %8
    %10 = add %p2, -1
    %11 = add %p2, %10
    %12 = or %p2, %11
    %13 = or %12, %10
    %14 = ult %13, 4294967296
    %15 = and %9, %14
    %16 = ne %1, 0
    %17 = and %16, %15
    branch %17, b2, b5 chance 9375
b2:
    %18 = fetch.i8 %p1
    %19 = splat %18
    jump b3
b3:
    %20 = phi.i64 b2: 0, b3: %24
    %21 = offset %p0, %20
    %22 = fetch.i8x16 %21+1
    %23 = add %22, %19
    store %21+1, %23
    %24 = add nsw nuw %20, 16
    %25 = ne %24, %1
    branch %25, b3, b4
b4:
    %26 = add %1, 1
    %27 = eq %1, %p2
    branch %27, b7, b5 chance 5000
b5:
    %28 = phi.i64 b1: 1, b4: %26
    jump b6
b6:
    %29 = phi.i64 b5: %28, b6: %34
    %30 = offset %p0, %29
    %31 = fetch.i8 %30
    %32 = fetch.i8 %p1
    %33 = add %31, %32
    store %30, %33
    %34 = add %29, 1
    %35 = ule %34, %p2
    branch %35, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_address_in_every_lane(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -4
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    %3 = fetch.i64 %p1
    %4 = splat %3
    jump b3
b3:
    %5 = phi.i64 b2: 0, b3: %8
    %6 = shl %5, 3
    %7 = offset %p0, %6
    store %7, %4
    store %7+16, %4
    %8 = add nsw nuw %5, 4
    %9 = ne %8, %1
    branch %9, b3, b4
b4:
    %10 = eq %1, %p2
    branch %10, b7, b5 chance 5000
b5:
    %11 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %12 = phi.i64 b5: %11, b6: %16
    %13 = shl %12, 3
    %14 = offset %p0, %13
    %15 = fetch.ptr %p1
    store %14, %15
    %16 = add nsw %12, 1
    %17 = lt %16, %p2
    branch %17, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_widening_sum(%p0: ptr, %p1: i64) -> i32 {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b8
b1:
    %1 = and %p1, -8
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %10
    %4 = phi.i32x4 b2: [0, 0, 0, 0], b3: %9
    %5 = shl %3, 1
    %6 = offset %p0, %5
    %7 = fetch.i16x8 %6
    %8 = mul_add_pairs %7, [1, 1, 1, 1, 1, 1, 1, 1]
    %9 = add %4, %8
    %10 = add nsw nuw %3, 8
    %11 = ne %10, %1
    branch %11, b3, b4
b4:
    %12 = shuffle %9, 0x1032
    %13 = add %9, %12
    %14 = shuffle %13, 0x2301
    %15 = add %13, %14
    %16 = extract %15, 0
    %17 = add %16, 9
    %18 = eq %1, %p1
    branch %18, b7, b5 chance 5000
b5:
    %19 = phi.i64 b1: 0, b4: %1
    %20 = phi.i32 b1: 9, b4: %17
    jump b6
b6:
    %21 = phi.i64 b5: %19, b6: %28
    %22 = phi.i32 b5: %20, b6: %27
    %23 = shl %21, 1
    %24 = offset %p0, %23
    %25 = fetch.i16 %24
    %26 = sext.i32 %25
    %27 = add %22, %26
    %28 = add nsw %21, 1
    %29 = lt %28, %p1
    branch %29, b6, b7 chance 5000
b7:
    %30 = phi.i32 b4: %17, b6: %27
    return %30
b8:
    return 0
}
routine @fires_narrow_average(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -16
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %12
    %4 = offset %p1, %3
    %5 = fetch.i8x16 %4
    %6 = fetch.i8x16 %4+4
    %7 = offset %p0, %3
    %8 = and %5, %6
    %9 = xor %5, %6
    %10 = ushr %9, [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
    %11 = add %8, %10
    store %7, %11
    %12 = add nsw nuw %3, 16
    %13 = ne %12, %1
    branch %13, b3, b4
b4:
    %14 = eq %1, %p2
    branch %14, b7, b5 chance 5000
b5:
    %15 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %16 = phi.i64 b5: %15, b6: %26
    %17 = offset %p0, %16
    %18 = offset %p1, %16
    %19 = fetch.i8 %18
    %20 = fetch.i8 %18+4
    %21 = zext.i32 %19
    %22 = zext.i32 %20
    %23 = add %21, %22
    %24 = ushr %23, 1
    %25 = trunc.i8 %24
    store %17, %25
    %26 = add nsw %16, 1
    %27 = lt %26, %p2
    branch %27, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_floats_backwards(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -8
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %16
    %4 = mul %3, -4
    %5 = offset %p1, %4
    %6 = fetch.i32x4 %5-12
    %7 = shuffle %6, 0x123
    %8 = fetch.i32x4 %5-28
    %9 = shuffle %8, 0x123
    %10 = shl %3, 2
    %11 = offset %p0, %10
    %12 = int_to_float.f32x4 %7
    %13 = int_to_float.f32x4 %9
    %14 = mul %12, [0.3, 0.3, 0.3, 0.3]
    %15 = mul %13, [0.3, 0.3, 0.3, 0.3]
    store %11, %14
    store %11+16, %15
    %16 = add nsw nuw %3, 8
    %17 = ne %16, %1
    branch %17, b3, b4
b4:
    %18 = eq %1, %p2
    branch %18, b7, b5 chance 5000
b5:
    %19 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %20 = phi.i64 b5: %19, b6: %28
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
    branch %29, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_distances(%p0: ptr, %p1: ptr, %p2: i64) -> i32 {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -16
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %12
    %4 = phi.i32x4 b2: [0, 0, 0, 0], b3: %11
    %5 = offset %p0, %3
    %6 = fetch.i8x16 %5
    %7 = offset %p1, %3
    %8 = fetch.i8x16 %7
    %9 = sum_distances %6, %8
    %10 = bitcast.i32x4 %9
    %11 = add %4, %10
    %12 = add nsw nuw %3, 16
    %13 = ne %12, %1
    branch %13, b3, b4
b4:
    %14 = shuffle %11, 0x1032
    %15 = add %11, %14
    %16 = shuffle %15, 0x2301
    %17 = add %15, %16
    %18 = extract %17, 0
    %19 = add %18, 9
    %20 = eq %1, %p2
    branch %20, b7, b5 chance 5000
b5:
    %21 = phi.i64 b1: 0, b4: %1
    %22 = phi.i32 b1: 9, b4: %19
    jump b6
b6:
    %23 = phi.i64 b5: %21, b6: %34
    %24 = phi.i32 b5: %22, b6: %33
    %25 = offset %p0, %23
    %26 = offset %p1, %23
    %27 = fetch.i8 %25
    %28 = fetch.i8 %26
    %29 = zext.i32 %27
    %30 = zext.i32 %28
    %31 = sub %29, %30
    %32 = abs %31
    %33 = add %24, %32
    %34 = add nsw %23, 1
    %35 = lt %34, %p2
    branch %35, b6, b7 chance 5000
b7:
    %36 = phi.i32 b4: %19, b6: %33
    return %36
b8:
    return 0
}
routine @fires_dot_product(%p0: ptr, %p1: ptr, %p2: i64) -> i32 {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -8
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %12
    %4 = phi.i32x4 b2: [0, 0, 0, 0], b3: %11
    %5 = shl %3, 1
    %6 = offset %p0, %5
    %7 = fetch.i16x8 %6
    %8 = offset %p1, %5
    %9 = fetch.i16x8 %8
    %10 = mul_add_pairs %7, %9
    %11 = add %4, %10
    %12 = add nsw nuw %3, 8
    %13 = ne %12, %1
    branch %13, b3, b4
b4:
    %14 = shuffle %11, 0x1032
    %15 = add %11, %14
    %16 = shuffle %15, 0x2301
    %17 = add %15, %16
    %18 = extract %17, 0
    %19 = add %18, 9
    %20 = eq %1, %p2
    branch %20, b7, b5 chance 5000
b5:
    %21 = phi.i64 b1: 0, b4: %1
    %22 = phi.i32 b1: 9, b4: %19
    jump b6
b6:
    %23 = phi.i64 b5: %21, b6: %34
    %24 = phi.i32 b5: %22, b6: %33
    %25 = shl %23, 1
    %26 = offset %p0, %25
    %27 = offset %p1, %25
    %28 = fetch.i16 %26
    %29 = fetch.i16 %27
    %30 = sext.i32 %28
    %31 = sext.i32 %29
    %32 = mul %30, %31
    %33 = add %24, %32
    %34 = add nsw %23, 1
    %35 = lt %34, %p2
    branch %35, b6, b7 chance 5000
b7:
    %36 = phi.i32 b4: %19, b6: %33
    return %36
b8:
    return 0
}
routine @fires_saturation(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b8
b1:
    %1 = and %p1, -16
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %27
    %4 = offset %p0, %3
    %5 = fetch.i8x16 %4
    %6 = uwiden.i16x8 %5, 0
    %7 = uwiden.i16x8 %5, 1
    %8 = mul %6, [3000, 3000, 3000, 3000, 3000, 3000, 3000, 3000]
    %9 = mul %7, [3000, 3000, 3000, 3000, 3000, 3000, 3000, 3000]
    %10 = mulh %6, [3000, 3000, 3000, 3000, 3000, 3000, 3000, 3000]
    %11 = mulh %7, [3000, 3000, 3000, 3000, 3000, 3000, 3000, 3000]
    %12 = interleave_low %8, %10
    %13 = bitcast.i32x4 %12
    %14 = interleave_high %8, %10
    %15 = bitcast.i32x4 %14
    %16 = interleave_low %9, %11
    %17 = bitcast.i32x4 %16
    %18 = interleave_high %9, %11
    %19 = bitcast.i32x4 %18
    %20 = add %13, [-5900, -5900, -5900, -5900]
    %21 = add %15, [-5900, -5900, -5900, -5900]
    %22 = add %17, [-5900, -5900, -5900, -5900]
    %23 = add %19, [-5900, -5900, -5900, -5900]
    %24 = saturate.i16x8 %20, %21
    %25 = saturate.i16x8 %22, %23
    %26 = usaturate.i8x16 %24, %25
    store %4, %26
    %27 = add nsw nuw %3, 16
    %28 = ne %27, %1
    branch %28, b3, b4
b4:
    %29 = eq %1, %p1
    branch %29, b7, b5 chance 5000
b5:
    %30 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %31 = phi.i64 b5: %30, b6: %40
    %32 = offset %p0, %31
    %33 = fetch.i8 %32
    %34 = zext.i32 %33
    %35 = mul %34, 3000
    %36 = add %35, -5900
    %37 = min %36, 255
    %38 = max %37, 0
    %39 = trunc.i8 %38
    store %32, %39
    %40 = add nsw %31, 1
    %41 = lt %40, %p1
    branch %41, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_words_to_doubles(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -4
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %17
    %4 = shl %3, 2
    %5 = offset %p1, %4
    %6 = fetch.i32x4 %5
    %7 = shl %3, 3
    %8 = offset %p0, %7
    %9 = add %6, [-9, -9, -9, -9]
    %10 = xor %9, [-2147483648, -2147483648, -2147483648, -2147483648]
    %11 = interleave_low %10, [1127219200, 1127219200, 1127219200, 1127219200]
    %12 = bitcast.f64x2 %11
    %13 = interleave_high %10, [1127219200, 1127219200, 1127219200, 1127219200]
    %14 = bitcast.f64x2 %13
    %15 = sub %12, [4503601774854144.0, 4503601774854144.0]
    %16 = sub %14, [4503601774854144.0, 4503601774854144.0]
    store %8, %15
    store %8+16, %16
    %17 = add nsw nuw %3, 4
    %18 = ne %17, %1
    branch %18, b3, b4
b4:
    %19 = eq %1, %p2
    branch %19, b7, b5 chance 5000
b5:
    %20 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %21 = phi.i64 b5: %20, b6: %29
    %22 = shl %21, 3
    %23 = offset %p0, %22
    %24 = shl %21, 2
    %25 = offset %p1, %24
    %26 = fetch.i32 %25
    %27 = add %26, -9
    %28 = int_to_float.f64 %27
    store %23, %28
    %29 = add nsw %21, 1
    %30 = lt %29, %p2
    branch %30, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_fields_of_records(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = add %p2, -1
    %2 = and %1, -32
    %3 = mul %p2, 3
    %4 = bitcast.i64 %p1
    %5 = add %4, -1
    %6 = add %5, %3
    %7 = shl %p2, 1
    %8 = bitcast.i64 %p0
    %9 = add %8, %7
    %10 = ule %6, %8
    %11 = ule %9, %4
    %12 = or %10, %11
    %13 = ne %2, 0
    %14 = and %13, %12
    branch %14, b2, b5 chance 9375
b2:
    jump b3
b3:
    %15 = phi.i64 b2: 0, b3: %58
    %16 = mul %15, 3
    %17 = offset %p1, %16
    %18 = fetch.i8x16 %17
    %19 = fetch.i8x16 %17+16
    %20 = fetch.i8x16 %17+32
    %21 = fetch.i8x16 %17+48
    %22 = fetch.i8x16 %17+64
    %23 = fetch.i8x16 %17+80
    %24 = interleave_low %18, %21
    %25 = interleave_high %18, %21
    %26 = interleave_low %19, %22
    %27 = interleave_high %19, %22
    %28 = interleave_low %20, %23
    %29 = interleave_high %20, %23
    %30 = interleave_low %24, %27
    %31 = interleave_high %24, %27
    %32 = interleave_low %25, %28
    %33 = interleave_high %25, %28
    %34 = interleave_low %26, %29
    %35 = interleave_high %26, %29
    %36 = interleave_low %30, %33
    %37 = interleave_high %30, %33
    %38 = interleave_low %31, %34
    %39 = interleave_high %31, %34
    %40 = interleave_low %32, %35
    %41 = interleave_high %32, %35
    %42 = interleave_low %36, %39
    %43 = interleave_high %36, %39
    %44 = interleave_high %37, %40
    %45 = interleave_low %38, %41
    %46 = interleave_low %42, %44
    %47 = interleave_high %42, %44
    %48 = interleave_low %43, %45
    %49 = interleave_high %43, %45
    %50 = shl %15, 1
    %51 = offset %p0, %50
    %52 = add %46, %48
    %53 = add %47, %49
    %54 = interleave_low %52, %46
    %55 = interleave_high %52, %46
    %56 = interleave_low %53, %47
    %57 = interleave_high %53, %47
    store %51, %54
    store %51+16, %55
    store %51+32, %56
    store %51+48, %57
    %58 = add nsw nuw %15, 32
    %59 = ne %58, %2
    branch %59, b3, b4
b4:
    %60 = eq %2, %p2
    branch %60, b7, b5 chance 5000
b5:
    %61 = phi.i64 b1: 0, b4: %2
    jump b6
b6:
    %62 = phi.i64 b5: %61, b6: %70
    %63 = mul %62, 3
    %64 = offset %p1, %63
    %65 = shl %62, 1
    %66 = offset %p0, %65
    %67 = fetch.i8 %64
    store %66+1, %67
    %68 = fetch.i8 %64+1
    %69 = add %67, %68
    store %66, %69
    %70 = add nsw %62, 1
    %71 = lt %70, %p2
    branch %71, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_sum_of_quotients(%p0: ptr, %p1: i64) -> f32 {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b8
b1:
    %1 = and %p1, -4
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %18
    %4 = phi.f32 b2: 0.5, b3: %17
    %5 = shl %3, 2
    %6 = offset %p0, %5
    %7 = fetch.i32x4 %6
    %8 = int_to_float.f32x4 %7
    %9 = div %8, [7.0, 7.0, 7.0, 7.0]
    %10 = extract %9, 0
    %11 = add %4, %10
    %12 = extract %9, 1
    %13 = add %11, %12
    %14 = extract %9, 2
    %15 = add %13, %14
    %16 = extract %9, 3
    %17 = add %15, %16
    %18 = add nsw nuw %3, 4
    %19 = ne %18, %1
    branch %19, b3, b4
b4:
    %20 = eq %1, %p1
    branch %20, b7, b5 chance 5000
b5:
    %21 = phi.i64 b1: 0, b4: %1
    %22 = phi.f32 b1: 0.5, b4: %17
    jump b6
b6:
    %23 = phi.i64 b5: %21, b6: %31
    %24 = phi.f32 b5: %22, b6: %30
    %25 = shl %23, 2
    %26 = offset %p0, %25
    %27 = fetch.i32 %26
    %28 = int_to_float.f32 %27
    %29 = div %28, 7.0
    %30 = add %24, %29
    %31 = add nsw %23, 1
    %32 = lt %31, %p1
    branch %32, b6, b7 chance 5000
b7:
    %33 = phi.f32 b4: %17, b6: %30
    return %33
b8:
    return 0.0
}
routine @fires_mirrored(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b8
b1:
    %1 = and %p1, -8
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %13
    %4 = phi.i32x4 b2: [7, 6, 5, 4], b3: %10
    %5 = mul %3, -4
    %6 = offset %p0, %5
    %7 = fetch.i32x4 %6-28
    %8 = fetch.i32x4 %6-12
    %9 = add %4, [-4, -4, -4, -4]
    %10 = add %4, [8, 8, 8, 8]
    %11 = add %7, %4
    %12 = add %8, %9
    store %6-28, %11
    store %6-12, %12
    %13 = add nsw nuw %3, 8
    %14 = ne %13, %1
    branch %14, b3, b4
b4:
    %15 = eq %1, %p1
    branch %15, b7, b5 chance 5000
b5:
    %16 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %17 = phi.i64 b5: %16, b6: %23
    %18 = mul %17, -4
    %19 = offset %p0, %18
    %20 = fetch.i32 %19
    %21 = trunc.i32 %17
    %22 = add %20, %21
    store %19, %22
    %23 = add nsw %17, 1
    %24 = lt %23, %p1
    branch %24, b6, b7 chance 5000
b7:
    return
b8:
    return
}
routine @fires_saturated_bytes(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b8
b1:
    %1 = and %p2, -16
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %12
    %4 = offset %p0, %3
    %5 = fetch.i8x16 %4
    %6 = offset %p1, %3
    %7 = fetch.i8x16 %6
    %8 = not %7
    %9 = not %8
    %10 = umin %5, %9
    %11 = add %10, %8
    store %4, %11
    %12 = add nsw nuw %3, 16
    %13 = ne %12, %1
    branch %13, b3, b4
b4:
    %14 = eq %1, %p2
    branch %14, b7, b5 chance 5000
b5:
    %15 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %16 = phi.i64 b5: %15, b6: %27
    %17 = offset %p0, %16
    %18 = offset %p1, %16
    %19 = fetch.i8 %17
    %20 = fetch.i8 %18
    %21 = not %20
    %22 = zext.i32 %19
    %23 = zext.i32 %21
    %24 = add %22, %23
    %25 = min %24, 255
    %26 = trunc.i8 %25
    store %17, %26
    %27 = add nsw %16, 1
    %28 = lt %27, %p2
    branch %28, b6, b7 chance 5000
b7:
    return
b8:
    return
}
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 4 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 4 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 32 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 4 iterations at a time
; vectorize-loops, line 0: did not vectorize a loop: an access is not consecutive
; vectorize-loops, line 0: vectorized a loop, 8 iterations at a time
; vectorize-loops, line 0: vectorized a loop, 16 iterations at a time
; vectorize-loops, line 0: did not vectorize a loop: each iteration needs a value of the one before
; vectorize-loops, line 0: did not vectorize a loop: an iteration may use memory that a near one writes
