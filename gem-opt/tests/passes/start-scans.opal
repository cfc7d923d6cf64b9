; passes: start-scans, remove-dead, clean-flow
; arguments: 3, 7, 12, 20, 22, 0, 1
; remarks
routine @fail(i32, ptr, i32) no_return cold

routine @fires_top_test(%p: ptr, %key: i32) -> i64 {
entry: jump outer
outer: %start = phi.i64 entry: 0, found: %after; jump scan
scan: %i = phi.i64 outer: %start, step: %next
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %less = lt %a, %key; branch %less, step, found
step: %next = add nsw %i, 1; jump scan
found: store %pi, 0:i32; %after = add %i, 1; %more = lt %after, 40; branch %more, outer, done
done: return %i
}
routine @fires_bottom_test(%p: ptr, %key: i32) {
entry: %end = offset %p, -100; jump outer
outer: %start = phi.ptr entry: %p, found: %next; jump scan
scan: %q = phi.ptr outer: %start, scan: %next
    %next = offset %q, -4; %a = fetch.i32 %next; %stops = le %a, %key; branch %stops, found, scan
found: store %next, 99:i32; %more = ult %end, %next; branch %more, outer, done
done: return
}
routine @fires_with_bound(%p: ptr, %key: i32, %n: i64) -> i64 {
entry: jump outer
outer: %start = phi.i64 entry: 0, found: %after; jump scan
scan: %i = phi.i64 outer: %start, step: %next; %within = lt %i, %n; branch %within, test, found
test: %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %less = lt %a, %key; branch %less, step, found
step: %next = add nsw %i, 1; jump scan
found: %after = add %i, 1; %more = lt %after, 9; branch %more, outer, done
done: return %i
}
routine @fires_with_checks(%p: ptr, %key: i32, %n: i64) -> i64 {
entry: jump outer
outer: %start = phi.i64 entry: 0, found: %after; jump scan
scan: %i = phi.i64 outer: %start, step: %next; %inside = ult %i, 21; check %inside, @fail, 1
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %less = lt %a, %key; branch %less, step, found
step: %fits = ne %i, %n; check %fits, @fail, 2; %next = add nsw %i, 1; jump scan
found: %after = add %i, 1; %more = lt %after, 9; branch %more, outer, done
done: return %i
}
routine @stays_started_afresh(%p: ptr, %key: i32) -> i64 {
entry: jump outer
outer: %round = phi.i64 entry: 0, found: %after; jump scan
scan: %i = phi.i64 outer: 0, step: %next
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %less = lt %a, %key; branch %less, step, found
step: %next = add nsw %i, 1; jump scan
found: %after = add %round, 1; %more = lt %after, 4; branch %more, outer, done
done: return %i
}
routine @stays_with_store(%p: ptr, %key: i32) -> i64 {
entry: jump outer
outer: %start = phi.i64 entry: 0, found: %after; jump scan
scan: %i = phi.i64 outer: %start, step: %next
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %less = lt %a, %key; branch %less, step, found
step: store %pi, %key; %next = add nsw %i, 1; jump scan
found: %after = add %i, 1; %more = lt %after, 9; branch %more, outer, done
done: return %i
}
routine @stays_against_literal(%p: ptr) -> i64 {
entry: jump outer
outer: %start = phi.i64 entry: 0, found: %after; jump scan
scan: %i = phi.i64 outer: %start, step: %next
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %less = lt %a, 9; branch %less, step, found
step: %next = add nsw %i, 1; jump scan
found: %after = add %i, 1; %more = lt %after, 9; branch %more, outer, done
done: return %i
}
; expect:
routine @fires_top_test(%p0: ptr, %p1: i32) -> i64 {
b0:
    jump b1
b1:
    %0 = phi.i64 b0: 0, b4: %13
    %1 = shl %0, 2
    %2 = offset %p0, %1
    %3 = fetch.i32 %2
    %4 = lt %3, %p1
    %5 = zext.i64 %4
    %6 = add %0, %5
    jump b2
b2:
    %7 = phi.i64 b1: %6, b3: %12
    %8 = shl %7, 2
    %9 = offset %p0, %8
    %10 = fetch.i32 %9
    %11 = lt %10, %p1
    branch %11, b3, b4
b3:
    %12 = add nsw %7, 1
    jump b2
b4:
    store %9, 0:i32
    %13 = add %7, 1
    %14 = lt %13, 40
    branch %14, b1, b5
b5:
    return %7
}
routine @fires_bottom_test(%p0: ptr, %p1: i32) {
b0:
    %0 = offset %p0, -100
    jump b1
b1:
    %1 = phi.ptr b0: %p0, b3: %7
    %2 = offset %1, -4
    %3 = fetch.i32 %2
    %4 = lt %p1, %3
    %5 = select %4, %2, %1
    jump b2
b2:
    %6 = phi.ptr b1: %5, b2: %7
    %7 = offset %6, -4
    %8 = fetch.i32 %7
    %9 = le %8, %p1
    branch %9, b3, b2
b3:
    store %7, 99:i32
    %10 = ult %0, %7
    branch %10, b1, b4
b4:
    return
}
routine @fires_with_bound(%p0: ptr, %p1: i32, %p2: i64) -> i64 {
b0:
    jump b1
b1:
    %0 = phi.i64 b0: 0, b7: %16
    %1 = lt %0, %p2
    branch %1, b2, b3 chance 9375
b2:
    %2 = shl %0, 2
    %3 = offset %p0, %2
    %4 = fetch.i32 %3
    %5 = lt %4, %p1
    %6 = zext.i64 %5
    %7 = add %0, %6
    jump b3
b3:
    %8 = phi.i64 b1: %0, b2: %7
    jump b4
b4:
    %9 = phi.i64 b3: %8, b6: %15
    %10 = lt %9, %p2
    branch %10, b5, b7
b5:
    %11 = shl %9, 2
    %12 = offset %p0, %11
    %13 = fetch.i32 %12
    %14 = lt %13, %p1
    branch %14, b6, b7
b6:
    %15 = add nsw %9, 1
    jump b4
b7:
    %16 = add %9, 1
    %17 = lt %16, 9
    branch %17, b1, b8
b8:
    return %9
}
routine @fires_with_checks(%p0: ptr, %p1: i32, %p2: i64) -> i64 {
b0:
    jump b1
b1:
    %0 = phi.i64 b0: 0, b4: %19
    %1 = ult %0, 21
    check %1, @fail, 1
    %2 = shl %0, 2
    %3 = offset %p0, %2
    %4 = fetch.i32 %3
    %5 = lt %4, %p1
    %6 = ne %0, %p2
    %7 = le %p1, %4
    %8 = or %6, %7
    check %8, @fail, 2
    %9 = zext.i64 %5
    %10 = add %0, %9
    jump b2
b2:
    %11 = phi.i64 b1: %10, b3: %18
    %12 = ult %11, 21
    check %12, @fail, 1
    %13 = shl %11, 2
    %14 = offset %p0, %13
    %15 = fetch.i32 %14
    %16 = lt %15, %p1
    branch %16, b3, b4
b3:
    %17 = ne %11, %p2
    check %17, @fail, 2
    %18 = add nsw %11, 1
    jump b2
b4:
    %19 = add %11, 1
    %20 = lt %19, 9
    branch %20, b1, b5
b5:
    return %11
}
; start-scans, line 0: took the first step of a scan without a branch
; start-scans, line 0: took the first step of a scan without a branch
; start-scans, line 0: took the first step of a scan without a branch
; start-scans, line 0: took the first step of a scan without a branch
