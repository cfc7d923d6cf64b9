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
routine @fires_complex_product(%p: no_alias ptr, %q: ptr, %x: f64, %y: f64) {
    %a = fetch.f64 %q; %b = fetch.f64 %q+8; %xa = mul %x, %a; %xb = mul %x, %b; %yb = mul %y, %b; %ya = mul %y, %a
    %real = sub %xa, %yb; %imaginary = add %xb, %ya; store %p, %real; store %p+8, %imaginary
    return
}
routine @fires_zeros(%p: ptr) { store %p, 0:i64; store %p+8, 0:i64; return }
routine @stays_unrelated_values(%p: ptr, %a: i64, %b: i64) { store %p, %a; store %p+8, %b; return }
