; passes: thread-jumps, remove-dead, clean-flow
routine @outside(i32)

routine @fires_flag(%x: i32, %y: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, set, other
set: call @outside(1); jump join
other: call @outside(2); jump join
join:
    %flag = phi.i32 set: 1, other: %y
    %sum = add %flag, %x; %on = ne %flag, 0
    branch %on, yes, no
yes: return %sum
no: call @outside(%sum); return 0
}
routine @fires_repeated_test(%x: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, then, join
then: call @outside(1); jump join
join: call @outside(2); %d = lt %x, 5; branch %d, yes, no
yes: return 1
no: return 0
}
routine @fires_state_machine(%n: i32) -> i32 {
entry: jump loop
loop:
    %state = phi.i32 entry: 0, latch: %next
    %i = phi.i32 entry: 0, latch: %j
    switch %state, done, 0: first, 1: second
first: call @outside(%i); jump latch
second: %odd = and %i, 2; jump latch
latch:
    %next = phi.i32 first: 1, second: %odd
    %j = add %i, 1; %more = lt %j, %n
    branch %more, loop, done
done: return %i
}
routine @stays_first_iteration(%n: i32) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, body: %j; %more = lt %i, 5; branch %more, body, done
body: call @outside(%i); %j = add %i, 1; jump loop
done: return %i
}
routine @stays_too_long(%x: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, then, join
then: call @outside(1); jump join
join: call @outside(2); call @outside(3); call @outside(4); branch %c, yes, no
yes: return 1
no: return 0
}
; expect:
routine @fires_flag(%p0: i32, %p1: i32) -> i32 {
b0:
    %0 = lt %p0, 2
    branch %0, b1, b2
b1:
    call @outside(1)
    %1 = add 1, %p0
    jump b3
b2:
    call @outside(2)
    %2 = add %p1, %p0
    %3 = ne %p1, 0
    branch %3, b3, b4
b3:
    %4 = phi.i32 b1: %1, b2: %2
    return %4
b4:
    call @outside(%2)
    return 0
}
routine @fires_repeated_test(%p0: i32) -> i32 {
b0:
    %0 = lt %p0, 2
    branch %0, b1, b2
b1:
    call @outside(1)
    call @outside(2)
    jump b3
b2:
    call @outside(2)
    %1 = lt %p0, 5
    branch %1, b3, b4
b3:
    return 1
b4:
    return 0
}
routine @fires_state_machine(%p0: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b3: %5
    %1 = phi.i32 b0: 0, b3: %6
    switch %0, b4, 0: b2, 1: b3
b2:
    call @outside(%1)
    %2 = add %1, 1
    %3 = lt %2, %p0
    branch %3, b3, b4
b3:
    %4 = phi.i32 b1: %1, b2: %2
    %5 = and %4, 2
    %6 = add %4, 1
    %7 = lt %6, %p0
    branch %7, b1, b4
b4:
    %8 = phi.i32 b1: %1, b2: %1, b3: %4
    return %8
}
