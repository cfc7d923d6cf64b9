; passes: unswitch-loops, simplify, remove-dead, clean-flow
; remarks

routine @fires_invariant_test(%k: i64, %p: ptr, %n: i64) {
entry: %flag = lt %k, 2; %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, on: %next
    %pi = offset %p, %i; branch %flag, set, on
set: store %pi, 1:i8; jump on
on: store %pi+64, 2:i8
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_varying_test(%k: i64, %p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, on: %next
    %pi = offset %p, %i; %flag = lt %k, %i; branch %flag, set, on
set: store %pi, 1:i8; jump on
on: store %pi+64, 2:i8
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_invariant_test(%p0: i64, %p1: ptr, %p2: i64) {
b0:
    %0 = lt %p0, 2
    %1 = lt 0, %p2
    branch %1, b1, b7
b1:
    branch %0, b2, b4
b2:
    jump b3
b3:
    %2 = phi.i64 b2: 0, b3: %4
    %3 = offset %p1, %2
    store %3, 1:i8
    store %3+64, 2:i8
    %4 = add nsw %2, 1
    %5 = lt %4, %p2
    branch %5, b3, b6
b4:
    jump b5
b5:
    %6 = phi.i64 b4: 0, b5: %8
    %7 = offset %p1, %6
    store %7+64, 2:i8
    %8 = add nsw %6, 1
    %9 = lt %8, %p2
    branch %9, b5, b6
b6:
    return
b7:
    return
}
; unswitch-loops, line 0: moved an invariant test out of its loop
