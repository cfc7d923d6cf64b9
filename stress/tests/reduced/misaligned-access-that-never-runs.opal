; An access that never runs says nothing of alignment, even inside a known variable.
; -O2
data @record = size 32 align 8
routine @note(i64)
routine @promoted(%n: i64, %limit: i64) never_inline {
entry: jump loop
loop: %i = phi.i64 entry: 0, latch: %next
    %far = lt %limit, %i; branch %far, update, latch
update: %old = fetch.i64 @record+3; %new = add %old, %i; store @record+3, %new; jump latch
latch: %next = add %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
}
routine @selected(%n: i64, %limit: i64) never_inline {
entry: %far = lt %limit, %n; branch %far, read, done
read: %old = fetch.i64 @record+3; jump done
done: %x = phi.i64 entry: 0, read: %old
    call @note(%x)
    return
}
routine @main() {
    %zero = fetch.i64 volatile @record+16; %n = add %zero, 50; %limit = add %zero, 99
    call @promoted(%n, %limit)
    call @selected(%n, %limit)
    return
}
