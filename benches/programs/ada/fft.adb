--  Hennessy's fft: a fast Fourier transform of 256 complex numbers.
with Ada.Numerics.Elementary_Functions; use Ada.Numerics, Ada.Numerics.Elementary_Functions;
with Bench;                             use Bench;
procedure Fft is
   Size : constant := 256;
   type Complex is record
      Re, Im : Float;
   end record;
   type Signal is array (1 .. Size) of Complex;

   function "+" (A, B : Complex) return Complex is (A.Re + B.Re, A.Im + B.Im);
   function "-" (A, B : Complex) return Complex is (A.Re - B.Re, A.Im - B.Im);
   function "*" (A, B : Complex) return Complex is (A.Re * B.Re - A.Im * B.Im, A.Re * B.Im + A.Im * B.Re);

   Roots      : array (0 .. Size / 2 - 1) of Complex;
   Data, Work : Signal;

   procedure Transform (Count : Integer; Z, W : in out Signal; Scale : Float) is
      Half           : constant Integer := Count / 2;
      Span           : Integer := 1;
      I, Start, Stop : Integer;
   begin
      while Span <= Half loop
         Start := 0;
         Stop := Span;
         I := 1;
         while Stop <= Half loop
            while I <= Stop loop
               W (I + Start) := Z (I) + Z (Half + I);
               W (I + Stop) := Roots (Start) * (Z (I) - Z (Half + I));
               I := I + 1;
            end loop;
            Start := Stop;
            Stop := Start + Span;
         end loop;
         for K in 1 .. Count loop
            Z (K) := W (K);
         end loop;
         Span := Span + Span;
      end loop;
      for K in 1 .. Count loop
         Z (K) := (Scale * Z (K).Re, -Scale * Z (K).Im);
      end loop;
   end Transform;
begin
   for K in Roots'Range loop
      Roots (K) := (Cos (2.0 * Pi * Float (K) / Float (Size)), Sin (2.0 * Pi * Float (K) / Float (Size)));
   end loop;
   for Pass in 1 .. Rounds (4_000) loop
      for Point of Data loop
         Point.Re := Float (Random (20) - 10);
         Point.Im := Float (Random (20) - 10);
      end loop;
      for Again in 1 .. 20 loop
         Transform (Size, Data, Work, 0.0625);
      end loop;
      Note (Integer (Data (Random (Size) + 1).Re));
   end loop;
   Report ("fft");
end Fft;
