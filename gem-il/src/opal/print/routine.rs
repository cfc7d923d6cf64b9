//! Prints the body of a routine as Opal.

use smallvec::SmallVec;

use super::Printer;
use crate::body::Body;
use crate::debug::Scope;
use crate::evaluate::sign_extend;
use crate::handle::Table;
use crate::opal::{ALIASINGS, DEFAULT_ORDERING, NumberSyntax, ORDERINGS};
use crate::opal::{implied_operand, implied_result, number_syntax, word_for};
use crate::operator::Payload;
use crate::position::Position;
use crate::routine::{Block, Routine, VariablePart};
use crate::sort::Arrange;
use crate::tuple::TupleData;
use crate::{Flags, Layout, Location, Operator, Tag, Tuple, Type};

/// Prints `routine`, which `body` is the expansion of, in the order of its tuples.
pub(super) fn print_compact(printer: &mut Printer<'_>, routine: &Routine, body: &Body) {
    let mut order: Vec<Block> = routine.runs.keys().collect();
    order[1..].arrange_by_key(|&block| routine.runs[block].tuples.start);
    let mut printer = BodyPrinter::new(printer, body);
    let mut count = 0;
    for (index, &block) in order.iter().enumerate() {
        printer.labels[block] = index as u32;
        for tuple in body.block_tuples(block) {
            printer.names[tuple] = count;
            count += u32::from(printer.is_named(tuple));
        }
    }
    printer.print(&order);
}

pub(super) fn print_expanded(printer: &mut Printer<'_>, body: &Body) {
    let mut order = Vec::new();
    body.reverse_postorder(&mut order);
    let mut is_reached = Table::filled(body.blocks.len(), false);
    order.iter().for_each(|&block| is_reached[block] = true);
    order.extend(body.live_blocks().filter(|&block| !is_reached[block]));
    BodyPrinter::new(printer, body).print(&order);
}

struct BodyPrinter<'a, 'm> {
    text: &'a mut Printer<'m>,
    body: &'a Body,
    names: Table<Tuple, u32>,
    labels: Table<Block, u32>,
    /// The numbers of the positions that are declared.
    calls: Table<Position, Option<u32>>,
    is_printed: Table<Tuple, bool>,
}

impl<'a, 'm> BodyPrinter<'a, 'm> {
    fn new(text: &'a mut Printer<'m>, body: &'a Body) -> Self {
        Self {
            text,
            body,
            names: Vec::from_iter(0..body.tuples.len() as u32).into(),
            labels: Vec::from_iter(0..body.blocks.len() as u32).into(),
            calls: Table::filled(body.tables.positions.len(), None),
            is_printed: Table::filled(body.tuples.len(), false),
        }
    }

    fn put(&mut self, text: &str) {
        self.text.out.push_str(text);
    }

    fn print(&mut self, order: &[Block]) {
        let body = self.body;
        self.put(" {\n");
        self.declare_positions();
        for (local, data) in body.tables.locals.iter() {
            put!(self.text.out, "    {local:?} = local {}", data.size);
            self.text.alignment(data.size, data.alignment);
            self.text.word(word_for(ALIASINGS, data.aliasing));
            data.holds.into_iter().for_each(|part| self.part(" holds", part));
            self.put("\n");
        }
        for &block in order {
            put!(self.text.out, "b{}:\n", self.labels[block]);
            body.block_tuples(block).filter(|&tuple| !body[tuple].is_gone()).for_each(|tuple| self.tuple(block, tuple));
        }
        for binding in &body.tables.bindings {
            let value = body.resolve(binding.value);
            if self.known_type(value).is_some() && self.is_named(value) || body[value].operator.is_floating() {
                self.part("    bind", binding.part);
                self.put(" = ");
                self.operand(value, None);
                self.put("\n");
            }
        }
        self.put("}\n");
    }

    fn declare_positions(&mut self) {
        let tables = &self.body.tables;
        let parts = tables.locals.values().iter().filter_map(|local| local.holds);
        let parts = parts.chain(tables.bindings.iter().map(|binding| binding.part));
        for call in
            tables.positions.values().iter().map(|data| data.inlined_at).chain(parts.map(|part| part.inlined_at))
        {
            self.calls.get_mut(call).into_iter().for_each(|number| *number = Some(0));
        }
        let mut count = 0;
        for (position, data) in tables.positions.iter() {
            let is_plain = data.scope == Scope::NONE && data.location == Location::UNKNOWN;
            if self.calls[position].is_some() || position == Position::UNKNOWN && !is_plain {
                count += u32::from(position != Position::UNKNOWN);
                self.calls[position] = Some(count);
                put!(self.text.out, "    !{count} = ");
                self.position(position);
                self.put("\n");
            }
        }
    }

    fn position(&mut self, position: Position) {
        let positions = &self.body.tables.positions;
        let Some(data) = positions.get(position) else { return put!(self.text.out, "{position:?}") };
        self.text.location(data.location);
        if data.scope != if position == Position::UNKNOWN { Scope::NONE } else { positions[Position::UNKNOWN].scope } {
            put!(self.text.out, " in {:?}", data.scope);
        }
        self.inlined_at(data.inlined_at);
    }

    fn inlined_at(&mut self, call: Position) {
        if let Some(Some(number)) = self.calls.get(call) {
            put!(self.text.out, " from !{number}");
        }
    }

    fn part(&mut self, word: &str, part: VariablePart) {
        put!(self.text.out, "{word} {:?}", part.variable);
        self.text.displacement(part.offset.into());
        self.inlined_at(part.inlined_at);
    }

    fn is_named(&self, tuple: Tuple) -> bool {
        let data = &self.body[tuple];
        let has_results =
            || self.text.module.signatures.get(data.signature()).is_some_and(|s| !s.result_slots.is_empty());
        match data.operator {
            Operator::Call => has_results(),
            Operator::MachineStep | Operator::MachineCall => true,
            _ => data.ty != Type::Void,
        }
    }

    /// The type of an operand, if the parser will know it from the operand alone.
    fn known_type(&self, operand: Tuple) -> Option<Type> {
        let data = &self.body[operand];
        let is_known = match data.operator {
            Operator::Literal | Operator::Undefined => false,
            operator => operator.is_floating() || self.is_printed[operand],
        };
        is_known.then_some(data.ty)
    }

    fn tuple(&mut self, block: Block, tuple: Tuple) {
        let data = &self.body[tuple];
        self.put("    ");
        if self.is_named(tuple) {
            put!(self.text.out, "%{} = ", self.names[tuple]);
        }
        self.put(data.operator.name());
        let known: SmallVec<[_; 4]> = self.body.operands(tuple).map(|operand| self.known_type(operand)).collect();
        let is_implied = match data.operator {
            Operator::Call => true,
            Operator::Phi => false,
            operator => implied_result(operator, &known) == Some(data.ty),
        };
        if !is_implied {
            put!(self.text.out, ".{}", data.ty);
        }
        let flags = data.flags.without(Flags::HANDLED);
        Flags::NAMES.into_iter().for_each(|(flag, name)| self.text.word(flags.has(flag).then_some(name)));
        match data.operator {
            Operator::Phi => self.phi(block, tuple),
            Operator::Call => self.call(tuple),
            _ => self.plain_operands(tuple, &known),
        }
        if matches!(data.operator.facts().payload, Payload::TagAndNumber | Payload::TagAndSignature)
            && data.tag() != Tag::NONE
        {
            put!(self.text.out, " tag{}", data.tag().number());
        }
        if data.is_terminator() {
            self.successors(block, data);
        }
        if self.body.tables.positions.get(data.position) != self.body.tables.positions.get(Position::UNKNOWN) {
            self.put(" at ");
            self.position(data.position);
        }
        self.put("\n");
        self.is_printed[tuple] = true;
    }

    fn separate(&mut self, index: usize) {
        self.put(if index == 0 { " " } else { ", " });
    }

    fn plain_operands(&mut self, tuple: Tuple, known: &[Option<Type>]) {
        let (data, syntax) = (&self.body[tuple], number_syntax(self.body[tuple].operator));
        for (index, operand) in self.body.operands(tuple).enumerate() {
            self.separate(index);
            let implied = match data.operator {
                Operator::Return => Some(self.body[operand].ty),
                operator => implied_operand(operator, data.ty, known, index),
            };
            self.operand(operand, implied);
            if index == 0 && syntax == NumberSyntax::Offset {
                self.text.displacement(data.immediate);
            }
        }
        if data.operator == Operator::Check {
            self.put(", ");
            self.text.symbol_name(data.symbol());
        } else if data.operator == Operator::VaArgAggregate {
            put!(self.text.out, ", {:?}", Layout(data.reference));
        }
        match syntax {
            NumberSyntax::Alignment if data.immediate != 1 => put!(self.text.out, " align {}", data.immediate),
            NumberSyntax::Ordering if data.immediate != DEFAULT_ORDERING => {
                self.text.word(word_for(ORDERINGS, data.immediate))
            }
            NumberSyntax::Plain if data.operator == Operator::Shuffle => put!(self.text.out, ", {:#x}", data.immediate),
            NumberSyntax::Plain => {
                self.separate(known.len());
                put!(self.text.out, "{}", data.immediate);
            }
            _ => {}
        }
    }

    fn phi(&mut self, block: Block, phi: Tuple) {
        let labels = self.body[block].predecessors.iter().map(|&predecessor| self.labels[predecessor]);
        let mut arms: Vec<_> = labels.chain(std::iter::repeat(u32::MAX)).zip(self.body.operands(phi)).collect();
        arms.arrange();
        for (index, (label, operand)) in arms.into_iter().enumerate() {
            self.separate(index);
            put!(self.text.out, "b{label}: ");
            self.operand(operand, Some(self.body[phi].ty));
        }
    }

    fn call(&mut self, call: Tuple) {
        let (body, module) = (self.body, self.text.module);
        self.put(" ");
        self.operand(body.operand(call, 0), Some(Type::Ptr));
        self.put("(");
        for (index, operand) in body.operands(call).skip(1).enumerate() {
            self.put(if index == 0 { "" } else { ", " });
            self.operand(operand, Some(body[operand].ty));
        }
        self.put(")");
        let used = module.signatures.get(body[call].signature());
        let declared =
            body.callee(call).and_then(|callee| module.signatures.get(module.symbols.get(callee)?.signature));
        if let Some(used) = used.filter(|_| used != declared) {
            self.put(" as ");
            self.text.signature(used, false);
        }
    }

    fn successors(&mut self, block: Block, data: &TupleData) {
        let labels: SmallVec<[u32; 4]> = self.body[block].successors.iter().map(|&next| self.labels[next]).collect();
        match (data.operator, data.flags.has(Flags::HANDLED), &labels[..]) {
            (Operator::Switch | Operator::TableJump, _, [default, ..]) => {
                put!(self.text.out, ", b{default}");
                self.cases(data, &labels);
            }
            (_, true, [next, handler]) => put!(self.text.out, " then b{next} handler b{handler}"),
            (_, true, [handler]) => put!(self.text.out, " handler b{handler}"),
            _ => {
                for (index, label) in labels.iter().enumerate() {
                    self.separate(index + data.operator.arity());
                    put!(self.text.out, "b{label}");
                }
            }
        }
        if data.operator == Operator::Branch && data.immediate != 0 {
            put!(self.text.out, " chance {}", data.immediate);
        }
    }

    fn cases(&mut self, switch: &TupleData, labels: &[u32]) {
        let mut has_case = vec![false; labels.len()];
        for case in self.body.tables.switches.get(switch.switch_table()).into_iter().flatten() {
            put!(self.text.out, ", {}", case.low);
            if case.high != case.low {
                put!(self.text.out, "..{}", case.high);
            }
            put!(self.text.out, ": b{}", labels.get(case.successor as usize).unwrap_or(&u32::MAX));
            has_case.get_mut(case.successor as usize).into_iter().for_each(|has_case| *has_case = true);
        }
        for (label, _) in labels.iter().zip(has_case).skip(1).filter(|(_, has_case)| !has_case) {
            put!(self.text.out, ", b{label}");
        }
    }

    /// Prints an operand; `implied` is the type that a bare literal would be given.
    fn operand(&mut self, operand: Tuple, implied: Option<Type>) {
        let data = &self.body[operand];
        match data.operator {
            Operator::Literal | Operator::Undefined => {
                let is_literal = data.operator == Operator::Literal;
                if is_literal {
                    self.literal(data.ty, data.bits())
                } else {
                    self.put("undefined")
                }
                let is_word = is_literal && (data.ty == Type::Bool || data.ty == Type::Ptr && data.bits() == 0);
                if implied != Some(data.ty) && !is_word {
                    put!(self.text.out, ":{}", data.ty);
                }
            }
            Operator::Parameter => put!(self.text.out, "%p{}", data.immediate),
            Operator::GlobalAddress => self.text.symbol_name(data.symbol()),
            Operator::LocalAddress => put!(self.text.out, "{:?}", data.local()),
            Operator::OuterAddress | Operator::Link => {
                put!(self.text.out, "{}(", data.operator.name());
                self.text.symbol_name(data.symbol());
                if data.operator == Operator::OuterAddress {
                    put!(self.text.out, ", ${}", data.immediate);
                }
                self.put(")");
            }
            Operator::MachineAddress => put!(self.text.out, "machine_address({}, {})", data.reference, data.immediate),
            _ => put!(self.text.out, "%{}", self.names[operand]),
        }
    }

    fn literal(&mut self, ty: Type, bits: u128) {
        let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits as u64));
        match ty {
            Type::Bool => put!(self.text.out, "{}", bits != 0),
            Type::Ptr if bits == 0 => self.put("null"),
            Type::F32 if !single.is_nan() => put!(self.text.out, "{single:?}"),
            Type::F64 if !double.is_nan() => put!(self.text.out, "{double:?}"),
            _ if ty.is_integer() => put!(self.text.out, "{}", sign_extend(ty, bits)),
            _ if ty.is_vector() => {
                for index in 0..ty.lanes() {
                    self.put(if index == 0 { "[" } else { ", " });
                    self.literal(ty.lane(), bits >> (index * ty.lane().bits()) & ty.lane().mask());
                }
                self.put("]");
            }
            _ => put!(self.text.out, "{bits:#x}"),
        }
    }
}
