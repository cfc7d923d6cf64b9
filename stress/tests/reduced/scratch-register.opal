; A load from the constant pool changes the scratch register, so it is not scheduled into a sequence that uses that.
; -O2
routine @note(i64)
data @word = size 4
data @long = size 8
routine @main() {
    %word = opaque.i32 134217729
    store volatile @word, %word
    %long = opaque.i64 0x8128482aafa74f
    store volatile @long, %long
    %seen = fetch.i32 volatile @word
    %wide = zext.i64 %seen
    call @note(%wide)
    return
}
