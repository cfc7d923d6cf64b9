; passes: stack-allocations, build-ssa, simplify, remove-dead, clean-flow
; remarks
routine @malloc(i64) -> ptr allocates no_raise
routine @calloc(i64, i64) -> ptr allocates no_raise
routine @free(ptr) no_raise
routine @keep(ptr)
routine @setjmp(ptr) -> i32 returns_twice

routine @fires_box(%x: i64) -> i64 {
entry: %box = call @malloc(16); %failed = eq %box, null; branch %failed, none, some
some: store %box+8, %x; %y = fetch.i64 %box+8; call @free(%box); return %y
none: return -1
}
routine @fires_cleared_each_time(%n: i64) -> i64 {
entry: jump loop
loop: %i = phi.i64 entry: 0, loop: %next; %sum = phi.i64 entry: 0, loop: %total
    %block = call @calloc(4, 8); %place = and %i, 24; %p = offset %block, %place
    %old = fetch.i64 %p; %total = add %sum, %old; store %p, 7:i64; call @free(%block)
    %next = add %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %total
}
routine @stays_passed_on() { %block = call @malloc(16); %inner = offset %block, 8; call @keep(%inner); return }
routine @stays_stored(%p: ptr) -> i64 {
    %block = call @malloc(8); store %block, 3:i64; store %p, %block; call @keep(%p); store %p, 0:i64; %x = fetch.i64 %block; return %x
}
routine @stays_two_alive(%n: i64) -> i64 {
entry: %first = call @malloc(8); store %first, 0:i64; jump loop
loop: %old = phi.ptr entry: %first, loop: %new
    %new = call @malloc(8); store %new, 100:i64; %i = fetch.i64 %old; %next = add %i, 1; store %new, %next; call @free(%old)
    %more = lt %next, %n; branch %more, loop, done
done: return %next
}
routine @stays_large() { %block = call @malloc(4096); call @free(%block); return }
routine @stays_with_setjmp() {
    $buffer = local 512
    %block = call @malloc(8); %again = call @setjmp($buffer); call @free(%block); return
}
; expect:
routine @fires_box(%p0: i64) -> i64 {
b0:
    return %p0
}
routine @fires_cleared_each_time(%p0: i64) -> i64 {
    $0 = local 32
b0:
    jump b1
b1:
    %0 = phi.i64 b0: 0, b1: %6
    %1 = phi.i64 b0: 0, b1: %5
    fill $0, 0, 32 align 16
    %2 = and %0, 24
    %3 = offset $0, %2
    %4 = fetch.i64 %3
    %5 = add %1, %4
    store %3, 7:i64
    %6 = add %0, 1
    %7 = lt %6, %p0
    branch %7, b1, b2
b2:
    return %5
}
; stack-allocations, line 0: moved a block of the heap to the frame
; stack-allocations, line 0: moved a block of the heap to the frame
; simplify, line 0: fetched again: the call of `keep` at line 0 may write any memory
