; passes: reduce-strength, remove-dead, clean-flow
; remarks

routine @fires_records(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, 12; %a = offset %p, %x; store %a, 1:i32; store %a+8, 2:i32
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_two_pointers(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %a = phi.ptr start: %p, loop: %c; %b = phi.ptr start: %q, loop: %d
    %v = fetch.i32 %b; store %a, %v; %c = offset %a, 4; %d = offset %b, 4
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_column(%k: i64, %p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, %k; %a = offset %p, %x; store %a, 1:i8
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_squares(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, %i; %a = offset %p, %x; store %a, 1:i8
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_records(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    %1 = mul %p1, 12
    %2 = offset %p0, %1
    jump b2
b2:
    %3 = phi.ptr b1: %p0, b2: %4
    store %3, 1:i32
    store %3+8, 2:i32
    %4 = offset %3, 12
    %5 = ne %4, %2
    branch %5, b2, b3
b3:
    return
b4:
    return
}
routine @fires_two_pointers(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b4
b1:
    jump b2
b2:
    %1 = phi.i64 b1: 0, b2: %7
    %2 = shl %1, 2
    %3 = offset %p1, %2
    %4 = fetch.i32 %3
    %5 = shl %1, 2
    %6 = offset %p0, %5
    store %6, %4
    %7 = add nsw %1, 1
    %8 = lt %7, %p2
    branch %8, b2, b3
b3:
    return
b4:
    return
}
routine @fires_column(%p0: i64, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b4
b1:
    jump b2
b2:
    %1 = phi.i64 b1: 0, b2: %3
    %2 = phi.ptr b1: %p1, b2: %4
    store %2, 1:i8
    %3 = add nsw %1, 1
    %4 = offset %2, %p0
    %5 = lt %3, %p2
    branch %5, b2, b3
b3:
    return
b4:
    return
}
; reduce-strength, line 0: gave a loop new induction variables
; reduce-strength, line 0: gave a loop new induction variables
