; passes: split-branches, remove-dead
; remarks
routine @outside(i64)

routine @fires_likely(%a: i64, %b: i64) -> i64 {
entry: %small = lt %a, 5; %other = ne %a, %b; %both = and %small, %other; branch %both, usual, done chance 9900
usual: call @outside(%a); jump done
done: %r = phi.i64 entry: %a, usual: %b; return %r
}
routine @stays_uncertain(%a: i64, %b: i64) -> i64 {
entry: %small = lt %a, 5; %other = ne %a, %b; %both = and %small, %other; branch %both, usual, done
usual: call @outside(%a); jump done
done: %r = phi.i64 entry: %a, usual: %b; return %r
}
; expect:
routine @fires_likely(%p0: i64, %p1: i64) -> i64 {
b0:
    %0 = lt %p0, 5
    %1 = ne %p0, %p1
    branch %0, b1, b3 chance 9950
b1:
    branch %1, b2, b3 chance 9950
b2:
    call @outside(%p0)
    jump b3
b3:
    %2 = phi.i64 b0: %p0, b1: %p0, b2: %p1
    return %2
}
