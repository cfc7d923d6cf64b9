--  Hennessy's intmm: multiplies two matrices of integers.
with Bench; use Bench;
procedure Intmm is
   subtype Index is Integer range 1 .. 40;
   type Matrix is array (Index, Index) of Integer;
   A, B, Product : Matrix;

   procedure Fill (M : out Matrix) is
   begin
      for I in Index loop
         for J in Index loop
            M (I, J) := Random (120) - 60;
         end loop;
      end loop;
   end Fill;

   procedure Inner_Product (Result : out Integer; Left, Right : Matrix; Row, Column : Index) is
   begin
      Result := 0;
      for K in Index loop
         Result := Result + Left (Row, K) * Right (K, Column);
      end loop;
   end Inner_Product;
begin
   for Pass in 1 .. Rounds (5_000) loop
      Fill (A);
      Fill (B);
      for I in Index loop
         for J in Index loop
            Inner_Product (Product (I, J), A, B, I, J);
         end loop;
      end loop;
      Note (Product (Random (40) + 1, Random (40) + 1));
   end loop;
   Report ("intmm");
end Intmm;
