; passes: vectorize-stores, remove-dead
; remarks

routine @fires_pair(%p: no_alias ptr, %q: ptr, %k: f64) {
    %a = fetch.f64 %q; %c = mul %a, %k; store %p, %c; %b = fetch.f64 %q+8; %d = mul %k, %b; store %p+8, %d
    return
}
routine @stays_pair_that_may_overlap(%p: ptr, %q: ptr, %k: f64) {
    %a = fetch.f64 %q; %c = mul %a, %k; store %p, %c; %b = fetch.f64 %q+8; %d = mul %k, %b; store %p+8, %d
    return
}
routine @fires_zeros(%p: ptr) { store %p, 0:i64; store %p+8, 0:i64; return }
routine @stays_unrelated_values(%p: ptr, %a: i64, %b: i64) { store %p, %a; store %p+8, %b; return }
; expect:
routine @fires_pair(%p0: no_alias ptr, %p1: ptr, %p2: f64) {
b0:
    %0 = fetch.f64x2 %p1
    %1 = splat %p2
    %2 = mul %0, %1
    store %p0, %2
    return
}
routine @fires_zeros(%p0: ptr) {
b0:
    store %p0, [0, 0]:i64x2
    return
}
; vectorize-stores, line 0: made one vector store of 2
; vectorize-stores, line 0: made one vector store of 2
