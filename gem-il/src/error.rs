//! What can go wrong with a module.

/// An error in making, reading or compiling a module.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The compiler was asked for a target, processor, pass or thread pool that it does not have.
    #[error("{0}")]
    InvalidOption(String),
    /// Compiled code cannot be put in a file or in memory, or a symbol cannot be found there.
    #[error("{0}")]
    Output(String),
    /// GEM's own checks found that it made a mistake.
    #[error("internal error: {0}")]
    Defect(String),
    /// A routine breaks a rule of the IL.
    #[error("in routine `{routine}`, at {place}: {cause}")]
    #[non_exhaustive]
    InvalidRoutine {
        /// The routine's name.
        routine: String,
        /// The tuple, with its source position if it has one.
        place: String,
        /// The rule that it breaks.
        cause: String,
    },
    /// A declaration or definition breaks a rule of the IL.
    #[error("invalid module: {0}")]
    InvalidModule(String),
    /// Opal text is ill-formed.
    #[error("{line}:{column}: {cause}")]
    #[non_exhaustive]
    Opal {
        /// The line, from 1.
        line: u32,
        /// The character in the line, from 1.
        column: u32,
        /// What is wrong there.
        cause: String,
    },
    /// Bytes are not a module in binary form that this version can read.
    #[error("not a usable .gil file: {0}")]
    Unreadable(String),
    /// Two modules cannot be joined.
    #[error("cannot link: {0}")]
    Link(String),
    /// A routine needs something that the target cannot do.
    #[error("in routine `{routine}`: {cause}")]
    Unsupported {
        /// The routine's name.
        routine: String,
        /// What it needs.
        cause: String,
    },
    /// An oracle or the back end panicked.
    #[error("panic while compiling `{routine}`: {cause}")]
    Panic {
        /// The routine at hand.
        routine: String,
        /// The panic's message.
        cause: String,
    },
}

/// The text of a caught panic.
pub fn panic_message(payload: &(dyn std::any::Any + Send)) -> &str {
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    payload.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("no message")
}
