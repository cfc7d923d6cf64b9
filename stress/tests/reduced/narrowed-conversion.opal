; A float that is converted to a wide integer and then truncated need not fit the narrow one.
; -O2
routine @note(i64)
data @floats = f32 [1e10, -3e12, 5e9, 7e15, 1e11, -9e9, 6e10, 8e13]
data @words = size 32
routine @main() {
entry:
    %count = opaque.i64 32
    jump again
again:
    %at = phi.i64 entry: 0, again: %next
    %from = offset @floats, %at
    %to = offset @words, %at
    %float = fetch.f32 %from
    %wide = float_to_int.i64 %float
    %word = trunc.i32 %wide
    store %to, %word
    %next = add nsw %at, 4
    %goes_on = lt %next, %count
    branch %goes_on, again, done
done:
    %first = fetch.i64 @words
    call @note(%first)
    return
}
