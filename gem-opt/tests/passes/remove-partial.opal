; passes: remove-partial
routine @outside(i32)

routine @fires_fetch(%p: ptr, %x: i32) -> i32 {
entry: %a = fetch.i32 %p; %c = lt %x, %a; branch %c, slow, join
slow: call @outside(1); jump join
join: %b = fetch.i32 %p; return %b
}
routine @fires_stored_on_both_sides(%p: ptr, %q: ptr, %x: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, left, right
left: store %p, 5:i32; jump join
right: store %q, %x; jump join
join: %r = phi.ptr left: %p, right: %q; %b = fetch.i32 %r; return %b
}
routine @fires_product(%x: i32, %y: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, then, join
then: %a = mul %x, %y; call @outside(%a); jump join
join: %b = mul %x, %y; return %b
}
routine @stays_overwritten(%p: ptr, %q: ptr, %x: i32) -> i32 {
entry: %a = fetch.i32 %p; %c = lt %x, %a; branch %c, slow, join
slow: call @outside(1); jump join
join: store %q, %x; %b = fetch.i32 %p; return %b
}
routine @stays_not_always_divided(%x: i32, %y: i32) -> i32 {
entry: %c = lt 0, %y; branch %c, then, join
then: %a = div %x, %y; call @outside(%a); jump join
join: call @outside(%y); %b = div %x, %y; return %b
}
; expect:
routine @fires_fetch(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = fetch.i32 %p0
    %1 = lt %p1, %0
    branch %1, b1, b2
b1:
    call @outside(1)
    %2 = fetch.i32 %p0
    jump b2
b2:
    %3 = phi.i32 b0: %0, b1: %2
    return %3
}
routine @fires_stored_on_both_sides(%p0: ptr, %p1: ptr, %p2: i32) -> i32 {
b0:
    %0 = lt %p2, 2
    branch %0, b1, b2
b1:
    store %p0, 5:i32
    jump b3
b2:
    store %p1, %p2
    jump b3
b3:
    %1 = phi.ptr b1: %p0, b2: %p1
    %2 = phi.i32 b1: 5, b2: %p2
    return %2
}
routine @fires_product(%p0: i32, %p1: i32) -> i32 {
b0:
    %0 = lt %p0, 2
    branch %0, b1, b2
b1:
    %1 = mul %p0, %p1
    call @outside(%1)
    jump b3
b2:
    %2 = mul %p0, %p1
    jump b3
b3:
    %3 = phi.i32 b1: %1, b2: %2
    return %3
}
