//! Writes a matching function for each rule, and a dispatcher that tries only the rules whose root and operands have
//! the right operators.

use std::collections::BTreeMap;

use crate::parse::{Operation, Rule, Term};

const COMMUTATIVE: &[&str] = &["Add", "Mul", "And", "Or", "Xor", "Equal", "NotEqual"];
const COMPARISONS: &[&str] =
    &["Equal", "NotEqual", "Less", "LessEqual", "UnsignedLess", "UnsignedLessEqual", "AddOverflows"];
const CONVERSIONS: &[&str] = &["SignExtend", "ZeroExtend", "Truncate", "Bitcast", "SignedToFloat", "FloatToFloat"];

/// Each rule in each order of its commutative operands, with the name of its function.
fn variants(rules: &[Rule]) -> Vec<(String, &Rule, Operation)> {
    let all = rules.iter().flat_map(|rule| orders(&rule.pattern).into_iter().map(move |pattern| (rule, pattern)));
    all.enumerate().map(|(index, (rule, pattern))| (format!("{}_{index}", rule.name), rule, pattern)).collect()
}

fn orders(pattern: &Operation) -> Vec<Operation> {
    let mut all = vec![Operation { operands: Vec::new(), ..pattern.clone() }];
    for operand in &pattern.operands {
        let choices = match operand {
            Term::Operation(inner) => orders(inner).into_iter().map(Term::Operation).collect(),
            other => vec![other.clone()],
        };
        let extend = |start: &Operation, choice: &Term| {
            let mut longer = start.clone();
            longer.operands.push(choice.clone());
            longer
        };
        all = all.iter().flat_map(|start| choices.iter().map(|choice| extend(start, choice))).collect();
    }
    // Literals are always on the right.
    if let [left, right @ (Term::Variable(_) | Term::Operation(_))] = &pattern.operands[..]
        && COMMUTATIVE.contains(&&*pattern.operator)
        && left != right
    {
        for mut swapped in all.clone() {
            swapped.operands.reverse();
            all.push(swapped);
        }
    }
    all
}

pub fn matchers(rules: &[Rule]) -> String {
    let mut text = String::new();
    let mut attempts: BTreeMap<String, BTreeMap<Option<&str>, String>> = BTreeMap::new();
    let variants = variants(rules);
    for (function, rule, pattern) in &variants {
        text += &matcher(function, rule, pattern);
        let second = pattern.operands.get(1).and_then(operator_of);
        let test = second.map_or(String::new(), |operator| format!("second == {operator} && "));
        *attempts.entry(pattern.operator.clone()).or_default().entry(operator_of(&pattern.operands[0])).or_default() +=
            &format!("if {test}let Some(new) = {function}(m, root) {{ return Some(new); }}\n");
    }
    text += "fn dispatch(m: &mut Rewriter, root: &TupleData, first: Operator, second: Operator) -> Option<Tuple> {\n";
    text += "match root.operator {\n";
    for (operator, by_first) in attempts {
        text += &format!("{operator} => {{\n");
        for (first, calls) in by_first {
            text += &first.map_or(calls.clone(), |first| format!("if first == {first} {{\n{calls}return None; }}\n"));
        }
        text += "}\n";
    }
    text + "_ => {}\n}\nNone\n}\n"
}

fn operator_of(term: &Term) -> Option<&str> {
    match term {
        Term::Variable(_) => None,
        Term::AnyLiteral(_) | Term::Literal(_) => Some("Literal"),
        Term::Operation(operation) => Some(&operation.operator),
    }
}

fn matcher(function: &str, rule: &Rule, pattern: &Operation) -> String {
    let mut text = format!("#[inline]\nfn {function}(m: &mut Rewriter, root: &TupleData) -> Option<Tuple> {{\n");
    match_operands(pattern, "root", &mut Vec::new(), &mut text);
    text += "let (ty, t) = (root.ty, m.ty(root.raw[usize::from(root.operator == Select)]));\n";
    text += "let width = i64::from(t.bits());\n";
    let guard = rule.guard.as_ref().map_or(String::new(), |guard| {
        format!(" && {}", if guard.starts_with("let ") { guard.clone() } else { format!("({guard})") })
    });
    let (types, result) = (rule.types.to_uppercase(), construct(&rule.result, "ty"));
    text + &format!("if {types}.contains(t){guard} {{ Some({result}) }} else {{ None }}\n}}\n")
}

fn match_operands(pattern: &Operation, data: &str, bound: &mut Vec<String>, text: &mut String) {
    for flag in &pattern.flags {
        *text += &format!("require({data}.flags.has({}))?;\n", flag_value(flag));
    }
    for (index, operand) in pattern.operands.iter().enumerate() {
        let tuple = format!("m.operand({data}, {index})");
        let mut bind = |name: &String, value: String| {
            let is_repeated = bound.contains(name);
            bound.push(name.clone());
            if is_repeated { format!("require({name} == {value})?;\n") } else { format!("let {name} = {value};\n") }
        };
        match operand {
            Term::Variable(name) => *text += &bind(name, tuple),
            Term::AnyLiteral(name) => *text += &bind(name, format!("m.body.integer_value({tuple})?")),
            Term::Literal(value) => *text += &format!("require(m.is({tuple}, {value}))?;\n"),
            Term::Operation(inner) => {
                inner.name.iter().for_each(|name| *text += &bind(name, tuple.clone()));
                let inner_data = format!("{data}_{index}");
                *text += &format!("let {inner_data} = &m.body[{tuple}];\n");
                *text += &format!("require({inner_data}.operator == {})?;\n", inner.operator);
                match_operands(inner, &inner_data, bound, text);
            }
        }
    }
}

fn flag_value(flag: &str) -> String {
    match flag {
        "nsw" => "Flags::NO_SIGNED_WRAP".into(),
        "nuw" => "Flags::NO_UNSIGNED_WRAP".into(),
        "exact" => "Flags::EXACT".into(),
        "keep" => "root.flags".into(),
        other => format!("m.body[{other}].flags.only(root.flags)"),
    }
}

/// The type of a part of a result, as Rust, if the part shows it.
fn type_of(term: &Term) -> Option<String> {
    match term {
        Term::Variable(name) => Some(format!("m.ty({name})")),
        Term::AnyLiteral(_) | Term::Literal(_) => None,
        Term::Operation(Operation { typed_as: Some(name), .. }) => Some(format!("m.ty({name})")),
        Term::Operation(operation) => match &*operation.operator {
            operator if COMPARISONS.contains(&operator) => Some("Type::Bool".into()),
            operator if CONVERSIONS.contains(&operator) => None,
            "Offset" => Some("Type::Ptr".into()),
            operator => operation.operands.iter().skip(usize::from(operator == "Select")).find_map(type_of),
        },
    }
}

fn construct(term: &Term, expected: &str) -> String {
    let operation = match term {
        Term::Variable(name) => return name.clone(),
        Term::AnyLiteral(value) | Term::Literal(value) => return format!("m.literal({expected}, {value})"),
        Term::Operation(operation) => operation,
    };
    let ty = type_of(term).unwrap_or(expected.into());
    let operator = &*operation.operator;
    let mut text = format!("{{ let own = {ty}; let operands = [");
    for (index, operand) in operation.operands.iter().enumerate() {
        let expected = match (operator, index) {
            ("Select", 0) => "Type::Bool".into(),
            ("Offset", 1) => "Type::I64".into(),
            _ if COMPARISONS.contains(&operator) => operation.operands.iter().find_map(type_of).unwrap_or("t".into()),
            _ => "own".into(),
        };
        text += &format!("{}, ", construct(operand, &expected));
    }
    let flags = operation.flags.iter().fold("Flags::NONE".to_owned(), |all, flag| all + " | " + &flag_value(flag));
    text + &format!("]; m.make({operator}, own, {flags}, &operands) }}")
}

/// The patterns as data, from which the tests make instances.
pub fn patterns(rules: &[Rule]) -> String {
    let entry = |(function, rule, pattern): (String, &Rule, Operation)| {
        format!("Rule {{ name: {:?}, pattern: {}, apply: {function} }},\n", rule.name, shape(&Term::Operation(pattern)))
    };
    format!("vec![\n{}]\n", variants(rules).into_iter().map(entry).collect::<String>())
}

fn shape(term: &Term) -> String {
    match term {
        Term::Variable(name) => format!("Shape::Variable({name:?})"),
        Term::AnyLiteral(name) => format!("Shape::AnyLiteral({name:?})"),
        Term::Literal(value) => format!("Shape::Literal({value})"),
        Term::Operation(operation) => {
            let operands: Vec<String> = operation.operands.iter().map(shape).collect();
            format!("Shape::Operation({}, vec![{}])", operation.operator, operands.join(", "))
        }
    }
}
