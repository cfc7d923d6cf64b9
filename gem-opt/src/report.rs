//! What the optimizer tells its caller.

use std::time::Duration;

use gem_il::{Location, Symbol};

/// What a run of the optimizer has to say. Apart from the times, it is the same for any number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// What was optimized and what was not, if asked for.
    pub remarks: Vec<Remark>,
    /// Likely mistakes in the program, if asked for.
    pub warnings: Vec<Remark>,
    /// Routines as they were after the passes that were named.
    pub dumps: Vec<Dump>,
    /// The time of each pass, summed over all threads, if asked for.
    pub times: Vec<(&'static str, Duration)>,
}

/// Something that a pass has to say about a place in the source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Remark {
    /// The pass.
    pub pass: &'static str,
    /// The routine that was being optimized.
    pub routine: Symbol,
    /// The place.
    pub location: Location,
    /// What it says.
    pub message: String,
}

/// A routine in Opal, as one pass left it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dump {
    /// The pass.
    pub pass: &'static str,
    /// The routine.
    pub routine: Symbol,
    /// Its text.
    pub text: String,
}

/// Why a module was not optimized.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options name a pass that does not exist.
    #[error("there is no pass `{0}`; the passes are {all}", all = crate::pass_names().join(", "))]
    UnknownPass(String),
    /// A pass left a routine that the verifier rejects.
    #[error("after pass `{pass}`: {cause}")]
    BrokenByPass {
        /// The pass.
        pass: &'static str,
        /// What the verifier found.
        cause: gem_il::Error,
    },
    /// The module is ill-formed, or a pass panicked.
    #[error(transparent)]
    Il(#[from] gem_il::Error),
}

impl Report {
    pub(crate) fn add_time(&mut self, pass: &'static str, time: Duration) {
        match self.times.iter_mut().find(|(name, _)| *name == pass) {
            Some((_, total)) => *total += time,
            None => self.times.push((pass, time)),
        }
    }

    pub(crate) fn absorb(&mut self, other: Report) {
        self.remarks.extend(other.remarks);
        self.warnings.extend(other.warnings);
        self.dumps.extend(other.dumps);
        other.times.into_iter().for_each(|(pass, time)| self.add_time(pass, time));
    }
}
