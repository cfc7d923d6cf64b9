; passes: reassociate, remove-dead
routine @fires_constants(%x: i32, %y: i32) -> i32 { %a = add %x, 3; %b = add %y, 4; %c = sub %a, %b; return %c }
routine @fires_opposites(%x: i32, %y: i32, %z: i32) -> i32 { %a = add %x, %y; %b = add %a, %z; %c = sub %b, %x; return %c }
routine @fires_invariants(%n: i32, %y: i32, %z: i32) -> i32 {
entry: jump loop
loop:
    %i = phi.i32 entry: 0, loop: %j
    %sum = phi.i32 entry: 0, loop: %c
    %a = xor %sum, %y; %b = xor %a, %i; %c = xor %b, %z
    %j = add %i, 1; %more = lt %j, %n; branch %more, loop, done
done: return %c
}
routine @stays_float(%x: f64) -> f64 { %a = add %x, 1e20; %b = add %a, -1e20; return %b }
routine @stays_no_gain(%x: i32, %y: i32, %z: i32) -> i32 { %a = add nsw %z, %y; %b = add nsw %a, %x; return %b }
; expect:
routine @fires_constants(%p0: i32, %p1: i32) -> i32 {
b0:
    %0 = sub %p0, %p1
    %1 = add %0, -1
    return %1
}
routine @fires_opposites(%p0: i32, %p1: i32, %p2: i32) -> i32 {
b0:
    %0 = add %p1, %p2
    return %0
}
routine @fires_invariants(%p0: i32, %p1: i32, %p2: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b1: %5
    %1 = phi.i32 b0: 0, b1: %4
    %2 = xor %p1, %p2
    %3 = xor %2, %0
    %4 = xor %3, %1
    %5 = add %0, 1
    %6 = lt %5, %p0
    branch %6, b1, b2
b2:
    return %4
}
