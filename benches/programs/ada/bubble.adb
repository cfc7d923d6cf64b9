--  Hennessy's bubble: bubble sort of random integers.
with Bench; use Bench;
procedure Bubble is
   Items        : array (1 .. 500) of Integer;
   Top, I, Kept : Integer;
begin
   for Pass in 1 .. Rounds (1_000) loop
      for Item of Items loop
         Item := Random (100_000) - 50_000;
      end loop;
      Top := Items'Last;
      while Top > 1 loop
         I := 1;
         while I < Top loop
            if Items (I) > Items (I + 1) then
               Kept := Items (I);
               Items (I) := Items (I + 1);
               Items (I + 1) := Kept;
            end if;
            I := I + 1;
         end loop;
         Top := Top - 1;
      end loop;
      Note (Items (1) + Items (250) + Items (Items'Last));
   end loop;
   Report ("bubble");
end Bubble;
