//! Reads pattern tables. `docs/targets.md` describes the language.

use std::collections::BTreeMap;

/// In the order of `gem_il::Type`.
const TYPES: [&str; 18] = [
    "void", "bool", "i8", "i16", "i32", "i64", "i128", "ptr", "f32", "f64", "f80", "f128", "i8x16", "i16x8", "i32x4",
    "i64x2", "f32x4", "f64x2",
];
pub const ALL_TYPES: u32 = (1 << TYPES.len()) - 1;

#[derive(Clone)]
pub struct Pattern {
    /// The name that `name @` gives to the tuple.
    pub tuple_name: Option<String>,
    pub types: u32,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    /// Anything that can be had in a mode.
    Mode {
        name: String,
        mode: String,
    },
    Operation {
        operators: Vec<String>,
        operands: Vec<Pattern>,
    },
}

#[derive(Clone)]
pub struct Rule {
    pub place: String,
    pub mode: String,
    pub pattern: Pattern,
    pub cost: u32,
    pub predicate: Option<String>,
    pub action: String,
}

pub struct Table {
    /// Each mode with the Rust type of its result.
    pub modes: Vec<(String, String)>,
    pub rules: Vec<Rule>,
    classes: BTreeMap<String, u32>,
}

impl Table {
    pub fn new() -> Table {
        let classes = TYPES.iter().enumerate().map(|(index, name)| (name.to_string(), 1 << index)).collect();
        Table { modes: vec![("Reg".into(), "Value".into())], rules: Vec::new(), classes }
    }

    pub fn read(&mut self, file: &str, text: &str) -> Result<(), String> {
        let mut statement = String::new();
        for (index, line) in text.lines().enumerate() {
            statement = format!("{statement} {}", line.split("//").next().unwrap_or_default().trim());
            let is_balanced = statement.matches('{').count() == statement.matches('}').count();
            if let Some(complete) = statement.trim().strip_suffix(';').filter(|_| is_balanced) {
                let place = format!("{file}:{}", index + 1);
                self.statement(complete, &place).map_err(|cause| format!("{place}: {cause}"))?;
                statement.clear();
            }
        }
        if statement.trim().is_empty() { Ok(()) } else { Err(format!("{file}: the last rule has no `;`")) }
    }

    fn statement(&mut self, text: &str, place: &str) -> Result<(), String> {
        if let Some((name, members)) = text.strip_prefix("types ").and_then(|rest| rest.split_once('=')) {
            self.classes.insert(name.trim().into(), self.class(members)?);
        } else if let Some((name, ty)) = text.strip_prefix("mode ").and_then(|rest| rest.split_once('=')) {
            self.modes.push((name.trim().into(), ty.trim().into()));
        } else {
            self.rule(text, place)?;
        }
        Ok(())
    }

    /// rule = mode "<-" pattern ["commutes"] "cost" number ["if" predicate] "=>" action
    fn rule(&mut self, text: &str, place: &str) -> Result<(), String> {
        let (mode, rest) = text.split_once("<-").ok_or("expected `<-`")?;
        let (rest, action) = rest.split_once("=>").ok_or("expected `=>`")?;
        let (mut source, rest) = rest.split_once(" cost ").ok_or("expected `cost`")?;
        let (cost, predicate) = rest.split_once(" if ").map_or((rest, None), |(cost, test)| (cost, Some(test.into())));
        let mut rule = Rule {
            place: place.into(),
            mode: mode.trim().replace("Effect", "Reg"),
            pattern: self.pattern(&mut source)?,
            cost: cost.trim().parse().map_err(|_| "the cost is not a number")?,
            predicate,
            action: action.trim().into(),
        };
        self.rules.push(rule.clone());
        match (source.trim(), &mut rule.pattern.kind) {
            ("", _) => {}
            ("commutes", Kind::Operation { operands, .. }) if operands.len() >= 2 => {
                operands.swap(0, 1);
                self.rules.push(rule);
            }
            (stray, _) => return Err(format!("unexpected `{stray}`")),
        }
        Ok(())
    }

    /// pattern = [name "@"] (name ":" mode [types] | operator {"|" operator} [types] ["(" pattern {"," pattern} ")"])
    fn pattern(&self, source: &mut &str) -> Result<Pattern, String> {
        let mut first = word(source)?;
        let tuple_name = if eat(source, '@') { Some(std::mem::replace(&mut first, word(source)?)) } else { None };
        if eat(source, ':') {
            let kind = Kind::Mode { name: first, mode: word(source)? };
            return Ok(Pattern { tuple_name, types: self.types(source)?, kind });
        }
        let (mut operators, mut operands) = (vec![first], Vec::new());
        while eat(source, '|') {
            operators.push(word(source)?);
        }
        let types = self.types(source)?;
        if eat(source, '(') {
            while !eat(source, ')') {
                operands.push(self.pattern(source)?);
                eat(source, ',');
            }
        }
        Ok(Pattern { tuple_name, types, kind: Kind::Operation { operators, operands } })
    }

    /// types = "[" {name} "]"
    fn types(&self, source: &mut &str) -> Result<u32, String> {
        if !eat(source, '[') {
            return Ok(ALL_TYPES);
        }
        let (members, rest) = source.split_once(']').ok_or("expected `]`")?;
        *source = rest;
        self.class(members)
    }

    fn class(&self, members: &str) -> Result<u32, String> {
        let known = |name: &str| self.classes.get(name).ok_or(format!("`{name}` is not a type"));
        members.split_whitespace().try_fold(0, |set, name| Ok(set | known(name)?))
    }
}

fn eat(source: &mut &str, mark: char) -> bool {
    source.trim_start().strip_prefix(mark).map(|rest| *source = rest).is_some()
}

fn word(source: &mut &str) -> Result<String, String> {
    let text = source.trim_start();
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    *source = rest;
    if name.is_empty() { Err(format!("expected a name at `{rest}`")) } else { Ok(name.into()) }
}
