; passes: hoist-invariants, clean-flow
; remarks
tag0 = "int" reads {0} writes {0}
tag1 = "long" reads {1} writes {1}
routine @fail(i32, ptr, i32) no_return cold
routine @outside(i64)

routine @fires_fetch_of_other_class(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %v = fetch.i32 %q tag0; %w = sext.i64 %v
    %x = shl %i, 3; %pi = offset %p, %x; store %pi, %w tag1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_fetch_of_same_class(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %v = fetch.i64 %q tag1; %w = add %v, %i
    %x = shl %i, 3; %pi = offset %p, %x; store %pi, %w tag1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_first_check(%k: i64, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %ok = ult %k, 5; check %ok, @fail, 1; call @outside(%i)
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_check_after_call(%k: i64, %n: i64) {
entry: %ok = ult %k, 5; %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    call @outside(%i); check %ok, @fail, 1
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_guarded_division(%k: i64, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, on: %next
    %ok = lt %i, %k; branch %ok, divide, on
divide: %v = div 100, %k; call @outside(%v); jump on
on: call @outside(%i)
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
data @imported least_size 8 align 4
data @unsized align 4
data @optional weak least_size 8 align 4
data @replaceable weak least_size 4 align 4 = size 8
routine @fires_imported_variable(%p: ptr) internal keep {
entry: jump loop
loop: %i = phi.i32 entry: 0, latch: %j; %odd = and %i, 1; %is_odd = ne %odd, 0; branch %is_odd, use, latch
use: %v = fetch.i32 @imported+4 tag0; %w = sext.i64 %v; store %p, %w tag1; jump latch
latch: %j = add %i, 1; %more = lt %j, 99; branch %more, loop, done
done: return
}
routine @stays_past_least_size(%p: ptr) internal keep {
entry: jump loop
loop: %i = phi.i32 entry: 0, latch: %j; %odd = and %i, 1; %is_odd = ne %odd, 0; branch %is_odd, use, latch
use: %v = fetch.i32 @imported+8 tag0; %w = sext.i64 %v; store %p, %w tag1; jump latch
latch: %j = add %i, 1; %more = lt %j, 99; branch %more, loop, done
done: return
}
routine @stays_unsized_import(%p: ptr) internal keep {
entry: jump loop
loop: %i = phi.i32 entry: 0, latch: %j; %odd = and %i, 1; %is_odd = ne %odd, 0; branch %is_odd, use, latch
use: %v = fetch.i32 @unsized tag0; %w = sext.i64 %v; store %p, %w tag1; jump latch
latch: %j = add %i, 1; %more = lt %j, 99; branch %more, loop, done
done: return
}
routine @stays_weak_import(%p: ptr) internal keep {
entry: jump loop
loop: %i = phi.i32 entry: 0, latch: %j; %odd = and %i, 1; %is_odd = ne %odd, 0; branch %is_odd, use, latch
use: %v = fetch.i32 @optional tag0; %w = sext.i64 %v; store %p, %w tag1; jump latch
latch: %j = add %i, 1; %more = lt %j, 99; branch %more, loop, done
done: return
}
routine @fires_weak_variable(%p: ptr) internal keep {
entry: jump loop
loop: %i = phi.i32 entry: 0, latch: %j; %odd = and %i, 1; %is_odd = ne %odd, 0; branch %is_odd, use, latch
use: %v = fetch.i32 @replaceable tag0; %w = sext.i64 %v; store %p, %w tag1; jump latch
latch: %j = add %i, 1; %more = lt %j, 99; branch %more, loop, done
done: return
}
routine @stays_past_what_replaces_it(%p: ptr) internal keep {
entry: jump loop
loop: %i = phi.i32 entry: 0, latch: %j; %odd = and %i, 1; %is_odd = ne %odd, 0; branch %is_odd, use, latch
use: %v = fetch.i32 @replaceable+4 tag0; %w = sext.i64 %v; store %p, %w tag1; jump latch
latch: %j = add %i, 1; %more = lt %j, 99; branch %more, loop, done
done: return
}
; expect:
routine @fires_fetch_of_other_class(%p0: ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b4
b1:
    %1 = fetch.i32 %p1 tag0
    %2 = sext.i64 %1
    jump b2
b2:
    %3 = phi.i64 b1: 0, b2: %6
    %4 = shl %3, 3
    %5 = offset %p0, %4
    store %5, %2 tag1
    %6 = add nsw %3, 1
    %7 = lt %6, %p2
    branch %7, b2, b3
b3:
    return
b4:
    return
}
routine @fires_first_check(%p0: i64, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b4
b1:
    %1 = ult %p0, 5
    check %1, @fail, 1
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %3
    call @outside(%2)
    %3 = add nsw %2, 1
    %4 = lt %3, %p1
    branch %4, b2, b3
b3:
    return
b4:
    return
}
routine @fires_imported_variable(%p0: ptr) internal keep {
b0:
    %0 = fetch.i32 @imported+4 tag0
    %1 = sext.i64 %0
    jump b1
b1:
    %2 = phi.i32 b0: 0, b3: %5
    %3 = and %2, 1
    %4 = ne %3, 0
    branch %4, b2, b3
b2:
    store %p0, %1 tag1
    jump b3
b3:
    %5 = add %2, 1
    %6 = lt %5, 99
    branch %6, b1, b4
b4:
    return
}
routine @fires_weak_variable(%p0: ptr) internal keep {
b0:
    %0 = fetch.i32 @replaceable tag0
    %1 = sext.i64 %0
    jump b1
b1:
    %2 = phi.i32 b0: 0, b3: %5
    %3 = and %2, 1
    %4 = ne %3, 0
    branch %4, b2, b3
b2:
    store %p0, %1 tag1
    jump b3
b3:
    %5 = add %2, 1
    %6 = lt %5, 99
    branch %6, b1, b4
b4:
    return
}
; hoist-invariants, line 0: hoisted a fetch out of its loop
; hoist-invariants, line 0: left a fetch in its loop: the store on line 0 may write long
; hoist-invariants, line 0: hoisted a check out of its loop
; hoist-invariants, line 0: hoisted a fetch out of its loop
; hoist-invariants, line 0: hoisted a fetch out of its loop
