; passes: convert-branches, remove-dead
; remarks
routine @outside(i64)

routine @fires_maximum(%a: i32, %b: i32) -> i32 {
entry: %less = lt %a, %b; branch %less, other, done
other: jump done
done: %r = phi.i32 entry: %a, other: %b; return %r
}
routine @stays_index_of_least(%p: ptr) -> i64 {
entry: jump loop
loop: %i = phi.i64 entry: 0, step: %next; %best = phi.i64 entry: 0, step: %least
    %pi = offset %p, %i; %pb = offset %p, %best; %v = fetch.i8 %pi; %w = fetch.i8 %pb; %less = lt %v, %w; branch %less, new, step
new: jump step
step: %least = phi.i64 loop: %best, new: %i; %next = add %i, 1; %more = lt %next, 20; branch %more, loop, done
done: return %least
}
routine @fires_store_after_store(%p: ptr, %a: i32) {
entry: store %p, %a; %over = lt 2, %a; branch %over, again, done
again: %less = add %a, -3; store %p, %less; jump done
done: return
}
routine @stays_store_after_fetch(%p: ptr) {
entry: %a = fetch.i32 %p; %over = lt 2, %a; branch %over, again, done
again: %less = add %a, -3; store %p, %less; jump done
done: return
}
routine @stays_predictable(%a: i32, %b: i32) -> i32 {
entry: %less = lt %a, %b; branch %less, other, done chance 100
other: jump done
done: %r = phi.i32 entry: %a, other: %b; return %r
}
routine @stays_division(%a: i32, %b: i32) -> i32 {
entry: %safe = lt 0, %b; branch %safe, other, done
other: %q = div %a, %b; jump done
done: %r = phi.i32 entry: %a, other: %q; return %r
}
routine @fires_twin_stores(%p: ptr, %a: i32) {
entry: %less = lt %a, 3; branch %less, one, other
one: store %p, 5:i32; jump done
other: store %p, %a; jump done
done: return
}
routine @fires_and_then(%a: i64) {
entry: %above = lt 1, %a; branch %above, second, done
second: %below = lt %a, 9; branch %below, inside, done
inside: call @outside(%a); jump done
done: return
}
routine @stays_and_then_with_fetch(%p: ptr, %a: i64) {
entry: %above = lt 1, %a; branch %above, second, done
second: %v = fetch.i64 %p; %below = lt %v, 9; branch %below, inside, done
inside: call @outside(%a); jump done
done: return
}
routine @fires_clamp_of_stored_value(%p: ptr, %x: i32) {
entry: store %p, %x; %high = lt 255, %x; branch %high, top, other
top: store %p, 255:i32; jump done
other: %low = lt %x, 0; branch %low, bottom, done
bottom: store %p, 0:i32; jump done
done: return
}
routine @stays_clamp_after_other_store(%p: ptr, %x: i32) {
entry: store %p, %x; %high = lt 255, %x; branch %high, top, other
top: store %p, 255:i32; jump done
other: store %p+1, 7:i8; %low = lt %x, 0; branch %low, bottom, done
bottom: store %p, 0:i32; jump done
done: return
}
routine @fires_store_before_a_test_is_kept(%p: ptr, %x: i32) {
entry: store %p, %x; %high = lt 255, %x; branch %high, top, other
top: call @outside(1); return
other: %low = lt %x, 0; branch %low, bottom, done
bottom: store %p, 0:i32; jump done
done: return
}
; expect:
routine @fires_maximum(%p0: i32, %p1: i32) -> i32 {
b0:
    %0 = max %p0, %p1
    return %0
}
routine @fires_store_after_store(%p0: ptr, %p1: i32) {
b0:
    %0 = lt 2, %p1
    %1 = add %p1, -3
    %2 = select %0, %1, %p1
    store %p0, %2
    return
}
routine @fires_twin_stores(%p0: ptr, %p1: i32) {
b0:
    %0 = lt %p1, 3
    %1 = select %0, 5, %p1
    store %p0, %1
    return
}
routine @fires_and_then(%p0: i64) {
b0:
    %0 = add %p0, -2
    %1 = ult %0, 7
    branch %1, b1, b2
b1:
    call @outside(%p0)
    jump b2
b2:
    return
}
routine @fires_clamp_of_stored_value(%p0: ptr, %p1: i32) {
b0:
    store %p0, %p1
    %0 = max %p1, 0
    %1 = min %0, 255
    store %p0, %1
    return
}
routine @fires_store_before_a_test_is_kept(%p0: ptr, %p1: i32) {
b0:
    store %p0, %p1
    %0 = lt 255, %p1
    branch %0, b1, b2
b1:
    call @outside(1)
    return
b2:
    %1 = max %p1, 0
    store %p0, %1
    return
}
; convert-branches, line 0: replaced a branch by a select
; convert-branches, line 0: replaced a branch by a select
; convert-branches, line 0: replaced a branch by a select
; convert-branches, line 0: replaced a branch by a select
; convert-branches, line 0: replaced a branch by a select
; convert-branches, line 0: replaced a branch by a select
