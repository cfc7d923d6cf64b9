; passes: final-values, simplify, remove-dead, clean-flow
; remarks

routine @fires_sum_of_counter(%n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i64 start: 5, loop: %sum
    %sum = add %s, %i
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %sum
none: return 0
}
routine @fires_long_stride(%n: i32) -> i32 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i32 start: 0, loop: %next
    %next = add nsw %i, 3; %more = lt %next, %n; branch %more, loop, done
done: return %next
none: return 0
}
routine @fires_nest(%n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump outer
outer: %i = phi.i64 start: 0, step: %next_i; %t = phi.i64 start: 0, step: %sum; jump inner
inner: %j = phi.i64 outer: 0, inner: %next_j; %s = phi.i64 outer: %t, inner: %sum
    %sum = add %s, 2
    %next_j = add nsw %j, 1; %more_j = lt %next_j, %n; branch %more_j, inner, step
step: %next_i = add nsw %i, 1; %more_i = lt %next_i, %n; branch %more_i, outer, done
done: return %sum
none: return 0
}
routine @stays_product(%n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i64 start: 1, loop: %product
    %product = mul %s, 3
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %product
none: return 0
}
; expect:
routine @fires_sum_of_counter(%p0: i64) -> i64 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b2
b1:
    %1 = add %p0, -1
    %2 = ushr %p0, 1
    %3 = or %1, 1
    %4 = mul %2, %3
    %5 = add %4, 5
    return %5
b2:
    return 0
}
routine @fires_long_stride(%p0: i32) -> i32 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b2
b1:
    %1 = sext.i64 %p0
    %2 = add %1, -1
    %3 = udiv %2, 3
    %4 = trunc.i32 %3
    %5 = mul %4, 3
    %6 = add %5, 3
    return %6
b2:
    return 0
}
routine @fires_nest(%p0: i64) -> i64 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b2
b1:
    %1 = add %p0, -1
    %2 = shl %p0, 1
    %3 = mul %1, %2
    %4 = add %2, %3
    return %4
b2:
    return 0
}
; final-values, line 0: replaced a loop by its final values
; final-values, line 0: replaced a loop by its final values
; final-values, line 0: replaced a loop by its final values
; final-values, line 0: replaced a loop by its final values
