--  What generated code calls: exceptions, the start and end of a program, and attributes.
--  Like every predefined unit, it has the bodies of its subprograms in its declaration.
with System.Handles; use System.Handles;
package System.Runtime is
   subtype Any_Address is Address;
   subtype C_String is Address;
   subtype Exception_Id is Handles.Exception_Id;
   subtype Occurrence is Exception_Occurrence;
   type Unsigned is mod 2**64;

   Assertion_Error : exception;

   --  The C library.

   function Malloc (Size : Long_Integer) return Address with Import, Convention => C;
   procedure Free (Memory : Address) with Import, Convention => C;
   function Strlen (Text : C_String) return Long_Integer with Import, Convention => C;
   function Memcpy (To : out String; From : Address; Size : Long_Integer) return Address with Import, Convention => C;
   function Fwrite (Text : String; Size, Count : Long_Integer; Stream : Address) return Long_Integer
     with Import, Convention => C;
   function Fflush (Stream : Address) return Integer with Import, Convention => C;
   function Snprintf (Text : out String; Size : Long_Integer; Format : String; Precision : Integer; Value : Long_Float)
     return Integer with Import, Convention => C_Variadic_3;
   function Strtod (Text : String; Rest : Address) return Long_Float with Import, Convention => C;
   procedure Stop (Status : Integer) with Import, Convention => C, External_Name => "exit", No_Return;
   Stderr : Address with Import, Convention => C;

   function To_Ada (Text : C_String) return String is
      Result : String (1 .. Integer (Strlen (Text)));
      Unused : constant Address := Memcpy (Result, Text, Result'Length);
   begin
      return Result;
   end To_Ada;

   function Upper (Item : Character) return Character is
     (if Item in 'a' .. 'z' then Character'Val (Character'Pos (Item) - 32) else Item);

   --  Images of integers.

   subtype Numeral is String (1 .. 72);

   --  Writes the digits of a value before position First, and moves that back.
   procedure Prepend (Text : in out Numeral; First : in out Integer; Value : Unsigned; Base : Unsigned := 10) is
      Figures : constant String := "0123456789ABCDEF";
      Rest    : Unsigned := Value;
   begin
      loop
         First := First - 1;
         if Base = 10 then
            Text (First) := Character'Val (48 + Rest mod 10);
            Rest := Rest / 10;
         else
            Text (First) := Figures (Integer (Rest mod Base) + 1);
            Rest := Rest / Base;
         end if;
         exit when Rest = 0;
      end loop;
   end Prepend;

   function Magnitude (Value : Long_Integer) return Unsigned is
     (if Value < 0 then -Unsigned'Mod (Value) else Unsigned'Mod (Value));

   function Signed_Image (Sign : Character; Value : Unsigned) return String is
      Text  : Numeral;
      First : Integer := Text'Last + 1;
   begin
      Prepend (Text, First, Value);
      return Sign & Text (First .. Text'Last);
   end Signed_Image;

   function Unsigned_Image (Value : Unsigned) return String is (Signed_Image (' ', Value));
   function Integer_Image (Value : Long_Integer) return String is
     (Signed_Image ((if Value < 0 then '-' else ' '), Magnitude (Value)));

   function Integer_Width (Low, High : Long_Integer) return Integer is
     (if Low > High then 0 else Integer'Max (Integer_Image (Low)'Length, Integer_Image (High)'Length));

   --  Exceptions.

   Current : Occurrence;

   procedure Propagate (Raised : Occurrence) with Import, Convention => Intrinsic;

   procedure Append (Text : String) is
      Count : constant Natural := Integer'Min (Text'Length, Current.Message'Last - Current.Length);
   begin
      Current.Message (Current.Length + 1 .. Current.Length + Count) := Text (Text'First .. Text'First + Count - 1);
      Current.Length := Current.Length + Count;
   end Append;

   procedure Note_Place (File : C_String; Line : Integer) is
   begin
      Current.File := File;
      Current.Line := Line;
   end Note_Place;

   procedure Raise_With_Message (Identity : Exception_Id; Text : String; File : C_String; Line : Integer)
     with No_Return is
   begin
      Current.Identity := Identity;
      Current.Length := 0;
      Note_Place (File, Line);
      Append (Text);
      Propagate (Current);
   end Raise_With_Message;

   --  The file's own name and the line.
   function Place (File : C_String; Line : Integer) return String is
      Path  : constant String := To_Ada (File);
      Image : constant String := Integer_Image (Long_Integer (Line));
      Start : Integer := Path'Last + 1;
   begin
      while Start > 1 and then Path (Start - 1) /= '/' loop
         Start := Start - 1;
      end loop;
      return Path (Start .. Path'Last) & ':' & Image (2 .. Image'Last);
   end Place;

   procedure Raise_With_Remark (Identity : Exception_Id; Text : String; File : C_String; Line : Integer)
     with No_Return is
   begin
      Raise_With_Message (Identity, Place (File, Line) & (if Text = "" then "" else " ") & Text, File, Line);
   end Raise_With_Remark;

   procedure Raise_Again (Raised : Occurrence) with No_Return is
   begin
      Current := Raised;
      Propagate (Current);
   end Raise_Again;

   --  The kinds are in the order of the compiler's checks.
   procedure Check_Failed (Kind : Integer; File : C_String; Line : Integer) with No_Return is
      procedure Fail (Cause : String; Identity : Exception_Id := Constraint_Error'Identity) with No_Return is
      begin
         Raise_With_Remark (Identity, Cause, File, Line);
      end Fail;
   begin
      case Kind is
         when 0      => Fail ("access check failed");
         when 1      => Fail ("discriminant check failed");
         when 2      => Fail ("divide by zero");
         when 3      => Fail ("index check failed");
         when 4      => Fail ("length check failed");
         when 5      => Fail ("overflow check failed");
         when 6      => Fail ("range check failed");
         when others => Fail ("object too large", Storage_Error'Identity);
      end case;
   end Check_Failed;

   function Name_Of (Identity : Exception_Id) return String is (To_Ada (C_String (Identity)));

   procedure Report_Unhandled with No_Return is
      Unused : Long_Integer := Long_Integer (Fflush (null));

      procedure Write (Text : String) is
      begin
         Unused := Fwrite (Text, 1, Text'Length, Stderr);
      end Write;

      Line : constant String := Integer_Image (Long_Integer (Current.Line));
   begin
      Write (To_Ada (Current.File));
      Write (":");
      Write (Line (2 .. Line'Last));
      Write (": raised ");
      Write (Name_Of (Current.Identity));
      if Current.Length > 0 then
         Write (" : ");
         Write (Current.Message (1 .. Current.Length));
      end if;
      Write ((1 => ASCII.LF));
      Stop (1);
   end Report_Unhandled;

   --  The program as a whole.

   type C_Strings is array (Natural) of C_String;
   Argument_Count : Integer := 0;
   Arguments      : access C_Strings;
   Status         : Integer := 0;
   --  How many calls from other languages into Ada are under way.
   Depth : Integer := 0;

   procedure Start (Count : Integer; Values : access C_Strings) is
   begin
      Argument_Count := Count - 1;
      Arguments := Values;
   end Start;

   function Exit_Status return Integer is (Status);

   procedure Enter is
   begin
      Depth := Depth + 1;
   end Enter;

   function Leave return Integer is
   begin
      Depth := Depth - 1;
      return Depth;
   end Leave;

   Buffer   : Address;
   Capacity : Long_Integer := -1;

   procedure Grow_Buffer (Size : Long_Integer) is
   begin
      Free (Buffer);
      Capacity := Size + Size / 2 + 256;
      Buffer := Malloc (Capacity);
      if Buffer = null then
         Capacity := -1;
         raise Storage_Error with "heap exhausted";
      end if;
   end Grow_Buffer;

   --  Where a function leaves a result whose size its caller cannot know.
   function Result_Buffer (Size : Long_Integer) return Address is
   begin
      if Size > Capacity then
         Grow_Buffer (Size);
      end if;
      return Buffer;
   end Result_Buffer;

   --  Floating-point attributes.

   function Float_Floor (X : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "floor", Pure_Function;
   function Float_Ceiling (X : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "ceil", Pure_Function;
   function Float_Rounding (X : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "round", Pure_Function;
   function Float_Unbiased_Rounding (X : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "rint", Pure_Function;
   function Float_Truncation (X : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "trunc", Pure_Function;
   function Float_Remainder (X, Y : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "remainder", Pure_Function;
   function Float_Copy_Sign (X, Y : Long_Float) return Long_Float
     with Import, Convention => C, External_Name => "copysign", Pure_Function;
   function Nextafter (X, Y : Long_Float) return Long_Float with Import, Convention => C, Pure_Function;
   function Nextafterf (X, Y : Float) return Float with Import, Convention => C, Pure_Function;
   function Float_Machine_Rounding (X : Long_Float) return Long_Float is (Float_Rounding (X));
   function Float_Machine (X : Long_Float) return Long_Float is (X);
   function Float_Succ (X : Long_Float) return Long_Float is (Nextafter (X, Long_Float'Last));
   function Float_Pred (X : Long_Float) return Long_Float is (Nextafter (X, Long_Float'First));
   function Float_Succ_Single (X : Float) return Float is (Nextafterf (X, Float'Last));
   function Float_Pred_Single (X : Float) return Float is (Nextafterf (X, Float'First));

   function Float_Power (Base : Long_Float; Exponent : Integer) return Long_Float is
      Result : Long_Float := 1.0;
      Factor : Long_Float := Base;
      Rest   : Integer := Exponent;
   begin
      while Rest /= 0 loop
         if Rest rem 2 /= 0 then
            Result := Result * Factor;
         end if;
         Rest := Rest / 2;
         Factor := Factor * Factor;
      end loop;
      return (if Exponent < 0 then 1.0 / Result else Result);
   end Float_Power;

   --  A number as Put writes it with no blank before it. As with GNAT, a value has twice as many significant digits
   --  as its type promises, and then halves are rounded away from zero.
   function Decimal (Value : Long_Float; Single : Boolean; Fore, Aft, Exp : Integer) return String is
      Count    : constant Integer := (if Single then 12 else 30);
      Places   : constant Integer := Integer'Max (Aft, 1);
      Text     : String (1 .. 48);
      Length   : constant Integer := Snprintf (Text, Text'Length, "%+.*e" & ASCII.NUL, Count - 1, Value);
      --  The first figure has the weight 10 ** Scale, and is zero but for a carry.
      Figures  : String (1 .. Count + 1);
      Scale    : Integer := 0;
      Kept     : Integer;

      function Figure (Position : Integer) return Character is
        (if Position in 1 .. Integer'Min (Kept, Count + 1) then Figures (Position) else '0');
   begin
      if Text (2) not in '0' .. '9' then
         return Result : String (1 .. Integer'Max (Fore + 1 + Places + (if Exp > 0 then Exp + 1 else 0), 4)) do
            Result := (others => '*');
            Result (1 .. 4) := (if Text (2) = 'n' then "NaN*" else Text (1) & "Inf");
         end return;
      end if;
      for Position in Count + 5 .. Length loop
         Scale := Scale * 10 + Character'Pos (Text (Position)) - 48;
      end loop;
      Scale := 1 + (if Text (Count + 4) = '-' then -Scale else Scale);
      Figures := '0' & Text (2) & Text (4 .. Count + 2);
      Kept := (if Exp > 0 then 2 else Scale + 1) + Places;
      if Kept in 1 .. Count and then Figures (Kept + 1) >= '5' then
         for Position in reverse 1 .. Kept loop
            Figures (Position) := (if Figures (Position) = '9' then '0' else Character'Succ (Figures (Position)));
            exit when Figures (Position) /= '0';
         end loop;
      end if;
      declare
         Leading  : constant Integer := (if Figures (1) = '0' then 2 else 1);
         Units    : constant Integer := (if Exp > 0 then Leading else Scale + 1);
         Exponent : constant Integer := Scale + 1 - Units;
         Result   : String (1 .. Integer'Max (Units, 1) + Places + Exp + 8);
         Last     : Integer := 0;
         Power    : Numeral := (others => '0');
         First    : Integer := Power'Last + 1;

         procedure Add (Item : Character) is
         begin
            Last := Last + 1;
            Result (Last) := Item;
         end Add;
      begin
         if Text (1) = '-' then
            Add ('-');
         end if;
         for Position in Integer'Min (Leading, Units) .. Units + Places loop
            Add (Figure (Position));
            if Position = Units then
               Add ('.');
            end if;
         end loop;
         if Exp > 0 then
            Prepend (Power, First, Unsigned (abs Exponent));
            Add ('E');
            Add (if Exponent < 0 then '-' else '+');
            for Position in Integer'Min (First, Power'Last + 2 - Exp) .. Power'Last loop
               Add (if Position < First then '0' else Power (Position));
            end loop;
         end if;
         return Result (1 .. Last);
      end;
   end Decimal;

   function Float_Image (Value : Long_Float; Precision : Integer; Single : Boolean) return String is
      Text : constant String := Decimal (Value, Single, 1, Precision - 1, 3);
   begin
      return (if Text (1) in '0' .. '9' then ' ' & Text else Text);
   end Float_Image;

   --  Images of enumeration values: a table has them one after another, padded with blanks to one width.

   function Enumeration_Image (Position : Integer; Table : String; Width : Integer) return String is
      Row  : constant String (1 .. Width) := Table (Position * Width + 1 .. Position * Width + Width);
      Last : Integer := Width;
   begin
      while Row (Last) = ' ' loop
         Last := Last - 1;
      end loop;
      return Row (1 .. Last);
   end Enumeration_Image;

   function Enumeration_Width (Low, High : Integer; Table : String; Width : Integer) return Integer is
      Widest : Integer := 0;
   begin
      for Position in Low .. High loop
         Widest := Integer'Max (Widest, Enumeration_Image (Position, Table, Width)'Length);
      end loop;
      return Widest;
   end Enumeration_Width;

   --  'Value.

   function Trimmed (Text : String) return String is
      First : Integer := Text'First;
      Last  : Integer := Text'Last;
   begin
      while First < Last and then Text (First) = ' ' loop
         First := First + 1;
      end loop;
      while First < Last and then Text (Last) = ' ' loop
         Last := Last - 1;
      end loop;
      return Result : String (1 .. Last - First + 1) := Text (First .. Last);
   end Trimmed;

   procedure Refuse (Text : String; File : C_String; Line : Integer) with No_Return is
   begin
      Raise_With_Message (Constraint_Error'Identity, "bad input for 'Value: """ & Text & '"', File, Line);
   end Refuse;

   function Enumeration_Value (Text, Table : String; Width : Integer; File : C_String; Line : Integer) return Integer is
      Wanted : String := Trimmed (Text);
   begin
      if Wanted'Length > 0 and then Wanted (1) /= ''' then
         for Item of Wanted loop
            Item := Upper (Item);
         end loop;
      end if;
      for Position in 0 .. Table'Length / Width - 1 loop
         if Enumeration_Image (Position, Table, Width) = Wanted then
            return Position;
         end if;
      end loop;
      Refuse (Text, File, Line);
   end Enumeration_Value;

   function Digit_Value (Item : Character) return Integer is
     (case Upper (Item) is
         when '0' .. '9' => Character'Pos (Item) - Character'Pos ('0'),
         when 'A' .. 'F' => Character'Pos (Upper (Item)) - Character'Pos ('A') + 10,
         when others     => 16);

   --  A numeric literal with a sign.
   type Literal is record
      Is_Valid, Is_Negative, Is_Real, Is_Huge : Boolean := False;
      Whole : Unsigned := 0;
      Real  : Long_Float := 0.0;
   end record;

   function Read_Literal (Source : String) return Literal is
      Text     : constant String := Trimmed (Source) & ASCII.NUL;
      Next     : Integer := 1;
      Base     : Integer := 10;
      Places   : Integer := 0;
      Exponent : Integer := 0;
      Result   : Literal;
      --  The text without underscores, for strtod.
      Plain    : String (Text'Range) := (others => ASCII.NUL);
      Length   : Integer := 0;

      function Take (Item : Character) return Boolean is
      begin
         if Upper (Text (Next)) /= Item then
            return False;
         end if;
         Next := Next + 1;
         return True;
      end Take;

      procedure Shift_In (Digit : Integer) is
      begin
         Result.Is_Huge := Result.Is_Huge or Result.Whole > (Unsigned'Last - Unsigned (Digit)) / Unsigned (Base);
         Result.Whole := Result.Whole * Unsigned (Base) + Unsigned (Digit);
      end Shift_In;

      --  Reads a numeral and counts its digits.
      function Read_Digits return Integer is
         Count : Integer := 0;
      begin
         while Digit_Value (Text (Next)) < Base loop
            Shift_In (Digit_Value (Text (Next)));
            Result.Real := Result.Real * Long_Float (Base) + Long_Float (Digit_Value (Text (Next)));
            Count := Count + 1;
            Next := Next + (if Text (Next + 1) = '_' and then Digit_Value (Text (Next + 2)) < Base then 2 else 1);
         end loop;
         return Count;
      end Read_Digits;

      Count    : Integer;
      Mark     : Character;
      Is_Based : Boolean;
   begin
      Result.Is_Negative := not Take ('+') and then Take ('-');
      Count := Read_Digits;
      Mark := Text (Next);
      Is_Based := Result.Whole in 2 .. 16 and then (Take ('#') or else Take (':'));
      if Is_Based then
         Base := Integer (Result.Whole);
         Result := (Is_Negative => Result.Is_Negative, others => <>);
         Count := Read_Digits;
      end if;
      if Take ('.') then
         Result.Is_Real := True;
         Places := Read_Digits;
      end if;
      if Count + Places = 0 or else (Is_Based and then not Take (Mark)) then
         return Result;
      end if;
      if Take ('E') then
         Mark := (if not Take ('+') and then Take ('-') then '-' else '+');
         loop
            if Text (Next) not in '0' .. '9' then
               return Result;
            end if;
            Exponent := Integer'Min (Exponent * 10 + Digit_Value (Text (Next)), 9999);
            Next := Next + 1;
            exit when not Take ('_') and then Text (Next) not in '0' .. '9';
         end loop;
         for Step in 1 .. Exponent loop
            Shift_In (0);
         end loop;
         Result.Is_Real := Result.Is_Real or Mark = '-';
         Exponent := (if Mark = '-' then -Exponent else Exponent);
      end if;
      for Item of Text loop
         if Item not in '_' | '-' or (Item = '-' and Length > 0) then
            Length := Length + 1;
            Plain (Length) := Item;
         end if;
      end loop;
      Result.Real :=
        (if Is_Based then Result.Real * Float_Power (Long_Float (Base), Exponent - Places) else Strtod (Plain, null));
      Result.Is_Valid := Next = Text'Last;
      return Result;
   end Read_Literal;

   function Unsigned_Value (Text : String; File : C_String; Line : Integer) return Unsigned is
      Read : constant Literal := Read_Literal (Text);
   begin
      if not Read.Is_Valid or Read.Is_Real or Read.Is_Huge or (Read.Is_Negative and Read.Whole > 0) then
         Refuse (Text, File, Line);
      end if;
      return Read.Whole;
   end Unsigned_Value;

   function Integer_Value (Text : String; File : C_String; Line : Integer) return Long_Integer is
      Read  : constant Literal := Read_Literal (Text);
      Limit : constant Unsigned := (if Read.Is_Negative then 2**63 else 2**63 - 1);
   begin
      if not Read.Is_Valid or Read.Is_Real or Read.Is_Huge or Read.Whole > Limit then
         Refuse (Text, File, Line);
      end if;
      return (if Read.Is_Negative and Read.Whole > 0 then -Long_Integer (Read.Whole - 1) - 1
        else Long_Integer (Read.Whole));
   end Integer_Value;

   function Float_Value (Text : String; File : C_String; Line : Integer) return Long_Float is
      Read : constant Literal := Read_Literal (Text);
   begin
      if not Read.Is_Valid then
         Refuse (Text, File, Line);
      end if;
      return (if Read.Is_Negative then -Read.Real else Read.Real);
   end Float_Value;
end System.Runtime;
