//! Draws the call graph and each routine's flow graph, as one graph for Graphviz.

use crate::{Module, Symbol};
use gem_il::internal::{Routine, routine_text};
use std::collections::BTreeSet;
use std::fmt::{self, Write};

pub(crate) fn graphs(module: &Module) -> String {
    let graphs = fmt::from_fn(|out| {
        writeln!(out, "digraph module {{\n  node [shape=box, fontname=monospace];")?;
        call_graph(module, out)?;
        module.routines().try_for_each(|(symbol, routine)| flow_graph(module, symbol, routine, out))?;
        writeln!(out, "}}")
    });
    graphs.to_string()
}

/// An edge is a call, or a use of the routine's address.
fn call_graph(module: &Module, out: &mut fmt::Formatter) -> fmt::Result {
    writeln!(out, "  subgraph cluster_calls {{\n    label=\"call graph\";")?;
    let mut nodes = BTreeSet::new();
    for (caller, routine) in module.routines() {
        let callees: BTreeSet<Symbol> = routine.symbols().filter(|&used| module.symbols[used].is_routine()).collect();
        callees.iter().try_for_each(|callee| writeln!(out, "    r{} -> r{};", caller.0, callee.0))?;
        nodes.extend(callees.into_iter().chain([caller]));
    }
    for node in nodes {
        let style = if module.symbols[node].is_defined() { "solid" } else { "dashed" };
        writeln!(out, "    r{} [shape=ellipse, style={style}, label=\"{}\"];", node.0, escaped(module.name(node)))?;
    }
    writeln!(out, "  }}")
}

fn flow_graph(module: &Module, symbol: Symbol, routine: &Routine, out: &mut fmt::Formatter) -> fmt::Result {
    let number = symbol.0;
    writeln!(out, "  subgraph cluster_{number} {{\n    label=\"{}\";", escaped(module.name(symbol)))?;
    let text = routine_text(module, symbol);
    let mut labels = vec![String::new(); routine.runs.len()];
    let mut current = 0;
    for line in text.lines().map(str::trim).filter(|&line| line != "}") {
        let block = line.strip_prefix('b').and_then(|rest| rest.split_once(':')?.0.parse::<usize>().ok());
        current = block.filter(|&block| block < labels.len()).unwrap_or(current);
        write!(labels[current], "{}\\l", escaped(line))?;
    }
    for (block, label) in routine.runs.keys().zip(labels) {
        writeln!(out, "    r{number}b{} [label=\"{label}\"];", block.0)?;
        for successor in routine.successors(block) {
            writeln!(out, "    r{number}b{} -> r{number}b{};", block.0, successor.0)?;
        }
    }
    writeln!(out, "  }}")
}

/// `text` within a quoted string of the DOT language.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\\\n")
}
