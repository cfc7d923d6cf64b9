//! What the C library of each target expects of its compiler. All are little-endian Linux with 64-bit `long`.

pub(crate) struct Platform {
    pub(crate) triple: &'static str,
    pub(crate) wchar_is_signed: bool,
    /// A bit-field without a name aligns its struct as a named one does.
    pub(crate) unnamed_bit_fields_align: bool,
    /// A NaN is quiet if the highest bit of its fraction is clear, and the usual one has all other bits set.
    pub(crate) has_legacy_nans: bool,
    /// `NAME` or `NAME=VALUE`, apart by spaces.
    pub(crate) macros: &'static str,
}

const PLATFORMS: &[Platform] = &[
    Platform {
        triple: "x86_64-linux-gnu",
        wchar_is_signed: true,
        unnamed_bit_fields_align: false,
        has_legacy_nans: false,
        macros: "__x86_64 __x86_64__ __amd64 __amd64__",
    },
    Platform {
        triple: "aarch64-linux-gnu",
        wchar_is_signed: false,
        unnamed_bit_fields_align: true,
        has_legacy_nans: false,
        macros: "__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ARCH=8 __ARM_ARCH_ISA_A64 __ARM_PCS_AAPCS64 \
                 __ARM_FEATURE_UNALIGNED __ARM_SIZEOF_WCHAR_T=4 __ARM_SIZEOF_MINIMAL_ENUM=4",
    },
    Platform {
        triple: "alpha-linux-gnu",
        wchar_is_signed: true,
        unnamed_bit_fields_align: false,
        has_legacy_nans: false,
        macros: "__alpha __alpha__ __LONG_DOUBLE_128__ _IEEE_FP __LANGUAGE_C __LANGUAGE_C__",
    },
    Platform {
        triple: "mips64el-linux-gnuabi64",
        wchar_is_signed: true,
        unnamed_bit_fields_align: false,
        has_legacy_nans: true,
        macros: "__mips=64 __mips__ __mips64 __MIPSEL __MIPSEL__ _MIPSEL _ABI64=3 _MIPS_SIM=_ABI64 _MIPS_SZINT=32 \
                 _MIPS_SZLONG=64 _MIPS_SZPTR=64 _MIPS_ISA=_MIPS_ISA_MIPS64 _MIPS_FPSET=32 __mips_isa_rev=2 \
                 __mips_fpr=64 __mips_hard_float __mips_abicalls _LANGUAGE_C __LANGUAGE_C __LANGUAGE_C__",
    },
];

impl Platform {
    /// The platform with the architecture of `triple`.
    pub(crate) fn find(triple: &str) -> Option<&'static Platform> {
        let wanted = triple.split('-').next()?;
        PLATFORMS.iter().find(|platform| platform.architecture() == wanted)
    }

    fn architecture(&self) -> &'static str {
        self.triple.split('-').next().unwrap_or_default()
    }

    pub(crate) fn is_host(&self) -> bool {
        self.architecture() == std::env::consts::ARCH
    }
}
