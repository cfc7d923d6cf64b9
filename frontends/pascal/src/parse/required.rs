//! The names that every program has, and the calls of those that do not work on files.

use gem_shell::Span;

use super::Parser;
use super::operators::to_real;
use super::scope::Meaning;
use super::statements::EMPTY;
use crate::token::Token;
use crate::tree::{Expression, ExpressionKind, StatementKind, Transfer, Unary};
use crate::types::TypeId;

#[derive(Clone, Copy)]
pub enum Required {
    Function(Unary),
    Chr,
    /// `eof` or `eoln`.
    FileTest(&'static str),
    /// A procedure whose one parameter is a file.
    FileProcedure(&'static str),
    Read {
        line: bool,
    },
    Write {
        line: bool,
    },
    New,
    Dispose,
    Transfer {
        packs: bool,
    },
}

const ROUTINES: &[(&str, Required)] = &[
    ("abs", Required::Function(Unary::Abs)),
    ("sqr", Required::Function(Unary::Square)),
    ("sqrt", Required::Function(Unary::SquareRoot)),
    ("ln", Required::Function(Unary::Logarithm)),
    ("sin", Required::Function(Unary::Mathematical("sin"))),
    ("cos", Required::Function(Unary::Mathematical("cos"))),
    ("exp", Required::Function(Unary::Mathematical("exp"))),
    ("arctan", Required::Function(Unary::Mathematical("atan"))),
    ("trunc", Required::Function(Unary::Truncate)),
    ("round", Required::Function(Unary::Round)),
    ("odd", Required::Function(Unary::Odd)),
    ("ord", Required::Function(Unary::Ordinal)),
    ("succ", Required::Function(Unary::Successor)),
    ("pred", Required::Function(Unary::Predecessor)),
    ("chr", Required::Chr),
    ("eof", Required::FileTest("eof")),
    ("eoln", Required::FileTest("eoln")),
    ("reset", Required::FileProcedure("reset")),
    ("rewrite", Required::FileProcedure("rewrite")),
    ("get", Required::FileProcedure("get")),
    ("put", Required::FileProcedure("put")),
    ("page", Required::FileProcedure("page")),
    ("read", Required::Read { line: false }),
    ("readln", Required::Read { line: true }),
    ("write", Required::Write { line: false }),
    ("writeln", Required::Write { line: true }),
    ("new", Required::New),
    ("dispose", Required::Dispose),
    ("pack", Required::Transfer { packs: true }),
    ("unpack", Required::Transfer { packs: false }),
];
const TYPES: &[(&str, TypeId)] = &[
    ("integer", TypeId::INTEGER),
    ("real", TypeId::REAL),
    ("boolean", TypeId::BOOLEAN),
    ("char", TypeId::CHAR),
    ("text", TypeId::TEXT),
];
const CONSTANTS: &[(&str, i32, TypeId)] =
    &[("false", 0, TypeId::BOOLEAN), ("true", 1, TypeId::BOOLEAN), ("maxint", i32::MAX, TypeId::INTEGER)];

impl Parser<'_, '_> {
    pub(super) fn declare_required_names(&mut self) {
        let routines = ROUTINES.iter().map(|&(name, routine)| (name, Meaning::Required(routine)));
        let types = TYPES.iter().map(|&(name, ty)| (name, Meaning::Type(ty)));
        let constants = CONSTANTS.iter().map(|&(name, value, ty)| {
            (name, Meaning::Constant(Expression::new(ExpressionKind::Ordinal(value), ty, Span::NONE)))
        });
        let all = routines.chain(types).chain(constants);
        self.scope().names.extend(all.map(|(name, meaning)| (name, (meaning, Span::NONE))));
    }

    pub(super) fn required_function(&mut self, function: Required, name: Span) -> Expression {
        match function {
            Required::FileTest(operation) => self.file_call(operation, name, TypeId::BOOLEAN),
            Required::Function(operator) => match self.exact_arguments(name) {
                Some([operand]) => self.apply_function(operator, self.name(name), operand),
                None => Expression::error(name),
            },
            Required::Chr => {
                let Some([code]) = self.exact_arguments(name) else { return Expression::error(name) };
                self.require_host(code, TypeId::INTEGER, "`chr` needs an integer")
                    .wrap(TypeId::CHAR, ExpressionKind::Convert)
            }
            _ => {
                self.skip_arguments();
                self.wrong_kind_of_call(name, true)
            }
        }
    }

    fn apply_function(&mut self, operator: Unary, name: &str, operand: Expression) -> Expression {
        let host = self.program.types.host(operand.ty);
        let (operand, ty) = match operator {
            Unary::Ordinal | Unary::Successor | Unary::Predecessor => {
                let ty = self.require_ordinal(host, operand.span, &format!("the parameter of `{name}`"));
                (operand, if operator == Unary::Ordinal { TypeId::INTEGER } else { ty })
            }
            Unary::Odd => (self.require_host(operand, TypeId::INTEGER, "`odd` needs an integer"), TypeId::BOOLEAN),
            _ => {
                let number = self.require_number(operand, &format!("`{name}` needs a number"));
                match operator {
                    _ if number.ty == TypeId::ERROR => return number,
                    Unary::Abs | Unary::Square => (number, host),
                    Unary::Truncate | Unary::Round => {
                        if host != TypeId::REAL {
                            self.extension(number.span, &format!("`{name}` of an integer"));
                        }
                        (to_real(number), TypeId::INTEGER)
                    }
                    _ => (to_real(number), TypeId::REAL),
                }
            }
        };
        operand.apply(operator, ty)
    }

    fn exact_arguments<const COUNT: usize>(&mut self, name: Span) -> Option<[Expression; COUNT]> {
        let arguments = self.arguments(Self::expression).try_into().ok();
        if arguments.is_none() {
            let plural = if COUNT == 1 { "" } else { "s" };
            self.error(name, format!("`{}` takes {COUNT} parameter{plural}", self.name(name)));
        }
        arguments
    }

    pub(super) fn required_procedure(&mut self, procedure: Required, name: Span) -> StatementKind {
        match procedure {
            Required::FileProcedure(operation) => {
                StatementKind::Evaluate(self.file_call(operation, name, TypeId::VOID))
            }
            Required::Read { line } => self.read_statement(name, line),
            Required::Write { line } => self.write_statement(name, line),
            Required::New => {
                let pointer = self.pointer_and_variants(name);
                StatementKind::New(self.require_variable(pointer, "`new`"))
            }
            Required::Dispose => StatementKind::Dispose(self.pointer_and_variants(name)),
            Required::Transfer { packs } => self.transfer(name, packs).map_or(EMPTY, StatementKind::Transfer),
            Required::Function(_) | Required::Chr | Required::FileTest(_) => {
                self.skip_arguments();
                StatementKind::Evaluate(self.wrong_kind_of_call(name, false))
            }
        }
    }

    /// "(" expression { "," constant } ")"
    ///
    /// The constants are only checked: a record always gets room for its largest variants.
    fn pointer_and_variants(&mut self, name: Span) -> Expression {
        self.expect(Token::LeftParenthesis);
        let pointer = self.expression();
        let target = self.program.types.pointer_target(pointer.ty).unwrap_or_else(|| {
            self.wrong_type(pointer.span, pointer.ty, &format!("`{}` needs a pointer", self.name(name)));
            TypeId::ERROR
        });
        let mut variant = None;
        while self.accept(Token::Comma) {
            let constant = self.constant();
            let types = &self.program.types;
            let mut parts = types.record(target).into_iter().flat_map(|record| record.variant_parts.iter().enumerate());
            let chosen = parts.find(|(_, part)| part.within == variant).and_then(|(part, data)| {
                let value = constant.ordinal().filter(|_| types.are_compatible(constant.ty, data.tag_type))?;
                let number = data.variants.iter().position(|labels| labels.iter().any(|label| label.contains(value)));
                // A value that the part leaves out selects a variant without fields.
                let empty = types.bounds(data.tag_type).contains(value).then_some(data.variants.len());
                Some(crate::types::Variant { part, number: number.or(empty)? })
            });
            if chosen.is_none() && target != TypeId::ERROR && constant.ty != TypeId::ERROR {
                self.error(constant.span, format!("this constant selects no variant of {}", self.show(target)));
            }
            variant = chosen;
        }
        self.expect(Token::RightParenthesis);
        pointer
    }

    /// "pack" "(" unpacked "," start "," packed ")" | "unpack" "(" packed "," unpacked "," start ")"
    fn transfer(&mut self, name: Span, packs: bool) -> Option<Box<Transfer>> {
        let mut arguments = self.exact_arguments(name)?;
        arguments.rotate_left(usize::from(!packs));
        let [unpacked, start, packed] = arguments;
        let user = format!("`{}`", self.name(name));
        let (unpacked, packed) = (self.require_variable(unpacked, &user), self.require_variable(packed, &user));
        let shapes = [(&unpacked, false, "an array that is not packed"), (&packed, true, "a packed array")].map(
            |(array, is_packed, wanted)| {
                let types = &self.program.types;
                let shape = types.array(array.ty).filter(|_| types.is_packed(array.ty) == is_packed);
                if shape.is_none() {
                    self.wrong_type(array.span, array.ty, &format!("{user} needs {wanted} here"));
                }
                shape
            },
        );
        let ((index_type, element), (_, packed_element)) = (shapes[0]?, shapes[1]?);
        self.check_index(&start, index_type);
        let types = &self.program.types;
        let is_alike = types.is_ordinal(element)
            && types.are_compatible(element, packed_element)
            && types.bounds(element) == types.bounds(packed_element);
        if element != packed_element && !is_alike || types[element].extent.holds_file {
            self.error(name, format!("the arrays of {user} must have elements of one type, which holds no file"));
        } else if element != packed_element {
            self.extension(name, "arrays whose element types are declared apart here");
        }
        Some(Box::new(Transfer { unpacked, start, packed, packs }))
    }
}
