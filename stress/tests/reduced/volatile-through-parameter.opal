; A volatile access is an access too, for the summary of its routine.
; -O2
routine @note(i64)
routine @show(%p: ptr) never_inline {
    %x = fetch.i64 volatile %p
    call @note(%x)
    return
}
routine @main() {
    $x = local 8
    store $x, 2:i64
    call @show($x)
    return
}
