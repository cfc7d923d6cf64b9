//! The instruction forms: one row gives the assembly name, the encoding and the traits.

use crate::instruction::Form;
use crate::instruction::trait_of::*;

/// Where the operands go. `rm` is the memory operand if there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// `reg` is `RESULT`, `rm` is `RIGHT`.
    Load,
    /// `reg` is `LEFT`, `rm` is `RIGHT`.
    Test,
    /// `reg` is `LEFT`, and `rm`, the destination, is `RESULT`.
    Save,
    /// `reg` extends the opcode, and `rm`, the destination, is `RESULT`.
    Change(u8),
    /// `reg` extends the opcode, `rm` is `RIGHT`.
    Read(u8),
    /// The opcode holds `RESULT`.
    InOpcode,
    /// Just the opcode.
    Bare,
    /// The opcode, and the distance to `reference`.
    Relative,
    /// `encode` and `print` know it by name, or it never gets there.
    Special,
}

/// How `size` changes the encoding and the name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Width {
    /// 1 to 8 bytes; the opcode for 1 is one less.
    Any,
    /// 2 to 8 bytes.
    Word,
    /// Single or double precision.
    Scalar,
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Immediate {
    No,
    Byte,
    /// Of the operation's size, but at most 4 bytes.
    Full,
    /// `Full`, or one byte with an opcode that is 2 higher.
    Least,
}

/// Whether `RESULT` must be `LEFT` in the end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tie {
    Free,
    Tied,
    /// Tied, and `LEFT` and `RIGHT` may change places.
    Commutes,
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// `#` stands for the letter of the size, a last `%` for `d` or `q`, and `?` for the condition.
    pub name: &'static str,
    pub shape: Shape,
    pub width: Width,
    /// Prefixes first. The condition is added to the last byte if the name has one.
    pub opcode: &'static [u8],
    pub immediate: Immediate,
    pub tie: Tie,
    /// The bytes of the `rm` operand if it is narrower than the operation, else 0.
    pub source_size: u8,
    /// Which of `reg` and `rm` are vector registers.
    #[cfg_attr(not(test), allow(dead_code))]
    pub vectors: (bool, bool),
}

const NEITHER: (bool, bool) = (false, false);
const BOTH: (bool, bool) = (true, true);
const REG: (bool, bool) = (true, false);
const RM: (bool, bool) = (false, true);
const FLAGS: u16 = WRITES_FLAGS;
const UPDATE: u16 = WRITES_FLAGS | STORES;

macro_rules! forms {
    ($($form:ident $name:literal $shape:expr, $width:ident, $opcode:expr, $immediate:ident, $tie:ident, $source:literal,
        $vectors:ident, $traits:expr;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($form),* }
        $(#[allow(dead_code)] pub const $form: Form = Form(Number::$form as u16);)*
        pub const COUNT: usize = [$($name),*].len();
        pub static TRAITS: [u16; COUNT] = [$($traits),*];
        pub static ROWS: [Row; COUNT] = {
            use Shape::*;
            [$(Row { name: $name, shape: $shape, width: Width::$width, opcode: &$opcode, immediate: Immediate::$immediate,
                tie: Tie::$tie, source_size: $source, vectors: $vectors }),*]
        };
    };
}

#[inline]
pub fn row(form: Form) -> &'static Row {
    &ROWS[usize::from(form.0)]
}

#[inline]
pub fn has(form: Form, traits: u16) -> bool {
    TRAITS[usize::from(form.0)] & traits != 0
}

forms! {
    NOTHING          ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, CONSTANT;
    JUMP             "jmp"        Special,   Fixed,  [],                       No,    Free,     0, NEITHER, STOPS;
    MOVE             ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, 0;
    FRAME_AT         ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, BARRIER;
    SAVED            ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, BARRIER;
    RESTORED         ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, BARRIER;

    MOV              "mov#"       Load,      Any,    [0x8b],                   No,    Free,     0, NEITHER, 0;
    MOV_TO           "mov#"       Save,      Any,    [0x89],                   No,    Free,     0, NEITHER, STORES;
    MOV_IMMEDIATE_TO "mov#"       Change(0), Any,    [0xc7],                   Full,  Free,     0, NEITHER, STORES;
    LITERAL          "mov#"       Special,   Word,   [],                       No,    Free,     0, NEITHER, CONSTANT;
    LEA              "lea#"       Load,      Word,   [0x8d],                   No,    Free,     0, NEITHER, CONSTANT | ADDRESS_ONLY;
    LEA_DYNAMIC      "lea#"       Load,      Word,   [0x8d],                   No,    Free,     0, NEITHER, BARRIER | ADDRESS_ONLY;
    FROM_GOT         "mov#"       Load,      Word,   [0x8b],                   No,    Free,     0, NEITHER, CONSTANT;
    MOVZX_8          "movzb#"     Load,      Word,   [0x0f, 0xb6],             No,    Free,     1, NEITHER, 0;
    MOVZX_16         "movzw#"     Load,      Word,   [0x0f, 0xb7],             No,    Free,     2, NEITHER, 0;
    MOVSX_8          "movsb#"     Load,      Word,   [0x0f, 0xbe],             No,    Free,     1, NEITHER, 0;
    MOVSX_16         "movsw#"     Load,      Word,   [0x0f, 0xbf],             No,    Free,     2, NEITHER, 0;
    MOVSX_32         "movsl#"     Load,      Word,   [0x63],                   No,    Free,     4, NEITHER, 0;
    CMOV             "cmov?#"     Load,      Word,   [0x0f, 0x40],             No,    Commutes, 0, NEITHER, READS_FLAGS;
    SET              "set?"       Change(0), Fixed,  [0x0f, 0x90],             No,    Free,     1, NEITHER, READS_FLAGS;
    SET_TO           "set?"       Change(0), Fixed,  [0x0f, 0x90],             No,    Free,     1, NEITHER, READS_FLAGS | STORES;

    // Each of the seven operations has four rows in this order: from a register or memory, from an immediate, and the
    // same two into memory.
    ADD              "add#"       Load,      Any,    [0x03],                   No,    Commutes, 0, NEITHER, FLAGS;
    ADD_I            "add#"       Change(0), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS;
    ADD_TO           "add#"       Save,      Any,    [0x01],                   No,    Free,     0, NEITHER, UPDATE;
    ADD_I_TO         "add#"       Change(0), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE;
    OR               "or#"        Load,      Any,    [0x0b],                   No,    Commutes, 0, NEITHER, FLAGS;
    OR_I             "or#"        Change(1), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS;
    OR_TO            "or#"        Save,      Any,    [0x09],                   No,    Free,     0, NEITHER, UPDATE;
    OR_I_TO          "or#"        Change(1), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE;
    ADC              "adc#"       Load,      Any,    [0x13],                   No,    Commutes, 0, NEITHER, FLAGS | READS_FLAGS;
    ADC_I            "adc#"       Change(2), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS | READS_FLAGS;
    ADC_TO           "adc#"       Save,      Any,    [0x11],                   No,    Free,     0, NEITHER, UPDATE | READS_FLAGS;
    ADC_I_TO         "adc#"       Change(2), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE | READS_FLAGS;
    SBB              "sbb#"       Load,      Any,    [0x1b],                   No,    Tied,     0, NEITHER, FLAGS | READS_FLAGS;
    SBB_I            "sbb#"       Change(3), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS | READS_FLAGS;
    SBB_TO           "sbb#"       Save,      Any,    [0x19],                   No,    Free,     0, NEITHER, UPDATE | READS_FLAGS;
    SBB_I_TO         "sbb#"       Change(3), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE | READS_FLAGS;
    AND              "and#"       Load,      Any,    [0x23],                   No,    Commutes, 0, NEITHER, FLAGS;
    AND_I            "and#"       Change(4), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS;
    AND_TO           "and#"       Save,      Any,    [0x21],                   No,    Free,     0, NEITHER, UPDATE;
    AND_I_TO         "and#"       Change(4), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE;
    SUB              "sub#"       Load,      Any,    [0x2b],                   No,    Tied,     0, NEITHER, FLAGS;
    SUB_I            "sub#"       Change(5), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS;
    SUB_TO           "sub#"       Save,      Any,    [0x29],                   No,    Free,     0, NEITHER, UPDATE;
    SUB_I_TO         "sub#"       Change(5), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE;
    XOR              "xor#"       Load,      Any,    [0x33],                   No,    Commutes, 0, NEITHER, FLAGS;
    XOR_I            "xor#"       Change(6), Any,    [0x81],                   Least, Tied,     0, NEITHER, FLAGS;
    XOR_TO           "xor#"       Save,      Any,    [0x31],                   No,    Free,     0, NEITHER, UPDATE;
    XOR_I_TO         "xor#"       Change(6), Any,    [0x81],                   Least, Free,     0, NEITHER, UPDATE;

    // A sum whose flags nothing reads; it becomes `add` or `lea`.
    SUM              ""           Special,   Word,   [],                       No,    Free,     0, NEITHER, FLAGS;
    CMP              "cmp#"       Test,      Any,    [0x3b],                   No,    Free,     0, NEITHER, FLAGS;
    CMP_I            "cmp#"       Read(7),   Any,    [0x81],                   Least, Free,     0, NEITHER, FLAGS;
    TEST             "test#"      Test,      Any,    [0x85],                   No,    Free,     0, NEITHER, FLAGS;
    TEST_I           "test#"      Read(0),   Any,    [0xf7],                   Full,  Free,     0, NEITHER, FLAGS;
    BT               "bt#"        Save,      Word,   [0x0f, 0xa3],             No,    Free,     0, NEITHER, FLAGS;
    BT_I             "bt#"        Read(4),   Word,   [0x0f, 0xba],             Byte,  Free,     0, NEITHER, FLAGS;
    BTS              "bts#"       Save,      Word,   [0x0f, 0xab],             No,    Tied,     0, NEITHER, FLAGS;
    BTR              "btr#"       Save,      Word,   [0x0f, 0xb3],             No,    Tied,     0, NEITHER, FLAGS;
    BTC              "btc#"       Save,      Word,   [0x0f, 0xbb],             No,    Tied,     0, NEITHER, FLAGS;
    INC              "inc#"       Change(0), Any,    [0xff],                   No,    Tied,     0, NEITHER, FLAGS;
    DEC              "dec#"       Change(1), Any,    [0xff],                   No,    Tied,     0, NEITHER, FLAGS;
    INC_TO           "inc#"       Change(0), Any,    [0xff],                   No,    Free,     0, NEITHER, UPDATE;
    DEC_TO           "dec#"       Change(1), Any,    [0xff],                   No,    Free,     0, NEITHER, UPDATE;
    NEG              "neg#"       Change(3), Any,    [0xf7],                   No,    Tied,     0, NEITHER, FLAGS;
    NOT              "not#"       Change(2), Any,    [0xf7],                   No,    Tied,     0, NEITHER, 0;
    IMUL             "imul#"      Load,      Word,   [0x0f, 0xaf],             No,    Commutes, 0, NEITHER, FLAGS;
    IMUL_I           "imul#"      Load,      Word,   [0x69],                   Least, Free,     0, NEITHER, FLAGS;
    MUL_WIDE         "mul#"       Read(4),   Word,   [0xf7],                   No,    Free,     0, NEITHER, FLAGS | IMPLICIT;
    IMUL_WIDE        "imul#"      Read(5),   Word,   [0xf7],                   No,    Free,     0, NEITHER, FLAGS | IMPLICIT;
    DIV              "div#"       Read(6),   Word,   [0xf7],                   No,    Free,     0, NEITHER, FLAGS | IMPLICIT;
    IDIV             "idiv#"      Read(7),   Word,   [0xf7],                   No,    Free,     0, NEITHER, FLAGS | IMPLICIT;
    CDQ              "cltd"       Bare,      Fixed,  [0x99],                   No,    Free,     0, NEITHER, IMPLICIT;
    CQO              "cqto"       Bare,      Fixed,  [0x48, 0x99],             No,    Free,     0, NEITHER, IMPLICIT;
    BSR              "bsr#"       Load,      Word,   [0x0f, 0xbd],             No,    Free,     0, NEITHER, FLAGS;
    // Processors that lack this one take it for `bsf`, which agrees unless the operand is zero.
    TZCNT            "tzcnt#"     Load,      Word,   [0xf3, 0x0f, 0xbc],       No,    Free,     0, NEITHER, FLAGS;
    BSWAP            "bswap#"     InOpcode,  Word,   [0x0f, 0xc8],             No,    Tied,     0, NEITHER, 0;

    // Each shift by an immediate is followed by the same by `cl`.
    ROL_I            "rol#"       Change(0), Any,    [0xc1],                   Byte,  Tied,     0, NEITHER, FLAGS;
    ROL              "rol# %cl,"  Change(0), Any,    [0xd3],                   No,    Tied,     0, NEITHER, FLAGS | IMPLICIT;
    ROR_I            "ror#"       Change(1), Any,    [0xc1],                   Byte,  Tied,     0, NEITHER, FLAGS;
    ROR              "ror# %cl,"  Change(1), Any,    [0xd3],                   No,    Tied,     0, NEITHER, FLAGS | IMPLICIT;
    SHL_I            "shl#"       Change(4), Any,    [0xc1],                   Byte,  Tied,     0, NEITHER, FLAGS;
    SHL              "shl# %cl,"  Change(4), Any,    [0xd3],                   No,    Tied,     0, NEITHER, FLAGS | IMPLICIT;
    SHR_I            "shr#"       Change(5), Any,    [0xc1],                   Byte,  Tied,     0, NEITHER, FLAGS;
    SHR              "shr# %cl,"  Change(5), Any,    [0xd3],                   No,    Tied,     0, NEITHER, FLAGS | IMPLICIT;
    SAR_I            "sar#"       Change(7), Any,    [0xc1],                   Byte,  Tied,     0, NEITHER, FLAGS;
    SAR              "sar# %cl,"  Change(7), Any,    [0xd3],                   No,    Tied,     0, NEITHER, FLAGS | IMPLICIT;

    XCHG             "xchg#"      Save,      Any,    [0x87],                   No,    Tied,     0, NEITHER, STORES | BARRIER;
    XADD             "lock xadd#" Save,      Any,    [0xf0, 0x0f, 0xc1],       No,    Tied,     0, NEITHER, UPDATE | BARRIER;
    CMPXCHG          "lock cmpxchg#" Save,   Any,    [0xf0, 0x0f, 0xb1],       No,    Free,     0, NEITHER, UPDATE | BARRIER;
    PREFETCH         "prefetcht0" Read(1),   Fixed,  [0x0f, 0x18],             No,    Free,     0, NEITHER, 0;
    MFENCE           "mfence"     Bare,      Fixed,  [0x0f, 0xae, 0xf0],       No,    Free,     0, NEITHER, BARRIER;

    JCC              "j?"         Special,   Fixed,  [],                       No,    Free,     0, NEITHER, BRANCH | READS_FLAGS;
    JMP_INDIRECT     "jmp *"      Read(4),   Fixed,  [0xff],                   No,    Free,     8, NEITHER, STOPS;
    CALL_DIRECT      "call"       Relative,  Fixed,  [0xe8],                   No,    Free,     0, NEITHER, CALL | FLAGS;
    CALL_INDIRECT    "call *"     Read(2),   Fixed,  [0xff],                   No,    Free,     8, NEITHER, CALL | FLAGS;
    TAIL_DIRECT      "jmp"        Relative,  Fixed,  [0xe9],                   No,    Free,     0, NEITHER, CALL | LEAVES | STOPS;
    TAIL_INDIRECT    "jmp *"      Read(4),   Fixed,  [0xff],                   No,    Free,     8, NEITHER, CALL | LEAVES | STOPS;
    RET              "ret"        Bare,      Fixed,  [0xc3],                   No,    Free,     0, NEITHER, LEAVES | STOPS;
    UD2              "ud2"        Bare,      Fixed,  [0x0f, 0x0b],             No,    Free,     0, NEITHER, STOPS | BARRIER;
    PUSH             "pushq"      InOpcode,  Fixed,  [0x50],                   No,    Free,     8, NEITHER, BARRIER;
    POP              "popq"       InOpcode,  Fixed,  [0x58],                   No,    Free,     8, NEITHER, BARRIER;
    LEAVE            "leave"      Bare,      Fixed,  [0xc9],                   No,    Free,     0, NEITHER, BARRIER;
    SET_STACK        "mov#"       Load,      Word,   [0x8b],                   No,    Free,     0, NEITHER, BARRIER;
    GROW_STACK       "sub#"       Load,      Word,   [0x2b],                   No,    Free,     0, NEITHER, FLAGS | BARRIER;

    // Thread-local data, in the models local-exec, initial-exec and general-dynamic.
    THREAD_POINTER   ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, 0;
    THREAD_LEA       "lea#"       Load,      Word,   [0x8d],                   No,    Free,     0, NEITHER, ADDRESS_ONLY;
    THREAD_ADD       "add#"       Load,      Word,   [0x03],                   No,    Tied,     0, NEITHER, FLAGS;
    THREAD_CALL      ""           Special,   Fixed,  [],                       No,    Free,     0, NEITHER, CALL | FLAGS;

    MOVS             "movs#"      Load,      Scalar, [0x0f, 0x10],             No,    Free,     0, BOTH,    0;
    MOVS_TO          "movs#"      Save,      Scalar, [0x0f, 0x11],             No,    Free,     0, BOTH,    STORES;
    MOVS_CONSTANT    "movs#"      Load,      Scalar, [0x0f, 0x10],             No,    Free,     0, BOTH,    CONSTANT;
    MOVUPS           "movups"     Load,      Fixed,  [0x0f, 0x10],             No,    Free,     0, BOTH,    0;
    MOVUPS_TO        "movups"     Save,      Fixed,  [0x0f, 0x11],             No,    Free,     0, BOTH,    STORES;
    MOVAPS           "movaps"     Load,      Fixed,  [0x0f, 0x28],             No,    Free,     0, BOTH,    0;
    MOVAPS_CONSTANT  "movaps"     Load,      Fixed,  [0x0f, 0x28],             No,    Free,     0, BOTH,    CONSTANT;
    ZEROS            ""           Special,   Fixed,  [],                       No,    Free,     0, BOTH,    CONSTANT;
    MOVD_IN          "mov%"       Load,      Word,   [0x66, 0x0f, 0x6e],       No,    Free,     0, REG,     0;
    MOVD_OUT         "mov%"       Save,      Word,   [0x66, 0x0f, 0x7e],       No,    Free,     0, REG,     0;
    ADDS             "adds#"      Load,      Scalar, [0x0f, 0x58],             No,    Commutes, 0, BOTH,    0;
    MULS             "muls#"      Load,      Scalar, [0x0f, 0x59],             No,    Commutes, 0, BOTH,    0;
    SUBS             "subs#"      Load,      Scalar, [0x0f, 0x5c],             No,    Tied,     0, BOTH,    0;
    DIVS             "divs#"      Load,      Scalar, [0x0f, 0x5e],             No,    Tied,     0, BOTH,    0;
    MINS             "mins#"      Load,      Scalar, [0x0f, 0x5d],             No,    Tied,     0, BOTH,    0;
    MAXS             "maxs#"      Load,      Scalar, [0x0f, 0x5f],             No,    Tied,     0, BOTH,    0;
    CMPS             "cmps#"      Load,      Scalar, [0x0f, 0xc2],             Byte,  Tied,     0, BOTH,    0;
    SQRTS            "sqrts#"     Load,      Scalar, [0x0f, 0x51],             No,    Free,     0, BOTH,    0;
    UCOMISS          "ucomiss"    Test,      Fixed,  [0x0f, 0x2e],             No,    Free,     0, BOTH,    FLAGS;
    UCOMISD          "ucomisd"    Test,      Fixed,  [0x66, 0x0f, 0x2e],       No,    Free,     0, BOTH,    FLAGS;
    CVTSS2SD         "cvtss2sd"   Load,      Fixed,  [0xf3, 0x0f, 0x5a],       No,    Free,     0, BOTH,    0;
    CVTSD2SS         "cvtsd2ss"   Load,      Fixed,  [0xf2, 0x0f, 0x5a],       No,    Free,     0, BOTH,    0;
    CVTSI2SS         "cvtsi2ss#"  Load,      Word,   [0xf3, 0x0f, 0x2a],       No,    Free,     0, REG,     0;
    CVTSI2SD         "cvtsi2sd#"  Load,      Word,   [0xf2, 0x0f, 0x2a],       No,    Free,     0, REG,     0;
    CVTTSS2SI        "cvttss2si"  Load,      Word,   [0xf3, 0x0f, 0x2c],       No,    Free,     0, RM,      0;
    CVTTSD2SI        "cvttsd2si"  Load,      Word,   [0xf2, 0x0f, 0x2c],       No,    Free,     0, RM,      0;
    ANDPS            "andps"      Load,      Fixed,  [0x0f, 0x54],             No,    Commutes, 0, BOTH,    0;
    ANDNPS           "andnps"     Load,      Fixed,  [0x0f, 0x55],             No,    Tied,     0, BOTH,    0;
    ORPS             "orps"       Load,      Fixed,  [0x0f, 0x56],             No,    Commutes, 0, BOTH,    0;
    XORPS            "xorps"      Load,      Fixed,  [0x0f, 0x57],             No,    Commutes, 0, BOTH,    0;

    // Vectors. The rows of one operation are in the order of their lane sizes.
    ADDPS "addps" Load, Fixed, [0x0f, 0x58], No, Commutes, 0, BOTH, 0;
    ADDPD "addpd" Load, Fixed, [0x66, 0x0f, 0x58], No, Commutes, 0, BOTH, 0;
    MULPS "mulps" Load, Fixed, [0x0f, 0x59], No, Commutes, 0, BOTH, 0;
    MULPD "mulpd" Load, Fixed, [0x66, 0x0f, 0x59], No, Commutes, 0, BOTH, 0;
    SUBPS "subps" Load, Fixed, [0x0f, 0x5c], No, Tied, 0, BOTH, 0;
    SUBPD "subpd" Load, Fixed, [0x66, 0x0f, 0x5c], No, Tied, 0, BOTH, 0;
    DIVPS "divps" Load, Fixed, [0x0f, 0x5e], No, Tied, 0, BOTH, 0;
    DIVPD "divpd" Load, Fixed, [0x66, 0x0f, 0x5e], No, Tied, 0, BOTH, 0;
    MINPS "minps" Load, Fixed, [0x0f, 0x5d], No, Tied, 0, BOTH, 0;
    MINPD "minpd" Load, Fixed, [0x66, 0x0f, 0x5d], No, Tied, 0, BOTH, 0;
    MAXPS "maxps" Load, Fixed, [0x0f, 0x5f], No, Tied, 0, BOTH, 0;
    MAXPD "maxpd" Load, Fixed, [0x66, 0x0f, 0x5f], No, Tied, 0, BOTH, 0;
    SQRTPS "sqrtps" Load, Fixed, [0x0f, 0x51], No, Free, 0, BOTH, 0;
    SQRTPD "sqrtpd" Load, Fixed, [0x66, 0x0f, 0x51], No, Free, 0, BOTH, 0;
    CMPPS "cmpps" Load, Fixed, [0x0f, 0xc2], Byte, Tied, 0, BOTH, 0;
    CMPPD "cmppd" Load, Fixed, [0x66, 0x0f, 0xc2], Byte, Tied, 0, BOTH, 0;
    PADDB "paddb" Load, Fixed, [0x66, 0x0f, 0xfc], No, Commutes, 0, BOTH, 0;
    PADDW "paddw" Load, Fixed, [0x66, 0x0f, 0xfd], No, Commutes, 0, BOTH, 0;
    PADDD "paddd" Load, Fixed, [0x66, 0x0f, 0xfe], No, Commutes, 0, BOTH, 0;
    PADDQ "paddq" Load, Fixed, [0x66, 0x0f, 0xd4], No, Commutes, 0, BOTH, 0;
    PSUBB "psubb" Load, Fixed, [0x66, 0x0f, 0xf8], No, Tied, 0, BOTH, 0;
    PSUBW "psubw" Load, Fixed, [0x66, 0x0f, 0xf9], No, Tied, 0, BOTH, 0;
    PSUBD "psubd" Load, Fixed, [0x66, 0x0f, 0xfa], No, Tied, 0, BOTH, 0;
    PSUBQ "psubq" Load, Fixed, [0x66, 0x0f, 0xfb], No, Tied, 0, BOTH, 0;
    PCMPEQB "pcmpeqb" Load, Fixed, [0x66, 0x0f, 0x74], No, Commutes, 0, BOTH, 0;
    PCMPEQW "pcmpeqw" Load, Fixed, [0x66, 0x0f, 0x75], No, Commutes, 0, BOTH, 0;
    PCMPEQD "pcmpeqd" Load, Fixed, [0x66, 0x0f, 0x76], No, Commutes, 0, BOTH, 0;
    PCMPGTB "pcmpgtb" Load, Fixed, [0x66, 0x0f, 0x64], No, Tied, 0, BOTH, 0;
    PCMPGTW "pcmpgtw" Load, Fixed, [0x66, 0x0f, 0x65], No, Tied, 0, BOTH, 0;
    PCMPGTD "pcmpgtd" Load, Fixed, [0x66, 0x0f, 0x66], No, Tied, 0, BOTH, 0;
    PUNPCKLBW "punpcklbw" Load, Fixed, [0x66, 0x0f, 0x60], No, Tied, 0, BOTH, 0;
    PUNPCKLWD "punpcklwd" Load, Fixed, [0x66, 0x0f, 0x61], No, Tied, 0, BOTH, 0;
    PUNPCKLDQ "punpckldq" Load, Fixed, [0x66, 0x0f, 0x62], No, Tied, 0, BOTH, 0;
    PUNPCKLQDQ "punpcklqdq" Load, Fixed, [0x66, 0x0f, 0x6c], No, Tied, 0, BOTH, 0;
    PUNPCKHBW "punpckhbw" Load, Fixed, [0x66, 0x0f, 0x68], No, Tied, 0, BOTH, 0;
    PUNPCKHWD "punpckhwd" Load, Fixed, [0x66, 0x0f, 0x69], No, Tied, 0, BOTH, 0;
    PUNPCKHDQ "punpckhdq" Load, Fixed, [0x66, 0x0f, 0x6a], No, Tied, 0, BOTH, 0;
    PUNPCKHQDQ "punpckhqdq" Load, Fixed, [0x66, 0x0f, 0x6d], No, Tied, 0, BOTH, 0;
    PACKSSWB "packsswb" Load, Fixed, [0x66, 0x0f, 0x63], No, Tied, 0, BOTH, 0;
    PACKSSDW "packssdw" Load, Fixed, [0x66, 0x0f, 0x6b], No, Tied, 0, BOTH, 0;
    PACKUSWB "packuswb" Load, Fixed, [0x66, 0x0f, 0x67], No, Tied, 0, BOTH, 0;
    PMULLW "pmullw" Load, Fixed, [0x66, 0x0f, 0xd5], No, Commutes, 0, BOTH, 0;
    PMULHW "pmulhw" Load, Fixed, [0x66, 0x0f, 0xe5], No, Commutes, 0, BOTH, 0;
    PMULHUW "pmulhuw" Load, Fixed, [0x66, 0x0f, 0xe4], No, Commutes, 0, BOTH, 0;
    PMULUDQ "pmuludq" Load, Fixed, [0x66, 0x0f, 0xf4], No, Commutes, 0, BOTH, 0;
    PMADDWD "pmaddwd" Load, Fixed, [0x66, 0x0f, 0xf5], No, Commutes, 0, BOTH, 0;
    PSADBW "psadbw" Load, Fixed, [0x66, 0x0f, 0xf6], No, Commutes, 0, BOTH, 0;
    PMINSW "pminsw" Load, Fixed, [0x66, 0x0f, 0xea], No, Commutes, 0, BOTH, 0;
    PMAXSW "pmaxsw" Load, Fixed, [0x66, 0x0f, 0xee], No, Commutes, 0, BOTH, 0;
    PMINUB "pminub" Load, Fixed, [0x66, 0x0f, 0xda], No, Commutes, 0, BOTH, 0;
    PMAXUB "pmaxub" Load, Fixed, [0x66, 0x0f, 0xde], No, Commutes, 0, BOTH, 0;
    PAND "pand" Load, Fixed, [0x66, 0x0f, 0xdb], No, Commutes, 0, BOTH, 0;
    POR "por" Load, Fixed, [0x66, 0x0f, 0xeb], No, Commutes, 0, BOTH, 0;
    PXOR "pxor" Load, Fixed, [0x66, 0x0f, 0xef], No, Commutes, 0, BOTH, 0;
    PANDN "pandn" Load, Fixed, [0x66, 0x0f, 0xdf], No, Tied, 0, BOTH, 0;
    PSUBUSW "psubusw" Load, Fixed, [0x66, 0x0f, 0xd9], No, Tied, 0, BOTH, 0;
    // The shifts by a register are in the order of those by an immediate.
    PSLLW_I "psllw" Change(6), Fixed, [0x66, 0x0f, 0x71], Byte, Tied, 0, BOTH, 0;
    PSLLD_I "pslld" Change(6), Fixed, [0x66, 0x0f, 0x72], Byte, Tied, 0, BOTH, 0;
    PSLLQ_I "psllq" Change(6), Fixed, [0x66, 0x0f, 0x73], Byte, Tied, 0, BOTH, 0;
    PSRLW_I "psrlw" Change(2), Fixed, [0x66, 0x0f, 0x71], Byte, Tied, 0, BOTH, 0;
    PSRLD_I "psrld" Change(2), Fixed, [0x66, 0x0f, 0x72], Byte, Tied, 0, BOTH, 0;
    PSRLQ_I "psrlq" Change(2), Fixed, [0x66, 0x0f, 0x73], Byte, Tied, 0, BOTH, 0;
    PSRAW_I "psraw" Change(4), Fixed, [0x66, 0x0f, 0x71], Byte, Tied, 0, BOTH, 0;
    PSRAD_I "psrad" Change(4), Fixed, [0x66, 0x0f, 0x72], Byte, Tied, 0, BOTH, 0;
    PSLLW "psllw" Load, Fixed, [0x66, 0x0f, 0xf1], No, Tied, 0, BOTH, 0;
    PSLLD "pslld" Load, Fixed, [0x66, 0x0f, 0xf2], No, Tied, 0, BOTH, 0;
    PSLLQ "psllq" Load, Fixed, [0x66, 0x0f, 0xf3], No, Tied, 0, BOTH, 0;
    PSRLW "psrlw" Load, Fixed, [0x66, 0x0f, 0xd1], No, Tied, 0, BOTH, 0;
    PSRLD "psrld" Load, Fixed, [0x66, 0x0f, 0xd2], No, Tied, 0, BOTH, 0;
    PSRLQ "psrlq" Load, Fixed, [0x66, 0x0f, 0xd3], No, Tied, 0, BOTH, 0;
    PSRAW "psraw" Load, Fixed, [0x66, 0x0f, 0xe1], No, Tied, 0, BOTH, 0;
    PSRAD "psrad" Load, Fixed, [0x66, 0x0f, 0xe2], No, Tied, 0, BOTH, 0;
    PSHUFD "pshufd" Load, Fixed, [0x66, 0x0f, 0x70], Byte, Free, 0, BOTH, 0;
    PSHUFLW "pshuflw" Load, Fixed, [0xf2, 0x0f, 0x70], Byte, Free, 0, BOTH, 0;
    PSHUFHW "pshufhw" Load, Fixed, [0xf3, 0x0f, 0x70], Byte, Free, 0, BOTH, 0;
    SHUFPS "shufps" Load, Fixed, [0x0f, 0xc6], Byte, Tied, 0, BOTH, 0;
    CVTDQ2PS "cvtdq2ps" Load, Fixed, [0x0f, 0x5b], No, Free, 0, BOTH, 0;
    CVTTPS2DQ "cvttps2dq" Load, Fixed, [0xf3, 0x0f, 0x5b], No, Free, 0, BOTH, 0;
    CVTPS2PD "cvtps2pd" Load, Fixed, [0x0f, 0x5a], No, Free, 0, BOTH, 0;
    CVTPD2PS "cvtpd2ps" Load, Fixed, [0x66, 0x0f, 0x5a], No, Free, 0, BOTH, 0;
    CVTTPD2DQ "cvttpd2dq" Load, Fixed, [0x66, 0x0f, 0xe6], No, Free, 0, BOTH, 0;

    // Long doubles live in vector registers, and visit the x87 stack for one operation at a time.
    FLD_32           "flds"       Read(0),   Fixed,  [0xd9],                   No,    Free,     0, NEITHER, BARRIER;
    FLD_64           "fldl"       Read(0),   Fixed,  [0xdd],                   No,    Free,     0, NEITHER, BARRIER;
    FLD_80           "fldt"       Read(5),   Fixed,  [0xdb],                   No,    Free,     0, NEITHER, BARRIER;
    FILD_64          "fildll"     Read(5),   Fixed,  [0xdf],                   No,    Free,     0, NEITHER, BARRIER;
    FSTP_32          "fstps"      Read(3),   Fixed,  [0xd9],                   No,    Free,     0, NEITHER, BARRIER | STORES;
    FSTP_64          "fstpl"      Read(3),   Fixed,  [0xdd],                   No,    Free,     0, NEITHER, BARRIER | STORES;
    FSTP_80          "fstpt"      Read(7),   Fixed,  [0xdb],                   No,    Free,     0, NEITHER, BARRIER | STORES;
    FISTP_64         "fistpll"    Read(7),   Fixed,  [0xdf],                   No,    Free,     0, NEITHER, BARRIER | STORES;
    FLDCW            "fldcw"      Read(5),   Fixed,  [0xd9],                   No,    Free,     0, NEITHER, BARRIER;
    FNSTCW           "fnstcw"     Read(7),   Fixed,  [0xd9],                   No,    Free,     0, NEITHER, BARRIER | STORES;
    FADDP            "faddp %st,%st(1)" Bare, Fixed, [0xde, 0xc1],             No,    Free,     0, NEITHER, BARRIER;
    FMULP            "fmulp %st,%st(1)" Bare, Fixed, [0xde, 0xc9],             No,    Free,     0, NEITHER, BARRIER;
    // These give `st(1) - st` and `st(1) / st`; the GNU syntax has the names reversed.
    FSUBP            "fsubrp %st,%st(1)" Bare, Fixed, [0xde, 0xe9],            No,    Free,     0, NEITHER, BARRIER;
    FDIVP            "fdivrp %st,%st(1)" Bare, Fixed, [0xde, 0xf9],            No,    Free,     0, NEITHER, BARRIER;
    FSQRT            "fsqrt"      Bare,      Fixed,  [0xd9, 0xfa],             No,    Free,     0, NEITHER, BARRIER;
    FUCOMIP          "fucomip %st(1),%st" Bare, Fixed, [0xdf, 0xe9],           No,    Free,     0, NEITHER, FLAGS | BARRIER;
    FPOP             "fstp %st(0)" Bare,     Fixed,  [0xdd, 0xd8],             No,    Free,     0, NEITHER, BARRIER;
}
