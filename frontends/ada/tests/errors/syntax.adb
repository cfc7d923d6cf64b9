procedure Syntax is
   Count : Integer = 0;                     --! an initial value follows `:=`
   Total : Integer                          --! `;` is missing
   procedure Show (A : Integer, B : Float); --! separated by `;`
   function Next () return Integer;         --! leave the parentheses out
   type Small is Integer range 1 .. 9;      --! write `type ... is new`
   Fine  : Integer;
   Range : Integer;                         --! found the reserved word `range`
begin
   Count = 1;                               --! an assignment is written `:=`
   if Count > 1 and Total > 1 or Total < 0 then --! need parentheses
      Total := Count * -1;                  --! a signed operand needs parentheses
   end if;
   while Count < 9                          --! `loop` is missing
      Count := Count + 1;
   end loop;
   if Count = 9 then
   end if;                                  --! write `null;`
   Late : Integer;                          --! declarations must come before `begin`
end Sintax;                                 --! expected `Syntax`
