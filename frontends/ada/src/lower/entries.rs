//! The ways into a program: `main`, and the subprograms that it exports to other languages.

use super::routines::is_foreign;
use super::{Lowering, Unit};
use crate::model::*;
use gem_shell::{Data, Linkage as SymbolLinkage, Module, Signature as MachineSignature, Symbol, Tuple, Type};

/// The usual priority of a routine that runs before `main` or after it.
const USUAL_PRIORITY: u16 = u16::MAX;

impl<'p> Unit<'p> {
    /// Several modules may hold a unit, and then any one's export serves.
    pub(super) fn export_linkage(&self) -> SymbolLinkage {
        if self.program.main.is_some() { SymbolLinkage::External } else { SymbolLinkage::Weak }
    }

    pub(super) fn build_entries(&mut self, module: &mut Module) {
        let program = self.program;
        if program.main.is_none() && !self.is_shared {
            return;
        }
        // The elaboration comes first, because it gives the library's variables their places.
        let elaboration = self.symbol(module, RoutineId::ELABORATION);
        for (routine, id) in program.routines.iter().zip(0..) {
            if Linkage::is_export(&routine.linkage) && routine.parent.is_none() {
                self.build_forwarder(module, RoutineId(id), None);
            }
        }
        let Some(main) = program.main else { return self.build_library_hooks(module, elaboration) };
        let symbol = module.declare_routine(
            "main",
            &MachineSignature::new([Type::I32, Type::Ptr], Type::I32),
            SymbolLinkage::External,
        );
        self.build_entry(module, symbol, |this| {
            let (start, arguments) = (this.runtime("start"), [0, 1].map(|index| this.builder.parameter(index)));
            this.builder.call(start, &arguments);
            this.builder.call(elaboration, &[]);
            let (routine, exit_status) = (this.symbol(main), this.runtime("exit_status"));
            let result = this.builder.call(routine, &[]);
            this.finalize();
            let status =
                if program[main].signature.result.is_some() { result } else { this.builder.call(exit_status, &[]) };
            Some(this.builder.resize_signed(Type::I32, status))
        });
    }

    /// Without a main program in Ada, the units are elaborated before another language's starts.
    fn build_library_hooks(&mut self, module: &mut Module, elaboration: Symbol) {
        let signature = MachineSignature::returning(Type::Void);
        let [start, end] =
            ["_ada_start", "_ada_end"].map(|name| module.declare_routine(name, &signature, SymbolLinkage::Internal));
        module.attributes(start).constructor = Some(USUAL_PRIORITY);
        module.attributes(end).destructor = Some(USUAL_PRIORITY);
        self.build_entry(module, start, |this| {
            this.builder.call(elaboration, &[]);
            None
        });
        self.build_entry(module, end, |this| {
            this.finalize();
            None
        });
    }

    pub(super) fn nested_entry(&mut self, module: &mut Module, id: RoutineId) -> [Symbol; 2] {
        if let Some(&known) = self.nested_entries.get(&id) {
            return known;
        }
        let latest = module.declare_data("latest_closure", SymbolLinkage::Internal);
        module.define_data(latest, Data::zeroed(8, 8));
        let entry = [self.build_forwarder(module, id, Some(latest)), latest];
        self.nested_entries.insert(id, entry);
        entry
    }

    /// Builds an entry that passes its arguments on to a routine; to a nested one, through the closure in a variable.
    fn build_forwarder(&mut self, module: &mut Module, id: RoutineId, closure: Option<Symbol>) -> Symbol {
        let routine = &self.program[id];
        let machine = self.program.machine_signature(module, &routine.signature, routine.linkage.as_ref());
        let symbol = match &routine.linkage {
            Some(linkage) if !linkage.imported => {
                module.declare_routine(&linkage.symbol, &machine, self.export_linkage())
            }
            _ => module.declare_routine("_ada_callback", &machine, SymbolLinkage::Internal),
        };
        let slots = |parameter| 1 + self.program.extra_arguments(parameter, is_foreign(routine)).len();
        let count = routine.signature.parameters.iter().map(slots).sum();
        self.build_entry(module, symbol, |this| {
            let arguments: Vec<Tuple> = (0..count).map(|index| this.builder.parameter(index)).collect();
            let result = if let Some(variable) = closure {
                let variable = this.builder.global(variable);
                let closure = this.builder.fetch(Type::Ptr, variable);
                this.call_closure(closure, machine, arguments)
            } else {
                let target = this.symbol(id);
                this.builder.call(target, &arguments)
            };
            routine.signature.result.map(|_| result)
        });
        symbol
    }

    /// Builds a routine that other languages call. An exception that leaves the outermost one ends the program.
    fn build_entry(
        &mut self,
        module: &mut Module,
        symbol: Symbol,
        body: impl FnOnce(&mut Lowering<'_, 'p>) -> Option<Tuple>,
    ) {
        let mut this = Lowering::new(self, module.builder(symbol), RoutineId::ELABORATION);
        let [enter, leave, report] = ["enter", "leave", "report_unhandled"].map(|name| this.runtime(name));
        let (handler, outer) = (this.builder.label(), this.builder.label());
        this.builder.call(enter, &[]);
        this.builder.set_handler(Some(handler));
        let result = body(&mut this);
        this.builder.set_handler(None);
        this.builder.call(leave, &[]);
        match result {
            Some(result) => this.builder.return_value(result),
            None => this.builder.return_void(),
        }
        let occurrence = this.builder.catch(handler);
        let depth = this.builder.call(leave, &[]);
        let is_inner = this.is_set(depth);
        let is_outermost = this.not(is_inner);
        this.go_on_if(is_outermost, outer);
        this.finalize();
        this.builder.call(report, &[]);
        this.builder.place(outer);
        this.builder.raise(occurrence);
        this.end();
    }
}

impl Lowering<'_, '_> {
    /// Ends the last line of each open file, if the program uses `Ada.Text_IO`.
    fn finalize(&mut self) {
        if let Some(&routine) = self.program.runtime.get("finalize_files") {
            let symbol = self.symbol(routine);
            self.builder.call(symbol, &[]);
        }
    }
}
