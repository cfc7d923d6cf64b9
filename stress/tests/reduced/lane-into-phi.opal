; A lane of a vector that feeds a phi is stored at its own size, not at the vector's.
; -O0
routine @note(i64)

routine @pick(%which: i32) -> f64 always_inline {
    %is_lane = ne %which, 0
    branch %is_lane, lane, plain
lane:
    %lane = extract.f64 [1.0, 2.0]:f64x2, 1
    return %lane
plain:
    return 0.0
}

routine @main() {
    %picked = call @pick(1)
    %bits = bitcast.i64 %picked
    call @note(%bits)
    return
}
