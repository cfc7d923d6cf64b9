//! What every phase of one translation shares: the dialect, the names, the locations and the way to report.

use gem_shell::{Diagnostic, Session, Severity, Span};

use crate::dialect::Dialect;
use crate::limits;
use crate::location::{Location, Locations};
use crate::names::{Name, Names};
use crate::platform::Platform;

/// Proof that an error has been reported. Whoever catches it skips ahead and goes on.
#[derive(Debug)]
pub(crate) struct Reported;

pub(crate) type Result<T> = std::result::Result<T, Reported>;

/// The macros, and the includes, that one message lists at most.
const CHAIN_LENGTH: usize = 8;

pub(crate) struct Context<'s, 'a> {
    pub(crate) session: &'s mut Session<'a>,
    pub(crate) dialect: Dialect,
    pub(crate) platform: &'static Platform,
    pub(crate) names: Names,
    pub(crate) locations: Locations<'a>,
    errors: usize,
    stopped: bool,
}

impl<'s, 'a> Context<'s, 'a> {
    pub(crate) fn new(session: &'s mut Session<'a>) -> Option<Self> {
        let (options, target) = (session.options(), session.target());
        let Some(platform) = Platform::find(&target.triple) else {
            session.error(Span::NONE, format!("the C front end does not know the target `{}`", target.triple));
            return None;
        };
        let (dialect, names) = (Dialect::new(options, target), Names::new());
        Some(Context { session, dialect, platform, names, locations: Locations::default(), errors: 0, stopped: false })
    }

    /// Whether an error was such that nothing more should be read or said.
    pub(crate) fn is_stopped(&self) -> bool {
        self.stopped
    }

    /// Whether `long double` has the x87's 80-bit format rather than IEEE's 128-bit one.
    pub(crate) fn long_double_is_extended(&self) -> bool {
        self.session.target().long_double == gem_shell::Type::F80
    }

    pub(crate) fn error_count(&self) -> usize {
        self.errors
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.session.has_errors()
    }

    #[cold]
    pub(crate) fn error(&mut self, location: Location, message: impl Into<String>) -> Reported {
        self.report_error(location, Diagnostic::error(self.locations.span(location), message))
    }

    /// An error of the form "`name` complaint".
    #[cold]
    pub(crate) fn error_about(&mut self, location: Location, name: Name, complaint: &str) -> Reported {
        self.error(location, format!("`{}` {complaint}", self.names.text(name)))
    }

    /// An error about `name` that points to its earlier declaration too.
    #[cold]
    pub(crate) fn conflict(&mut self, location: Location, name: Name, complaint: &str, earlier: Location) -> Reported {
        let message = format!("`{}` {complaint}", self.names.text(name));
        let mut diagnostic = Diagnostic::error(self.locations.span(location), message);
        if earlier != Location::NONE {
            diagnostic = diagnostic.with_note(self.locations.span(earlier), "the earlier one is here");
        }
        self.report_error(location, diagnostic)
    }

    #[cold]
    pub(crate) fn fatal(&mut self, location: Location, message: impl Into<String>) -> Reported {
        let reported = self.error(location, message);
        self.stopped = true;
        reported
    }

    /// Reports a warning that `-Wno-NAME` silences and `-Werror=NAME` makes an error. System headers get none.
    #[cold]
    pub(crate) fn warning(&mut self, location: Location, name: &str, message: impl Into<String>) {
        let options = self.session.options();
        if self.stopped || options.switch("-W", name) == Some(false) || self.locations.presumed(location).is_system {
            return;
        }
        let message = format!("{} [-W{name}]", message.into());
        match options.switch("-W", &format!("error={name}")) {
            Some(true) => _ = self.error(location, message),
            // The session would make a warning an error under `-Werror`.
            Some(false) if options.switch("-W", "error") == Some(true) => {
                self.report(location, Diagnostic::new(Severity::Note, self.locations.span(location), message))
            }
            _ => self.report(location, Diagnostic::warning(self.locations.span(location), message)),
        }
    }

    fn report_error(&mut self, location: Location, diagnostic: Diagnostic) -> Reported {
        if !self.stopped {
            self.report(location, diagnostic);
            self.errors += 1;
            if self.errors == limits::ERRORS {
                self.session.error(Span::NONE, "too many errors; stopping");
                self.stopped = true;
            }
        }
        Reported
    }

    fn report(&mut self, location: Location, mut diagnostic: Diagnostic) {
        let locations = &self.locations;
        let macros = std::iter::successors(locations.expansion(location), |inner| locations.expansion(inner.used_at));
        for expansion in macros.take(CHAIN_LENGTH) {
            let note = format!("in the expansion of the macro `{}`", self.names.text(expansion.name));
            diagnostic = diagnostic.with_note(locations.span(expansion.definition), note);
        }
        let files =
            std::iter::successors(locations.inclusion(location), |file| locations.inclusion(file.included_from));
        for file in files.filter(|file| file.included_from != Location::NONE).take(CHAIN_LENGTH) {
            diagnostic = diagnostic.with_note(locations.span(file.included_from), "in the file included here");
        }
        self.session.report(diagnostic);
    }

    /// The name of the file that `location` is in, as `#line` directives tell it.
    pub(crate) fn presumed_file_name(&self, location: Location) -> &[u8] {
        let name = self.locations.presumed(location).file_name;
        match self.locations.inclusion(location) {
            Some(inclusion) if name.is_empty() => inclusion.path.as_os_str().as_encoded_bytes(),
            _ => self.names.bytes(name),
        }
    }
}
