package Interfaces.C is
   type int is new Integer;
   type short is new Short_Integer;
   type long is new Long_Integer;
   type long_long is new Long_Long_Integer;
   type signed_char is range -128 .. 127;
   type unsigned is mod 2**32;
   type unsigned_short is mod 2**16;
   type unsigned_long is mod 2**64;
   type unsigned_char is mod 2**8;
   type ptrdiff_t is new Long_Integer;
   type size_t is mod 2**64;
   type C_float is new Float;
   type double is new Long_Float;
   type char is new Character;
   type char_array is array (size_t range <>) of aliased char;
   nul : constant char := char'First;
   Terminator_Error : exception;

   function To_C (Item : Character) return char is (char (Item));
   function To_Ada (Item : char) return Character is (Character (Item));

   function To_C (Item : String; Append_Nul : Boolean := True) return char_array is
      Result : char_array (0 .. Item'Length) := (others => nul);
   begin
      for Index in Item'Range loop
         Result (size_t (Index - Item'First)) := char (Item (Index));
      end loop;
      return (if Append_Nul then Result
              elsif Item = "" then raise Constraint_Error with "an empty array has no bounds"
              else Result (0 .. Result'Last - 1));
   end To_C;

   function To_Ada (Item : char_array; Trim_Nul : Boolean := True) return String is
      Result : String (1 .. Item'Length);
   begin
      for Index in Result'Range loop
         Result (Index) := Character (Item (Item'First + size_t (Index - 1)));
         if Trim_Nul and Result (Index) = ASCII.NUL then
            return Result (1 .. Index - 1);
         end if;
      end loop;
      return (if Trim_Nul then raise Terminator_Error with "the array has no nul" else Result);
   end To_Ada;
end Interfaces.C;
