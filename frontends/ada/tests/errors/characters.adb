procedure Characters is
   Text : String := "open;    --! no closing quote
   Bad__Name : Integer;       --! an underscore in a name
begin
   if 1 != 2 then             --! as `/=`
      Text := Text ? 1;       --! has no meaning in Ada
   end if;
end Characters;
