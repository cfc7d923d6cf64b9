--  Integrates the motion of bodies with vector operators, and fits their paths by least squares on array results.
with Ada.Numerics.Long_Elementary_Functions; use Ada.Numerics.Long_Elementary_Functions;
with Bench;                                  use Bench;
procedure Orbits is
   subtype Real is Long_Float;
   type Axis is (X, Y, Z);
   type Vector is array (Axis) of Real;
   type Matrix is array (Positive range <>, Positive range <>) of Real;
   type Planet is record
      Position, Velocity : Vector;
      Mass               : Real;
   end record;
   type Planets is array (Positive range <>) of Planet;

   function "+" (A, B : Vector) return Vector is (A (X) + B (X), A (Y) + B (Y), A (Z) + B (Z));
   function "-" (A, B : Vector) return Vector is (A (X) - B (X), A (Y) - B (Y), A (Z) - B (Z));
   function "*" (Scale : Real; A : Vector) return Vector is (Scale * A (X), Scale * A (Y), Scale * A (Z));
   function "*" (A, B : Vector) return Real is (A (X) * B (X) + A (Y) * B (Y) + A (Z) * B (Z));

   function "*" (A, B : Matrix) return Matrix is
      Result : Matrix (A'Range (1), B'Range (2)) := (others => (others => 0.0));
   begin
      for I in A'Range (1) loop
         for K in A'Range (2) loop
            for J in B'Range (2) loop
               Result (I, J) := Result (I, J) + A (I, K) * B (K, J);
            end loop;
         end loop;
      end loop;
      return Result;
   end "*";

   function Transposed (A : Matrix) return Matrix is
      Result : Matrix (A'Range (2), A'Range (1));
   begin
      for I in A'Range (1) loop
         for J in A'Range (2) loop
            Result (J, I) := A (I, J);
         end loop;
      end loop;
      return Result;
   end Transposed;

   --  Gauss-Jordan elimination of a positive definite system.
   function Solve (System, Sides : Matrix) return Matrix is
      A      : Matrix := System;
      B      : Matrix := Sides;
      Factor : Real;
   begin
      for Pivot in A'Range (1) loop
         for I in A'Range (1) loop
            Factor := (if I = Pivot then 1.0 - 1.0 / A (I, I) else A (I, Pivot) / A (Pivot, Pivot));
            for J in A'Range (2) loop
               A (I, J) := A (I, J) - Factor * A (Pivot, J);
            end loop;
            for J in B'Range (2) loop
               B (I, J) := B (I, J) - Factor * B (Pivot, J);
            end loop;
         end loop;
      end loop;
      return B;
   end Solve;

   procedure Advance (Bodies : in out Planets; Step : Real) is
   begin
      for I in Bodies'Range loop
         for J in I + 1 .. Bodies'Last loop
            declare
               Apart  : constant Vector := Bodies (J).Position - Bodies (I).Position;
               Square : constant Real := Apart * Apart + 0.05;
               Pull   : constant Real := Step / (Square * Sqrt (Square));
            begin
               Bodies (I).Velocity := Bodies (I).Velocity + Pull * Bodies (J).Mass * Apart;
               Bodies (J).Velocity := Bodies (J).Velocity - Pull * Bodies (I).Mass * Apart;
            end;
         end loop;
      end loop;
      for Each of Bodies loop
         Each.Position := Each.Position + Step * Each.Velocity;
      end loop;
   end Advance;

   Bodies : Planets (1 .. 8 + Random (2));
   Powers : Matrix (1 .. 100, 1 .. 6);
   Paths  : Matrix (Powers'Range (1), 1 .. 3 * Bodies'Length);
begin
   for Pass in 1 .. Rounds (1_500) loop
      for Each of Bodies loop
         for A in Axis loop
            Each.Position (A) := Real (Random (200) - 100) / 10.0;
            Each.Velocity (A) := Real (Random (200) - 100) / 100.0;
         end loop;
         Each.Mass := Real (Random (10) + 1);
      end loop;
      for Time in Powers'Range (1) loop
         for Step in 1 .. 4 loop
            Advance (Bodies, 0.01);
         end loop;
         for Degree in Powers'Range (2) loop
            Powers (Time, Degree) := (if Degree = 1 then 1.0 else Powers (Time, Degree - 1) * Real (Time - 50) / 50.0);
         end loop;
         for I in Bodies'Range loop
            for A in Axis loop
               Paths (Time, 3 * I - 2 + Axis'Pos (A)) := Bodies (I).Position (A);
            end loop;
         end loop;
      end loop;
      Note (Integer (100.0 * Solve (Transposed (Powers) * Powers, Transposed (Powers) * Paths) (2, 2)));
   end loop;
   Report ("orbits");
end Orbits;
