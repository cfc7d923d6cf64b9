with System.Mathematics; use System;
generic
   type Float_Type is digits <>;
package Ada.Numerics.Generic_Elementary_Functions is
   function Sqrt (X : Float_Type'Base) return Float_Type'Base is
     (if X < 0.0 then raise Argument_Error with "outside the domain of Sqrt"
      elsif Float_Type'Digits <= 6 then Float_Type'Base (Mathematics.Square_Root (Float (X)))
      else Float_Type'Base (Mathematics.Square_Root (Long_Float (X)))) with Inline;
   function Log (X : Float_Type'Base) return Float_Type'Base is
     (if X < 0.0 then raise Argument_Error with "outside the domain of Log"
      elsif X = 0.0 then raise Constraint_Error with "a pole of Log"
      else Float_Type'Base (Mathematics.Log (Long_Float (X)))) with Inline;
   function Log (X, Base : Float_Type'Base) return Float_Type'Base is
     (if X < 0.0 or Base <= 0.0 or Base = 1.0 then raise Argument_Error with "outside the domain of Log"
      elsif X = 0.0 then raise Constraint_Error with "a pole of Log"
      else Float_Type'Base (Mathematics.Log (Long_Float (X)) / Mathematics.Log (Long_Float (Base)))) with Inline;
   function "**" (Left, Right : Float_Type'Base) return Float_Type'Base is
     (if Left < 0.0 or (Left = 0.0 and Right = 0.0) then raise Argument_Error with "outside the domain of **"
      elsif Left = 0.0 and Right < 0.0 then raise Constraint_Error with "a pole of **"
      else Float_Type'Base (Mathematics.Pow (Long_Float (Left), Long_Float (Right)))) with Inline;
   function Exp (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Exp (Long_Float (X))));
   function Sin (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Sin (Long_Float (X))));
   function Cos (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Cos (Long_Float (X))));
   function Tan (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Tan (Long_Float (X))));
   function Sinh (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Sinh (Long_Float (X))));
   function Cosh (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Cosh (Long_Float (X))));
   function Tanh (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Tanh (Long_Float (X))));
   function Sin (X, Cycle : Float_Type'Base) return Float_Type'Base is
     (if Cycle <= 0.0 then raise Argument_Error with "outside the domain of Sin"
      else Float_Type'Base (Mathematics.Sin
        (Mathematics.Fmod (Long_Float (X), Long_Float (Cycle)) / Long_Float (Cycle) * 2.0 * Pi))) with Inline;
   function Cos (X, Cycle : Float_Type'Base) return Float_Type'Base is
     (if Cycle <= 0.0 then raise Argument_Error with "outside the domain of Cos"
      else Float_Type'Base (Mathematics.Cos
        (Mathematics.Fmod (Long_Float (X), Long_Float (Cycle)) / Long_Float (Cycle) * 2.0 * Pi))) with Inline;
   function Tan (X, Cycle : Float_Type'Base) return Float_Type'Base is
     (if Cycle <= 0.0 then raise Argument_Error with "outside the domain of Tan"
      else Float_Type'Base (Mathematics.Tan
        (Mathematics.Fmod (Long_Float (X), Long_Float (Cycle)) / Long_Float (Cycle) * 2.0 * Pi))) with Inline;
   function Cot (X : Float_Type'Base) return Float_Type'Base is
     (if X = 0.0 then raise Constraint_Error with "a pole of Cot"
      else Float_Type'Base (1.0 / Mathematics.Tan (Long_Float (X)))) with Inline;
   function Coth (X : Float_Type'Base) return Float_Type'Base is
     (if X = 0.0 then raise Constraint_Error with "a pole of Coth"
      else Float_Type'Base (1.0 / Mathematics.Tanh (Long_Float (X)))) with Inline;
   function Arcsin (X : Float_Type'Base) return Float_Type'Base is
     (if abs X > 1.0 then raise Argument_Error with "outside the domain of Arcsin"
      else Float_Type'Base (Mathematics.Asin (Long_Float (X)))) with Inline;
   function Arccos (X : Float_Type'Base) return Float_Type'Base is
     (if abs X > 1.0 then raise Argument_Error with "outside the domain of Arccos"
      else Float_Type'Base (Mathematics.Acos (Long_Float (X)))) with Inline;
   function Arctan (Y : Float_Type'Base; X : Float_Type'Base := 1.0) return Float_Type'Base is
     (if X = 0.0 and Y = 0.0 then raise Argument_Error with "outside the domain of Arctan"
      else Float_Type'Base (Mathematics.Atan2 (Long_Float (Y), Long_Float (X)))) with Inline;
   function Arccot (X : Float_Type'Base; Y : Float_Type'Base := 1.0) return Float_Type'Base is
     (Float_Type'Base (Arctan (Y, X)));
   function Arcsinh (X : Float_Type'Base) return Float_Type'Base is
     (Float_Type'Base (Mathematics.Asinh (Long_Float (X))));
   function Arccosh (X : Float_Type'Base) return Float_Type'Base is
     (if X < 1.0 then raise Argument_Error with "outside the domain of Arccosh"
      else Float_Type'Base (Mathematics.Acosh (Long_Float (X)))) with Inline;
   function Arctanh (X : Float_Type'Base) return Float_Type'Base is
     (if abs X > 1.0 then raise Argument_Error with "outside the domain of Arctanh"
      elsif abs X = 1.0 then raise Constraint_Error with "a pole of Arctanh"
      else Float_Type'Base (Mathematics.Atanh (Long_Float (X)))) with Inline;
end Ada.Numerics.Generic_Elementary_Functions;
