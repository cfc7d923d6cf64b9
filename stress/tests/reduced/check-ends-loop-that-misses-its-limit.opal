; A counter that cannot wrap need not meet its limit, if a check ends the loop first.
; -O2 only version-checks
routine @note(i64) no_raise
routine @fail(%kind: i32, %file: ptr, %line: i32) internal no_return {
    call @note(7:i64)
    raise null, null
}
routine @walk() never_inline {
entry: %start = opaque.i8 1; jump loop
loop: %i = phi.i8 entry: %start, loop: %next
    %inside = ult %i, 32; check %inside, @fail, 1
    %next = add nsw nuw %i, 11; %more = ne %next, 18; branch %more, loop, done
done: return
}
routine @main() {
entry: call @walk() then done handler failed
failed: call @note(1:i64); return
done: return
}
