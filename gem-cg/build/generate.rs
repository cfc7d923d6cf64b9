//! Turns a pattern table into Rust: a labeller, which finds the cheapest rule for each mode of a tuple, a reducer for
//! each mode, which runs the actions, and the list of operations that the table covers whatever their operands are.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;

use crate::parse::{ALL_TYPES, Kind, Pattern, Rule, Table};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// As in `select::Labels`.
const MOST_MODES: usize = 8;

pub fn rust(table: &Table) -> Outcome<String> {
    if table.modes.len() > MOST_MODES {
        return Err(format!("a target has more than {MOST_MODES} modes").into());
    }
    let mut out = String::new();
    labeller(table, &mut out)?;
    for mode in 0..table.modes.len() {
        offer(table, mode, &mut out)?;
        reducer(table, mode, &mut out)?;
    }
    coverage(table, &mut out)?;
    Ok(out)
}

/// What matching one pattern takes, as fragments of Rust. Its tuples are `t` and `n1`, `n2` and so on.
#[derive(Default)]
struct Match {
    /// `let`s that name the tuples, and between them the tests that make the next one safe.
    steps: Vec<(bool, String)>,
    /// Each name of a mode's result, with its tuple and the mode.
    results: Vec<(String, String, usize)>,
    tuple_names: Vec<(String, String)>,
}

impl Match {
    fn of(table: &Table, rule: &Rule) -> Outcome<Match> {
        let mut found = Match::default();
        found.walk(table, rule, &rule.pattern, "t")?;
        Ok(found)
    }

    fn walk(&mut self, table: &Table, rule: &Rule, pattern: &Pattern, tuple: &str) -> Outcome<()> {
        self.tuple_names.extend(pattern.tuple_name.clone().map(|name| (name, tuple.into())));
        if pattern.types != ALL_TYPES {
            self.steps.push((true, format!("TypeSet({:#x}).contains(s.body[{tuple}].ty)", pattern.types)));
        }
        match &pattern.kind {
            Kind::Mode { name, mode } => self.results.push((name.clone(), tuple.into(), number(table, rule, mode)?)),
            Kind::Operation { operators, operands } => {
                if tuple != "t" {
                    self.steps.push((true, format!("matches!(s.shape({tuple}), {})", alternatives(operators))));
                }
                if tuple != "t" && operators.iter().any(|operator| operator == "Fetch") {
                    if rule.mode != "Reg" {
                        return Err(format!("{}: a delayed mode cannot hold an inner fetch", rule.place).into());
                    }
                    self.steps.push((true, format!("s.memory_is_unchanged({tuple}, t)")));
                }
                for (index, operand) in operands.iter().enumerate() {
                    let name = format!("n{}", self.steps.len() + 1);
                    self.steps.push((false, format!("let {name} = s.operand({tuple}, {index})")));
                    self.walk(table, rule, operand, &name)?;
                }
            }
        }
        Ok(())
    }
}

fn number(table: &Table, rule: &Rule, mode: &str) -> Outcome<usize> {
    let found = table.modes.iter().position(|(name, _)| name == mode);
    Ok(found.ok_or(format!("{}: `{mode}` is not a mode", rule.place))?)
}

fn alternatives(operators: &[String]) -> String {
    operators.iter().map(|operator| format!("Operator::{operator}")).collect::<Vec<_>>().join(" | ")
}

/// The rules that start with an operator, under each such operator.
fn by_operator(table: &Table) -> BTreeMap<&str, Vec<(usize, &Rule)>> {
    let mut groups: BTreeMap<&str, Vec<(usize, &Rule)>> = BTreeMap::new();
    for (index, rule) in table.rules.iter().enumerate() {
        if let Kind::Operation { operators, .. } = &rule.pattern.kind {
            operators.iter().for_each(|operator| groups.entry(operator).or_default().push((index, rule)));
        }
    }
    groups
}

fn labeller(table: &Table, out: &mut String) -> Outcome<()> {
    writeln!(out, "pub fn label(s: &Selector, t: Tuple, l: &mut Labels) {{ let d = &s.body[t]; match d.operator {{")?;
    for (operator, rules) in by_operator(table) {
        writeln!(out, "Operator::{operator} => {{")?;
        for (index, rule) in rules {
            let found = Match::of(table, rule)?;
            let mut tests: Vec<String> = found.steps.iter().map(|step| step.1.clone()).collect();
            let costs = found.results.iter().map(|(_, tuple, mode)| format!(" + s.cost({tuple}, {mode})"));
            let mode = number(table, rule, &rule.mode)?;
            tests.push(format!("let cost = {}{} && cost < l.cost({mode})", rule.cost, costs.collect::<String>()));
            if let Some(predicate) = &rule.predicate {
                let names = found.results.iter().map(|(name, tuple, _)| (name, tuple));
                let names = names.chain(found.tuple_names.iter().map(|(name, tuple)| (name, tuple)));
                let lets: String = names.map(|(name, tuple)| format!("let {name} = {tuple}; ")).collect();
                tests.push(format!("({{ {lets}{predicate} }})"));
            }
            writeln!(out, "if {} {{ offer_{mode}(l, d.ty, cost, {index}); }} // {}", tests.join(" && "), rule.place)?;
        }
        writeln!(out, "}}")?;
    }
    writeln!(out, "_ => {{}} }} }}")?;
    Ok(writeln!(out, "pub fn label_leaf(ty: Type, l: &mut Labels) {{ offer_0(l, ty, 0, Labels::NO_RULE); }}")?)
}

/// Records a cheaper way to a mode, and follows the chain rules from it.
fn offer(table: &Table, mode: usize, out: &mut String) -> Outcome<()> {
    writeln!(out, "#[inline] fn offer_{mode}(l: &mut Labels, ty: Type, cost: u32, rule: u16) {{")?;
    writeln!(out, "l.set({mode}, cost, rule);")?;
    for (index, rule) in table.rules.iter().enumerate() {
        if matches!(&rule.pattern.kind, Kind::Mode { mode: from, .. } if *from == table.modes[mode].0) {
            if rule.predicate.is_some() {
                return Err(format!("{}: a chain rule cannot have a predicate", rule.place).into());
            }
            let (to, types, cost) = (number(table, rule, &rule.mode)?, rule.pattern.types, rule.cost);
            write!(out, "if TypeSet({types:#x}).contains(ty) && cost + {cost} < l.cost({to}) ")?;
            writeln!(out, "{{ offer_{to}(l, ty, cost + {cost}, {index}); }}")?;
        }
    }
    Ok(writeln!(out, "}}")?)
}

fn reducer(table: &Table, mode: usize, out: &mut String) -> Outcome<()> {
    let (name, ty) = &table.modes[mode];
    match mode {
        0 => writeln!(out, "pub fn compute(s: &mut Selector, t: Tuple, to: Value) {{")?,
        _ => writeln!(out, "fn reduce_{mode}(s: &mut Selector, t: Tuple) -> {ty} {{")?,
    }
    writeln!(out, "let body = s.body; let d = &body[t]; let result = match s.enter(t, {mode}) {{")?;
    for (index, rule) in table.rules.iter().enumerate().filter(|(_, rule)| rule.mode == *name) {
        let found = Match::of(table, rule)?;
        write!(out, "{index} => {{ ")?;
        for (_, naming) in found.steps.iter().filter(|step| !step.0) {
            write!(out, "{naming}; ")?;
        }
        for (name, tuple) in &found.tuple_names {
            write!(out, "let {name} = {tuple}; ")?;
        }
        for (name, tuple, mode) in &found.results {
            match mode {
                0 => write!(out, "let {name} = s.register({tuple}); ")?,
                _ => write!(out, "let {name} = reduce_{mode}(s, {tuple}); ")?,
            }
        }
        writeln!(out, "{} }} // {}", rule.action, rule.place)?;
    }
    writeln!(out, "_ => unreachable!(\"no pattern gives `{{}}` of {{}} as {name}\", d.operator.name(), d.ty),")?;
    Ok(writeln!(out, "}}; s.leave(); result }}")?)
}

/// Whether chain rules lead from one mode to another.
fn leads(table: &Table, from: &str, to: &str) -> bool {
    let mut reached = vec![from];
    for _ in &table.modes {
        for rule in &table.rules {
            if matches!(&rule.pattern.kind, Kind::Mode { mode, .. } if reached.contains(&mode.as_str()))
                && !reached.contains(&rule.mode.as_str())
            {
                reached.push(&rule.mode);
            }
        }
    }
    reached.contains(&to)
}

fn coverage(table: &Table, out: &mut String) -> Outcome<()> {
    writeln!(out, "#[inline] pub fn covers(operator: Operator, ty: Type, first: Type) -> bool {{ match operator {{")?;
    for (operator, rules) in by_operator(table) {
        write!(out, "Operator::{operator} => false")?;
        for (_, rule) in rules.iter().filter(|(_, rule)| rule.predicate.is_none() && leads(table, &rule.mode, "Reg")) {
            let Kind::Operation { operands, .. } = &rule.pattern.kind else { continue };
            let takes_all =
                |operand: &Pattern| matches!(&operand.kind, Kind::Mode { mode, .. } if leads(table, "Reg", mode));
            if operands.iter().all(takes_all) {
                let (types, first) = (rule.pattern.types, operands.first().map_or(ALL_TYPES, |first| first.types));
                write!(out, " || TypeSet({types:#x}).contains(ty) && TypeSet({first:#x}).contains(first)")?;
            }
        }
        writeln!(out, ",")?;
    }
    Ok(writeln!(out, "_ => false }} }}")?)
}
