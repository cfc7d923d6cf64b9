--  Hennessy's puzzle: Baskett's search for a way to pack eighteen blocks into a cube of side 5.
with Bench; use Bench;
procedure Puzzle is
   Side : constant := 8;
   subtype Position is Integer range 0 .. Side**3 - 1;
   type Class is range 1 .. 4;
   type Space is array (Position) of Boolean;
   type Piece is record
      Kind   : Class;
      Reach  : Position;
      Covers : Space;
   end record;

   function At_Point (X, Y, Z : Natural) return Position is (X + Side * (Y + Side * Z));

   function Block (Kind : Class; Width, Depth, Height : Positive) return Piece is
      Result : Piece := (Kind, At_Point (Width - 1, Depth - 1, Height - 1), (others => False));
   begin
      for X in 0 .. Width - 1 loop
         for Y in 0 .. Depth - 1 loop
            for Z in 0 .. Height - 1 loop
               Result.Covers (At_Point (X, Y, Z)) := True;
            end loop;
         end loop;
      end loop;
      return Result;
   end Block;

   Pieces : constant array (1 .. 13) of Piece :=
     (Block (1, 4, 2, 1), Block (1, 2, 1, 4), Block (1, 1, 4, 2), Block (1, 2, 4, 1), Block (1, 4, 1, 2),
      Block (1, 1, 2, 4), Block (2, 3, 1, 1), Block (2, 1, 3, 1), Block (2, 1, 1, 3), Block (3, 2, 2, 1),
      Block (3, 2, 1, 2), Block (3, 1, 2, 2), Block (4, 2, 2, 2));
   Filled : Space;
   Left   : array (Class) of Integer;
   Trials : Integer;

   function Fits (Shape : Integer; Corner : Position) return Boolean is
   begin
      for K in 0 .. Pieces (Shape).Reach loop
         if Pieces (Shape).Covers (K) and then Filled (Corner + K) then
            return False;
         end if;
      end loop;
      return True;
   end Fits;

   procedure Mark (Shape : Integer; Corner : Position; Present : Boolean) is
   begin
      for K in 0 .. Pieces (Shape).Reach loop
         if Pieces (Shape).Covers (K) then
            Filled (Corner + K) := Present;
         end if;
      end loop;
      Left (Pieces (Shape).Kind) := Left (Pieces (Shape).Kind) + (if Present then -1 else 1);
   end Mark;

   --  Gives the next empty position, or zero if there is none.
   function Place (Shape : Integer; Corner : Position) return Position is
   begin
      Mark (Shape, Corner, Present => True);
      for K in Corner .. Position'Last loop
         if not Filled (K) then
            return K;
         end if;
      end loop;
      return 0;
   end Place;

   function Trial (Corner : Position) return Boolean is
      Next : Position;
   begin
      Trials := Trials + 1;
      for Shape in Pieces'Range loop
         if Left (Pieces (Shape).Kind) /= 0 and then Fits (Shape, Corner) then
            Next := Place (Shape, Corner);
            if Next = 0 or else Trial (Next) then
               return True;
            end if;
            Mark (Shape, Corner, Present => False);
         end if;
      end loop;
      return False;
   end Trial;
begin
   for Pass in 1 .. Rounds (500) loop
      Filled := (others => True);
      for X in 1 .. 5 loop
         for Y in 1 .. 5 loop
            for Z in 1 .. 5 loop
               Filled (At_Point (X, Y, Z)) := False;
            end loop;
         end loop;
      end loop;
      Left := (13, 3, 1, 1);
      Trials := 0;
      Note (Boolean'Pos (Trial (Place (1, At_Point (1, 1, 1)))));
      Note (Trials);
   end loop;
   Report ("puzzle");
end Puzzle;
