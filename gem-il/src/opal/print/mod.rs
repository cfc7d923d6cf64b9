//! Prints a module's declarations as Opal.

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($text:tt)+) => {{
        let _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($text)+));
    }};
}

mod debug;
mod routine;

use std::fmt::{self, Display};

use super::lexer::is_name_byte;
use super::{ALIASINGS, INLININGS, LINKAGES, PURITIES, VA_LISTS, VERSION, VISIBILITIES};
use super::{default_alignment, switches, word_for};
use crate::body::Body;
use crate::signature::{Passed, SignatureData};
use crate::symbol::Definition;
use crate::{Classes, Data, Formal, Module, Symbol, TargetFacts, Type};

/// A whole module, whose handles must be in range. Values and blocks are numbered in the order of the text.
pub fn module_text(module: &Module) -> String {
    let mut printer = Printer { module, out: format!("opal {VERSION}\n") };
    printer.tables();
    printer.debug_info();
    let mut body = Body::default();
    for (symbol, entry) in module.symbols.iter() {
        let has_body = entry.routine().is_some();
        if (has_body || symbol.0 == 0) && !printer.out.ends_with("\n\n") {
            printer.out.push('\n');
        }
        printer.symbol(symbol, &mut body);
        if has_body {
            printer.out.push('\n');
        }
    }
    printer.out.truncate(printer.out.trim_end().len() + 1);
    printer.out
}

/// One symbol, as `module_text` shows it.
pub fn routine_text(module: &Module, symbol: Symbol) -> String {
    let mut printer = Printer { module, out: String::new() };
    printer.symbol(symbol, &mut Body::default());
    printer.out
}

/// An expanded routine, with the numbers that its tuples and blocks really have.
pub fn body_text(module: &Module, body: &Body) -> String {
    let mut printer = Printer { module, out: String::new() };
    printer.heading(body.symbol, true);
    routine::print_expanded(&mut printer, body);
    printer.out
}

struct Printer<'a> {
    module: &'a Module,
    out: String,
}

struct Quoted<'a>(&'a [u8]);

fn quoted(text: &str) -> Quoted<'_> {
    Quoted(text.as_bytes())
}

impl Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        use fmt::Write;
        formatter.write_char('"')?;
        for &byte in self.0 {
            match byte {
                b'\n' => formatter.write_str("\\n")?,
                b'"' | b'\\' => write!(formatter, "\\{}", char::from(byte))?,
                b' '..=b'~' => formatter.write_char(byte.into())?,
                _ => write!(formatter, "\\{byte:02x}")?,
            }
        }
        formatter.write_char('"')
    }
}

impl Printer<'_> {
    fn tables(&mut self) {
        let (module, target) = (self.module, self.module.target());
        if *target != TargetFacts::generic() {
            let sign = if target.char_is_signed { "signed" } else { "unsigned" };
            let passing = word_for(VA_LISTS, target.va_list_passing).unwrap_or_default();
            put!(self.out, "target {} long_double {} char {sign}", quoted(&target.triple), target.long_double);
            put!(self.out, " va_list {} {passing}\n", target.va_list_size);
        }
        for (file, path) in module.files.iter() {
            put!(self.out, "{file:?} = {}\n", quoted(path));
        }
        for (layout, data) in module.layouts.iter() {
            put!(self.out, "{layout:?} = size {}", data.size);
            self.alignment(data.size, data.alignment);
            self.list(" {", &data.fields, "}\n", |this, field| {
                let mark = if data.inner >> (field.offset & 63) & 1 == 0 { "" } else { "inner " };
                put!(this.out, "{}: {mark}{}", field.offset, field.ty)
            });
        }
        let answers = &module.answers.by_tag;
        for (number, answer) in answers.iter().skip(1).enumerate().filter(|(_, answer)| **answer != answers[0]) {
            put!(self.out, "tag{number} = {}", quoted(&answer.name));
            let oracle = answer.reads.oracle().max(answer.writes.oracle());
            if oracle != 0 {
                put!(self.out, " oracle {oracle}");
            }
            self.classes("reads", &answer.reads);
            self.classes("writes", &answer.writes);
            self.out.push('\n');
        }
    }

    fn classes(&mut self, word: &str, classes: &Classes) {
        if classes.is_everything() {
            put!(self.out, " {word} all");
        } else if !classes.is_empty() {
            put!(self.out, " {word}");
            self.list(" {", classes.members(), "}", |this, class| put!(this.out, "{class}"));
        }
    }

    fn list<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        close: &str,
        mut each: impl FnMut(&mut Self, T),
    ) {
        self.out.push_str(open);
        for (index, item) in items.into_iter().enumerate() {
            self.out.push_str(if index == 0 { "" } else { ", " });
            each(self, item);
        }
        self.out.push_str(close);
    }

    fn word(&mut self, word: Option<&str>) {
        if let Some(word) = word {
            put!(self.out, " {word}");
        }
    }

    fn alignment(&mut self, size: u64, alignment: u32) {
        if alignment != default_alignment(size) {
            put!(self.out, " align {alignment}");
        }
    }

    fn displacement(&mut self, offset: i64) {
        if offset != 0 {
            put!(self.out, "{offset:+}");
        }
    }

    fn symbol_name(&mut self, symbol: Symbol) {
        let name = self.module.name(symbol);
        if name.bytes().all(is_name_byte) { put!(self.out, "@{name}") } else { put!(self.out, "@{}", quoted(name)) }
    }

    fn symbol(&mut self, symbol: Symbol, body: &mut Body) {
        let entry = &self.module.symbols[symbol];
        self.heading(symbol, entry.routine().is_some());
        match &entry.definition {
            Definition::None => {}
            Definition::Routine(routine) => {
                body.expand_all(symbol, routine);
                return routine::print_compact(self, routine, body);
            }
            Definition::Data(data) => self.data(data),
            Definition::Alias(target) => {
                self.out.push_str(" = ");
                self.symbol_name(*target);
            }
        }
        self.out.push('\n');
    }

    fn heading(&mut self, symbol: Symbol, names_parameters: bool) {
        let entry = &self.module.symbols[symbol];
        self.out.push_str(if entry.is_routine() { "routine " } else { "data " });
        self.symbol_name(symbol);
        if entry.is_routine() {
            self.signature(self.module.signature_of(symbol), names_parameters);
        }
        let mut attributes = entry.attributes.clone();
        if entry.parent == Symbol::NONE {
            self.word(word_for(LINKAGES, attributes.linkage));
        } else {
            self.out.push_str(" in ");
            self.symbol_name(entry.parent);
        }
        self.word(word_for(VISIBILITIES, attributes.visibility));
        self.word(word_for(ALIASINGS, attributes.aliasing));
        self.word(word_for(INLININGS, attributes.inlining));
        self.word(word_for(PURITIES, attributes.purity));
        switches(&mut attributes).into_iter().for_each(|(is_on, word)| self.word(is_on.then_some(word)));
        if let Some(section) = &attributes.section {
            put!(self.out, " section {}", quoted(section));
        }
        let numbers = [
            ("least_size", Some(attributes.least_size).filter(|&size| size != 0)),
            ("align", Some(attributes.alignment.into()).filter(|&alignment| alignment != 0)),
            ("constructor", attributes.constructor.map(u64::from)),
            ("destructor", attributes.destructor.map(u64::from)),
        ];
        for (word, number) in numbers {
            number.into_iter().for_each(|number| put!(self.out, " {word} {number}"));
        }
        entry.description.iter().for_each(|description| self.description(description));
    }

    fn signature(&mut self, data: &SignatureData, names_slots: bool) {
        let signature = &data.signature;
        let mut items: Vec<Option<usize>> = (0..signature.parameters.len()).map(Some).collect();
        if let Some(named) = signature.named {
            items.insert(named as usize, None);
        }
        self.list("(", items, ")", |this, item| match item {
            Some(index) => {
                this.formal(signature.parameters[index], if names_slots { data.slots_of(index) } else { 0..0 })
            }
            None => this.out.push_str("..."),
        });
        if signature.result != Type::Void.into() {
            self.out.push_str(" -> ");
            self.formal(signature.result, 0..usize::from(names_slots && data.result_in_memory));
        }
    }

    fn formal(&mut self, formal: Formal, slots: std::ops::Range<usize>) {
        for slot in slots.clone() {
            put!(self.out, "%p{slot}{} ", if slot + 1 == slots.end { ":" } else { "" });
        }
        self.out.push_str(if formal.signed { "signed " } else { "" });
        self.out.push_str(if formal.no_alias { "no_alias " } else { "" });
        match formal.passed {
            Passed::Scalar(ty) => put!(self.out, "{ty}"),
            Passed::Aggregate(layout) => put!(self.out, "{layout:?}"),
        }
    }

    fn data(&mut self, data: &Data) {
        put!(self.out, " = size {}", data.size);
        self.alignment(data.size, data.alignment);
        if !data.bytes.is_empty() {
            put!(self.out, " {}", Quoted(&data.bytes));
        }
        if !data.addresses.is_empty() {
            self.list(" {", &data.addresses, "}", |this, address| {
                put!(this.out, "{}: ", address.offset);
                this.symbol_name(address.symbol);
                this.displacement(address.addend);
            });
        }
    }
}
