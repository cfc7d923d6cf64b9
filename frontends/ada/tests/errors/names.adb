procedure Names is
   package Stacks is
      type Stack is private;
      type Lock is limited private;
      type Depth is range 0 .. 9;
      procedure Push (S : in out Stack);  --! needs a body
   private
      type Stack is record Top : Integer; end record;
      type Lock is new Integer;
      Secret : Integer;
   end Stacks;
   S     : Stacks.Stack;
   A, B  : Stacks.Lock;
   type Door is record Bolt : Stacks.Lock; end record;
   E, F  : Door;
   D     : Stacks.Depth := 1;
   Count : Integer;
   Count : Float;                         --! already declared
   Other : Intger;                        --! `Intger` is not declared
begin
   Put_Line ("hello");                    --! is `with Ada.Text_IO; use Ada.Text_IO;` missing?
   Push (S);                              --! add a `use` clause
   Count := Stacks.Secret;                --! private to its package
   Count := S.Top;                        --! is private
   A := B;                                --! is limited
   E := F;                                --! is limited
   D := D + 1;                            --! add a `use type` clause
   Count := Integer;                      --! is a type, not a value
   exit;                                  --! must be inside a loop
   goto Nowhere;                          --! no such label
   raise;                                 --! must be inside an exception handler
   raise Count;                           --! is not an exception
end Names;
