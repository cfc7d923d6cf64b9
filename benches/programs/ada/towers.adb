--  Hennessy's towers: the towers of Hanoi, on stacks that are linked lists in an array.
with Bench; use Bench;
procedure Towers is
   Discs : constant := 14;
   type Peg is range 1 .. 3;
   type Cell is record
      Size, Next : Integer;
   end record;

   Cells     : array (1 .. 18) of Cell;
   Tops      : array (Peg) of Integer;
   Free_List : Integer;
   Moves     : Integer;
   Bad_Move  : exception;

   procedure Push (Size : Integer; Onto : Peg) is
      Fresh : constant Integer := Free_List;
   begin
      if Fresh = 0 or else (Tops (Onto) > 0 and then Cells (Tops (Onto)).Size <= Size) then
         raise Bad_Move;
      end if;
      Free_List := Cells (Fresh).Next;
      Cells (Fresh) := (Size, Tops (Onto));
      Tops (Onto) := Fresh;
   end Push;

   function Pop (From : Peg) return Integer is
      Top : constant Integer := Tops (From);
   begin
      if Top = 0 then
         raise Bad_Move;
      end if;
      Tops (From) := Cells (Top).Next;
      Cells (Top).Next := Free_List;
      Free_List := Top;
      return Cells (Top).Size;
   end Pop;

   procedure Move (From, To : Peg; Count : Integer) is
   begin
      if Count = 1 then
         Push (Pop (From), To);
         Moves := Moves + 1;
      else
         Move (From, 6 - From - To, Count - 1);
         Move (From, To, 1);
         Move (6 - From - To, To, Count - 1);
      end if;
   end Move;
begin
   for Pass in 1 .. Rounds (2_500) loop
      for I in Cells'Range loop
         Cells (I).Next := I - 1;
      end loop;
      Free_List := Cells'Last;
      Tops := (others => 0);
      Moves := 0;
      for Size in reverse 1 .. Discs loop
         Push (Size, 1);
      end loop;
      Move (1, 2, Discs);
      Note (Moves + Tops (2));
   end loop;
   Report ("towers");
end Towers;
