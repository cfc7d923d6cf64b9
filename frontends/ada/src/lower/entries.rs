//! The ways into a program: `main`, and the subprograms that it exports to other languages.

use super::{Lowering, Unit};
use crate::model::*;
use gem_shell::{Linkage as SymbolLinkage, Module, Signature as MachineSignature, Symbol, Tuple, Type};

/// The usual priority of a routine that runs before `main` or after it.
const USUAL_PRIORITY: u16 = u16::MAX;

impl<'p> Unit<'p> {
    /// A unit that is named beside the main program that needs it is translated twice, and then the latter counts.
    pub(super) fn export_linkage(&self) -> SymbolLinkage {
        if self.program.main.is_some() { SymbolLinkage::External } else { SymbolLinkage::Weak }
    }

    pub(super) fn build_entries(&mut self, module: &mut Module) {
        let program = self.program;
        let is_export = |linkage: &Option<Linkage>| linkage.as_ref().is_some_and(|linkage| !linkage.imported);
        let exports: Vec<RoutineId> =
            (0..program.routines.len() as u32).map(RoutineId).filter(|&id| is_export(&program[id].linkage)).collect();
        if program.main.is_none()
            && exports.is_empty()
            && !program.objects.iter().any(|object| is_export(&object.linkage))
        {
            return;
        }
        // The elaboration comes first, because it gives the library's variables their places.
        let elaboration = self.symbol(module, RoutineId::ELABORATION);
        let Some(main) = program.main else {
            exports.into_iter().for_each(|export| self.build_export(module, export));
            return self.build_library_hooks(module, elaboration);
        };
        exports.into_iter().for_each(|export| _ = self.symbol(module, export));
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

    fn build_export(&mut self, module: &mut Module, id: RoutineId) {
        let Routine { signature, linkage: Some(linkage), .. } = &self.program[id] else { return };
        let machine = self.program.machine_signature(module, signature, Some(linkage));
        let symbol = module.declare_routine(&linkage.symbol, &machine, self.export_linkage());
        let slots = signature
            .parameters
            .iter()
            .map(|parameter| 1 + self.program.extra_arguments(parameter, linkage.foreign).len())
            .sum();
        self.build_entry(module, symbol, |this| {
            let arguments: Vec<Tuple> = (0..slots).map(|index| this.builder.parameter(index)).collect();
            let routine = this.symbol(id);
            let result = this.builder.call(routine, &arguments);
            signature.result.map(|_| result)
        });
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
        this.finish();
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
