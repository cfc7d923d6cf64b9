with Ada.Command_Line;
with Ada.Text_IO;
package body Bench is
   type Word is mod 2**32;
   Seed     : Word := 74_755;
   Checksum : Word := 0;

   function Rounds (Full : Positive) return Positive is
     (if Ada.Command_Line.Argument_Count = 0 then Full else Full / 100 + 1);

   function Random (Limit : Positive) return Natural is
   begin
      Seed := Seed * 1_664_525 + 1_013_904_223;
      return Natural (Seed / 256) mod Limit;
   end Random;

   procedure Note (Value : Integer) is
   begin
      Checksum := Checksum * 31 + Word'Mod (Value);
   end Note;

   procedure Report (Name : String) is
   begin
      Ada.Text_IO.Put_Line (Name & ":" & Word'Image (Checksum));
   end Report;
end Bench;
