; passes: widen-counters, remove-dead, clean-flow
; remarks

routine @fires_signed_counter(%p: ptr, %n: i32) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i32 start: 0, loop: %next
    %k = add nsw %i, 2; %w = sext.i64 %k; %a = offset %p, %w; %b = trunc.i8 %i; store %a, %b
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_wrapping_counter(%p: ptr, %n: i32) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i32 start: 0, loop: %next
    %w = sext.i64 %i; %a = offset %p, %w; store %a, 1:i8
    %next = add %i, 3; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_signed_counter(%p0: ptr, %p1: i32) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    %1 = sext.i64 %p1
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %7
    %3 = trunc.i32 nsw %2
    %4 = add nsw %2, 2
    %5 = offset %p0, %4
    %6 = trunc.i8 %3
    store %5, %6
    %7 = add nsw %2, 1
    %8 = lt %7, %1
    branch %8, b2, b3
b3:
    return
b4:
    return
}
