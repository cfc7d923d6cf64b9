; passes: inline-recursion, simplify, remove-dead, clean-flow
; arguments: 0, 1, 2, 5, 8
routine @outside(i32)

routine @fires_halving(%n: i32) -> i32 {
entry: %c = lt %n, 2; branch %c, done, again
again: %a = sub %n, 1; %x = call @fires_halving(%a); %b = sub %n, 2; %y = call @fires_halving(%b); %s = sub %x, %y; return %s
done: return %n
}
routine @stays_with_frame(%n: i64) {
    $buffer = local 256
entry: %c = lt %n, 2; branch %c, done, again
again: %a = add %n, -1; call @stays_with_frame(%a); %p = offset $buffer, %n; store volatile %p, 1:i8; return
done: return
}
; expect:
routine @fires_halving(%p0: i32) -> i32 {
    !1 = ?
    !2 = ?
b0:
    %0 = lt %p0, 2
    branch %0, b1, b2
b1:
    return %p0
b2:
    %1 = add %p0, -1
    %2 = lt %1, 2 at ? from !1
    branch %2, b4, b3 at ? from !1
b3:
    %3 = add %p0, -2 at ? from !1
    %4 = call @fires_halving(%3) at ? from !1
    %5 = add %p0, -3 at ? from !1
    %6 = call @fires_halving(%5) at ? from !1
    %7 = sub %4, %6 at ? from !1
    jump b4 at ? from !1
b4:
    %8 = phi.i32 b2: %1, b3: %7
    %9 = add %p0, -2
    %10 = lt %9, 2 at ? from !2
    branch %10, b6, b5 at ? from !2
b5:
    %11 = add %p0, -3 at ? from !2
    %12 = call @fires_halving(%11) at ? from !2
    %13 = add %p0, -4 at ? from !2
    %14 = call @fires_halving(%13) at ? from !2
    %15 = sub %12, %14 at ? from !2
    jump b6 at ? from !2
b6:
    %16 = phi.i32 b4: %9, b5: %15
    %17 = sub %8, %16
    return %17
}
