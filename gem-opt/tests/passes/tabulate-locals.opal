; passes: tabulate-locals
; arguments: 0, 1, 2, 3
data @digits internal read_only = size 4 "0123"
data @words internal read_only = size 16 {0: @digits, 8: @digits+2}
data @changing = size 4 "abcd"
routine @outside(ptr)

routine @fires_stores_and_fill(%i: i64) -> i8 {
    $days = local 4
    store $days, 31:i8; store $days+1, 28:i8; %rest = offset $days, 2; fill %rest, 7, 2 align 1
    %p = offset $days, %i; %x = fetch.i8 %p; return %x
}
routine @fires_copy(%i: i64) -> i8 {
    $text = local 4
    copy $text, @digits, 4 align 1; %p = offset $text, %i; %x = fetch.i8 %p; return %x
}
routine @fires_addresses(%i: i64) -> i8 {
    $names = local 32
    copy $names, @words, 16 align 8; store $names+16, @digits; store $names+24, @changing
    %at = shl %i, 3; %p = offset $names, %at; %name = fetch.ptr %p; %x = fetch.i8 %name; return %x
}
routine @stays_two_values(%i: i64) -> i8 {
    $table = local 4
    store $table, 1:i32; %p = offset $table, %i; %x = fetch.i8 %p; store $table+1, 9:i8; %y = fetch.i8 %p
    %sum = add %x, %y; return %sum
}
routine @stays_indexed_store(%i: i64) -> i8 {
    $table = local 4
    store $table, 0:i32; %p = offset $table, %i; store %p, 1:i8; %q = offset %p, 0; %x = fetch.i8 %q; return %x
}
routine @stays_copy_of_variable(%i: i64) -> i8 {
    $text = local 4
    copy $text, @changing, 4 align 1; store @changing, 0:i32; %p = offset $text, %i; %x = fetch.i8 %p; return %x
}
routine @stays_passed_on(%i: i64) -> i8 {
    $table = local 4
    store $table, 77:i32; call @outside($table); %p = offset $table, %i; %x = fetch.i8 %p; return %x
}
; expect:
routine @fires_stores_and_fill(%p0: i64) -> i8 {
b0:
    %0 = offset @.Llocal11, 2
    %1 = offset @.Llocal11, %p0
    %2 = fetch.i8 %1
    return %2
}
routine @fires_copy(%p0: i64) -> i8 {
b0:
    %0 = offset @.Llocal12, %p0
    %1 = fetch.i8 %0
    return %1
}
routine @fires_addresses(%p0: i64) -> i8 {
b0:
    %0 = shl %p0, 3
    %1 = offset @.Llocal13, %0
    %2 = fetch.ptr %1
    %3 = fetch.i8 %2
    return %3
}
data @.Llocal11 internal read_only = size 4 "\1f\1c\07\07"
data @.Llocal12 internal read_only = size 4 "0123"
data @.Llocal13 internal read_only = size 32 "\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00\00" {0: @digits, 8: @digits+2, 16: @digits, 24: @changing}
