//! Reads the table of rewrite rules.

/// One side of a rule, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Variable(String),
    /// `#name`: any literal of at most 64 bits.
    AnyLiteral(String),
    /// A number, or a Rust expression in braces.
    Literal(String),
    Operation(Operation),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operation {
    pub operator: String,
    /// `name@`: what the guard and the result call this tuple.
    pub name: Option<String>,
    pub flags: Vec<String>,
    /// `<name>`: the variable whose type a conversion gives.
    pub typed_as: Option<String>,
    pub operands: Vec<Term>,
}

/// A line of the table, with one member of each operator class that it names.
pub struct Rule {
    pub name: String,
    pub types: String,
    pub pattern: Operation,
    pub guard: Option<String>,
    pub result: Term,
}

pub fn table(text: &str) -> Result<Vec<Rule>, String> {
    let mut classes: Vec<(String, Vec<&str>)> = Vec::new();
    let mut rules = Vec::new();
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with("//")) {
        if let Some((name, members)) = line.strip_prefix("class ").and_then(|rest| rest.split_once('=')) {
            classes.push((format!("${}", name.trim()), members.split_whitespace().collect()));
            continue;
        }
        let mut instances = vec![line.to_owned()];
        for (name, members) in classes.iter().filter(|(name, _)| line.contains(name)) {
            let instantiate =
                |line: &String| members.iter().map(|member| line.replace(name, member)).collect::<Vec<_>>();
            instances = instances.iter().flat_map(instantiate).collect();
        }
        for instance in instances {
            rules.push(rule(&instance).ok_or_else(|| format!("{number}: this is not a rule: {instance}"))?);
        }
    }
    Ok(rules)
}

/// rule = name [ "[" types "]" ] ":" operation [ "if" guard ] "=>" term
fn rule(line: &str) -> Option<Rule> {
    let ((head, rest), result) =
        line.rsplit_once("=>").and_then(|(left, right)| Some((left.split_once(':')?, right)))?;
    let (name, types) =
        head.split_once('[').map_or((head, "bits"), |(name, types)| (name, types.trim_end_matches(']')));
    let (pattern, guard) =
        rest.split_once(" if ").map_or((rest, None), |(left, guard)| (left, Some(guard.trim().into())));
    let Term::Operation(pattern) = whole_term(pattern)? else { return None };
    Some(Rule { name: name.trim().into(), types: types.into(), pattern, guard, result: whole_term(result)? })
}

fn whole_term(mut text: &str) -> Option<Term> {
    term(&mut text).filter(|_| text.trim().is_empty())
}

/// term = number | "{" expression "}" | "#" name | name | [ name "@" ] operation
/// operation = operator { "." flag } [ "<" name ">" ] "(" [ term { "," term } ] ")"
fn term(text: &mut &str) -> Option<Term> {
    if accept(text, '{') {
        let (expression, rest) = text.split_once('}')?;
        *text = rest;
        return Some(Term::Literal(expression.into()));
    }
    if accept(text, '#') {
        return Some(Term::AnyLiteral(word(text)?));
    }
    let mut first = word(text)?;
    if first.parse::<i64>().is_ok() {
        return Some(Term::Literal(first));
    }
    let name = if accept(text, '@') { Some(std::mem::replace(&mut first, word(text)?)) } else { None };
    if !first.starts_with(char::is_uppercase) {
        return Some(Term::Variable(first));
    }
    let mut operation = Operation { operator: first, name, flags: Vec::new(), typed_as: None, operands: Vec::new() };
    while accept(text, '.') {
        operation.flags.push(word(text)?);
    }
    if accept(text, '<') {
        operation.typed_as = Some(word(text).filter(|_| accept(text, '>'))?);
    }
    accept(text, '(').then_some(())?;
    while !accept(text, ')') {
        operation.operands.push(term(text)?);
        accept(text, ',');
    }
    Some(Term::Operation(operation))
}

fn accept(text: &mut &str, mark: char) -> bool {
    text.trim_start().strip_prefix(mark).map(|rest| *text = rest).is_some()
}

fn word(text: &mut &str) -> Option<String> {
    let start = text.trim_start();
    let end = start.find(|next: char| !next.is_alphanumeric() && next != '_' && next != '-').unwrap_or(start.len());
    *text = &start[end..];
    (end > 0).then(|| start[..end].into())
}
