package Ada.Strings.Fixed is
   function "*" (Left : Natural; Right : Character) return String is (1 .. Left => Right);

   function "*" (Left : Natural; Right : String) return String is
      Result : String (1 .. Left * Right'Length);
   begin
      for Copy in 0 .. Left - 1 loop
         Result (Copy * Right'Length + 1 .. (Copy + 1) * Right'Length) := Right;
      end loop;
      return Result;
   end "*";

   function Index (Source, Pattern : String; Going : Direction := Forward) return Natural is
      Last  : constant Integer := Source'Last - Pattern'Length + 1;
      Start : Integer;
   begin
      if Pattern = "" then
         raise Pattern_Error with "the pattern is empty";
      end if;
      for Step in Source'First .. Last loop
         Start := (if Going = Forward then Step else Last - (Step - Source'First));
         if Source (Start .. Start + Pattern'Length - 1) = Pattern then
            return Start;
         end if;
      end loop;
      return 0;
   end Index;

   function Index (Source, Pattern : String; From : Positive; Going : Direction := Forward) return Natural is
     (if Source = "" then 0
      elsif (if Going = Forward then From < Source'First else From > Source'Last)
        then raise Index_Error with "the start is outside the string"
      elsif Going = Forward then Index (Source (From .. Source'Last), Pattern)
      else Index (Source (Source'First .. From), Pattern, Backward));

   function Count (Source, Pattern : String) return Natural is
      Found : Natural := Index (Source, Pattern);
      Total : Natural := 0;
   begin
      while Found > 0 loop
         Total := Total + 1;
         Found := Index (Source (Found + Pattern'Length .. Source'Last), Pattern);
      end loop;
      return Total;
   end Count;

   function Trim (Source : String; Side : Trim_End) return String is
      First : Integer := Source'First;
      Last  : Integer := Source'Last;
   begin
      while Side /= Right and then First <= Last and then Source (First) = ' ' loop
         First := First + 1;
      end loop;
      while Side /= Left and then First <= Last and then Source (Last) = ' ' loop
         Last := Last - 1;
      end loop;
      return Result : String (1 .. Last - First + 1) := Source (First .. Last);
   end Trim;

   function Head (Source : String; Count : Natural; Pad : Character := Space) return String is
      Kept : constant Natural := Natural'Min (Count, Source'Length);
   begin
      return Result : String (1 .. Count) := Source (Source'First .. Source'First + Kept - 1) & (Count - Kept) * Pad;
   end Head;

   function Tail (Source : String; Count : Natural; Pad : Character := Space) return String is
      Kept : constant Natural := Natural'Min (Count, Source'Length);
   begin
      return Result : String (1 .. Count) := (Count - Kept) * Pad & Source (Source'Last - Kept + 1 .. Source'Last);
   end Tail;
end Ada.Strings.Fixed;
