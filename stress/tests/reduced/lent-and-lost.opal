; A local that is only lent to a routine is changed by it, also if that routine loses sight of the address.
; -O2
routine @note(i64)
routine @set(%p: ptr) never_inline {
    %same = opaque %p
    store %same, 1:i64
    return
}
routine @main() {
    $x = local 8 parameter_aliased
    store $x, 2:i64
    call @set($x)
    %x = fetch.i64 $x
    call @note(%x)
    return
}
