--  Hennessy's quick: quicksort of random integers.
with Bench; use Bench;
procedure Quick is
   type List is array (Positive range <>) of Integer;
   Items : List (1 .. 5_000);

   procedure Sort (A : in out List; Low, High : Integer) is
      Pivot : constant Integer := A ((Low + High) / 2);
      I     : Integer := Low;
      J     : Integer := High;
      Kept  : Integer;
   begin
      while I <= J loop
         while A (I) < Pivot loop
            I := I + 1;
         end loop;
         while Pivot < A (J) loop
            J := J - 1;
         end loop;
         if I <= J then
            Kept := A (I);
            A (I) := A (J);
            A (J) := Kept;
            I := I + 1;
            J := J - 1;
         end if;
      end loop;
      if Low < J then
         Sort (A, Low, J);
      end if;
      if I < High then
         Sort (A, I, High);
      end if;
   end Sort;
begin
   for Pass in 1 .. Rounds (700) loop
      for I in Items'Range loop
         Items (I) := Random (100_000) - 50_000;
      end loop;
      Sort (Items, Items'First, Items'Last);
      Note (Items (1) + Items (2_500) + Items (Items'Last));
   end loop;
   Report ("quick");
end Quick;
