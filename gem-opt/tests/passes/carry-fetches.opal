; passes: carry-fetches, remove-dead, clean-flow
; remarks

routine @fires_running_total(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %b = fetch.i32 %pi+4; %sum = add %a, %b; store %pi+4, %sum
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_bubble(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, on: %next
    %x = shl %i, 2; %pi = offset %p, %x; %a = fetch.i32 %pi; %b = fetch.i32 %pi+4; %falls = lt %b, %a; branch %falls, swap, on
swap: store %pi, %b; store %pi+4, %a; jump on
on: store %pi-4, %a
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_past_other_store(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %qi = offset %q, %x; %a = fetch.i32 %pi; store %pi+4, %a; store %qi+4, 1:i32
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_running_total(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    %1 = fetch.i32 %p0
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %8
    %3 = phi.i32 b1: %1, b2: %7
    %4 = shl %2, 2
    %5 = offset %p0, %4
    %6 = fetch.i32 %5+4
    %7 = add %3, %6
    store %5+4, %7
    %8 = add nsw %2, 1
    %9 = lt %8, %p1
    branch %9, b2, b3
b3:
    return
b4:
    return
}
routine @fires_bubble(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b6
b1:
    %1 = fetch.i32 %p0
    jump b2
b2:
    %2 = phi.i64 b1: 0, b4: %9
    %3 = phi.i32 b1: %1, b4: %8
    %4 = shl %2, 2
    %5 = offset %p0, %4
    %6 = fetch.i32 %5+4
    %7 = lt %6, %3
    branch %7, b3, b4
b3:
    store %5, %6
    store %5+4, %3
    jump b4
b4:
    %8 = phi.i32 b2: %6, b3: %3
    store %5-4, %3
    %9 = add nsw %2, 1
    %10 = lt %9, %p1
    branch %10, b2, b5
b5:
    return
b6:
    return
}
; carry-fetches, line 0: carried a value over from the iteration before
; carry-fetches, line 0: carried a value over from the iteration before
