--  Hennessy's perm: visits every permutation of an array by recursive swapping.
with Bench; use Bench;
procedure Perm is
   Items : array (1 .. 7) of Integer;
   Calls : Integer;

   procedure Swap (A, B : in out Integer) is
      Kept : constant Integer := A;
   begin
      A := B;
      B := Kept;
   end Swap;

   procedure Permute (Count : Integer) is
   begin
      Calls := Calls + 1;
      if Count /= 1 then
         Permute (Count - 1);
         for K in reverse 1 .. Count - 1 loop
            Swap (Items (Count), Items (K));
            Permute (Count - 1);
            Swap (Items (Count), Items (K));
         end loop;
      end if;
   end Permute;
begin
   for Pass in 1 .. Rounds (8_000) loop
      Calls := 0;
      for I in Items'Range loop
         Items (I) := (I + Pass) mod 11;
      end loop;
      Permute (Items'Last);
      Note (Calls + Items (3));
   end loop;
   Report ("perm");
end Perm;
