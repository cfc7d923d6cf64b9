--  What the programs share: the size of a run, repeatable random numbers and the report.
package Bench is
   --  Any argument on the command line asks for a small run.
   function Rounds (Full : Positive) return Positive;

   --  A number from 0 to Limit - 1.
   function Random (Limit : Positive) return Natural;

   --  Folds a value into the checksum that Report prints.
   procedure Note (Value : Integer);
   procedure Report (Name : String);
end Bench;
