; passes: version-checks, simplify, remove-dead, clean-flow
; remarks
routine @fail(i32, ptr, i32) no_return cold

routine @fires_index(%k: i64, %p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %j = add %i, %k; %ok = ult %j, 10; check %ok, @fail, 1
    %a = offset %p, %j; store %a, 1:i8
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_fetched_index(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %j = fetch.i32 %pi; %ok = ult %j, 20; check %ok, @fail, 1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_index(%p0: i64, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b7
b1:
    %1 = add %p0, %p2
    %2 = add %1, -1
    %3 = ule %p0, %2
    %4 = ult %2, 10
    %5 = and %3, %4
    branch %5, b2, b4 chance 9999
b2:
    jump b3
b3:
    %6 = phi.i64 b2: 0, b3: %9
    %7 = add %6, %p0
    %8 = offset %p1, %7
    store %8, 1:i8
    %9 = add nsw %6, 1
    %10 = lt %9, %p2
    branch %10, b3, b6
b4:
    jump b5
b5:
    %11 = phi.i64 b4: 0, b5: %15
    %12 = add %11, %p0
    %13 = ult %12, 10
    check %13, @fail, 1
    %14 = offset %p1, %12
    store %14, 1:i8
    %15 = add nsw %11, 1
    %16 = lt %15, %p2
    branch %16, b5, b6
b6:
    return
b7:
    return
}
; version-checks, line 0: replaced a check by a test before its loop
