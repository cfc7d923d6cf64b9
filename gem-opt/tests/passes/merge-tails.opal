; passes: merge-tails, hoist-heads, clean-flow
routine @outside(i32, i32) -> i32
routine @fail(i32, ptr, i32) no_return

routine @fires_ending(%p: ptr, %x: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, left, right
left: store %p+4, %x; %a = call @outside(1, %x); store %p, %a; jump join
right: %b = call @outside(2, %x); store %p, %b; jump join
join: %v = phi.i32 left: %a, right: %b; return %v
}
routine @fires_beginning(%p: ptr, %x: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, left, right
left: %a = fetch.i32 %p; %s = add %a, 1; return %s
right: %b = fetch.i32 %p; %t = mul %b, %x; return %t
}
routine @stays_different_places(%p: ptr, %x: i32) {
entry: %c = lt %x, 2; branch %c, left, right
left: store %p, %x; jump join
right: store %p+4, %x; jump join
join: return
}
routine @stays_before_and_in_loop(%x: i32) -> i32 {
entry: %a = call @outside(1, %x); jump loop
loop: %i = phi.i32 entry: 0, body: %j; %more = lt %i, %x; branch %more, body, done
body: %j = add %i, 1; %b = call @outside(1, %x); jump loop
done: return %a
}
; expect:
routine @fires_ending(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = lt %p1, 2
    branch %0, b1, b2
b1:
    store %p0+4, %p1
    jump b2
b2:
    %1 = phi.i32 b0: 2, b1: 1
    %2 = call @outside(%1, %p1)
    store %p0, %2
    return %2
}
routine @fires_beginning(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = lt %p1, 2
    %1 = fetch.i32 %p0
    branch %0, b1, b2
b1:
    %2 = add %1, 1
    return %2
b2:
    %3 = mul %1, %p1
    return %3
}
