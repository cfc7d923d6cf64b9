; passes: forward-copies, remove-dead-stores
; arguments: 0, 7
tag0 = "own" reads {0} writes {0}
layout0 = size 96 align 4 {0: i32}
routine @next(%from: layout0) -> %to: layout0 never_inline {
    fill %to, 1, 96; %v = fetch.i32 %from; store %to+4, %v; store %from, 0:i32
    return
}
routine @fires_argument_and_result(%p: ptr) -> %to: layout0 {
    $argument = local 96 align 4; $made = local 96 align 4
    copy $argument, %p, 96 align 4; call @next($made, $argument); copy %to, $made, 96 align 4
    return
}
routine @fires_built_in_place(%x: i64) -> %to: layout0 {
    $own = local 96 align 4
    fill $own, 0, 96; %p = offset $own, %x; store %p, 5:i8; copy %to, $own, 96 align 4
    return
}
routine @fires_built_without_own_classes(%x: i64) -> %to: layout0 {
    $own = local 96 align 4
    fill $own, 0, 96 tag0; %p = offset $own, %x; store %p, 5:i8 tag0; copy %to, $own, 96 align 4
    return
}
routine @stays_swapping(%p: ptr, %q: ptr) {
    $saved = local 96 align 4
    copy $saved, %p, 96 align 4; copy %p, %q, 96 align 4; copy %q, $saved, 96 align 4
    return
}
routine @stays_result_over_argument(%p: ptr) {
    $made = local 96 align 4
    call @next($made, %p); copy %p, $made, 96 align 4
    return
}
; expect:
routine @next(%p1: layout0) -> %p0: layout0 never_inline {
b0:
    fill %p0, 1, 96
    %0 = fetch.i32 %p1
    store %p0+4, %0
    return
}
routine @fires_argument_and_result(%p1: ptr) -> %p0: layout0 {
b0:
    call @next(%p0, %p1)
    return
}
routine @fires_built_in_place(%p1: i64) -> %p0: layout0 {
b0:
    fill %p0, 0, 96
    %0 = offset %p0, %p1
    store %0, 5:i8
    return
}
routine @fires_built_without_own_classes(%p1: i64) -> %p0: layout0 {
b0:
    fill %p0, 0, 96
    %0 = offset %p0, %p1
    store %0, 5:i8
    return
}
