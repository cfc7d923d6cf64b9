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
; propagate-ranges, line 0: removed a check that cannot fail
; propagate-ranges, line 0: removed a check that cannot fail
; propagate-ranges, line 0: removed a check that cannot fail
