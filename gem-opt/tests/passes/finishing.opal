; passes: delay-steps, share-edges
routine @fires_step(%p: ptr, %n: i64) {
entry: jump loop
loop:
    %i = phi.i64 entry: 0, loop: %j
    %j = add %i, 1; %q = offset %p, %i; store %q, 1:i8
    %more = lt %j, %n; branch %more, loop, done
done: return
}
routine @fires_like_edges(%x: i32) -> i32 {
entry: %a = eq %x, 1; branch %a, join, second
second: %b = lt %x, 0; branch %b, join, third
third: jump join
join: %v = phi.i32 entry: 9, second: 9, third: %x; return %v
}
routine @stays_unlike_edges(%x: i32) -> i32 {
entry: %a = eq %x, 1; branch %a, join, second
second: %b = lt %x, 0; branch %b, join, third
third: jump join
join: %v = phi.i32 entry: 9, second: 8, third: %x; %w = add %v, 1; %y = mul %w, %v; return %y
}
; expect:
routine @fires_step(%p0: ptr, %p1: i64) {
b0:
    jump b1
b1:
    %0 = phi.i64 b0: 0, b1: %2
    %1 = offset %p0, %0
    store %1, 1:i8
    %2 = add %0, 1
    %3 = lt %2, %p1
    branch %3, b1, b2
b2:
    return
}
routine @fires_like_edges(%p0: i32) -> i32 {
b0:
    %0 = eq %p0, 1
    branch %0, b2, b1
b1:
    %1 = lt %p0, 0
    branch %1, b2, b3
b2:
    jump b4
b3:
    jump b4
b4:
    %2 = phi.i32 b2: 9, b3: %p0
    return %2
}
