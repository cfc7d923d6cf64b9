//! The instruction forms. `operands` explains the placeholders.

crate::word_forms! {
    JUMP "br $31, {to}" [0xc3e00000];

    FAR_JUMP  "br $28, .+4; ldah $28, {high}($28); lda $28, {low}($28); jmp $31, ($28), 0"
              [0xc3800000, 0x279c0000, 0x239c0000, 0x6bfc0000] Branch, STOPS;
    // `finish` expands it.
    LITERAL   ""                                [] Integer, CONSTANT;
    LDA       "lda {d}, {memory}"               [0x20000000] Integer, CONSTANT | ADDRESS_ONLY;
    LDA_STACK "lda {d}, {memory}"               [0x20000000] Integer, BARRIER | ADDRESS_ONLY;
    LDAH      "ldah {d}, {memory}"              [0x24000000] Integer, ADDRESS_ONLY;
    ADDRESS   "ldah {d}, {@high}($29) !gprelhigh; lda {d}, {@low}({e}) !gprellow" [0x241d0000, 0x20000000] Integer, CONSTANT;
    FROM_GOT  "ldq {d}, {@got}($29) !literal"   [0xa41d0000] Load, CONSTANT;
    POOL_Q    "ldah $28, {@high}($29) !gprelhigh; ldq {d}, {@low}($28) !gprellow" [0x279d0000, 0xa41c0000] Load, CONSTANT;
    POOL_S    "ldah $28, {@high}($29) !gprelhigh; lds {fd}, {@low}($28) !gprellow" [0x279d0000, 0x881c0000] Load, CONSTANT;
    POOL_T    "ldah $28, {@high}($29) !gprelhigh; ldt {fd}, {@low}($28) !gprellow" [0x279d0000, 0x8c1c0000] Load, CONSTANT;
    FLOAT_0   "cpys $f31, $f31, {fc}"           [0x5fff0400] FloatMove, CONSTANT;

    LDL       "ldl {d}, {memory}"               [0xa0000000] Load;
    LDQ       "ldq {d}, {memory}"               [0xa4000000] Load;
    LDQ_U     "ldq_u {d}, {memory}"             [0x2c000000] Load;
    LDS       "lds {fd}, {memory}"              [0x88000000] Load;
    LDT       "ldt {fd}, {memory}"              [0x8c000000] Load;
    STL       "stl {a}, {memory}"               [0xb0000000] Store, STORES;
    STQ       "stq {a}, {memory}"               [0xb4000000] Store, STORES;
    STQ_U     "stq_u {a}, {memory}"             [0x3c000000] Store, STORES;
    STS       "sts {fa}, {memory}"              [0x98000000] Store, STORES;
    STT       "stt {fa}, {memory}"              [0x9c000000] Store, STORES;

    // Each operation on 32 bits is followed by that on 64.
    ADDL      "addl {a}, {b}, {c}"              [0x40000000] Integer;
    ADDQ      "addq {a}, {b}, {c}"              [0x40000400] Integer;
    SUBL      "subl {a}, {b}, {c}"              [0x40000120] Integer;
    SUBQ      "subq {a}, {b}, {c}"              [0x40000520] Integer;
    S4ADDL    "s4addl {a}, {b}, {c}"            [0x40000040] Integer;
    S4ADDQ    "s4addq {a}, {b}, {c}"            [0x40000440] Integer;
    S4SUBL    "s4subl {a}, {b}, {c}"            [0x40000160] Integer;
    S4SUBQ    "s4subq {a}, {b}, {c}"            [0x40000560] Integer;
    S8ADDL    "s8addl {a}, {b}, {c}"            [0x40000240] Integer;
    S8ADDQ    "s8addq {a}, {b}, {c}"            [0x40000640] Integer;
    S8SUBL    "s8subl {a}, {b}, {c}"            [0x40000360] Integer;
    S8SUBQ    "s8subq {a}, {b}, {c}"            [0x40000760] Integer;
    MULL      "mull {a}, {b}, {c}"              [0x4c000000] Multiply;
    MULQ      "mulq {a}, {b}, {c}"              [0x4c000400] Multiply;
    UMULH     "umulh {a}, {b}, {c}"             [0x4c000600] Multiply;
    CMPEQ     "cmpeq {a}, {b}, {c}"             [0x400005a0] Integer;
    CMPLT     "cmplt {a}, {b}, {c}"             [0x400009a0] Integer;
    CMPLE     "cmple {a}, {b}, {c}"             [0x40000da0] Integer;
    CMPULT    "cmpult {a}, {b}, {c}"            [0x400003a0] Integer;
    CMPULE    "cmpule {a}, {b}, {c}"            [0x400007a0] Integer;
    // Each is followed by the same with its second operand inverted.
    AND       "and {a}, {b}, {c}"               [0x44000000] Integer;
    BIC       "bic {a}, {b}, {c}"               [0x44000100] Integer;
    BIS       "bis {a}, {b}, {c}"               [0x44000400] Integer;
    ORNOT     "ornot {a}, {b}, {c}"             [0x44000500] Integer;
    XOR       "xor {a}, {b}, {c}"               [0x44000800] Integer;
    EQV       "eqv {a}, {b}, {c}"               [0x44000900] Integer;
    CMOV      "cmov{move} {i}, {b}, {c}"        [0x44000000] Shift, TIED;
    SLL       "sll {a}, {b}, {c}"               [0x48000720] Shift;
    SRL       "srl {a}, {b}, {c}"               [0x48000680] Shift;
    SRA       "sra {a}, {b}, {c}"               [0x48000780] Shift;
    ZAPNOT    "zapnot {a}, {b}, {c}"            [0x48000620] Shift;
    // `size` is that of the bytes that they extract, insert or clear.
    EXT_LOW   "ext{width}l {a}, {b}, {c}"       [0x480000c0] Shift;
    INS_LOW   "ins{width}l {a}, {b}, {c}"       [0x48000160] Shift;
    MSK_LOW   "msk{width}l {a}, {b}, {c}"       [0x48000040] Shift;
    EXT_HIGH  "ext{width}h {a}, {b}, {c}"       [0x48000940] Shift;
    INS_HIGH  "ins{width}h {a}, {b}, {c}"       [0x480008e0] Shift;
    MSK_HIGH  "msk{width}h {a}, {b}, {c}"       [0x48000840] Shift;

    // The system completes what the hardware leaves of IEEE arithmetic, if it can find the operands at a `trapb`.
    ADDF      "add{t}/su {fa}, {fb}, {fc}"      [0x5800b000] FloatAdd;
    SUBF      "sub{t}/su {fa}, {fb}, {fc}"      [0x5800b020] FloatAdd;
    MULF      "mul{t}/su {fa}, {fb}, {fc}"      [0x5800b040] FloatMultiply;
    DIVF      "div{t}/su {fa}, {fb}, {fc}"      [0x5800b060] FloatDivide;
    CMPTEQ    "cmpteq/su {fa}, {fb}, {fc}"      [0x5800b4a0] FloatAdd;
    CMPTLT    "cmptlt/su {fa}, {fb}, {fc}"      [0x5800b4c0] FloatAdd;
    CMPTLE    "cmptle/su {fa}, {fb}, {fc}"      [0x5800b4e0] FloatAdd;
    CVTTQ     "cvttq/svc {fl}, {fc}"            [0x5be0a5e0] FloatAdd;
    CVTTS     "cvtts/su {fl}, {fc}"             [0x5be0b580] FloatAdd;
    CVTST     "cvtst/s {fl}, {fc}"              [0x5be0d580] FloatAdd;
    CVTQS     "cvtqs {fl}, {fc}"                [0x5be01780] FloatAdd;
    CVTQT     "cvtqt {fl}, {fc}"                [0x5be017c0] FloatAdd;
    CPYS      "cpys {fa}, {fb}, {fc}"           [0x5c000400] FloatMove;
    CPYSN     "cpysn {fa}, {fb}, {fc}"          [0x5c000420] FloatMove;
    FCMOV     "fcmov{float_move} {fi}, {fb}, {fc}" [0x5c000540] FloatMove, TIED;
    TRAPB     "trapb"                           [0x60000000] Integer, BARRIER;

    B_IF      "b{when} {a}, {to}"               [0xe0000000] Branch, BRANCH;
    FB_IF     "fb{when} {fa}, {to}"             [0xc0000000] Branch, BRANCH;
    JMP       "jmp $31, ({l}), 0"               [0x6be00000] Branch, STOPS;
    RET       "ret $31, ($26), 1"               [0x6bfa8001] Branch, LEAVES | STOPS;
    // A call of one of our own routines enters after the two instructions that set the global pointer.
    BSR       "bsr $26, {@inside}"              [0xd3400000] Branch, CALL;
    BSR_GP    "bsr $26, {@inside}; ldgp $29, 0($26){gp};" [0xd3400000, 0x27ba0000, 0x23bd0000] Branch, CALL;
    JSR       "jsr $26, ($27), 0; ldgp $29, 0($26){gp};"  [0x6b5b4000, 0x27ba0000, 0x23bd0000] Branch, CALL;
    TAIL_BR   "br $31, {@inside}"               [0xc3e00000] Branch, CALL | LEAVES | STOPS;
    TAIL_JMP  "jmp $31, ($27), 0"               [0x6bfb0000] Branch, CALL | LEAVES | STOPS;
    ENTRY_GP  "ldgp $29, 0($27){gp};"           [0x27bb0000, 0x23bd0000] Integer, BARRIER;
    FIND_GP   "br $29, .+4; ldgp $29, 0($29){gp};" [0xc3a00000, 0x27bd0000, 0x23bd0000] Integer, BARRIER;
    // The C library divides `$24` by `$25` into `$27`, and keeps all other registers but `$23`.
    DIVIDE    "ldq $27, {@got}($29) !literal; jsr $23, ($27), 0; bis $31, $27, {c}"
              [0xa77d0000, 0x6afb4000, 0x47fb0400] Divide, BARRIER | IMPLICIT;
    BUGCHK    "call_pal 0x81"                   [0x00000081] Branch, STOPS | BARRIER;
    GROW      "subq $30, {b}, $30"              [0x43c0053e] Integer, BARRIER;

    MB        "mb"                              [0x60004000] Store, BARRIER;
    CAS_L     "mb; ldl_l {d}, 0({l}); cmpeq {d}, {b}, $28; beq $28, .+16; bis $31, {j}, $28; stl_c $28, 0({l}); beq $28, .-20; mb"
              [0x60004000, 0xa8000000, 0x400005bc, 0xe7800003, 0x47e0041c, 0xbb800000, 0xe79ffffa, 0x60004000] Store, BARRIER;
    CAS_Q     "mb; ldq_l {d}, 0({l}); cmpeq {d}, {b}, $28; beq $28, .+16; bis $31, {j}, $28; stq_c $28, 0({l}); beq $28, .-20; mb"
              [0x60004000, 0xac000000, 0x400005bc, 0xe7800003, 0x47e0041c, 0xbf800000, 0xe79ffffa, 0x60004000] Store, BARRIER;
    THREAD    "call_pal 0x9e; ldq $28, {@thread}($29) !gottprel; addq $0, $28, $0"
              [0x0000009e, 0xa79d0000, 0x401c0400] Load, BARRIER | IMPLICIT;
    TLS_ENTRY "lda {d}, {@dynamic}($29) !tlsgd" [0x201d0000] Integer;
}

/// What a branch or a conditional move tests of a register. Flipping the lowest bit gives the opposite.
pub type Condition = u8;
pub const LOW_BIT_SET: Condition = 1;
pub const ZERO: Condition = 2;
pub const NONZERO: Condition = 3;
pub const NEGATIVE: Condition = 4;
pub const NOT_POSITIVE: Condition = 6;
