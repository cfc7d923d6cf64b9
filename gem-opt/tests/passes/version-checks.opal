; passes: version-checks, simplify, remove-dead, clean-flow
; remarks
routine @fail(i32, ptr, i32) no_return cold
routine @outside(i64)

routine @fires_index(%k: i64, %p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %j = add %i, %k; %ok = ult %j, 10; check %ok, @fail, 1
    %a = offset %p, %j; store %a, 1:i8; call @outside(%j)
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
    %1 = add %p2, -1
    %2 = add %p0, %1
    %3 = ule %p0, %2
    %4 = ult %p0, 10
    %5 = ult %2, 10
    %6 = and %3, %4
    %7 = and %6, %5
    branch %7, b2, b4 chance 9999
b2:
    jump b3
b3:
    %8 = phi.i64 b2: 0, b3: %11
    %9 = add %8, %p0
    %10 = offset %p1, %9
    store %10, 1:i8
    call @outside(%9)
    %11 = add nsw %8, 1
    %12 = lt %11, %p2
    branch %12, b3, b6
b4:
    jump b5
b5:
    %13 = phi.i64 b4: 0, b5: %17
    %14 = add %13, %p0
    %15 = ult %14, 10
    check %15, @fail, 1
    %16 = offset %p1, %14
    store %16, 1:i8
    call @outside(%14)
    %17 = add nsw %13, 1
    %18 = lt %17, %p2
    branch %18, b5, b6
b6:
    return
b7:
    return
}
; version-checks, line 0: replaced a check by a test before its loop
