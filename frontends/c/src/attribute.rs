//! The attributes of GNU C and C23: which there are, and what a declaration keeps of them.

use crate::arena::Id;
use crate::names::Name;
use crate::tree::{Global, Visibility};
use crate::types::Type;

/// An attribute that is there or not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flag {
    AlwaysInline,
    Cold,
    Common,
    Const,
    GnuInline,
    Malloc,
    MayAlias,
    NoCommon,
    NoInline,
    NoReturn,
    Packed,
    Pure,
    ReturnsTwice,
    TransparentUnion,
    Used,
    Weak,
    WeakReference,
}

#[derive(Clone, Copy)]
pub(crate) enum Attribute {
    Flag(Flag),
    Alias,
    Aligned,
    Cleanup,
    Constructor,
    Destructor,
    Mode,
    Optimize,
    Section,
    Vector,
    Visibility,
    WeakReference,
    /// Ignoring it cannot change what the program does.
    Harmless,
    /// Ignoring it would.
    Unsupported,
}

const HARMLESS: &str = "access alloc_align alloc_size artificial assume assume_aligned cdecl counted_by deprecated \
    designated_init error externally_visible fallthrough flatten format format_arg gcc_struct hot leaf maybe_unused \
    no_icf no_instrument_function no_profile_instrument_function no_reorder no_sanitize no_sanitize_address \
    no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector noclone nodiscard nonnull nonstring \
    noplt nothrow reproducible returns_nonnull sentinel sysv_abi tls_model unavailable unsequenced unused \
    warn_unused_result warning fd_arg fd_arg_read fd_arg_write minsize nodebug noescape \
    null_terminated_string_arg optnone uninitialized";

impl Attribute {
    pub(crate) fn named(name: &str) -> Option<Attribute> {
        Some(match bare(name) {
            "alias" => Attribute::Alias,
            "aligned" => Attribute::Aligned,
            "always_inline" => Attribute::Flag(Flag::AlwaysInline),
            "cleanup" => Attribute::Cleanup,
            "cold" => Attribute::Flag(Flag::Cold),
            "common" => Attribute::Flag(Flag::Common),
            "const" | "__const" => Attribute::Flag(Flag::Const),
            "constructor" => Attribute::Constructor,
            "destructor" => Attribute::Destructor,
            "gnu_inline" => Attribute::Flag(Flag::GnuInline),
            "malloc" => Attribute::Flag(Flag::Malloc),
            "may_alias" => Attribute::Flag(Flag::MayAlias),
            "mode" => Attribute::Mode,
            "nocommon" => Attribute::Flag(Flag::NoCommon),
            "noinline" | "noipa" => Attribute::Flag(Flag::NoInline),
            "noreturn" | "_Noreturn" => Attribute::Flag(Flag::NoReturn),
            "optimize" => Attribute::Optimize,
            "packed" => Attribute::Flag(Flag::Packed),
            "pure" => Attribute::Flag(Flag::Pure),
            "returns_twice" => Attribute::Flag(Flag::ReturnsTwice),
            "section" => Attribute::Section,
            "transparent_union" => Attribute::Flag(Flag::TransparentUnion),
            "used" | "retain" => Attribute::Flag(Flag::Used),
            "visibility" => Attribute::Visibility,
            "weak" => Attribute::Flag(Flag::Weak),
            "weakref" => Attribute::WeakReference,
            // The commonest of the harmless ones, which every prototype of the C library has.
            "nothrow" | "nonnull" | "leaf" => Attribute::Harmless,
            "ext_vector_type"
            | "ifunc"
            | "interrupt"
            | "ms_abi"
            | "ms_struct"
            | "musttail"
            | "naked"
            | "scalar_storage_order"
            | "symver" => Attribute::Unsupported,
            "vector_size" => Attribute::Vector,
            other => return HARMLESS.split(' ').any(|known| known == other).then_some(Attribute::Harmless),
        })
    }

    pub(crate) fn is_supported(name: &str) -> bool {
        !matches!(Attribute::named(name), None | Some(Attribute::Unsupported | Attribute::Vector))
    }
}

/// `name` without the double underscores that may surround it.
pub(crate) fn bare(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

/// The answer of `__has_c_attribute`.
pub(crate) fn standard_version(name: &str) -> u32 {
    match bare(name) {
        "deprecated" | "fallthrough" | "maybe_unused" | "nodiscard" | "noreturn" | "_Noreturn" | "reproducible"
        | "unsequenced" => 202_311,
        _ => 0,
    }
}

/// Zero, `None` and the empty name mean that the attribute was not given.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    flags: u32,
    pub(crate) alignment: u32,
    /// The size in bytes that `mode` gives an arithmetic type.
    pub(crate) mode: u8,
    pub(crate) visibility: Option<Visibility>,
    /// The priorities.
    pub(crate) constructor: Option<u16>,
    pub(crate) destructor: Option<u16>,
    pub(crate) section: Name,
    pub(crate) alias: Name,
    /// The name for the linker, from an `asm` label.
    pub(crate) symbol: Name,
    pub(crate) cleanup: Option<Id<Global>>,
    /// What `vector_size` makes of the base type.
    pub(crate) vector: Option<Type>,
}

impl Attributes {
    pub(crate) fn has(&self, flag: Flag) -> bool {
        self.flags & 1 << flag as u8 != 0
    }

    pub(crate) fn set(&mut self, flag: Flag) {
        self.flags |= 1 << flag as u8;
    }

    /// Adds those of a later declaration.
    pub(crate) fn merge(&mut self, later: &Attributes) {
        let newer = |old: Name, new: Name| if new.is_empty() { old } else { new };
        *self = Attributes {
            flags: self.flags | later.flags,
            alignment: self.alignment.max(later.alignment),
            mode: later.mode,
            visibility: self.visibility.or(later.visibility),
            constructor: later.constructor.or(self.constructor),
            destructor: later.destructor.or(self.destructor),
            section: newer(self.section, later.section),
            alias: newer(self.alias, later.alias),
            symbol: newer(self.symbol, later.symbol),
            cleanup: later.cleanup.or(self.cleanup),
            vector: later.vector,
        };
    }
}
