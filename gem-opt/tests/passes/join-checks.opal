; passes: join-checks, remove-dead
; remarks
routine @fail(i32, ptr, i32) no_return cold

routine @fires_both_bounds(%a: i32) {
    %above = lt 0, %a; check %above, @fail, 1; %below = lt %a, 9; check %below, @fail, 1
    return
}
routine @stays_other_kind(%a: i32) {
    %above = lt 0, %a; check %above, @fail, 1; %below = lt %a, 9; check %below, @fail, 2
    return
}
; expect:
routine @fires_both_bounds(%p0: i32) {
b0:
    %0 = add %p0, -1
    %1 = ult %0, 8
    check %1, @fail, 1
    return
}
