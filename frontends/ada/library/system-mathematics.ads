--  The mathematics of the C library.
package System.Mathematics is
   function Square_Root (X : Long_Float) return Long_Float with Import, Convention => Intrinsic;
   function Square_Root (X : Float) return Float with Import, Convention => Intrinsic;
   function Sin (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Cos (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Tan (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Asin (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Acos (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Atan (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Sinh (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Cosh (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Tanh (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Asinh (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Acosh (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Atanh (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Exp (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Log (X : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Pow (X, Y : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Atan2 (X, Y : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Fmod (X, Y : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
end System.Mathematics;
