//! Labels, and the rules on where a `goto` may go.

use gem_shell::{Diagnostic, Span};

use super::Parser;
use crate::limits;
use crate::token::Token;
use crate::tree::{Label, LabelId};

#[derive(Default)]
pub struct LabelUses {
    declaration: Span,
    placement: Option<Span>,
    /// The text from which a `goto` can reach the label.
    pub region: Span,
    gotos: Vec<Span>,
}

impl Parser<'_, '_> {
    /// label-part = "label" label { "," label } ";"
    pub(super) fn label_part(&mut self) {
        self.advance();
        for (value, declaration) in self.list(Self::label).into_iter().flatten() {
            let label = self.program.labels.len();
            if self.scope().labels.contains_key(&value) {
                self.error(declaration, format!("label {value} is already declared in this block"));
                continue;
            }
            self.scope().labels.insert(value, label);
            self.program.labels.push(Label { owner: self.routine, is_shared: false });
            self.program.routines[self.routine].labels.push(label);
            self.label_uses.push(LabelUses { declaration, ..LabelUses::default() });
        }
        self.end_declaration();
    }

    /// label = digit-sequence
    fn label(&mut self) -> Option<(i32, Span)> {
        let value = self.name(self.span).parse().ok().filter(|&value| value <= limits::LABEL);
        if value.is_none() {
            self.syntax_error(self.span, format!("a label must be a number from 0 to {}", limits::LABEL));
        }
        let span = matches!(self.token, Token::Integer | Token::Identifier).then(|| self.advance());
        value.zip(span)
    }

    fn declared_label(&mut self) -> Option<(LabelId, Span)> {
        let (value, span) = self.label()?;
        let label = self.scopes.iter().rev().find_map(|scope| scope.labels.get(&value).copied());
        if label.is_none() {
            self.error(span, format!("label {value} is not declared; list it after `label` at the start of the block"));
        }
        Some((label?, span))
    }

    /// The label and colon before a statement.
    pub(super) fn statement_label(&mut self) -> Option<LabelId> {
        let found = self.declared_label();
        self.expect(Token::Colon);
        let (label, span) = found?;
        if self.program.labels[label].owner != self.routine {
            self.error(span, "this label belongs to an outer block, so it can mark only a statement of that block");
            return None;
        }
        if let Some(first) = self.label_uses[label].placement.replace(span) {
            self.report(
                Diagnostic::error(span, "this label marks two statements").with_note(first, "the first is here"),
            );
        }
        Some(label)
    }

    /// The label after `goto`.
    pub(super) fn goto_target(&mut self) -> Option<LabelId> {
        let (label, span) = self.declared_label()?;
        self.label_uses[label].gotos.push(span);
        self.program.labels[label].is_shared |= self.program.labels[label].owner != self.routine;
        Some(label)
    }

    /// At the end of a block.
    pub(super) fn check_labels(&mut self) {
        for label in self.program.routines[self.routine].labels.clone() {
            let LabelUses { declaration, placement, region, gotos } = std::mem::take(&mut self.label_uses[label]);
            let Some(placement) = placement else {
                let message = format!("no statement has the label {}", self.name(declaration));
                match gotos.first() {
                    Some(&goto) => self.error(goto, message),
                    None => self.tolerate(declaration, message),
                }
                continue;
            };
            for goto in gotos.into_iter().filter(|goto| !(region.start..region.end).contains(&goto.start)) {
                let error = Diagnostic::error(goto, "a `goto` cannot jump into a structured statement from outside it");
                self.report(error.with_note(placement, "the label is here"));
            }
        }
    }
}
