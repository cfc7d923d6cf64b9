//! The text of `-E`: tokens on their source lines, with line markers that ccache, distcc and we ourselves read.

use gem_shell::SourceFile;

use super::Preprocessor;
use crate::arena::Id;
use crate::context::Context;
use crate::lexer::is_word_byte;
use crate::literal;
use crate::location::Location;
use crate::names::Name;
use crate::token::{Kind, Token};

/// A gap of more lines than this is told by a marker.
const BLANK_LINES: u32 = 8;

pub(crate) fn preprocessed_text<'a>(context: &mut Context<'_, 'a>, file: &'a SourceFile) -> Vec<u8> {
    let options = context.session.options();
    let mut preprocessor = Preprocessor::new(context, file);
    preprocessor.pragmas.are_kept = true;
    let mut writer = Writer { has_markers: !options.has_flag("-P"), ..Writer::default() };
    writer.announce_files(context);
    loop {
        let token = preprocessor.next(context);
        writer.announce_files(context);
        if token.kind == Kind::EndOfFile {
            break;
        }
        writer.token(context, token);
    }
    writer.end_line();
    if options.has_flag("-dM") {
        writer.text.clear();
        for id in (0..preprocessor.macros.len()).map(Id::new) {
            let definition = preprocessor.macros[id];
            if definition.builtin.is_none() && preprocessor.definitions.get(definition.name) == Some(id) {
                preprocessor.write_definition(context, definition, &mut writer.text);
            }
        }
    }
    writer.text
}

#[derive(Default)]
struct Writer {
    text: Vec<u8>,
    has_markers: bool,
    /// The inclusion, and the name given by `#line`, of the line being written.
    file: Option<(Option<usize>, Name)>,
    line: u32,
    previous: Kind,
    announced_files: usize,
}

impl Writer {
    /// Names every file that was read, also one without tokens: ccache learns the dependencies from the markers.
    fn announce_files(&mut self, context: &Context) {
        while let Some(start) = context.locations.start_of_inclusion(self.announced_files) {
            self.announced_files += 1;
            self.move_to(context, start);
        }
    }

    fn token(&mut self, context: &Context, token: Token) {
        if token.has(Token::STARTS_LINE) || token.kind == Kind::Pragma || self.previous == Kind::Pragma {
            self.end_line();
            self.move_to(context, token.location);
        }
        let spelling = token.spelling(&context.names);
        let last = self.text.last().copied().unwrap_or(b'\n');
        let would_be_directive = last == b'\n' && token.kind == Kind::Hash;
        if token.has(Token::SPACED) && last != b'\n' || would_be_directive || may_join(self.previous, last, spelling[0])
        {
            self.text.push(b' ');
        }
        self.text.extend_from_slice(spelling);
        self.previous = token.kind;
    }

    fn end_line(&mut self) {
        if self.text.last().is_some_and(|&last| last != b'\n') {
            self.text.push(b'\n');
            self.line = self.line.wrapping_add(1);
        }
    }

    fn move_to(&mut self, context: &Context, location: Location) {
        self.end_line();
        if !self.has_markers {
            return;
        }
        let presumed = context.locations.presumed(location);
        let file = Some((context.locations.inclusion_index(location), presumed.file_name));
        match presumed.line.checked_sub(self.line) {
            Some(gap @ ..=BLANK_LINES) if file == self.file => {
                self.text.extend(std::iter::repeat_n(b'\n', gap as usize))
            }
            _ => {
                self.text.extend(format!("# {} ", presumed.line).bytes());
                literal::quote(context.presumed_file_name(location), &mut self.text);
                self.text.extend_from_slice(if presumed.is_system { b" 3\n" } else { b"\n" });
            }
        }
        (self.file, self.line) = (file, presumed.line);
    }
}

/// Whether a token that ends in `last` and one that starts with `first` could be read back as other tokens.
fn may_join(previous: Kind, last: u8, first: u8) -> bool {
    match (last, first) {
        (b'\n', _) => false,
        (_, b'"' | b'\'') => is_word_byte(last),
        (_, b'.') | (b'e' | b'E' | b'p' | b'P', b'+' | b'-') if previous == Kind::Number => true,
        (b'.', _) => first == b'.' || first.is_ascii_digit() || (previous == Kind::Number && is_word_byte(first)),
        (_, b'=') => b"+-*/%&|^<>=!".contains(&last),
        (b'-' | b':' | b'%', b'>') | (b'/', b'*') | (b'<' | b'%', b':') | (b'<' | b':', b'%') => true,
        _ if is_word_byte(last) => is_word_byte(first),
        _ => last == first && b"+-&|<>#/".contains(&last),
    }
}
