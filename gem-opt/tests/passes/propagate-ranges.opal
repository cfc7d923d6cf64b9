; passes: propagate-ranges, remove-dead, clean-flow
; remarks
routine @fail(i32, ptr, i32) no_return cold

routine @fires_index_below_length(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %ok = ult %i, %n; check %ok, @fail, 1; %wraps = add_overflows %i, 1; %fits = not %wraps
    check %fits, @fail, 2; %pi = offset %p, %i; store %pi, 1:i8
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_index_that_may_be_negative(%i: i64, %n: i64) {
entry: %below = lt %i, %n; branch %below, inside, done
inside: %ok = ult %i, %n; check %ok, @fail, 1; jump done
done: return
}
routine @fires_chain_of_bounds(%a: i32, %b: i32, %c: i32) -> i32 {
    %first = lt %a, %b; check %first, @fail, 1; %second = le %b, %c; check %second, @fail, 1
    %least = min %a, %c
    return %least
}
routine @fires_natural_remainder(%a: i32) -> i32 {
entry: %positive = lt 0, %a; branch %positive, inside, done
inside: %r = rem %a, 10; %masked = and %r, 15; return %masked
done: return 0
}
routine @fires_floored_modulo(%a: i32) -> i32 {
    %r = rem %a, 10; %negative = lt %r, 0; %raised = add %r, 10; %m = select %negative, %raised, %r
    %ok = ult %m, 10; check %ok, @fail, 1
    return %m
}
routine @stays_remainder_raised_too_little(%a: i32) -> i32 {
    %r = rem %a, 10; %negative = lt %r, 0; %raised = add nsw %r, 8; %m = select %negative, %raised, %r
    %ok = ult %m, 10; check %ok, @fail, 1
    return %m
}
routine @fires_unsigned_bound(%a: i32) -> i32 { %low = and %a, 3; %least = umin %low, 3; return %least }
routine @stays_unsigned_bound_of_a_negative(%a: i8) -> i32 { %wide = sext.i32 %a; %least = umin %wide, 200; return %least }
routine @limit_passed(i32, ptr, i32) no_return
routine @fires_bounded_by_check(%p: ptr) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 1, loop: %next
    %over = add_overflows %i, 1; %fits = not %over; check %fits, @limit_passed, 1
    %next = add nsw %i, 1; %inside = lt %next, 100; check %inside, @limit_passed, 2
    %x = sext.i64 %next; %q = offset %p, %x; %v = fetch.i8 %q; %more = lt %v, 20; branch %more, loop, done
done: return %next
}
routine @fires_count_within_trips(%p: ptr, %n: i32) -> i32 {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i32 entry: 0, step: %next; %count = phi.i32 entry: 0, step: %counted
    %x = sext.i64 %i; %q = offset %p, %x; %v = fetch.i8 %q; %counts = lt 3, %v; branch %counts, more, step
more: %over = add_overflows %count, 1; %fits = not %over; check %fits, @limit_passed, 1; %sum = add nsw %count, 1; jump step
step: %counted = phi.i32 loop: %count, more: %sum; %next = add nsw %i, 1; %again = lt %next, %n; branch %again, loop, done
done: return %counted
none: return 0
}
routine @fires_but_keeps_check_beyond_trips(%n: i32) -> i32 {
entry: %any = lt 0, %n; branch %any, loop, none
loop: %i = phi.i32 entry: 0, loop: %next; %count = phi.i32 entry: 0, loop: %sum
    %over = add_overflows %count, 2; %fits = not %over; check %fits, @limit_passed, 1; %sum = add nsw %count, 2
    %next = add nsw %i, 1; %again = lt %next, %n; branch %again, loop, done
done: return %sum
none: return 0
}
routine @fires_remainder_stays_natural() -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %r
    %m = mul nsw %h, 31; %r = rem %m, 1009
    %j = add nsw nuw %i, 1; %more = ne %j, 9; branch %more, loop, done
done: return %r
}
routine @stays_remainder_of_wrapping_product() -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %r
    %m = mul %h, 99999999; %r = rem %m, 1009
    %j = add nsw nuw %i, 1; %more = ne %j, 9; branch %more, loop, done
done: return %r
}
routine @stays_remainder_that_turns_negative() -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %r
    %m = add nsw %h, -2; %r = rem %m, 1009
    %j = add nsw nuw %i, 1; %more = ne %j, 9; branch %more, loop, done
done: return %r
}
routine @fires_binary_search(%key: i32) -> i32 {
entry: jump loop
loop: %low = phi.i32 entry: 0, loop: %l; %high = phi.i32 entry: 99, loop: %h
    %sum = add nsw %low, %high; %middle = div %sum, 2; %below = lt %middle, %key
    %after = add nsw %middle, 1; %before = add nsw %middle, -1
    %l = select %below, %after, %low; %h = select %below, %high, %before
    %more = le %l, %h; branch %more, loop, done
done: return %middle
}
routine @stays_search_of_nothing(%key: i32) -> i32 {
entry: jump loop
loop: %low = phi.i32 entry: 0, loop: %l; %high = phi.i32 entry: -3, loop: %h
    %sum = add nsw %low, %high; %middle = div %sum, 2; %below = lt %middle, %key
    %after = add nsw %middle, 1; %before = add nsw %middle, -1
    %l = select %below, %after, %low; %h = select %below, %high, %before
    %more = le %l, %h; branch %more, loop, done
done: return %middle
}
; expect:
routine @fires_index_below_length(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    jump b2
b2:
    %1 = phi.i64 b1: 0, b2: %3
    %2 = offset %p0, %1
    store %2, 1:i8
    %3 = add nsw nuw %1, 1
    %4 = ne %3, %p1
    branch %4, b2, b3
b3:
    return
b4:
    return
}
routine @fires_chain_of_bounds(%p0: i32, %p1: i32, %p2: i32) -> i32 {
b0:
    %0 = lt %p0, %p1
    check %0, @fail, 1
    %1 = le %p1, %p2
    check %1, @fail, 1
    return %p0
}
routine @fires_natural_remainder(%p0: i32) -> i32 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b2
b1:
    %1 = urem %p0, 10
    return %1
b2:
    return 0
}
routine @fires_floored_modulo(%p0: i32) -> i32 {
b0:
    %0 = rem %p0, 10
    %1 = lt %0, 0
    %2 = add nsw %0, 10
    %3 = select %1, %2, %0
    return %3
}
routine @fires_unsigned_bound(%p0: i32) -> i32 {
b0:
    %0 = and %p0, 3
    return %0
}
routine @fires_bounded_by_check(%p0: ptr) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 1, b1: %1
    %1 = add nsw nuw %0, 1
    %2 = lt %1, 100
    check %2, @limit_passed, 2
    %3 = sext.i64 nuw %1
    %4 = offset %p0, %3
    %5 = fetch.i8 %4
    %6 = lt %5, 20
    branch %6, b1, b2
b2:
    return %1
}
routine @fires_count_within_trips(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b5
b1:
    %1 = phi.i32 b0: 0, b3: %9
    %2 = phi.i32 b0: 0, b3: %8
    %3 = sext.i64 nuw %1
    %4 = offset %p0, %3
    %5 = fetch.i8 %4
    %6 = lt 3, %5
    branch %6, b2, b3
b2:
    %7 = add nsw nuw %2, 1
    jump b3
b3:
    %8 = phi.i32 b1: %2, b2: %7
    %9 = add nsw nuw %1, 1
    %10 = ne %9, %p1
    branch %10, b1, b4
b4:
    return %8
b5:
    return 0
}
routine @fires_but_keeps_check_beyond_trips(%p0: i32) -> i32 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b3
b1:
    %1 = phi.i32 b0: 0, b1: %6
    %2 = phi.i32 b0: 0, b1: %5
    %3 = add_overflows %2, 2
    %4 = not %3
    check %4, @limit_passed, 1
    %5 = add nsw nuw %2, 2
    %6 = add nsw nuw %1, 1
    %7 = ne %6, %p0
    branch %7, b1, b2
b2:
    return %5
b3:
    return 0
}
routine @fires_remainder_stays_natural() -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b1: %4
    %1 = phi.i32 b0: 1, b1: %3
    %2 = mul nsw nuw %1, 31
    %3 = urem %2, 1009
    %4 = add nsw nuw %0, 1
    %5 = ne %4, 9
    branch %5, b1, b2
b2:
    return %3
}
routine @fires_binary_search(%p0: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b1: %7
    %1 = phi.i32 b0: 99, b1: %8
    %2 = add nsw nuw %0, %1
    %3 = udiv %2, 2
    %4 = lt %3, %p0
    %5 = add nsw nuw %3, 1
    %6 = add nsw %3, -1
    %7 = select %4, %5, %0
    %8 = select %4, %1, %6
    %9 = le %7, %8
    branch %9, b1, b2
b2:
    return %3
}
; propagate-ranges, line 0: removed a check that cannot fail
; propagate-ranges, line 0: removed a check that cannot fail
; propagate-ranges, line 0: removed a check that cannot fail
; propagate-ranges, line 0: removed a check that cannot fail
; propagate-ranges, line 0: removed a check that cannot fail
