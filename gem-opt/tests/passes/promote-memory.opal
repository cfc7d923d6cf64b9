; passes: promote-memory, clean-flow
; remarks
tag0 = "int" reads {0} writes {0}
tag1 = "long" reads {1} writes {1}
routine @fail(i32, ptr, i32) no_return cold

routine @fires_total(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %qi = offset %q, %x; %v = fetch.i32 %qi tag0; %w = sext.i64 %v
    %old = fetch.i64 %p tag1; %new = add %old, %w; store %p, %new tag1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_total_that_may_be_written(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 3; %qi = offset %q, %x; store %qi, %i tag1
    %old = fetch.i64 %p tag1; %new = add %old, %i; store %p, %new tag1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_but_stores_before_check(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %old = fetch.i64 %p tag1; %new = add %old, %i; store %p, %new tag1
    %ok = ult %i, 5; check %ok, @fail, 1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_total(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b4
b1:
    %1 = fetch.i64 %p0 tag1
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %9
    %3 = phi.i64 b1: %1, b2: %8
    %4 = shl %2, 2
    %5 = offset %p1, %4
    %6 = fetch.i32 %5 tag0
    %7 = sext.i64 %6
    %8 = add %3, %7
    %9 = add nsw %2, 1
    %10 = lt %9, %p2
    branch %10, b2, b3
b3:
    store %p0, %8 tag1
    return
b4:
    return
}
routine @fires_but_stores_before_check(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    %1 = fetch.i64 %p0 tag1
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %6
    %3 = phi.i64 b1: %1, b2: %4
    %4 = add %3, %2
    store %p0, %4 tag1
    %5 = ult %2, 5
    check %5, @fail, 1
    %6 = add nsw %2, 1
    %7 = lt %6, %p1
    branch %7, b2, b3
b3:
    return
b4:
    return
}
; promote-memory, line 0: kept memory in a register throughout a loop
; promote-memory, line 0: kept memory in a register throughout a loop
