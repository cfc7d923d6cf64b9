--  Aggregates, records whose size depends on discriminants, and values of varying size as results.
with Ada.Text_IO; use Ada.Text_IO;
procedure Composite_Values is
   function Same (N : Integer) return Integer is (N);
   procedure Show (N : Integer) is
   begin
      Put (Integer'Image (N));
   end Show;

   type Numbers is array (Integer range <>) of Integer;
   procedure Show (A : Numbers) is
   begin
      Put (Integer'Image (A'First) & ".." & Integer'Image (A'Last) & ":");
      for N of A loop
         Show (N);
      end loop;
      New_Line;
   end Show;

   type Pair (Left, Right : Natural) is record
      First  : String (1 .. Left) := (others => 'l');
      Weight : Integer := Left * 10 + Right;
      Second : Numbers (1 .. Right) := (1 .. Right => Left);
   end record;
   function Make (Text : String; Values : Numbers) return Pair is (Text'Length, Values'Length, Text, 0, Values);

   subtype Size is Natural range 0 .. 300;
   type Buffer (Length : Size := 0) is record
      Text : String (1 .. Length);
   end record;
   procedure Grow (B : in out Buffer) is
   begin
      B := (B.Length + 1, B.Text & '+');
   exception
      when Constraint_Error => Put (" fixed " & Boolean'Image (B'Constrained));
   end Grow;

   type Kind is (Whole, Real, Both);
   type Number (Form : Kind := Whole) is record
      case Form is
         when Whole => I : Integer := 7;
         when Real  => F : Float;
         when Both  => Low, High : Short_Integer;
      end case;
   end record;

   type Flags is array (1 .. 4) of Boolean;
   type Grid is array (Positive range <>, Character range <>) of Character;
   type Entry_Row is record
      Name : String (1 .. 3);
      Code : Integer;
   end record;
   Table : constant array (Kind) of Entry_Row := (("one", 1), Entry_Row'("two", 2), ("six", 6));
   Primes : constant Numbers (1 .. 12) := (2, 3, 5, 7, 11, 13, 17, 19, 23, others => -1);

   Defaulted : Pair (Same (3), Same (2));
   Made      : constant Pair := Make ("hello", (4, 5, 6));
   Rows      : array (1 .. Same (3)) of Pair (1, Same (2));
   Free      : Buffer;
   Bound     : Buffer (2) := (2, "ab");
   N         : Number;
   A         : Numbers (Same (-2) .. Same (4)) := (-1 | 1 => 1, 2 .. 3 => 2, others => Same (9));
   F         : Flags := (True, True, False, False);
   G         : constant Grid := (1 => ('a' .. 'b' => 'x'), 2 => ('a' => 'y', 'b' => 'z'));
begin
   Put (Defaulted.First); Show (Defaulted.Weight); Show (Defaulted.Second);
   Put (Made.First); Show (Made.Second);
   Rows (2).Second (2) := 8;
   Put_Line (Boolean'Image (Rows (1) = Rows (3)) & Boolean'Image (Rows (1) = Rows (2)) & Boolean'Image (Made = Defaulted));
   Grow (Free); Grow (Free); Grow (Bound);
   Put_Line (Free.Text & Bound.Text);
   Show (N.I);
   N := (Real, 1.5);
   N := (Both, Short_Integer (N.F), 3);
   Show (Integer (N.Low + N.High));
   Put_Line (Boolean'Image (N = (Both, 2, 3)) & Table (Real).Name);
   Show (A);
   A := (A (4), A (3), A (2), A (1), A (0), A (-1), A (-2));
   Show (A (3 .. 2) & A (0 .. 1) & 5);
   Show (Numbers'(if Same (1) = 1 then A (1 .. 2) else Primes));
   Show (Primes (8 .. 11));
   F := (F xor (True, False, True, False)) or not Flags'(others => True);
   for Flag of reverse F loop
      Put (if Flag then '1' else '0');
   end loop;
   Put_Line (G (2, 'b') & G'Last (2) & Boolean'Image (Numbers'(1, -2) < (1, 2)) & Boolean'Image (for some P of Primes => P > 20));
   --  Two variants take one place in turn.
   for Form in Kind loop
      declare
         Local : Number (Form);
      begin
         case Form is
            when Whole => Local.I := 1;
            when Real  => Local.F := 2.0;
            when Both  => Local.Low := 3; Local.High := 4;
         end case;
         Show (Boolean'Pos (Local in (Whole, 1) | (Both, 3, 4)));
      end;
   end loop;
   --  The stack must not grow with the iterations.
   for Pass in 1 .. 300 loop
      declare
         Large : String (1 .. Same (100_000));
      begin
         Large (Pass) := 'x';
         exit when Large (Pass) /= 'x';
      end;
   end loop;
   Defaulted := Made;
end Composite_Values;
