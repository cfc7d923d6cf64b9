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
routine @fires_complex_product(%p: no_alias ptr, %q: ptr) {
    %a = fetch.f64 %q; %b = fetch.f64 %q+8; %xa = mul %a, 0.6; %xb = mul %b, 0.6; %yb = mul %b, 0.8; %ya = mul %a, 0.8
    %real = sub %xa, %yb; %imaginary = add %xb, %ya; store %p, %real; store %p+8, %imaginary
    return
}
routine @fires_with_fetches_before_all_stores(%p: ptr, %q: ptr, %j: f64, %k: f64) {
    %a = fetch.f64 %q; %b = fetch.f64 %q+8; %aj = mul %a, %j; %bj = mul %b, %j; %ak = mul %a, %k; %bk = mul %b, %k
    %c = add %aj, 1.0; %d = add %bj, 2.0; %e = add %ak, 3.0; %f = add %bk, 4.0
    store %p, %c; store %p+8, %d; store %p+16, %e; store %p+24, %f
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
routine @fires_complex_product(%p0: no_alias ptr, %p1: ptr) {
b0:
    %0 = fetch.f64 %p1
    %1 = fetch.f64 %p1+8
    %2 = splat %1
    %3 = mul %2, [0.8, 0.6]
    %4 = splat %0
    %5 = mul %4, [0.6, 0.8]
    %6 = bitcast.i64x2 %3
    %7 = xor %6, [-9223372036854775808, 0]
    %8 = bitcast.f64x2 %7
    %9 = add %5, %8
    store %p0, %9
    return
}
routine @fires_with_fetches_before_all_stores(%p0: ptr, %p1: ptr, %p2: f64, %p3: f64) {
b0:
    %0 = fetch.f64x2 %p1
    %1 = splat %p2
    %2 = mul %0, %1
    %3 = splat %p3
    %4 = mul %0, %3
    %5 = add %2, [1.0, 2.0]
    %6 = add %4, [3.0, 4.0]
    store %p0, %5
    store %p0+16, %6
    return
}
routine @fires_zeros(%p0: ptr) {
b0:
    store %p0, [0, 0]:i64x2
    return
}
; vectorize-stores, line 0: made one vector store of 2
; vectorize-stores, line 0: made one vector store of 2
; vectorize-stores, line 0: made one vector store of 2
; vectorize-stores, line 0: made one vector store of 2
; vectorize-stores, line 0: made one vector store of 2
