; passes: remove-dead-stores
routine @outside(ptr)

routine @fires_overwritten_on_all_paths(%p: ptr, %x: i32) {
entry: store %p, 1:i32; %c = lt %x, 2; branch %c, left, right
left: store %p, 2:i32; return
right: fill %p, 0, 8; return
}
routine @fires_end_of_life(%x: i64) {
    $buffer = local 16
    store $buffer, %x; call @outside($buffer); store $buffer+8, %x
    return
}
routine @stays_overwritten_on_one_path(%p: ptr, %x: i32) {
entry: store %p, 1:i32; %c = lt %x, 2; branch %c, left, right
left: store %p, 2:i32; return
right: return
}
routine @stays_maybe_read(%p: ptr, %q: ptr) -> i32 { store %p, 1:i32; %v = fetch.i32 %q; store %p, 2:i32; return %v }
routine @stays_seen_by_call(%p: ptr) { store %p, 1:i32; call @outside(null); store %p, 2:i32; return }
routine @stays_other_element(%p: ptr, %n: i32) {
entry: jump loop
loop:
    %q = phi.ptr entry: %p, loop: %next
    %i = phi.i32 entry: 0, loop: %j
    store %q, 0:i32; %v = fetch.i32 %p; store %q, %i
    %next = offset %q, 4; %j = add %i, 1; %more = lt %j, %n
    branch %more, loop, done
done: store %q+4, 0:i32; return
}
; expect:
routine @fires_overwritten_on_all_paths(%p0: ptr, %p1: i32) {
b0:
    %0 = lt %p1, 2
    branch %0, b1, b2
b1:
    store %p0, 2:i32
    return
b2:
    fill %p0, 0, 8
    return
}
routine @fires_end_of_life(%p0: i64) {
    $0 = local 16
b0:
    store $0, %p0
    call @outside($0)
    return
}
