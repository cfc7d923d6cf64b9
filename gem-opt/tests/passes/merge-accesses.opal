; passes: expand-blocks, simplify, merge-accesses, remove-dead
; arguments: 0, 1, 305419896, -2
routine @fires_big_endian(%p: ptr) -> i32 {
    %a = fetch.i8 %p; %b = fetch.i8 %p+1; %c = fetch.i8 %p+2; %d = fetch.i8 %p+3
    %wa = zext.i32 %a; %wb = zext.i32 %b; %wc = zext.i32 %c; %wd = zext.i32 %d
    %sa = shl %wa, 24; %sb = shl %wb, 16; %sc = shl %wc, 8
    %x = or %sa, %sb; %y = or %x, %sc; %z = or %y, %wd
    return %z
}
routine @fires_swap(%x: i32) -> i32 {
    %a = shl %x, 24; %m = and %x, 65280; %b = shl %m, 8; %s = ushr %x, 8; %c = and %s, 65280; %d = ushr %x, 24
    %ab = or %a, %b; %abc = or %ab, %c; %all = or %abc, %d
    return %all
}
routine @fires_stored_bytes(%p: ptr, %x: i32) {
    %s = shr %x, 8; %high = trunc.i8 %s; store %p, %high; %low = trunc.i8 %x; store %p+1, %low
    return
}
routine @fires_stored_constants(%p: ptr) { store %p+2, 3:i16; store %p, 1:i8; store %p+1, 2:i8; return }
routine @fires_tested_fields(%p: ptr) -> i32 {
    %a = fetch.i16 %p; %b = fetch.i16 %p+2; %x = eq %a, 11; %y = eq %b, 0; %both = and %x, %y; %r = zext.i32 %both
    return %r
}
routine @fires_short_copy(%p: ptr, %q: ptr) { copy overlapping %p, %q, 7; return }
routine @fires_short_fill(%p: ptr, %x: i8) { fill %p, %x, 4 align 4; return }
routine @fires_short_comparison(%p: ptr, %q: ptr) -> i32 {
    %order = compare %p, %q, 12; %same = eq %order, 0; %r = zext.i32 %same
    return %r
}
routine @stays_ordering(%p: ptr, %q: ptr) -> i32 {
    %order = compare %p, %q, 4; %less = lt 0, %order; %r = zext.i32 %less
    return %r
}
routine @stays_read_between(%p: ptr, %q: ptr) -> i8 { store %p, 1:i8; %v = fetch.i8 %q; store %p+1, 2:i8; return %v }
routine @stays_written_between(%p: ptr, %q: ptr) -> i32 {
    %a = fetch.i8 %p; store %q, -1:i32; %b = fetch.i8 %p+1
    %wa = zext.i32 %a; %wb = zext.i32 %b; %sb = shl %wb, 8; %x = or %wa, %sb
    return %x
}
; expect:
routine @fires_big_endian(%p0: ptr) -> i32 {
b0:
    %0 = fetch.i32 unaligned %p0
    %1 = bswap %0
    return %1
}
routine @fires_swap(%p0: i32) -> i32 {
b0:
    %0 = bswap %p0
    return %0
}
routine @fires_stored_bytes(%p0: ptr, %p1: i32) {
b0:
    %0 = trunc.i16 %p1
    %1 = bswap %0
    store unaligned %p0, %1
    return
}
routine @fires_stored_constants(%p0: ptr) {
b0:
    store unaligned %p0, 197121:i32
    return
}
routine @fires_tested_fields(%p0: ptr) -> i32 {
b0:
    %0 = fetch.i32 unaligned %p0
    %1 = eq %0, 11
    %2 = zext.i32 %1
    return %2
}
routine @fires_short_copy(%p0: ptr, %p1: ptr) {
b0:
    %0 = fetch.i32 unaligned %p1
    %1 = fetch.i32 unaligned %p1+3
    store unaligned %p0, %0
    store unaligned %p0+3, %1
    return
}
routine @fires_short_fill(%p0: ptr, %p1: i8) {
b0:
    %0 = zext.i32 %p1
    %1 = mul %0, 16843009
    store %p0, %1
    return
}
routine @fires_short_comparison(%p0: ptr, %p1: ptr) -> i32 {
b0:
    %0 = fetch.i64 unaligned %p0
    %1 = fetch.i64 unaligned %p1
    %2 = xor %0, %1
    %3 = fetch.i64 unaligned %p0+4
    %4 = fetch.i64 unaligned %p1+4
    %5 = xor %3, %4
    %6 = or %2, %5
    %7 = eq %6, 0
    %8 = zext.i32 %7
    return %8
}
