; passes: flatten-loops, remove-dead, clean-flow
; arguments: 0, 1, 7, 16

routine @fires_float_chosen_by_integers(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, step: %next
    %x = shl %i, 2; %pi = offset %p, %x; %k = fetch.i32 %pi; %v = int_to_float.f32 %k; %odd = lt %k, 5; branch %odd, scale, step
scale: %scaled = mul %v, 1.5; jump step
step: %w = phi.f32 loop: %v, scale: %scaled; store %pi, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_recurrence(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, step: %next; %last = phi.f32 start: 1.0, step: %w
    %x = shl %i, 2; %pi = offset %p, %x; %k = fetch.i32 %pi; %v = int_to_float.f32 %k; %odd = lt %k, 5; branch %odd, scale, step
scale: %scaled = mul %v, %last; jump step
step: %w = phi.f32 loop: %v, scale: %scaled; store %pi, %w
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_float_chosen_by_integers(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    jump b2
b2:
    %1 = phi.i64 b1: 0, b2: %9
    %2 = shl %1, 2
    %3 = offset %p0, %2
    %4 = fetch.i32 %3
    %5 = int_to_float.f32 %4
    %6 = lt %4, 5
    %7 = mul %5, 1.5
    %8 = select %6, %7, %5
    store %3, %8
    %9 = add nsw %1, 1
    %10 = lt %9, %p1
    branch %10, b2, b3
b3:
    return
b4:
    return
}
