; The fetch before the loop is unaligned if any access of the loop is.
; -O2 only promote-memory
data @record = size 32 align 8
routine @promoted(%p: ptr, %n: i64, %limit: i64) never_inline {
entry: jump loop
loop: %i = phi.i64 entry: 0, latch: %next
    %old = fetch.i64 unaligned %p; %far = lt %limit, %old; branch %far, update, latch
update: %new = add %old, %i; store %p, %new; jump latch
latch: %next = add %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
}
routine @main() {
    %p = offset @record, 3
    call @promoted(%p, 50:i64, 99:i64)
    return
}
