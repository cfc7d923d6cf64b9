; passes: expand-division, remove-dead
; arguments: 0, 1, 6, 7, 99, 100, 127, -128, 32767, -1, -7, -8, 2147483647, -2147483648, 9223372036854775807, -9223372036854775808
routine @fires_div_i32_by_7(%x: i32) -> i32 { %q = div %x, 7; return %q }
routine @fires_div_i32_by_minus_8(%x: i32) -> i32 { %q = div %x, -8; return %q }
routine @fires_rem_i32_by_10(%x: i32) -> i32 { %q = rem %x, 10; return %q }
routine @fires_udiv_i32_by_7(%x: i32) -> i32 { %q = udiv %x, 7; return %q }
routine @fires_udiv_i32_by_10(%x: i32) -> i32 { %q = udiv %x, 10; return %q }
routine @fires_urem_i32_by_minus_3(%x: i32) -> i32 { %q = urem %x, -3; return %q }
routine @fires_div_i64_by_15(%x: i64) -> i64 { %q = div %x, 15; return %q }
routine @fires_div_i64_by_3(%x: i64) -> i64 { %q = div %x, 3; return %q }
routine @fires_udiv_i64_by_7(%x: i64) -> i64 { %q = udiv %x, 7; return %q }
routine @fires_udiv_i64_by_14(%x: i64) -> i64 { %q = udiv %x, 14; return %q }
routine @fires_urem_i64_by_10(%x: i64) -> i64 { %q = urem %x, 10; return %q }
routine @fires_div_i8_by_7(%x: i8) -> i8 { %q = div %x, 7; return %q }
routine @fires_udiv_i8_by_7(%x: i8) -> i8 { %q = udiv %x, 7; return %q }
routine @fires_rem_i16_by_minus_100(%x: i16) -> i16 { %q = rem %x, -100; return %q }
routine @fires_udiv_i16_by_7(%x: i16) -> i16 { %q = udiv %x, 7; return %q }
routine @fires_div_i64_by_minus_9223372036854775808(%x: i64) -> i64 { %q = div %x, -9223372036854775808; return %q }
routine @fires_multiple(%x: i32) -> i32 { %r = rem %x, 14; %y = add %x, -7; %s = rem %y, 14; %a = eq %r, 0; %b = ne %s, 0; %c = xor %a, %b; %v = zext.i32 %c; return %v }
routine @fires_unsigned_multiple(%x: i64) -> i32 { %r = urem %x, 6; %a = eq %r, 0; %v = zext.i32 %a; return %v }
routine @fires_exact(%x: i64) -> i64 { %q = div exact %x, 14; return %q }
routine @stays_variable(%x: i32, %y: i32) -> i32 { %q = div %x, %y; return %q }
; expect:
routine @fires_div_i32_by_7(%p0: i32) -> i32 {
b0:
    %0 = shr %p0, 31
    %1 = sext.i64 %p0
    %2 = mul %1, 2454267027
    %3 = shr %2, 34
    %4 = trunc.i32 %3
    %5 = sub %4, %0
    return %5
}
routine @fires_div_i32_by_minus_8(%p0: i32) -> i32 {
b0:
    %0 = shr %p0, 31
    %1 = ushr %0, 29
    %2 = add %p0, %1
    %3 = shr %2, 3
    %4 = neg %3
    return %4
}
routine @fires_rem_i32_by_10(%p0: i32) -> i32 {
b0:
    %0 = shr %p0, 31
    %1 = sext.i64 %p0
    %2 = mul %1, 1717986919
    %3 = shr %2, 34
    %4 = trunc.i32 %3
    %5 = sub %4, %0
    %6 = mul %5, 10
    %7 = sub %p0, %6
    return %7
}
routine @fires_udiv_i32_by_7(%p0: i32) -> i32 {
b0:
    %0 = zext.i64 %p0
    %1 = umulh %0, 2635249153387078803
    %2 = trunc.i32 %1
    return %2
}
routine @fires_udiv_i32_by_10(%p0: i32) -> i32 {
b0:
    %0 = zext.i64 %p0
    %1 = mul %0, 3435973837
    %2 = ushr %1, 35
    %3 = trunc.i32 %2
    return %3
}
routine @fires_urem_i32_by_minus_3(%p0: i32) -> i32 {
b0:
    %0 = ult -4, %p0
    %1 = zext.i32 %0
    %2 = mul %1, -3
    %3 = sub %p0, %2
    return %3
}
routine @fires_div_i64_by_15(%p0: i64) -> i64 {
b0:
    %0 = shr %p0, 63
    %1 = mulh %p0, -8608480567731124087
    %2 = add %1, %p0
    %3 = shr %2, 3
    %4 = sub %3, %0
    return %4
}
routine @fires_div_i64_by_3(%p0: i64) -> i64 {
b0:
    %0 = shr %p0, 63
    %1 = mulh %p0, -6148914691236517205
    %2 = add %1, %p0
    %3 = shr %2, 1
    %4 = sub %3, %0
    return %4
}
routine @fires_udiv_i64_by_7(%p0: i64) -> i64 {
b0:
    %0 = umulh %p0, 2635249153387078803
    %1 = sub %p0, %0
    %2 = ushr %1, 1
    %3 = add %2, %0
    %4 = ushr %3, 2
    return %4
}
routine @fires_udiv_i64_by_14(%p0: i64) -> i64 {
b0:
    %0 = ushr %p0, 1
    %1 = umulh %0, 5270498306774157605
    %2 = ushr %1, 1
    return %2
}
routine @fires_urem_i64_by_10(%p0: i64) -> i64 {
b0:
    %0 = umulh %p0, -3689348814741910323
    %1 = ushr %0, 3
    %2 = mul %1, 10
    %3 = sub %p0, %2
    return %3
}
routine @fires_div_i8_by_7(%p0: i8) -> i8 {
b0:
    %0 = shr %p0, 7
    %1 = sext.i32 %p0
    %2 = mul %1, 147
    %3 = shr %2, 10
    %4 = trunc.i8 %3
    %5 = sub %4, %0
    return %5
}
routine @fires_udiv_i8_by_7(%p0: i8) -> i8 {
b0:
    %0 = zext.i32 %p0
    %1 = mul %0, 293
    %2 = ushr %1, 11
    %3 = trunc.i8 %2
    return %3
}
routine @fires_rem_i16_by_minus_100(%p0: i16) -> i16 {
b0:
    %0 = shr %p0, 15
    %1 = sext.i32 %p0
    %2 = mul %1, 5243
    %3 = shr %2, 19
    %4 = trunc.i16 %3
    %5 = sub %4, %0
    %6 = mul %5, 100
    %7 = sub %p0, %6
    return %7
}
routine @fires_udiv_i16_by_7(%p0: i16) -> i16 {
b0:
    %0 = zext.i64 %p0
    %1 = mul %0, 74899
    %2 = ushr %1, 19
    %3 = trunc.i16 %2
    return %3
}
routine @fires_div_i64_by_minus_9223372036854775808(%p0: i64) -> i64 {
b0:
    %0 = shr %p0, 63
    %1 = ushr %0, 1
    %2 = add %p0, %1
    %3 = shr %2, 63
    %4 = neg %3
    return %4
}
routine @fires_multiple(%p0: i32) -> i32 {
b0:
    %0 = add %p0, -7
    %1 = mul %p0, -1227133513
    %2 = add %1, 306783378
    %3 = rotr %2, 1
    %4 = ult %3, 306783379
    %5 = mul %0, -1227133513
    %6 = add %5, 306783378
    %7 = rotr %6, 1
    %8 = ult 306783378, %7
    %9 = xor %4, %8
    %10 = zext.i32 %9
    return %10
}
routine @fires_unsigned_multiple(%p0: i64) -> i32 {
b0:
    %0 = mul %p0, -6148914691236517205
    %1 = rotr %0, 1
    %2 = ult %1, 3074457345618258603
    %3 = zext.i32 %2
    return %3
}
routine @fires_exact(%p0: i64) -> i64 {
b0:
    %0 = shr %p0, 1
    %1 = mul %0, 7905747460161236407
    return %1
}
