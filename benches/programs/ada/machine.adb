--  A stack machine with handlers for its faults, running a sieve and a recursive function.
with Bench; use Bench;
procedure Machine is
   type Operation is (Push, Load, Store, Fetch, Put, Add, Subtract, Multiply, Divide, Less, Duplicate, Swap,
                      Jump, Jump_If_Zero, Call, Leave, Halt);
   type Instruction is record
      Code    : Operation;
      Operand : Integer := 0;
   end record;
   type Program is array (Natural range <>) of Instruction;

   Fault : exception;

   function "+" (Code : Operation) return Instruction is (Code, 0);

   function Run (Text : Program; Argument : Integer) return Integer is
      Stack   : array (1 .. 200) of Integer;
      Returns : array (1 .. 100) of Natural;
      Memory  : array (0 .. 9_999) of Integer := (others => 0);
      Top     : Natural := 0;
      Depth   : Natural := 0;
      Counter : Natural := Text'First;

      procedure Push (Value : Integer) is
      begin
         Top := Top + 1;
         Stack (Top) := Value;
      end Push;

      function Pop return Integer is
      begin
         Top := Top - 1;
         return Stack (Top + 1);
      end Pop;

      Right : Integer;
   begin
      Push (Argument);
      loop
         declare
            This : Instruction renames Text (Counter);
         begin
            Counter := Counter + 1;
            case This.Code is
               when Push      => Push (This.Operand);
               when Load      => Push (Memory (This.Operand));
               when Store     => Memory (This.Operand) := Pop;
               when Fetch     => Stack (Top) := Memory (Stack (Top));
               when Put       => Right := Pop; Memory (Right) := This.Operand;
               when Add       => Right := Pop; Stack (Top) := Stack (Top) + Right;
               when Subtract  => Right := Pop; Stack (Top) := Stack (Top) - Right;
               when Multiply  => Right := Pop; Stack (Top) := Stack (Top) * Right;
               when Less      => Right := Pop; Stack (Top) := Boolean'Pos (Stack (Top) < Right);
               when Duplicate => Push (Stack (Top));
               when Jump      => Counter := This.Operand;
               when Leave     => Counter := Returns (Depth); Depth := Depth - 1;
               when Halt      => return Pop;
               when Divide =>
                  Right := Pop;
                  Stack (Top) := (if Right = 0 then raise Fault else Stack (Top) / Right);
               when Swap =>
                  Right := Stack (Top);
                  Stack (Top) := Stack (Top - 1);
                  Stack (Top - 1) := Right;
               when Jump_If_Zero =>
                  if Pop = 0 then
                     Counter := This.Operand;
                  end if;
               when Call =>
                  Depth := Depth + 1;
                  Returns (Depth) := Counter;
                  Counter := This.Operand;
            end case;
         end;
      end loop;
   exception
      when Fault | Constraint_Error => return -Counter;
   end Run;

   Fibonacci : constant Program :=
     ((Call, 2), +Halt, +Duplicate, (Push, 2), +Less, (Jump_If_Zero, 7), +Leave, +Duplicate, (Push, 1), +Subtract,
      (Call, 2), +Swap, (Push, 2), +Subtract, (Call, 2), +Add, +Leave);

   --  A sieve from 4 on. The variables are 0: limit, 1: candidate, 2: multiple, 3: count.
   Sieve : constant Program :=
     ((Store, 0), (Push, 4), (Store, 1), (Load, 1), (Load, 0), +Less, (Jump_If_Zero, 32), (Load, 1), +Fetch,
      (Jump_If_Zero, 15), (Load, 1), (Push, 1), +Add, (Store, 1), (Jump, 3), (Load, 3), (Push, 1), +Add, (Store, 3),
      (Load, 1), +Duplicate, (Store, 2), (Load, 0), +Less, (Jump_If_Zero, 10), (Load, 2), (Put, 1), (Load, 2),
      (Load, 1), +Add, (Jump, 20), +Halt, (Load, 3), +Halt);

   Faulty : constant Program := (+Duplicate, +Multiply, (Push, 0), +Divide, +Halt);
begin
   for Pass in 1 .. Rounds (150) loop
      Note (Run (Fibonacci, 20 + Pass mod 2));
      Note (Run (Sieve, 9_000 + Pass));
      Note (Run (Faulty, Pass));
   end loop;
   Report ("machine");
end Machine;
