--  Files, columns, and the input and output of numbers and literals. It ends by reading past the end of its input.
with Ada.Characters.Handling; use Ada.Characters.Handling;
with Ada.Float_Text_IO;       use Ada.Float_Text_IO;
with Ada.Integer_Text_IO;     use Ada.Integer_Text_IO;
with Ada.Strings.Fixed;       use Ada.Strings, Ada.Strings.Fixed;
with Ada.Text_IO;             use Ada.Text_IO;
procedure Text_Files is
   type Day is (Monday, Tuesday);
   type Byte is mod 256;
   package Day_IO is new Enumeration_IO (Day);
   package Byte_IO is new Modular_IO (Byte);
   File   : File_Type;
   N      : Integer;
   X      : Float;
   D      : Day;
   Last   : Natural;
   Field  : String (1 .. 8);
begin
   Create (File);
   Put (File, -255, Width => 10, Base => 16);
   Put (File, 1234.5678);
   Set_Col (File, 30);
   Day_IO.Put (File, Tuesday, 9, Lower_Case);
   Put_Line (File, "rest");
   Put_Line (File, 300 * '-');
   Put (File, "12x 99999999999");
   Reset (File, In_File);
   Get (File, N); Get (File, X); Day_IO.Get (File, D);
   Put (N); Put (X, 5, 1, 0); Day_IO.Put (D); Put (Integer (Col (File)), 3);
   Put_Line (To_Upper (Trim (Get_Line (File), Both)));
   Put (Get_Line (File)'Length, 0);
   for Attempt in 1 .. 5 loop
      begin
         if Attempt = 3 then
            Get (File, Field (1));
         end if;
         Get (File, N);
         Put (N, 3);
      exception
         when Data_Error => Put (" bad");
         when End_Error  => Put (" end");
      end;
   end loop;
   Close (File);
   New_Line;
   for Scale in -4 .. 4 loop
      Put (-9.996 * 10.0**Scale, 1, 2, 0); Put (0.5 * 10.0**Scale, 2, 0, 0); Put (9.996 * 100.0**Scale, 2, 2, 2);
      New_Line;
   end loop;
   Byte_IO.Put (200); Byte_IO.Put (5, 8, 2);
   Put (Field, 2.5, Aft => 2, Exp => 0);
   Get (" 1E2 rest", N, Last);
   Put_Line (Field & N'Img & Last'Img & Index (Field, ".")'Img);
   begin
      Open (File, In_File, "no such file");
   exception
      when Name_Error => Put ("missing");
   end;
   Get (N);
end Text_Files;
