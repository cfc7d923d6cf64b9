//! The call graph, and an order of its routines with callees first.
//!
//! Real programs have one huge recursive component. Its cycles are broken at the calls of large routines, which would
//! not be inlined anyway. A routine that is only named, not called, counts as a callee, since inlining may yet make the
//! call direct. Calls of unknown routines have no edge: nothing is assumed of them.
//!
//! Cost: linear in the references.
//! Paper: Sharir, "A Strong-Connectivity Algorithm and its Applications in Data Flow Analysis", 1981.

use gem_il::internal::{Arrange, Table};
use gem_il::{Inlining, Module, Symbol};

use super::references::References;

/// Within a cycle, a routine of more tuples than this need not come before its callers.
const LARGE: usize = 500;

type Edges = Table<Symbol, Vec<Symbol>>;

pub struct CallGraph {
    /// The routines that have a body, callees first.
    pub(super) order: Vec<Symbol>,
    /// Each routine's place in `order`; `u32::MAX` for other symbols.
    pub(super) ranks: Table<Symbol, u32>,
    pub(super) callers: Edges,
    /// The size of all routines together.
    pub(super) tuples: usize,
}

impl CallGraph {
    pub fn of(module: &Module) -> CallGraph {
        CallGraph::among(module, &References::of(module), |_| true)
    }

    /// For tasks that ask nothing about callees.
    pub fn without_edges(module: &Module) -> CallGraph {
        let order = module.routines().map(|(symbol, _)| symbol).collect();
        CallGraph::in_order(module, order, Edges::filled(module.symbols.len(), Vec::new()))
    }

    /// The graph of the routines that are `wanted`.
    pub(crate) fn among(module: &Module, references: &References, wanted: impl Fn(Symbol) -> bool) -> CallGraph {
        let count = module.symbols.len();
        let mut roots: Vec<Symbol> = module.routines().map(|(symbol, _)| symbol).filter(|&root| wanted(root)).collect();
        if roots.len() <= 1 {
            return CallGraph::in_order(module, roots, Edges::filled(count, Vec::new()));
        }
        let mut is_member: Table<Symbol, bool> = Table::filled(count, false);
        roots.iter().for_each(|&root| is_member[root] = true);
        let (mut callees, mut callers) = (Edges::filled(count, Vec::new()), Edges::filled(count, Vec::new()));
        for &caller in &roots {
            for callee in references.from(caller).filter(|&symbol| is_member[symbol]) {
                if callers[callee].last() != Some(&caller) {
                    callers[callee].push(caller);
                    callees[caller].push(callee);
                }
            }
        }
        // A search from a large routine meets the small ones of its cycle as callees, not as callers.
        roots.arrange_by_key(|&symbol| std::cmp::Reverse(size(module, symbol)));
        let components = components(&roots, &callees, &callers);
        let may_inline = |callee: Symbol| {
            size(module, callee) <= LARGE
                || callers[callee].len() == 1
                || module.symbols[callee].attributes.inlining == Inlining::Always
        };
        let order = postorder(&roots, &callees, |from, to| components[from] != components[to] || may_inline(to));
        CallGraph::in_order(module, order, callers)
    }

    fn in_order(module: &Module, order: Vec<Symbol>, callers: Edges) -> CallGraph {
        let mut ranks = Table::filled(module.symbols.len(), u32::MAX);
        order.iter().zip(0..).for_each(|(&symbol, rank)| ranks[symbol] = rank);
        CallGraph { tuples: order.iter().map(|&symbol| size(module, symbol)).sum(), order, ranks, callers }
    }
}

fn size(module: &Module, symbol: Symbol) -> usize {
    module.symbols[symbol].routine().map_or(0, |routine| routine.tuples.len())
}

/// Names each routine's strongly connected component by one of its members.
fn components(roots: &[Symbol], callees: &Edges, callers: &Edges) -> Table<Symbol, Symbol> {
    let mut components = Table::filled(callees.len(), Symbol::NONE);
    let mut work = Vec::new();
    for leader in postorder(roots, callees, |_, _| true).into_iter().rev() {
        work.push(leader);
        while let Some(member) = work.pop() {
            if components[member] == Symbol::NONE {
                components[member] = leader;
                work.extend(&callers[member]);
            }
        }
    }
    components
}

fn postorder(roots: &[Symbol], edges: &Edges, follows: impl Fn(Symbol, Symbol) -> bool) -> Vec<Symbol> {
    let mut seen: Table<Symbol, bool> = Table::filled(edges.len(), false);
    let (mut order, mut stack) = (Vec::with_capacity(roots.len()), Vec::new());
    for &root in roots {
        if !std::mem::replace(&mut seen[root], true) {
            stack.push((root, edges[root].iter()));
        }
        while let Some((symbol, rest)) = stack.last_mut() {
            match rest.find(|&&next| !seen[next] && follows(*symbol, next)) {
                Some(&next) => {
                    seen[next] = true;
                    stack.push((next, edges[next].iter()));
                }
                None => order.extend(stack.pop().map(|(symbol, _)| symbol)),
            }
        }
    }
    order
}
