; passes: peel-scalars
tag0 = "length" reads {0} writes {0}
tag1 = "element" reads {1} writes {1}
routine @outside(ptr)

routine @fires_length(%i: i64) -> i8 {
    $r = local 64
entry: store $r, 1:i8 tag0; store $r+1, 2:i8 tag1; %p = offset $r, %i; store %p, 3:i8 tag1; %n = fetch.i8 $r tag0; return %n
}
routine @stays_untagged(%i: i64) -> i8 {
    $r = local 64
entry: store $r, 1:i8 tag0; %p = offset $r, %i; store %p, 3:i8; %n = fetch.i8 $r tag0; return %n
}
routine @stays_escaping(%i: i64) -> i8 {
    $r = local 64
entry: store $r, 1:i8 tag0; %p = offset $r, %i; store %p, 3:i8 tag1; call @outside(%p); %n = fetch.i8 $r tag0; return %n
}
routine @stays_overlapping(%i: i64) -> i8 {
    $r = local 64
entry: store $r, 1:i16 tag0; %p = offset $r, %i; store %p, 3:i8 tag1; %n = fetch.i8 $r+1 tag0; return %n
}
; expect:
routine @fires_length(%p0: i64) -> i8 {
    $0 = local 1
    $1 = local 64
b0:
    store $0, 1:i8 tag0
    store $1+1, 2:i8 tag1
    %0 = offset $1, %p0
    store %0, 3:i8 tag1
    %1 = fetch.i8 $0 tag0
    return %1
}
