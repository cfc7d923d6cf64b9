--  The corners of arithmetic, conversions and attributes, and the messages of failed checks.
with Ada.Exceptions; use Ada.Exceptions;
with Ada.Text_IO;    use Ada.Text_IO;
with Ada.Unchecked_Conversion;
with Interfaces;     use Interfaces;
procedure Scalar_Operations is
   function Same (N : Integer) return Integer is (N);
   type Clock is mod 12;
   type Three_Bits is mod 8;
   type Tiny is range -128 .. 127;
   type Season is (Spring, Summer, 'x', Winter);
   function Bits is new Ada.Unchecked_Conversion (Float, Unsigned_32);
   function To_Season is new Ada.Unchecked_Conversion (Unsigned_8, Season);
   Invalid : constant Season := To_Season (Unsigned_8 (Same (4)));

   type Operation is access function (Left, Right : Integer) return Integer;
   Calls : Natural := 0;
   function Quotient (Left, Right : Integer) return Integer is
   begin
      Calls := Calls + 1;
      return Left / Right;
   end Quotient;
   function Modulo (Left, Right : Integer) return Integer is (Left mod Right);
   function Remainder (Left, Right : Integer) return Integer is (Left rem Right);
   function Power (Left, Right : Integer) return Integer is (Left**Right);
   function Of_Two (Left, Right : Integer) return Integer is (Left / abs Left * 2**(abs Right));
   function Narrowed (Left, Right : Integer) return Integer is (Integer (Tiny (Left) * Tiny (Right)));
   function Rounded (Left, Right : Integer) return Integer is (Integer (Long_Float (Left) / Long_Float (Right)));

   Operations : constant array (1 .. 7) of Operation :=
     (Quotient'Access, Modulo'Access, Remainder'Access, Power'Access, Of_Two'Access, Narrowed'Access, Rounded'Access);
   Operands : constant array (1 .. 8, 1 .. 2) of Integer :=
     ((7, 2), (-7, 2), (7, -2), (-7, -2), (5, 0), (Integer'First, -1), (-2, 31), (3, 19));
   C : constant Clock := Clock (Same (7));
   T : constant Three_Bits := Three_Bits (Same (5));
   U : constant Unsigned_64 := Unsigned_64'Last - Unsigned_64 (Same (1));
begin
   for Apply of Operations loop
      for Row in Operands'Range (1) loop
         begin
            Put (Integer'Image (Apply (Operands (Row, 1), Operands (Row, 2))));
         exception
            when Constraint_Error => Put (" !");
         end;
      end loop;
      New_Line;
   end loop;
   Put_Line (Clock'Image (C + 8) & Clock'Image (C - 8) & Clock'Image (C * C) & Clock'Image (not C) & Clock'Image (C or 9)
             & Clock'Image (-C) & Clock'Image (C**Calls) & Clock'Image (Clock'Mod (Same (-1))));
   Put_Line (Three_Bits'Image (T * T) & Three_Bits'Image (not T) & Three_Bits'Image (Three_Bits'Succ (T + 2)) & Invalid'Valid'Img);
   Put_Line (Unsigned_64'Image (U / 3) & Unsigned_64'Image (Shift_Right (U, Same (64))) & Long_Float'Image (Long_Float (U))
             & Unsigned_64'Image (Rotate_Left (U, 4)) & Unsigned_32'Image (Bits (Float (Same (1)))));
   Put_Line (Season'Image (Season'Value (" winter ")) & Season'Image (Season'Pred (Season'Val (Same (3)))) & Season'Width'Img
             & Integer'Image (Integer'Value ("-16#F_F#E1")) & Float'Image (Float'Value ("1_2.5e-3"))
             & Character'Image (Character'Val (Same (10))) & Float'Image (Float'Floor (-0.5 * Float (Calls + 1))));
   for Fault in 1 .. 5 loop
      declare
         Text : String (1 .. Same (2)) := "ab";
         Link : access Integer;
      begin
         case Fault is
            when 1      => Put (Text (Fault + 2));
            when 2      => Link.all := Fault;
            when 3      => Text := Integer'Image (Fault * 100);
            when 4      => Calls := Integer'Value (Text);
            when others => raise Program_Error with "fault" & Fault'Img;
         end case;
      exception
         when Error : others => Put_Line (Exception_Name (Error) & ": " & Exception_Message (Error));
      end;
   end loop;
end Scalar_Operations;
