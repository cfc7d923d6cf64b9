; passes: replace-idioms, remove-dead, final-values, simplify, remove-dead, clean-flow
; remarks

routine @fires_bit_length(%v: i32) -> i32 {
entry: jump loop
loop: %rest = phi.i32 entry: %v, loop: %half; %n = phi.i32 entry: 0, loop: %count
    %half = ushr %rest, 1; %count = add %n, 1; %more = ne %half, 0; branch %more, loop, done
done: return %count
}
routine @fires_bits_above_floor(%v: i32) -> i32 {
entry: jump loop
loop: %rest = phi.i32 entry: %v, loop: %half; %n = phi.i32 entry: 0, loop: %count
    %half = ushr %rest, 1; %count = add %n, 1; %more = ult 3, %rest; branch %more, loop, done
done: return %count
}
routine @stays_uneven_floor(%v: i32) -> i32 {
entry: jump loop
loop: %rest = phi.i32 entry: %v, loop: %half; %n = phi.i32 entry: 0, loop: %count
    %half = ushr %rest, 1; %count = add %n, 1; %more = ult 5, %rest; branch %more, loop, done
done: return %count
}
routine @fires_fill(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; store %pi, 0:i32
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_uneven_bytes(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; store %pi, 7:i32
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_copy(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %qi = offset %q, %x; %v = fetch.i32 %qi; store %pi, %v
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_move_down(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi+4; store %pi, %v
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @fires_records(%p: no_alias ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, 12; %pi = offset %p, %x; %qi = offset %q, %x; copy %pi, %qi, 12
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_records_that_may_overlap(%p: ptr, %q: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = mul %i, 12; %pi = offset %p, %x; %qi = offset %q, %x; copy overlapping %pi, %qi, 12
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_smear_up(%p: ptr, %n: i64) {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %x = shl %i, 2; %pi = offset %p, %x; %v = fetch.i32 %pi; store %pi+4, %v
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_bit_length(%p0: i32) -> i32 {
b0:
    %0 = ushr %p0, 1
    %1 = clz %0
    %2 = sub 33, %1
    return %2
}
routine @fires_bits_above_floor(%p0: i32) -> i32 {
b0:
    %0 = ushr %p0, 2
    %1 = clz %0
    %2 = sub 33, %1
    return %2
}
routine @fires_fill(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b2
b1:
    %1 = shl %p1, 2
    fill %p0, 0, %1
    return
b2:
    return
}
routine @fires_copy(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b2
b1:
    %1 = shl %p2, 2
    copy %p0, %p1, %1
    return
b2:
    return
}
routine @fires_move_down(%p0: ptr, %p1: i64) {
b0:
    %0 = lt 0, %p1
    branch %0, b1, b2
b1:
    %1 = shl %p1, 2
    %2 = offset %p0, 4
    copy overlapping %p0, %2, %1
    return
b2:
    return
}
routine @fires_records(%p0: no_alias ptr, %p1: ptr, %p2: i64) {
b0:
    %0 = lt 0, %p2
    branch %0, b1, b2
b1:
    %1 = mul %p2, 12
    copy %p0, %p1, %1
    return
b2:
    return
}
; final-values, line 0: replaced a loop by its final values
; final-values, line 0: replaced a loop by its final values
; replace-idioms, line 0: replaced the stores of a loop by a block operation
; final-values, line 0: replaced a loop by its final values
; replace-idioms, line 0: replaced the stores of a loop by a block operation
; final-values, line 0: replaced a loop by its final values
; replace-idioms, line 0: replaced the stores of a loop by a block operation
; final-values, line 0: replaced a loop by its final values
; replace-idioms, line 0: replaced the stores of a loop by a block operation
; final-values, line 0: replaced a loop by its final values
