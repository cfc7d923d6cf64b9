; passes: unroll-short-loops, unroll-fully, simplify, remove-dead, clean-flow
; remarks

routine @fires_three_trips(%p: ptr) -> i64 {
entry: jump loop
loop: %i = phi.i64 entry: 0, loop: %next; %s = phi.i64 entry: 0, loop: %sum
    %x = shl %i, 3; %pi = offset %p, %x; %v = fetch.i64 %pi; %sum = add %s, %v
    %next = add nsw %i, 1; %more = lt %next, 3; branch %more, loop, done
done: return %sum
}
routine @fires_with_early_exit(%p: ptr, %k: i32) -> i64 {
entry: jump loop
loop: %i = phi.i64 entry: 0, on: %next
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi; %found = eq %v, %k; branch %found, done, on
on: store %pi, %k
    %next = add nsw %i, 1; %more = lt %next, 2; branch %more, loop, done
done: return %i
}
routine @stays_many_trips(%p: ptr) {
entry: jump loop
loop: %i = phi.i64 entry: 0, loop: %next
    %pi = offset %p, %i; store %pi, 1:i8
    %next = add nsw %i, 1; %more = lt %next, 100; branch %more, loop, done
done: return
}
; expect:
routine @fires_three_trips(%p0: ptr) -> i64 {
b0:
    %0 = fetch.i64 %p0
    %1 = fetch.i64 %p0+8
    %2 = add %0, %1
    %3 = fetch.i64 %p0+16
    %4 = add %2, %3
    return %4
}
routine @fires_with_early_exit(%p0: ptr, %p1: i32) -> i64 {
b0:
    %0 = fetch.i32 %p0
    %1 = eq %0, %p1
    branch %1, b3, b1
b1:
    store %p0, %p1
    %2 = fetch.i32 %p0+4
    %3 = eq %2, %p1
    branch %3, b3, b2
b2:
    store %p0+4, %p1
    jump b3
b3:
    %4 = phi.i64 b0: 0, b1: 1, b2: 1
    return %4
}
; unroll-short-loops, line 0: unrolled all 3 iterations of a loop
; unroll-short-loops, line 0: unrolled all 2 iterations of a loop
