; level: O2
; remarks
data @count = size 4
routine @outside(i32)
routine @bump(%p: ptr) internal { %v = fetch.i32 %p; %w = add %v, 1; store %p, %w; return }
routine @apply(%f: ptr, %p: ptr) internal { call %f(%p) as (ptr); return }
routine @kept(%x: i32, %unused: i32, %always: i32) -> i32 internal never_inline { %r = mul %x, %always; return %r }
routine @replaceable(%x: i32) -> i32 weak { return %x }

routine @fires_local_by_address(%x: i32) -> i32 {
    $v = local 4
    store $v, %x; call @bump($v); call @apply(@bump, $v); %r = fetch.i32 $v
    return %r
}
routine @fires_summary_and_arguments(%x: i32) -> i32 {
    store @count, %x; %dead = div 100, %x; %a = call @kept(%x, %dead, 4); %b = fetch.i32 @count; %r = sub %a, %b
    return %r
}
routine @length(%p: ptr, %n: i32) -> i32 never_inline {
entry: %c = lt %n, 1; branch %c, done, again
again: %q = offset %p, 4; %m = add %n, -1; %a = call @length(%q, %m); %b = fetch.i32 %p; %s = sub %b, %a; return %s
done: return 0
}
routine @fires_repeated_recursion(%p: ptr, %n: i32) -> i32 {
    %a = call @length(%p, %n); %b = call @length(%p, %n); %s = add %a, %b
    return %s
}
routine @stays_weak(%x: i32) -> i32 { %r = call @replaceable(%x); %s = add %r, 1; return %s }
; expect:
routine @bump(ptr) internal
routine @apply(ptr, ptr) internal
routine @kept(%p0: i32, %p1: i32, %p2: i32) -> i32 internal never_inline {
b0:
    %0 = shl %p0, 2
    return %0
}
routine @fires_local_by_address(%p0: i32) -> i32 {
    !1 = ?
    !2 = ? from !1
b0:
    %0 = add %p0, 2 at ? from !2
    return %0
}
routine @fires_summary_and_arguments(%p0: i32) -> i32 {
b0:
    store @count, %p0
    %0 = call @kept(%p0, undefined, undefined)
    %1 = sub %0, %p0
    return %1
}
routine @length(%p0: ptr, %p1: i32) -> i32 never_inline {
b0:
    %0 = lt %p1, 1
    branch %0, b1, b2
b1:
    return 0
b2:
    %1 = offset %p0, 4
    %2 = add nsw %p1, -1
    %3 = call @length(%1, %2)
    %4 = fetch.i32 %p0
    %5 = sub %4, %3
    return %5
}
routine @fires_repeated_recursion(%p0: ptr, %p1: i32) -> i32 {
b0:
    %0 = call @length(%p0, %p1)
    %1 = shl %0, 1
    return %1
}
; simplify, line 0: fetched again: the call of `apply` at line 0 may write any memory
; inline, line 0: inlined `bump`
; inline, line 0: inlined `apply`
; simplify, line 0: removed a fetch of a known value
; simplify, line 0: fetched again: the call of `bump` at line 0 may write any memory
; inline-indirect, line 0: inlined `bump`
; remove-dead-stores, line 0: removed a store that nothing reads
; simplify, line 0: removed a fetch of a known value
; inline, line 0: did not inline `kept`: it must not be inlined
; inline, line 0: did not inline `length`: it is recursive
; inline, line 0: did not inline `length`: it must not be inlined
