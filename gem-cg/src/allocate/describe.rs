//! An allocated routine as text, for finding out what the checker complains of.

use crate::flow::{Allocation, Constraint, Flow, Location, Move, Operand, Origin, Value, indices};
use crate::register::Register;

pub fn describe_allocation(flow: &Flow, allocation: &Allocation) -> String {
    let mut lines = Vec::new();
    let mut moves = allocation.moves.iter().peekable();
    for (block, data) in flow.blocks.iter() {
        let (from, to) = (flow.predecessors(block), flow.successors(block));
        lines.push(format!("{block:?}: from {from:?} to {to:?}, frequency {}", data.frequency));
        for phi in flow.phis_of(block) {
            let inputs = flow.phi_inputs[phi.first_input as usize..][..from.len()].iter();
            let inputs: Vec<_> = inputs.map(|&input| value_name(flow, input)).collect();
            lines.push(format!("      {:?} = phi {}", phi.value, inputs.join(", ")));
        }
        for step in data.steps.clone() {
            while let Some(&(_, action)) = moves.next_if(|&&(before, _)| before == step) {
                lines.push(format!("        {}", move_text(action)));
            }
            let data = &flow.steps[step as usize];
            let operands =
                indices(&data.operands).map(|at| operand_text(flow, flow.operands[at], allocation.locations[at]));
            let clobbers = data.clobbers.iter().map(|register| format!("!{}", register_name(register)));
            lines.push(format!("{step:5} {}", operands.chain(clobbers).collect::<Vec<_>>().join(", ")));
        }
    }
    lines.join("\n")
}

fn operand_text(flow: &Flow, Operand { value, role, constraint, .. }: Operand, location: Location) -> String {
    let place = match location {
        Location::Register(register) => register_name(register),
        Location::Slot(slot) => format!("{slot:?}"),
    };
    let relation = if matches!(constraint, Constraint::Fixed(_)) { "fixed in" } else { "in" };
    format!("{role:?} {} {relation} {place}", value_name(flow, value))
}

fn move_text(action: Move) -> String {
    match action {
        Move::Copy { to, from } => format!("{} <- {}", register_name(to), register_name(from)),
        Move::Spill { to, from, .. } => format!("{to:?} <- {}", register_name(from)),
        Move::Reload { to, from, .. } => format!("{} <- {from:?}", register_name(to)),
        Move::Recompute { to, value } => format!("{} <- {value:?}", register_name(to)),
    }
}

fn value_name(flow: &Flow, value: Value) -> String {
    match flow.values[value].origin {
        Origin::Computed => format!("{value:?}"),
        origin => format!("{value:?}({origin:?})"),
    }
}

fn register_name(register: Register) -> String {
    if register == Register::NONE { "nothing".into() } else { format!("r{}", register.0) }
}
