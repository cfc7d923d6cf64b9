//! Checks every rule of the table against the evaluator. Instances come from the rule's own pattern, so a new rule is
//! checked without further work, and one that no instance sets off fails the test.
//!
//! At 8 bits, every value of the variables is tried where there is one, and of two where `EXHAUSTIVE` is set;
//! otherwise edge and random values. `EXHAUSTIVE` also tries many more instances.

use gem_il::internal::{
    Body, Outcome, Position, TupleData, Want, breaks_promise, check_types, outcome, resizing_breaks_promise,
};
use gem_il::{Flags, Operator, Tuple, Type};

use super::rewriter::{Rewriter, rules};

pub(super) enum Shape {
    Variable(&'static str),
    AnyLiteral(&'static str),
    Literal(i64),
    Operation(Operator, Vec<Shape>),
}

pub(super) struct Rule {
    pub name: &'static str,
    pub pattern: Shape,
    pub apply: fn(&mut Rewriter, &TupleData) -> Option<Tuple>,
}

#[rustfmt::skip]
const TYPES: [Type; 14] = [
    Type::I8, Type::I8, Type::I8, Type::I16, Type::I32, Type::I32, Type::I64, Type::I64, Type::I128, Type::Bool, Type::Bool,
    Type::Ptr, Type::F32, Type::F64,
];

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 ^ self.0 >> 32
    }

    fn below(&mut self, limit: u32) -> u32 {
        (self.next() % u64::from(limit)) as u32
    }

    fn ty(&mut self, fits: impl Fn(Type) -> bool) -> Option<Type> {
        (0..40).map(|_| TYPES[self.below(TYPES.len() as u32) as usize]).find(|&ty| fits(ty))
    }

    fn bits(&mut self, ty: Type) -> u128 {
        let float = [0.0, -0.0, 1.0, 2.0, 0.25, -3.5, 1e30, f64::INFINITY, f64::NAN][self.below(9) as usize];
        let (bit, width) = (1u128 << self.below(ty.bits()), ty.bits());
        let bits = match (ty, self.below(11)) {
            (Type::F32, _) => (float as f32).to_bits().into(),
            (Type::F64, _) => float.to_bits().into(),
            (_, 0) => self.below(3).into(),
            (_, 1) => !u128::from(self.below(3)),
            (_, 2 | 3) => self.below(width + 1).into(),
            (_, 4) => (width - 1).into(),
            (_, 5) => bit,
            (_, 6) => bit - 1,
            (_, 7) => bit.wrapping_neg(),
            (_, 8) => (1u128 << (width - 1)).wrapping_add(self.below(3).into()).wrapping_sub(1),
            _ => u128::from(self.next()) << 64 | u128::from(self.next()),
        };
        bits & ty.mask()
    }
}

struct Instance<'a> {
    body: Body,
    random: &'a mut Random,
    names: Vec<(&'static str, Tuple)>,
    parameters: Vec<Tuple>,
    /// The type that a free choice usually takes, so that types which must be equal often are.
    usual: [Type; 2],
}

impl Instance<'_> {
    fn build(&mut self, shape: &Shape, ty: Type) -> Option<Tuple> {
        let name = match *shape {
            Shape::Literal(value) => return (!ty.is_float()).then(|| self.body.integer(ty, value)),
            Shape::Operation(operator, ref operands) => return self.operation(operator, operands, ty),
            Shape::Variable(name) | Shape::AnyLiteral(name) => name,
        };
        if let Some(&(_, known)) = self.names.iter().find(|(known, _)| *known == name) {
            return (self.body[known].ty == ty).then_some(known);
        }
        let tuple = if matches!(shape, Shape::AnyLiteral(_)) { self.literal(ty) } else { self.variable(ty) };
        self.names.push((name, tuple));
        Some(tuple)
    }

    fn literal(&mut self, ty: Type) -> Tuple {
        let bits = self.random.bits(ty);
        self.body.literal(ty, bits)
    }

    /// Mostly a parameter; sometimes a value with known bits, or another of the shapes that guards look for.
    fn variable(&mut self, ty: Type) -> Tuple {
        let earlier = self.parameters.last().copied().filter(|&earlier| self.body[earlier].ty == ty);
        let choice = self.random.below(12);
        if ty == Type::Bool && choice > 5 {
            let operator = [Operator::Equal, Operator::NotEqual, Operator::Less, Operator::UnsignedLessEqual]
                [self.random.below(4) as usize];
            let mut shapes =
                [Shape::Variable("compared"), Shape::AnyLiteral(["one bound", "another"][choice as usize % 2])];
            shapes.rotate_left(usize::from(choice > 9));
            if let Some(comparison) = self.operation(operator, &shapes, ty) {
                return comparison;
            }
        }
        if choice == 0 || choice < 5 && ty.is_float() {
            return self.literal(ty);
        }
        if let Some(earlier) = earlier.filter(|_| choice == 1 && ty.is_integer()) {
            return self.body.create(TupleData::new(Operator::Negate, ty, &[earlier]));
        }
        let parameter = self.body.parameter(self.parameters.len(), ty);
        self.parameters.push(parameter);
        let narrowing = [Operator::And, Operator::And, Operator::Or, Operator::ShiftLeft, Operator::UnsignedShiftRight];
        match narrowing.get((choice as usize).wrapping_sub(2)).filter(|_| ty.is_integer()) {
            Some(&operator) => {
                let operands = [parameter, self.literal(ty)];
                self.body.create(TupleData::new(operator, ty, &operands))
            }
            None => parameter,
        }
    }

    fn operation(&mut self, operator: Operator, shapes: &[Shape], ty: Type) -> Option<Tuple> {
        use Operator::*;
        let (facts, mut operands) = (operator.facts(), Vec::<Tuple>::new());
        facts.result.contains(ty).then_some(())?;
        for (shape, want) in shapes.iter().zip(facts.operands) {
            let wanted = match *want {
                Want::Same => ty,
                Want::First => self.body[operands[0]].ty,
                Want::Is(wanted) => wanted,
                Want::In(class) => {
                    let fits =
                        |from: Type| class.contains(from) && is_plausible(operator, from, ty) && can_be(shape, from);
                    self.usual.into_iter().find(|&usual| fits(usual)).or_else(|| self.random.ty(fits))?
                }
            };
            operands.push(self.build(shape, wanted)?);
        }
        let promises = match operator {
            Add | Sub | Mul | ShiftLeft | Truncate => Flags::NO_SIGNED_WRAP | Flags::NO_UNSIGNED_WRAP,
            Negate => Flags::NO_SIGNED_WRAP,
            Div | UnsignedDiv | ShiftRight | UnsignedShiftRight => Flags::EXACT,
            _ => Flags::NONE,
        };
        let flags = promises.only(Flags(self.random.next() as u16)).when(ty.is_integer());
        Some(self.body.create(TupleData::new(operator, ty, &operands).with_flags(flags)))
    }
}

fn can_be(shape: &Shape, ty: Type) -> bool {
    if let Shape::Operation(operator, _) = shape { operator.facts().result.contains(ty) } else { true }
}

fn is_plausible(operator: Operator, from: Type, to: Type) -> bool {
    match operator {
        Operator::SignExtend | Operator::ZeroExtend => from.bits() < to.bits(),
        Operator::Truncate => from.bits() > to.bits(),
        Operator::FloatToFloat => from != to,
        Operator::Bitcast => {
            from != to && from.bits() == to.bits() && ![from, to].contains(&Type::F64)
                || [from, to] == [Type::F64, Type::I64]
                || [from, to] == [Type::I64, Type::F64]
        }
        _ => true,
    }
}

/// The bits of a tuple, with all NaNs alike; `None` for poison or an undefined operation.
fn value(body: &Body, tuple: Tuple, arguments: &[u128]) -> Option<u128> {
    let (data, mut operands) = (&body[tuple], [0; 3]);
    let arity = data.operator.arity();
    let bits = match data.operator {
        Operator::Literal => data.bits(),
        Operator::Parameter => arguments[data.immediate as usize],
        Operator::Select => value(body, data.raw[2 - value(body, data.raw[0], arguments)? as usize], arguments)?,
        operator => {
            for (place, &operand) in operands.iter_mut().zip(&data.raw[..arity]) {
                *place = value(body, operand, arguments)?;
            }
            match outcome(operator, data.ty, body[data.raw[0]].ty, data.immediate, &operands[..arity]) {
                _ if matches!(operator, Operator::Truncate | Operator::SignExtend)
                    && resizing_breaks_promise(body[data.raw[0]].ty, data.ty, data.flags, operands[0]) =>
                {
                    return None;
                }
                _ if operator != Operator::Truncate
                    && breaks_promise(operator, data.ty, data.flags, &operands[..arity]) =>
                {
                    return None;
                }
                Outcome::Value(bits) | Outcome::SomeNan(bits) => bits,
                _ => return None,
            }
        }
    };
    let is_nan = data.ty == Type::F32 && f32::from_bits(bits as u32).is_nan()
        || data.ty == Type::F64 && f64::from_bits(bits as u64).is_nan();
    Some(if is_nan && data.operator != Operator::Bitcast { data.ty.mask() } else { bits })
}

fn show(body: &Body, tuple: Tuple) -> String {
    let (data, operands) = (&body[tuple], body.operands(tuple).map(|operand| show(body, operand)));
    let inside =
        if data.operator.is_floating() { data.immediate.to_string() } else { operands.collect::<Vec<_>>().join(", ") };
    format!("{}.{}.{}({inside})", data.operator.name(), data.ty, data.flags.0)
}

/// Tries a rule on one random instance. `None` if it did not apply.
fn try_instance(rule: &Rule, random: &mut Random, is_exhaustive: bool) -> Option<Result<(), String>> {
    let ty = random.ty(|ty| can_be(&rule.pattern, ty))?;
    let usual = [random.ty(|_| true)?, if random.below(2) == 0 { ty } else { random.ty(|_| true)? }];
    let mut instance = Instance { body: Body::default(), random, names: Vec::new(), parameters: Vec::new(), usual };
    let root = instance.build(&rule.pattern, ty)?;
    let (Instance { mut body, parameters, .. }, mut made) = (instance, Vec::new());
    let data = body[root];
    let new = (rule.apply)(
        &mut Rewriter { body: &mut body, made: &mut made, uses: &[], position: Position::UNKNOWN },
        &data,
    )?;
    let failure =
        |cause: String| Some(Err(format!("{}: {} => {}: {cause}", rule.name, show(&body, root), show(&body, new))));
    let is_ill_typed = |&tuple: &Tuple| {
        let types: Vec<Type> = body.operands(tuple).map(|operand| body[operand].ty).collect();
        check_types(body[tuple].operator, body[tuple].ty, &types).is_err()
    };
    if body[new].ty != ty || made.iter().any(is_ill_typed) {
        return failure("wrong types".into());
    }
    let is_small = parameters.len() <= 1 + usize::from(is_exhaustive)
        && parameters.iter().all(|&tuple| body[tuple].ty == Type::I8);
    for run in 0..if is_small { 1 << (8 * parameters.len()) } else { 32u128 } {
        let argument = |(slot, &tuple): (usize, &Tuple)| {
            if is_small { run >> (8 * slot) & 255 } else { random.bits(body[tuple].ty) }
        };
        let arguments: Vec<u128> = parameters.iter().enumerate().map(argument).collect();
        if value(&body, root, &arguments).is_some_and(|expected| value(&body, new, &arguments) != Some(expected)) {
            return failure(format!("differs for {arguments:?}"));
        }
    }
    Some(Ok(()))
}

#[test]
fn every_rule_keeps_the_value() {
    let is_exhaustive = std::env::var_os("EXHAUSTIVE").is_some();
    let (wanted, mut random, mut failures) = (if is_exhaustive { 200 } else { 12 }, Random(1), Vec::new());
    for variants in rules::all().chunk_by(|one, other| one.name == other.name) {
        let mut applied = 0;
        // A rule that seldom applies is tried for longer.
        for tries in [20 * wanted, 20_000] {
            for rule in variants {
                let outcomes = (0..tries).filter_map(|_| try_instance(rule, &mut random, is_exhaustive));
                failures.extend(outcomes.take(wanted).inspect(|_| applied += 1).find_map(Result::err));
            }
            if applied > 0 {
                break;
            }
        }
        failures.extend((applied == 0).then(|| format!("{}: no instance sets it off", variants[0].name)));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
