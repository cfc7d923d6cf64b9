//! Package `Standard` (RM A.1), with GNAT's sizes for a 64-bit machine.

use super::scope::{Entity, Scope};
use super::{Checker, ScopeId};
use crate::model::*;
use crate::syntax::Identifier;
use gem_shell::Span;
use std::rc::Rc;

const CONTROL_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB \
    CAN EM SUB ESC FS GS RS US DEL RESERVED_128 RESERVED_129 BPH NBH RESERVED_132 NEL SSA ESA HTS HTJ VTS PLD PLU \
    RI SS2 SS3 DCS PU1 PU2 STS CCH MW SPA EPA SOS RESERVED_153 SCI CSI ST OSC PM APC";
const SIGN_NAMES: &str = "!exclam \"quotation #sharp $dollar %percent &ampersand :colon ;semicolon ?query @at_sign \
    [l_bracket \\back_slash ]r_bracket ^circumflex _underline `grave {l_brace |bar }r_brace ~tilde";

impl Checker<'_, '_> {
    pub(super) fn declare_standard(&mut self) {
        let name = self.predefined_name("Standard");
        self.add(Scope { name: Some(name.name), is_package: true, ..Scope::default() });
        self.open.push(ScopeId::STANDARD);
        self.declare(name, Entity::Package(ScopeId::STANDARD));
        self.program.add(Routine { name: "elaborate".into(), ..Routine::default() });
        self.new_type("an erroneous type".into(), TypeKind::Error);
        self.new_type("no value".into(), TypeKind::Opaque);
        self.new_type("an integer".into(), TypeKind::Signed { bits: 64 });
        self.new_type("a real number".into(), TypeKind::Float { digits: 15 });

        let boolean = self.standard_type("Boolean", enumeration(vec![b"FALSE".into(), b"TRUE".into()]));
        for (position, literal) in ["False", "True"].into_iter().enumerate() {
            let name = self.predefined_name(literal);
            self.declare_literal(name, boolean, position);
        }
        let character = self.standard_type("Character", character_type());
        self.declare_numbers();
        let positive = self.standard_subtype("positive");
        let string =
            ArrayType { indices: vec![positive], component: character, aliased: false, defined_with_bounds: false };
        self.standard_type("String", TypeKind::Array(Rc::new(string)));
        for exception in ["Constraint_Error", "Program_Error", "Storage_Error", "Tasking_Error"] {
            let name = self.predefined_name(exception);
            self.declare_exception(name);
        }
        let (numeric_error, constraint_error) = (self.predefined_name("Numeric_Error"), ExceptionId(0));
        self.declare(numeric_error, Entity::Exception(constraint_error));
        self.declare_ascii();
    }

    fn declare_numbers(&mut self) {
        let sizes = [("", 32), ("Short_Short_", 8), ("Short_", 16), ("Long_", 64), ("Long_Long_", 64)];
        for (prefix, bits) in sizes {
            self.standard_type(&format!("{prefix}Integer"), TypeKind::Signed { bits });
        }
        for (prefix, digits) in [("", 6), ("Short_", 6), ("Long_", 15), ("Long_Long_", 15)] {
            self.standard_type(&format!("{prefix}Float"), TypeKind::Float { digits });
        }
        for (name, low) in [("Natural", 0), ("Positive", 1)] {
            let range = Constraint::Range([low, i32::MAX.into()].map(Bound::Integer));
            let (name, subtype) = (self.predefined_name(name), self.new_subtype(TypeId::INTEGER, range));
            self.declare(name, Entity::Subtype(subtype));
        }
    }

    fn declare_ascii(&mut self) {
        let name = self.predefined_name("ASCII");
        let ascii = self.add(Scope { name: Some(name.name), ..Scope::default() });
        self.declare(name, Entity::Package(ascii));
        self.open.push(ascii);
        let controls = (0..32).chain([127]).zip(CONTROL_NAMES.split(' ').map(String::from));
        let signs = SIGN_NAMES.split(' ').map(|sign| (sign.as_bytes()[0], sign[1..].into()));
        let letters = (b'a'..=b'z').map(|letter| (letter, format!("lc_{}", char::from(letter))));
        for (code, name) in controls.chain(signs).chain(letters) {
            let (name, value) = (self.predefined_name(&name), self.integer(code.into(), TypeId::CHARACTER, Span::NONE));
            self.declare_number(name, value);
        }
        self.open.pop();
    }

    fn predefined_name(&mut self, spelling: &str) -> Identifier {
        Identifier { name: self.names.intern(&spelling.to_ascii_lowercase()), span: Span::NONE }
    }

    fn standard_type(&mut self, spelling: &str, kind: TypeKind) -> SubtypeId {
        let (name, of) = (self.predefined_name(spelling), self.new_type(spelling.into(), kind));
        self.declare(name, Entity::Subtype(self.base(of)));
        self.base(of)
    }

    fn subtype_in(&mut self, scope: Option<ScopeId>, name: &str) -> SubtypeId {
        let name = self.names.intern(name);
        match scope.and_then(|scope| self.visible_in(scope, name).next()) {
            Some(Entity::Subtype(subtype)) => subtype,
            _ => self.base(TypeId::ERROR),
        }
    }

    pub(super) fn standard_subtype(&mut self, name: &str) -> SubtypeId {
        self.subtype_in(Some(ScopeId::STANDARD), name)
    }

    /// A subtype that `System.Runtime` declares.
    pub(super) fn runtime_subtype(&mut self, name: &str) -> SubtypeId {
        self.subtype_in(self.runtime_scope, name)
    }
}

/// An enumeration type whose values have these images.
pub(super) fn enumeration(images: Vec<Vec<u8>>) -> TypeKind {
    let width = images.iter().map(Vec::len).max().unwrap_or(1);
    let character = |(image, position): (&Vec<u8>, u32)| (image[0] == b'\'').then(|| (image[1], position));
    let characters = images.iter().zip(0..).filter_map(character).collect();
    let mut table = vec![b' '; images.len() * width];
    table.chunks_mut(width).zip(&images).for_each(|(row, image)| row[..image.len()].copy_from_slice(image));
    TypeKind::Enumeration(Rc::new(Enumeration { images: table.into(), width, characters }))
}

fn character_type() -> TypeKind {
    let mut controls = CONTROL_NAMES.split(' ');
    let image = |code| match code {
        0..32 | 127..160 => controls.next().unwrap_or_default().into(),
        _ => vec![b'\'', code, b'\''],
    };
    enumeration((0..=255).map(image).collect())
}
