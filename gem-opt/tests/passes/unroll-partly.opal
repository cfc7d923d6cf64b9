; passes: unroll-partly, simplify, remove-dead, clean-flow
; remarks
routine @outside(i64)

routine @fires_short_body(%p: ptr, %n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 4; %pi = offset %p, %x; store %pi, %i
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %i
none: return 0
}
routine @stays_long_chain(%n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i64 start: 1, loop: %h
    %a = mul %s, 33; %h = xor %a, %i
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %h
none: return 0
}
routine @stays_call(%n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    call @outside(%i)
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_short_body(%p0: ptr, %p1: i64) -> i64 {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b8
b1:
    %1 = and %p1, -4
    %2 = ne %1, 0
    branch %2, b2, b5 chance 9375
b2:
    jump b3
b3:
    %3 = phi.i64 b2: 0, b3: %17
    %4 = phi.i64 b2: 0, b3: %16
    %5 = shl %4, 4
    %6 = offset %p0, %5
    store %6, %4
    %7 = add nsw %4, 1
    %8 = shl %7, 4
    %9 = offset %p0, %8
    store %9, %7
    %10 = add nsw %4, 2
    %11 = shl %10, 4
    %12 = offset %p0, %11
    store %12, %10
    %13 = add nsw %4, 3
    %14 = shl %13, 4
    %15 = offset %p0, %14
    store %15, %13
    %16 = add nsw %4, 4
    %17 = add nsw nuw %3, 4
    %18 = ne %17, %1
    branch %18, b3, b4
b4:
    %19 = add %1, -1
    %20 = eq %1, %p1
    branch %20, b7, b5 chance 5000
b5:
    %21 = phi.i64 b1: 0, b4: %1
    jump b6
b6:
    %22 = phi.i64 b5: %21, b6: %25
    %23 = shl %22, 4
    %24 = offset %p0, %23
    store %24, %22
    %25 = add nsw %22, 1
    %26 = lt %25, %p1
    branch %26, b6, b7 chance 5000
b7:
    %27 = phi.i64 b4: %19, b6: %22
    return %27
b8:
    return 0
}
; unroll-partly, line 0: unrolled a loop 4 times
