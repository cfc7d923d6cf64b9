//! The routine that both back ends compile: a hash of an array, with a loop, branches, fetches and stores.

/// `routine(words, count)` changes the words and gives their hash.
pub type Routine = unsafe extern "C" fn(*mut i64, i64) -> i64;

/// A JIT that is kept from one routine to the next.
pub trait BackEnd {
    /// Builds and compiles the routine under a new name.
    fn compile(&mut self, name: &str) -> Routine;
}

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Mul,
    And,
    Xor,
    ShiftRight,
}

/// What the two builders have in common. All values are 64-bit integers, but for the address of the words.
pub trait Emitter {
    type Value: Copy;
    type Variable: Copy;
    type Label: Copy;

    fn parameter(&mut self, index: usize) -> Self::Value;
    fn constant(&mut self, value: i64) -> Self::Value;
    fn variable(&mut self) -> Self::Variable;
    fn get(&mut self, variable: Self::Variable) -> Self::Value;
    fn set(&mut self, variable: Self::Variable, value: Self::Value);
    fn apply(&mut self, operation: Operation, left: Self::Value, right: Self::Value) -> Self::Value;
    fn element(&mut self, array: Self::Value, index: Self::Value) -> Self::Value;
    fn fetch(&mut self, address: Self::Value) -> Self::Value;
    fn store(&mut self, address: Self::Value, value: Self::Value);
    fn label(&mut self) -> Self::Label;
    /// Follows a jump or a branch.
    fn place(&mut self, label: Self::Label);
    fn jump(&mut self, label: Self::Label);
    fn branch_if_less(&mut self, left: Self::Value, right: Self::Value, labels: [Self::Label; 2]);
    fn return_value(&mut self, value: Self::Value);
}

/// Emits about 100 operations, not counting constants and the uses of variables.
pub fn emit<E: Emitter>(out: &mut E) {
    let (words, count) = (out.parameter(0), out.parameter(1));
    let (counter, hash, zero) = (out.variable(), out.variable(), out.constant(0));
    let (test, body, done) = (out.label(), out.label(), out.label());
    out.set(counter, zero);
    out.set(hash, count);
    out.jump(test);

    out.place(test);
    let index = out.get(counter);
    out.branch_if_less(index, count, [body, done]);

    out.place(body);
    for round in 0..7 {
        emit_round(out, round, words, index, hash);
    }
    let next = with_constant(out, Operation::Add, index, 1);
    out.set(counter, next);
    out.jump(test);

    out.place(done);
    let result = out.get(hash);
    out.return_value(result);
}

/// Mixes one of the first 64 words into the hash, and sometimes writes it back.
fn emit_round<E: Emitter>(out: &mut E, round: i64, words: E::Value, index: E::Value, hash: E::Variable) {
    let old = out.get(hash);
    let position = out.apply(Operation::Add, old, index);
    let position = with_constant(out, Operation::And, position, 63);
    let address = out.element(words, position);
    let word = out.fetch(address);
    let mixed = out.apply(Operation::Xor, old, word);
    let mixed = with_constant(out, Operation::Mul, mixed, 0x0100_0193 + 2 * round);
    out.set(hash, mixed);

    let (write_back, next) = (out.label(), out.label());
    out.branch_if_less(mixed, word, [write_back, next]);
    out.place(write_back);
    let high = with_constant(out, Operation::ShiftRight, mixed, 29 + round);
    out.store(address, high);
    out.set(hash, high);
    out.jump(next);
    out.place(next);
}

fn with_constant<E: Emitter>(out: &mut E, operation: Operation, left: E::Value, right: i64) -> E::Value {
    let right = out.constant(right);
    out.apply(operation, left, right)
}
