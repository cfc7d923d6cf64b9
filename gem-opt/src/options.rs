//! What the caller asks of the optimizer.

/// How hard to optimize, and for what.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Only what the program demands.
    #[default]
    O0,
    /// The passes that buy the most for their time.
    O1,
    /// Everything that usually pays.
    O2,
    /// As `O2`, spending more code size.
    O3,
    /// As `O2`, without what makes code larger.
    Os,
}

/// The settings of one run of [`optimize`](crate::optimize).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which pipeline runs.
    pub level: Level,
    /// Passes to run, in this order, instead of the level's.
    pub passes: Option<Vec<String>>,
    /// Passes to leave out; `summaries` leaves out the side-effect summaries of routines.
    pub disabled: Vec<String>,
    /// Passes after which each routine is printed into the report; `all` stands for every pass.
    pub dump_after: Vec<String>,
    /// Verify each routine after each pass.
    pub verify_each: bool,
    /// Measure the time that each pass takes.
    pub time_passes: bool,
    /// Say what was optimized, and what stood in the way.
    pub remarks: bool,
    /// Warn of variables that are used before they are set.
    pub warn_unset: bool,
}

impl Options {
    /// The plain settings for a level.
    pub fn new(level: Level) -> Options {
        Options { level, ..Options::default() }
    }

    pub(crate) fn only_inlines(&self) -> bool {
        self.level == Level::O0 && self.passes.is_none()
    }
}
