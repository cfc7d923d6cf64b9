--  Hennessy's queens: finds a way to put eight queens on a board.
with Bench; use Bench;
procedure Queens is
   type Flags is array (Integer range <>) of Boolean;
   type Placement is array (1 .. 8) of Integer;

   procedure Try (Column : Integer; Done : out Boolean; Rows, Rising, Falling : in out Flags;
     Board : in out Placement) is
      Row : Integer := 0;
   begin
      Done := False;
      while not Done and Row /= 8 loop
         Row := Row + 1;
         if Rows (Row) and then Rising (Column + Row) and then Falling (Column - Row) then
            Board (Column) := Row;
            Rows (Row) := False;
            Rising (Column + Row) := False;
            Falling (Column - Row) := False;
            if Column < 8 then
               Try (Column + 1, Done, Rows, Rising, Falling, Board);
               if not Done then
                  Rows (Row) := True;
                  Rising (Column + Row) := True;
                  Falling (Column - Row) := True;
               end if;
            else
               Done := True;
            end if;
         end if;
      end loop;
   end Try;
begin
   for Pass in 1 .. Rounds (100_000) loop
      declare
         Rows    : Flags (1 .. 8) := (others => True);
         Rising  : Flags (2 .. 16) := (others => True);
         Falling : Flags (-7 .. 7) := (others => True);
         Board   : Placement := (others => 0);
         Done    : Boolean;
      begin
         Try (1, Done, Rows, Rising, Falling, Board);
         Note (Boolean'Pos (Done) + Board (Pass mod 8 + 1));
      end;
   end loop;
   Report ("queens");
end Queens;
