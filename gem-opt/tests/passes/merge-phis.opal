; passes: merge-phis, simplify, remove-dead, clean-flow
; arguments: 0, 1, 2
data @labels internal read_only = size 16 i64 [2, 1]
routine @outside(i32)

routine @fires_dispatch(%p: ptr, %x: i64) {
entry: %a = and %x, 1; %b = shl nsw %a, 3; %c = offset @labels, %b; %d = fetch.i64 %c; jump dispatch
dispatch: %label = phi.i64 entry: %d, step: %h; switch %label, never, 1: done, 2: step
step: call @outside(1); %y = add %x, 1; %e = and %y, 1; %f = shl nsw %e, 3; %g = offset @labels, %f; %h = fetch.i64 %g; jump dispatch
never: unreachable
done: return
}
routine @fires_merge_of_merges(%x: i32, %y: i32) -> i32 {
entry: switch %x, last, 0: a, 1: b
a: call @outside(1); jump inner
b: call @outside(2); jump inner
inner: %v = phi.i32 a: %y, b: 5; jump last
last: %w = phi.i32 entry: 9, inner: %v; return %w
}
routine @stays_written_after(%p: ptr, %q: ptr, %x: i32) -> i32 {
entry: %c = lt %x, 1; branch %c, left, right
left: %a = fetch.i32 %p; store %q, 99:i32; jump join
right: %b = fetch.i32 %q; jump join
join: %v = phi.i32 left: %a, right: %b; return %v
}
; expect:
data @labels internal read_only
routine @fires_dispatch(%p0: ptr, %p1: i64) {
b0:
    jump b1
b1:
    %0 = phi.i64 b0: %p1, b4: %2
    %1 = and %0, 1
    switch %1, b2, 0: b4, 1: b3
b2:
    unreachable
b3:
    return
b4:
    call @outside(1)
    %2 = add %p1, 1
    jump b1
}
routine @fires_merge_of_merges(%p0: i32, %p1: i32) -> i32 {
b0:
    switch %p0, b3, 0: b1, 1: b2
b1:
    call @outside(1)
    jump b3
b2:
    call @outside(2)
    jump b3
b3:
    %0 = phi.i32 b0: 9, b1: %p1, b2: 5
    return %0
}
