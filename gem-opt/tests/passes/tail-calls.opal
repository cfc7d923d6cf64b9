; passes: remove-recursion, mark-tail-calls
; arguments: 0, 1, 2, 5, 9
routine @outside(ptr) -> i32

routine @fires_factorial(%n: i32) -> i32 {
entry: %c = lt %n, 2; branch %c, done, again
again: %m = sub %n, 1; %r = call @fires_factorial(%m); %p = mul nsw %r, %n; jump done
done: %v = phi.i32 entry: 1, again: %p; return %v
}
routine @fires_swapping(%a: i32, %b: i32) -> i32 {
entry: %c = eq %b, 0; branch %c, done, again
again: %m = urem %a, %b; %r = call @fires_swapping(%b, %m); return %r
done: return %a
}
routine @fires_shared_return(%p: ptr, %x: i32) -> i32 {
entry: %c = lt %x, 2; branch %c, done, other
other: %r = call @outside(%p); jump done
done: %v = phi.i32 entry: 1, other: %r; return %v
}
routine @stays_subtracting(%n: i32) -> i32 {
entry: %c = lt %n, 2; branch %c, done, again
again: %m = sub %n, 1; %r = call @stays_subtracting(%m); %p = sub %n, %r; return %p
done: return 1
}
routine @stays_frame_in_use(%p: ptr, %n: i32) -> i32 {
    $own = local 4
entry: %v = fetch.i32 %p; %c = lt %n, 2; branch %c, done, again
again: store $own, %n; %m = sub %n, 1; %r = call @stays_frame_in_use($own, %m); return %r
done: return %v
}
; expect:
routine @fires_factorial(%p0: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: %p0, b3: %5
    %1 = phi.i32 b0: 1, b3: %6
    %2 = lt %0, 2
    branch %2, b2, b3
b2:
    %3 = phi.i32 b1: 1
    %4 = mul %1, %3
    return %4
b3:
    %5 = sub %0, 1
    %6 = mul %1, %0
    jump b1
}
routine @fires_swapping(%p0: i32, %p1: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: %p0, b3: %1
    %1 = phi.i32 b0: %p1, b3: %3
    %2 = eq %1, 0
    branch %2, b2, b3
b2:
    return %0
b3:
    %3 = urem %0, %1
    jump b1
}
routine @fires_shared_return(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = lt %p1, 2
    branch %0, b1, b2
b1:
    %1 = phi.i32 b0: 1
    return %1
b2:
    %2 = call tail @outside(%p0)
    return %2
}
