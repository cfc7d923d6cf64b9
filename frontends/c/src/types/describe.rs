//! Types as messages spell them.

use super::{ATOMIC, CONST, Length, RESTRICT, Type, TypeKind, Types, VOLATILE};
use crate::names::{Name, Names};

/// Derivations that are spelled out before the rest becomes "...".
const DETAIL: u32 = 6;

impl Types {
    pub(crate) fn describe(&self, ty: Type, names: &Names) -> String {
        self.declare(ty, String::new(), names, DETAIL)
    }

    /// Spells `ty` around the declarator `inner`.
    fn declare(&self, ty: Type, inner: String, names: &Names, detail: u32) -> String {
        let words = [(CONST, "const "), (VOLATILE, "volatile "), (RESTRICT, "restrict "), (ATOMIC, "_Atomic ")];
        let qualifiers: String = words.iter().filter(|(bit, _)| ty.is(*bit)).map(|(_, word)| *word).collect();
        let tagged = |keyword: &str, name: Name| {
            format!("{keyword} {}", if name.is_empty() { "<anonymous>".into() } else { names.text(name) })
        };
        let grouped = if inner.starts_with('*') { format!("({})", inner.trim_end()) } else { inner.clone() };
        let base = match self.kind(ty) {
            TypeKind::Pointer(_) | TypeKind::Array(..) | TypeKind::Function(_) if detail == 0 => "...".to_owned(),
            TypeKind::Void => "void".to_owned(),
            TypeKind::Integer(kind) => kind.spelling().to_owned(),
            TypeKind::Bits(kind, width) => format!("{}:{width}", kind.spelling()),
            TypeKind::Float(kind) => kind.spelling().to_owned(),
            TypeKind::Enumeration(id) => tagged("enum", self.enumerations[id].name),
            TypeKind::Record(id) => {
                tagged(if self.records[id].is_union { "union" } else { "struct" }, self.records[id].name)
            }
            TypeKind::Pointer(target) => {
                return self.declare(target, format!("*{qualifiers}{inner}"), names, detail - 1);
            }
            TypeKind::Array(element, length) => {
                let length = match length {
                    Length::Known(length) => length.to_string(),
                    Length::Unknown => String::new(),
                    Length::Variable(_) => "*".to_owned(),
                };
                return self.declare(element.with(ty.qualifiers()), format!("{grouped}[{length}]"), names, detail - 1);
            }
            TypeKind::Function(id) => {
                let signature = self.signatures[id];
                let spell = |&parameter: &Type| self.declare(parameter, String::new(), names, detail / 2);
                let mut list: Vec<_> = self.parameters[signature.parameters].iter().take(16).map(spell).collect();
                list.extend(signature.is_variadic.then(|| "...".to_owned()));
                list.extend((list.is_empty() && signature.has_prototype).then(|| "void".to_owned()));
                return self.declare(signature.result, format!("{grouped}({})", list.join(", ")), names, detail - 1);
            }
        };
        format!("{qualifiers}{base} {inner}").trim_end().to_owned()
    }
}
