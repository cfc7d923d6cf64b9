with Ada.Text_IO; use Ada.Text_IO;
procedure Types is
   type Color is (Red, Green, Blue);
   type Point is record X, Y : Integer; end record;
   type Row is array (1 .. 3) of Integer;
   type Chain is record Rest : Chain; end record; --! not complete here
   Name  : String;                        --! needs bounds
   Limit : constant Integer := 10;
   Big   : Integer := 2**31;              --! outside the range
   N     : Integer := 1.5;                --! expected type `Integer`, found a real number
   F     : Float := 1;                    --! a real literal needs a point
   P     : Point := (X => 1);             --! no value for `Y`
   R     : Row := (1 => 0, 3 => 0);       --! no value for `2`
   C     : Color := Red;

   procedure Scale (Value : in out Integer; By : Integer) is
   begin
      By := 2;                            --! is an `in` parameter
      return 1;                           --! no value can be returned
   end Scale;

   function Twice (Value : Integer) return Integer is --! has no `return` statement
   begin
      null;
   end Twice;
begin
   F := F * N;                            --! convert one side
   F := N;                                --! convert it with `Float (...)`
   Limit := 11;                           --! is a constant
   N := Integer (C);                      --! use 'Pos or 'Val
   N := P.Z;                              --! has no component `Z`
   N := R (1, 2);                         --! takes 1 index value
   N := 1 / 0;                            --! division by zero
   Put_Line ("n = " & N);                 --! 'Image makes a string
   Put (N);                               --! print its 'Image
   Scale (N);                             --! needs a value for `By`
   Scale (N + 1, 2);                      --! is not a variable
   Scale (N, Times => 2);                 --! has no parameter `Times`
   Twice (N);                             --! whose result must be used
   if N then                              --! expected type `Boolean`
      null;
   end if;
   for I in 1 .. 3 loop
      I := 2;                             --! a loop's variable
   end loop;
   case C is                              --! no choice covers `BLUE`
      when Red | Green => null;
   end case;
   case N is
      when 1 .. 5 => null;
      when 5      => null;                --! also in another choice
      when Big    => null;                --! must be static
      when others => null;
   end case;
   case Natural'(N) is
      when -1     => null;                --! outside the subtype
      when others => null;
   end case;
   <<Again>> R := (1, <>, 3);             --! needs an index
   if N > 0 then
      <<Again>> null;                     --! already in use
   end if;
end Types;
