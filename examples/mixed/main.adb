--  Ada draws samples from C and hands them to Pascal, which calls C in turn:
--     gemc -O2 main.adb stats.pas util.c
with Ada.Text_IO;
with Ada.Integer_Text_IO;

procedure Main is
   function Next_Sample return Integer;
   pragma Import (C, Next_Sample, "next_sample");

   procedure Observe (Value : Integer);
   pragma Import (C, Observe, "observe");

   procedure Report;
   pragma Import (C, Report, "report");

   Count : constant := 1_000;
begin
   for Index in 1 .. Count loop
      Observe (Next_Sample);
   end loop;
   Ada.Integer_Text_IO.Put (Count, 1);
   Ada.Text_IO.Put_Line (" samples");
   Report;
end Main;
