; passes: propagate-constants
routine @fires_round_the_loop(%n: i32) -> i32 {
entry: jump loop
loop:
    %i = phi.i32 entry: 0, latch: %j
    %k = phi.i32 entry: 1, latch: %m
    %odd = ne %k, 1; branch %odd, change, latch
change: jump latch
latch: %m = phi.i32 loop: %k, change: 2; %j = add %i, 1; %more = lt %j, %n; branch %more, loop, done
done: return %m
}
routine @stays_changing(%n: i32) -> i32 {
entry: jump loop
loop:
    %i = phi.i32 entry: 0, latch: %j
    %k = phi.i32 entry: 1, latch: %m
    %late = eq %i, 2; branch %late, change, latch
change: jump latch
latch: %m = phi.i32 loop: %k, change: 2; %j = add %i, 1; %more = lt %j, %n; branch %more, loop, done
done: return %m
}
; expect:
routine @fires_round_the_loop(%p0: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b2: %1
    jump b2
b2:
    %1 = add %0, 1
    %2 = lt %1, %p0
    branch %2, b1, b3
b3:
    return 1
}
