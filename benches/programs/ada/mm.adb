--  Hennessy's mm: multiplies two matrices of real numbers.
with Bench; use Bench;
procedure Mm is
   type Matrix is array (Positive range <>, Positive range <>) of Float;
   A, B, Product : Matrix (1 .. 40, 1 .. 40);

   procedure Fill (M : out Matrix) is
   begin
      for Element of M loop
         Element := Float (Random (120) - 60) / 4.0;
      end loop;
   end Fill;

   function Inner_Product (Left, Right : Matrix; Row, Column : Positive) return Float is
      Sum : Float := 0.0;
   begin
      for K in Left'Range (2) loop
         Sum := Sum + Left (Row, K) * Right (K, Column);
      end loop;
      return Sum;
   end Inner_Product;
begin
   for Pass in 1 .. Rounds (5_000) loop
      Fill (A);
      Fill (B);
      for I in Product'Range (1) loop
         for J in Product'Range (2) loop
            Product (I, J) := Inner_Product (A, B, I, J);
         end loop;
      end loop;
      Note (Integer (Product (Random (40) + 1, Random (40) + 1)));
   end loop;
   Report ("mm");
end Mm;
