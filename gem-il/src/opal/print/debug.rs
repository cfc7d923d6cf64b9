//! Prints debug information as Opal. A handle that is absent is written `none`.

use super::{Printer, quoted};
use crate::debug::{Description, Scope};
use crate::opal::{ENCODINGS, word_for};
use crate::{DebugType, File, Location, Member, TypeShape};

fn optional(ty: Option<DebugType>) -> DebugType {
    ty.unwrap_or(DebugType::NONE)
}

impl Printer<'_> {
    pub(super) fn debug_info(&mut self) {
        let debug = &self.module.debug;
        for (number, unit) in debug.units.iter().enumerate() {
            put!(self.out, "unit{number} = {:?} language {}\n", unit.file, unit.language);
        }
        for (ty, shape) in debug.types.iter() {
            put!(self.out, "{ty:?} = ");
            self.shape(shape);
            self.out.push('\n');
        }
        for (scope, data) in debug.scopes.iter() {
            put!(self.out, "{scope:?} = ");
            self.symbol_name(data.routine);
            if data.parent != Scope::NONE {
                put!(self.out, " in {:?}", data.parent);
            }
            self.out.push('\n');
        }
        for (variable, data) in debug.variables.iter() {
            put!(self.out, "{variable:?} = {} {:?} ", quoted(&data.name), optional(data.ty));
            self.location(data.location);
            put!(self.out, " in {:?}{}", data.scope, if data.is_parameter { " parameter" } else { "" });
            if !data.members.is_empty() {
                self.list(" {", &data.members, "}", |this, (member, offset)| put!(this.out, "{member:?} {offset}"));
            }
            self.out.push('\n');
        }
    }

    pub(super) fn description(&mut self, description: &Description) {
        put!(self.out, " source {} {:?} ", quoted(&description.name), optional(description.ty));
        self.location(description.location);
        if description.unit != 0 {
            put!(self.out, " unit{}", description.unit);
        }
    }

    pub(super) fn location(&mut self, Location { file, line, column }: Location) {
        if file == File::NONE && line == 0 && column == 0 {
            self.out.push('?');
        } else {
            put!(self.out, "{file:?}:{line}:{column}");
        }
    }

    fn shape(&mut self, shape: &TypeShape) {
        use TypeShape::*;
        match shape {
            Basic { name, size, encoding } => {
                put!(self.out, "basic {} {size}", quoted(name));
                self.word(word_for(ENCODINGS, *encoding));
            }
            Pointer { target } => put!(self.out, "pointer {:?}", optional(*target)),
            Reference { target } => put!(self.out, "reference {target:?}"),
            Array { element, low, high: Some(high) } => put!(self.out, "array {element:?} {low}..{high}"),
            Array { element, low, high: None } => put!(self.out, "array {element:?} {low}..?"),
            Record { name, size, members } => self.members("record", name, *size, members),
            Union { name, size, members } => self.members("union", name, *size, members),
            Enumeration { name, size, values } => {
                put!(self.out, "enumeration {} {size}", quoted(name));
                self.list(" {", values, "}", |this, (name, value)| put!(this.out, "{} {value}", quoted(name)));
            }
            Subrange { name, base, low, high } => put!(self.out, "subrange {} {base:?} {low}..{high}", quoted(name)),
            Set { element, size } => put!(self.out, "set {element:?} {size}"),
            Alias { name, target } => put!(self.out, "alias {} {:?}", quoted(name), optional(*target)),
            Constant { target } => put!(self.out, "constant {:?}", optional(*target)),
            Routine { parameters, result } => {
                self.list("subprogram (", parameters, ")", |this, ty| put!(this.out, "{ty:?}"));
                put!(self.out, " {:?}", optional(*result));
            }
            Incomplete { name } => put!(self.out, "incomplete {}", quoted(name)),
        }
    }

    fn members(&mut self, word: &str, name: &str, size: u64, members: &[Member]) {
        put!(self.out, "{word} {} {size}", quoted(name));
        self.list(" {", members, "}", |this, member| {
            put!(this.out, "{} {:?} {}", quoted(&member.name), member.ty, member.bit_offset);
            member.bit_width.into_iter().for_each(|width| put!(this.out, " width {width}"));
        });
    }
}
