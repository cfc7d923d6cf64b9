//! Reads one tuple. Its literals are converted last, since the rest of the line may decide their types.

use rustc_hash::FxHashMap;

use super::literal;
use super::routine::{BodyParser, Use};
use crate::handle::Handle;
use crate::opal::lexer::{Kind, Parsed, Token};
use crate::opal::{DEFAULT_ORDERING, NumberSyntax, ORDERINGS, implied_operand, implied_result, number_syntax};
use crate::operator::{OPERATORS, Payload, attribute};
use crate::routine::{Case, LocalId};
use crate::signature::SignatureId;
use crate::sort::Arrange;
use crate::tuple::TupleData;
use crate::{Flags, Operator, Tag, Tuple, Type};

#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Known(Tuple),
    /// A name that is defined further down.
    Later(Token<'a>),
    /// A literal or `undefined` that starts at this token.
    Literal {
        start: usize,
        ty: Option<Type>,
    },
}

/// A tuple whose operands are not settled yet.
struct Draft<'a> {
    data: TupleData,
    operands: Vec<Operand<'a>>,
    phi_labels: Vec<Token<'a>>,
    offset: usize,
}

impl<'a> BodyParser<'_, 'a> {
    /// tuple = [ value "=" ] operator [ "." type ] { flag } operands [ tag ] [ successors ] [ "at" position ]
    ///       | value "=" operand
    pub(super) fn tuple(&mut self) -> Parsed {
        let offset = self.cursor().peek().offset;
        let name = self.cursor().accept_kind(Kind::Value);
        if name.is_some() {
            self.cursor().expect("=")?;
        }
        let tuple = match self.operator()? {
            Some((operator, ty)) => {
                // An entry block without a label must start before its edges are read.
                self.current_block();
                let data = TupleData::new(operator, Type::Void, &[]);
                let mut draft = Draft { data, operands: Vec::new(), phi_labels: Vec::new(), offset };
                self.fill(&mut draft)?;
                self.finish(draft, ty)?
            }
            None => match self.operand()? {
                Operand::Later(later) => return self.cursor().fail_at(later.offset, "this must be defined above"),
                operand => self.settle(operand, None, Use::Binding(0))?,
            },
        };
        name.map_or(Ok(()), |name| self.name(name, tuple))
    }

    /// The operator with the type that it states; `None` if an operand comes instead.
    fn operator(&mut self) -> Parsed<Option<(Operator, Option<Type>)>> {
        let cursor = self.cursor();
        let word = cursor.peek();
        if word.kind != Kind::Word
            || ["true", "false", "null", "undefined", "inf", "nan", "outer", "link"].contains(&word.text)
        {
            return Ok(None);
        }
        let (name, suffix) = word.text.split_once('.').map_or((word.text, None), |(name, ty)| (name, Some(ty)));
        let is_written = |operator: &Operator| !operator.has(attribute::FLOATING | attribute::TRANSIENT);
        let Some(operator) = OPERATORS.into_iter().find(|operator| operator.name() == name).filter(is_written) else {
            return cursor.expected("an operator");
        };
        let ty = Type::ALL.into_iter().find(|ty| Some(ty.name()) == suffix);
        if suffix.is_some() && ty.is_none() {
            return cursor.expected("an operator and a type");
        }
        cursor.advance();
        Ok(Some((operator, ty)))
    }

    /// Reads everything after the operator.
    fn fill(&mut self, draft: &mut Draft<'a>) -> Parsed {
        let operator = draft.data.operator;
        while let Some(flag) = (!matches!(operator, Operator::Phi | Operator::Jump))
            .then(|| self.cursor().accept_word(&Flags::NAMES))
            .flatten()
        {
            draft.data.flags = draft.data.flags | flag;
        }
        match operator {
            Operator::Call => self.call(draft)?,
            Operator::Phi | Operator::Return => self.operand_list(draft)?,
            _ => self.plain_operands(draft)?,
        }
        if matches!(operator.facts().payload, Payload::TagAndNumber | Payload::TagAndSignature) {
            draft.data.reference = self.cursor().accept_handle("tag").map_or(Tag::NONE, Tag::new).0;
        }
        self.successors(&mut draft.data)?;
        draft.data.position = self.position()?;
        Ok(())
    }

    fn plain_operands(&mut self, draft: &mut Draft<'a>) -> Parsed {
        let (operator, data) = (draft.data.operator, &mut draft.data);
        let syntax = number_syntax(operator);
        for index in 0..operator.arity() {
            self.comma_unless(index == 0)?;
            draft.operands.push(self.operand()?);
            if index == 0 && syntax == NumberSyntax::Offset {
                data.immediate = self.cursor().displacement()?;
            }
        }
        if operator == Operator::Check {
            self.comma_unless(false)?;
            data.reference = self.outer.symbol()?.0;
        } else if operator == Operator::VaArgAggregate {
            self.comma_unless(false)?;
            data.reference = self.cursor().expect_handle("layout")?;
        }
        match syntax {
            NumberSyntax::Alignment => data.immediate = self.cursor().number_after("align")?.unwrap_or(1),
            NumberSyntax::Ordering => data.immediate = self.cursor().accept_word(ORDERINGS).unwrap_or(DEFAULT_ORDERING),
            NumberSyntax::Plain if operator == Operator::Check && self.cursor().peek().text != "," => {}
            NumberSyntax::Plain => {
                self.comma_unless(operator.arity() == 0)?;
                data.immediate = literal::bits(self.cursor(), Type::I64)? as i64;
            }
            NumberSyntax::None | NumberSyntax::Offset => {}
        }
        Ok(())
    }

    fn comma_unless(&mut self, is_first: bool) -> Parsed {
        if is_first { Ok(()) } else { self.cursor().expect(",") }
    }

    /// operand-list = { [ label ":" ] operand }, with labels in a phi
    fn operand_list(&mut self, draft: &mut Draft<'a>) -> Parsed {
        while !self.cursor().at_statement_end() && self.cursor().peek().text != "at" {
            self.comma_unless(draft.operands.is_empty())?;
            if draft.data.operator == Operator::Phi {
                draft.phi_labels.push(self.label()?);
                self.cursor().expect(":")?;
            }
            draft.operands.push(self.operand()?);
        }
        Ok(())
    }

    /// call = operand "(" { operand } ")" [ "as" signature ]
    fn call(&mut self, draft: &mut Draft<'a>) -> Parsed {
        draft.operands.push(self.operand()?);
        self.cursor().expect("(")?;
        while self.cursor().has_item(")", draft.operands.len() == 1)? {
            draft.operands.push(self.operand()?);
        }
        let signature =
            if self.cursor().accept("as") { self.outer.signature()?.0 } else { self.implied_signature(draft)? };
        draft.data.immediate = signature.0.into();
        Ok(())
    }

    /// The callee's own signature, with the types of any further arguments if it is variadic.
    fn implied_signature(&mut self, draft: &Draft<'a>) -> Parsed<SignatureId> {
        let module = &self.outer.module;
        let callee = match draft.operands[0] {
            Operand::Known(callee) => {
                Some(&self.routine.tuples[callee]).filter(|data| data.operator == Operator::GlobalAddress)
            }
            _ => None,
        };
        let implied = callee.and_then(|callee| {
            let declared = module.signatures.get(module.symbols[callee.symbol()].signature)?;
            let mut further = draft.operands.iter().skip(1 + declared.argument_slots.len());
            let signature = declared.signature.clone();
            if signature.named.is_none() {
                return Some(signature);
            }
            let storable = |&operand| self.type_of(operand).filter(|ty| !matches!(ty, Type::Void | Type::Bool));
            further.try_fold(signature, |signature, operand| Some(signature.with(storable(operand)?)))
        });
        match implied {
            Some(signature) => Ok(self.outer.module.intern_signature(&signature)),
            None => {
                self.cursor().fail_at(draft.offset, "this call needs `as` and a signature, or types on its literals")
            }
        }
    }

    fn label(&mut self) -> Parsed<Token<'a>> {
        let cursor = self.cursor();
        cursor.accept_kind(Kind::Number).map_or_else(|| cursor.expect_kind(Kind::Word, "a label"), Ok)
    }

    fn edge_after(&mut self, word: &str) -> Parsed {
        if !word.is_empty() {
            self.cursor().expect(word)?;
        }
        self.label().map(|label| self.edges.push(label))
    }

    /// successors = label | "," label "," label [ "chance" number ] | cases | [ "then" label ] "handler" label
    fn successors(&mut self, data: &mut TupleData) -> Parsed {
        match data.operator {
            Operator::Jump => self.edge_after(""),
            Operator::Branch => {
                self.edge_after(",")?;
                self.edge_after(",")?;
                self.cursor().number_after("chance").map(|chance| data.immediate = chance.unwrap_or(0))
            }
            Operator::Switch => self.cases().map(|cases| data.reference = self.routine.tables.switches.push(cases).0),
            operator if operator.has(attribute::RAISES) && matches!(self.cursor().peek().text, "then" | "handler") => {
                data.flags = data.flags | Flags::HANDLED;
                if operator != Operator::Raise {
                    self.edge_after("then")?;
                }
                self.edge_after("handler")
            }
            _ => Ok(()),
        }
    }

    /// cases = "," label { "," [ number [ ".." number ] ":" ] label }
    fn cases(&mut self) -> Parsed<Vec<Case>> {
        let (mut cases, mut successors) = (Vec::new(), FxHashMap::default());
        while successors.is_empty() || self.cursor().peek().text == "," {
            let cursor = self.cursor();
            cursor.expect(",")?;
            cursor.skip_breaks();
            let mut range = None;
            if !successors.is_empty() && matches!(cursor.ahead(1).text, ":" | "..") {
                let low = cursor.number()?;
                range = Some((low, cursor.number_after("..")?.unwrap_or(low)));
                cursor.expect(":")?;
            }
            let (label, next) = (self.label()?, successors.len() as u32);
            let successor = *successors.entry(label.text).or_insert_with(|| {
                self.edges.push(label);
                next
            });
            cases.extend(range.map(|(low, high)| Case { low, high, successor }));
        }
        cases.arrange_by_key(|case| case.low);
        Ok(cases)
    }

    /// operand = value | local-name | symbol | "outer" "(" symbol "," local-name ")" | "link" "(" symbol ")"
    ///         | ( literal | "undefined" ) [ ":" type ]
    pub(super) fn operand(&mut self) -> Parsed<Operand<'a>> {
        let (token, start) = (self.cursor().peek(), self.cursor().at);
        let address = |operator, reference| TupleData::new(operator, Type::Ptr, &[]).with_reference(reference);
        let data = match (token.kind, token.text) {
            (Kind::Value, name) => {
                self.cursor().advance();
                return Ok(self.values.get(name).map_or(Operand::Later(token), |&tuple| Operand::Known(tuple)));
            }
            (Kind::Symbol, _) => address(Operator::GlobalAddress, self.outer.symbol()?.0),
            (Kind::Local, _) => address(Operator::LocalAddress, self.local_of(self.symbol)?.0),
            (_, "link" | "outer") => {
                self.cursor().advance();
                self.cursor().expect("(")?;
                let routine = self.outer.symbol()?;
                let mut data = address(Operator::Link, routine.0);
                if token.text == "outer" {
                    self.cursor().expect(",")?;
                    data = address(Operator::OuterAddress, routine.0).with_immediate(self.local_of(routine)?.0.into());
                }
                self.cursor().expect(")").map(|()| data)?
            }
            _ => {
                let Some(ty) = literal::skip(self.cursor())? else { return self.cursor().expected("an operand") };
                return Ok(Operand::Literal { start, ty });
            }
        };
        Ok(Operand::Known(self.push(data, token.offset)))
    }

    /// A local of `routine`. One of a routine that is not read yet can be named by its number.
    fn local_of(&mut self, routine: crate::Symbol) -> Parsed<LocalId> {
        let name = self.cursor().expect_kind(Kind::Local, "a local")?;
        let by_number = || name.text[1..].parse().ok().filter(|_| routine != self.symbol).map(LocalId);
        let local = self.outer.locals.get(&(routine, name.text)).copied().or_else(by_number);
        local.map_or_else(|| self.cursor().fail_at(name.offset, format!("`{}` is not declared above", name.text)), Ok)
    }

    fn type_of(&self, operand: Operand<'_>) -> Option<Type> {
        match operand {
            Operand::Known(tuple) => Some(self.routine.tuples[tuple].ty),
            Operand::Later(_) => None,
            Operand::Literal { ty, .. } => ty,
        }
    }

    /// The tuple for an operand, or a stand-in that `place` holds until the name is defined.
    pub(super) fn settle(&mut self, operand: Operand<'a>, implied: Option<Type>, place: Use) -> Parsed<Tuple> {
        match operand {
            Operand::Known(tuple) => Ok(tuple),
            Operand::Later(name) => {
                self.forward_uses.push((name, place));
                Ok(Tuple(0))
            }
            Operand::Literal { start, ty } => {
                let cursor = self.cursor();
                let resume = std::mem::replace(&mut cursor.at, start);
                let offset = cursor.peek().offset;
                let Some(ty) = ty.or(implied) else {
                    return cursor.fail_at(offset, "this needs a type, as in `1:i32`");
                };
                let data = match cursor.accept("undefined") {
                    true => TupleData::new(Operator::Undefined, ty, &[]),
                    false => TupleData::literal(ty, literal::bits(cursor, ty)?),
                };
                cursor.at = resume;
                Ok(self.push(data, offset))
            }
        }
    }

    fn result_type(&self, draft: &Draft<'a>, known: &[Option<Type>]) -> Option<Type> {
        let signatures = &self.outer.module.signatures;
        match (draft.data.operator, draft.operands.first()) {
            (Operator::Call, _) => Some(signatures[draft.data.signature()].call_type()),
            (Operator::Result, Some(&Operand::Known(call))) => {
                let signature = signatures.get(self.routine.tuples[call].signature())?;
                signature.result_slots.get(draft.data.immediate as usize).copied()
            }
            (operator, _) => implied_result(operator, known),
        }
    }

    /// Works out the types, converts the literals and adds the tuple.
    fn finish(&mut self, draft: Draft<'a>, stated: Option<Type>) -> Parsed<Tuple> {
        let (mut data, operator) = (draft.data, draft.data.operator);
        let known: Vec<_> = draft.operands.iter().map(|&operand| self.type_of(operand)).collect();
        let Some(ty) = stated.or_else(|| self.result_type(&draft, &known)) else {
            return self.cursor().fail_at(draft.offset, format!("this needs a type, as in `{}.i32`", operator.name()));
        };
        let (block, first_use) = (self.current_block(), self.forward_uses.len());
        let mut operands = Vec::with_capacity(known.len());
        for (index, &operand) in draft.operands.iter().enumerate() {
            let module = &self.outer.module;
            let implied = match operator {
                Operator::Call if index == 0 => Some(Type::Ptr),
                Operator::Call => module.signatures[data.signature()].argument_slots.get(index - 1).copied(),
                Operator::Return => module.signature_of(self.symbol).result_slots.get(index).copied(),
                _ => implied_operand(operator, ty, &known, index),
            };
            operands.push(self.settle(operand, implied, Use::Operand(Tuple::NONE, index))?);
        }
        data.ty = ty;
        if operator.has(attribute::LIST) {
            data.set_list(&mut self.routine.lists, operands);
        } else {
            data.raw[..operands.len()].copy_from_slice(&operands);
        }
        let tuple = Tuple::new(self.routine.tuples.len());
        for (_, place) in &mut self.forward_uses[first_use..] {
            if let Use::Operand(user, _) = place {
                *user = tuple;
            }
        }
        if operator == Operator::Phi {
            self.phis.push((block, tuple, draft.phi_labels));
        }
        Ok(self.push(data, draft.offset))
    }
}
