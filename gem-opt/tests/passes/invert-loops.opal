; passes: invert-loops, simplify, remove-dead, clean-flow
; remarks
routine @outside(i64)

routine @fires_test_at_top(%n: i64) -> i64 {
entry: jump test
test: %i = phi.i64 entry: 0, body: %next; %twice = shl %i, 1; %more = lt %twice, %n; branch %more, body, done
body: call @outside(%twice); %next = add %i, 1; jump test
done: return %twice
}
routine @fires_nest_that_shares_a_block(%n: i64) -> i64 {
entry: jump outer
outer: %i = phi.i64 entry: 0, inner: %next; %more = lt %i, %n; branch %more, start, done
start: jump inner
inner: %j = phi.i64 start: %i, body: %next; %next = add %j, 2; %again = lt %j, 3; branch %again, body, outer
body: call @outside(%j); jump inner
done: return %i
}
routine @fires_two_latches(%n: i64) -> i64 {
entry: jump test
test: %i = phi.i64 entry: 0, odd: %next, even: %far; %more = lt %i, %n; branch %more, body, done
body: %bit = and %i, 1; %isodd = ne %bit, 0; branch %isodd, odd, even
odd: %next = add %i, 1; jump test
even: call @outside(%i); %far = add %i, 3; jump test
done: return %i
}
routine @stays_test_at_bottom(%n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    call @outside(%i)
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_test_past_counter(%p: ptr, %n: i64) {
entry: jump top
top: %i = phi.i64 entry: 0, step: %next; %next = add nsw %i, 1; %more = lt %next, %n; branch %more, step, done
step: %q = offset %p, %i; store %q, 1:i8; jump top
done: return
}
; expect:
routine @fires_test_at_top(%p0: i64) -> i64 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b2
b1:
    %1 = phi.i64 b0: 0, b1: %3
    %2 = phi.i64 b0: 0, b1: %4
    call @outside(%2)
    %3 = add %1, 1
    %4 = shl %3, 1
    %5 = lt %4, %p0
    branch %5, b1, b2
b2:
    %6 = phi.i64 b0: 0, b1: %4
    return %6
}
routine @fires_nest_that_shares_a_block(%p0: i64) -> i64 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b4
b1:
    %1 = phi.i64 b0: 0, b3: %8
    %2 = add %1, 2
    %3 = lt %1, 3
    branch %3, b2, b3
b2:
    %4 = phi.i64 b1: %1, b2: %5
    %5 = add %4, 2
    call @outside(%4)
    %6 = add %4, 4
    %7 = lt %5, 3
    branch %7, b2, b3
b3:
    %8 = phi.i64 b1: %2, b2: %6
    %9 = lt %8, %p0
    branch %9, b1, b4
b4:
    %10 = phi.i64 b0: 0, b3: %8
    return %10
}
routine @fires_two_latches(%p0: i64) -> i64 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b5
b1:
    %1 = phi.i64 b0: 0, b4: %6
    %2 = and %1, 1
    %3 = ne %2, 0
    branch %3, b2, b3
b2:
    %4 = add %1, 1
    jump b4
b3:
    call @outside(%1)
    %5 = add %1, 3
    jump b4
b4:
    %6 = phi.i64 b2: %4, b3: %5
    %7 = lt %6, %p0
    branch %7, b1, b5
b5:
    %8 = phi.i64 b0: 0, b4: %6
    return %8
}
routine @fires_test_past_counter(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 1, %p1
    branch %0, b1, b2
b1:
    %1 = phi.i64 b0: 0, b1: %2
    %2 = add nsw %1, 1
    %3 = offset %p0, %1
    store %3, 1:i8
    %4 = add nsw %1, 2
    %5 = lt %4, %p1
    branch %5, b1, b2
b2:
    return
}
