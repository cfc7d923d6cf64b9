; passes: shorten-chains, remove-dead
routine @fires_late_term_comes_last(%x: i32, %y: i32) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %d
    %late = mul %h, 77; %a = add nsw %late, %x; %b = add %a, 12345; %c = add %b, %i; %d = add %c, %y
    %j = add %i, 1; %more = lt %j, 9; branch %more, loop, done
done: return %d
}
routine @fires_with_negated_terms(%x: i32, %y: i32) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %d
    %late = mul %h, 77; %a = sub %x, %late; %b = sub %a, %i; %c = sub %y, %b; %d = sub %c, 5
    %j = add %i, 1; %more = lt %j, 9; branch %more, loop, done
done: return %d
}
routine @fires_terms_that_are_ready_together(%x: i32) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %d
    %p = mul %h, 3; %q = mul %h, 5; %r = mul %h, 7; %s = mul %h, 9; %a = xor %p, %q; %b = xor %a, %r; %d = xor %b, %s
    %j = add %i, 1; %more = lt %j, 9; branch %more, loop, done
done: return %d
}
routine @stays_free_constant(%x: i32) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %d
    %late = mul %h, 77; %a = add %late, %x; %d = add %a, 1
    %j = add %i, 1; %more = lt %j, 9; branch %more, loop, done
done: return %d
}
routine @stays_shared_part(%x: i32, %y: i32) -> i32 {
entry: jump loop
loop: %i = phi.i32 entry: 0, loop: %j; %h = phi.i32 entry: 1, loop: %d
    %late = mul %h, 77; %a = xor %late, %x; %d = xor %a, %y
    %j = add %i, 1; %more = lt %j, 9; branch %more, loop, done
done: return %a
}
routine @stays_all_early(%x: i32, %y: i32, %z: i32) -> i32 { %a = add %x, %y; %b = add %a, %z; %c = add %b, %x; return %c }
; expect:
routine @fires_late_term_comes_last(%p0: i32, %p1: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b1: %7
    %1 = phi.i32 b0: 1, b1: %6
    %2 = mul %1, 77
    %3 = add %p0, 12345
    %4 = add %0, %p1
    %5 = add %3, %4
    %6 = add %5, %2
    %7 = add %0, 1
    %8 = lt %7, 9
    branch %8, b1, b2
b2:
    return %6
}
routine @fires_with_negated_terms(%p0: i32, %p1: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b1: %7
    %1 = phi.i32 b0: 1, b1: %6
    %2 = mul %1, 77
    %3 = sub %p1, %p0
    %4 = sub %0, 5
    %5 = add %3, %4
    %6 = add %5, %2
    %7 = add %0, 1
    %8 = lt %7, 9
    branch %8, b1, b2
b2:
    return %6
}
routine @fires_terms_that_are_ready_together(%p0: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b1: %9
    %1 = phi.i32 b0: 1, b1: %8
    %2 = mul %1, 3
    %3 = mul %1, 5
    %4 = mul %1, 7
    %5 = mul %1, 9
    %6 = xor %2, %3
    %7 = xor %4, %5
    %8 = xor %6, %7
    %9 = add %0, 1
    %10 = lt %9, 9
    branch %10, b1, b2
b2:
    return %8
}
