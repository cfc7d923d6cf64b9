--  Text files on the streams of the C library, which other languages in the program share.
with Ada.IO_Exceptions; use Ada.IO_Exceptions;
with System.Handles;    use System.Handles;
with System.Runtime;    use System.Runtime;
package System.Files is
   function Fopen (Name, Mode : String) return Address with Import, Convention => C;
   function Freopen (Name : Address; Mode : String; Stream : Address) return Address with Import, Convention => C;
   function Tmpfile return Address with Import, Convention => C;
   function Fclose (Stream : Address) return Integer with Import, Convention => C;
   function Remove (Name : String) return Integer with Import, Convention => C;
   function Getc_Unlocked (Stream : Address) return Integer with Import, Convention => C;
   function Putc_Unlocked (Item : Integer; Stream : Address) return Integer with Import, Convention => C;
   function Ungetc (Item : Integer; Stream : Address) return Integer with Import, Convention => C;
   Stdin  : Address with Import, Convention => C;
   Stdout : Address with Import, Convention => C;

   End_Of_Stream : constant := -1;
   Line_Feed     : constant := 10;
   Form_Feed     : constant := 12;

   Open_Files : File_Type;

   function New_File (Stream : Address; Is_Output : Boolean; Name : String) return File_Type is
   begin
      Open_Files :=
        new File_Block'(Stream, Is_Output, Name => new String'(Name), Next => Open_Files, others => <>);
      return Open_Files;
   end New_File;

   Standard_Input  : constant File_Type := New_File (Stdin, False, "*stdin");
   Standard_Error  : constant File_Type := New_File (Stderr, True, "*stderr");
   Standard_Output : constant File_Type := New_File (Stdout, True, "*stdout");
   Input           : File_Type := Standard_Input;
   Output          : File_Type := Standard_Output;
   Error           : File_Type := Standard_Error;

   function Opened (File : File_Type) return File_Type is
     (if File = null or else File.Stream = null then raise Status_Error with "file not open" else File);

   procedure Require (File : File_Type; Is_Output : Boolean) is
   begin
      if Opened (File).Is_Output /= Is_Output then
         raise Mode_Error with (if Is_Output then "file not writable" else "file not readable");
      end if;
   end Require;

   --  Output.

   function Writable (File : File_Type) return File_Type is
   begin
      Require (File, Is_Output => True);
      return File;
   end Writable;

   procedure Write (File : File_Type; Item : Character) is
   begin
      if Putc_Unlocked (Character'Pos (Item), File.Stream) < 0 then
         raise Device_Error with "cannot write";
      end if;
   end Write;

   procedure Next_Line (File : File_Type) is
   begin
      File.Line := File.Line + 1;
      File.Column := 1;
   end Next_Line;

   procedure Next_Page (File : File_Type) is
   begin
      File.Page := File.Page + 1;
      File.Line := 1;
   end Next_Page;

   procedure New_Line (File : File_Type; Ends_Page : Boolean := False) is
   begin
      Require (File, True);
      if not Ends_Page or File.Column > 1 or File.Line = 1 then
         Write (File, ASCII.LF);
         Next_Line (File);
      end if;
      if Ends_Page or File.Page_Length in 1 .. File.Line - 1 then
         Write (File, ASCII.FF);
         Next_Page (File);
      end if;
   end New_Line;

   procedure Put (File : File_Type; Item : Character) is
   begin
      Require (File, True);
      if File.Line_Length > 0 and then File.Column > File.Line_Length then
         New_Line (File);
      end if;
      Write (File, Item);
      File.Column := File.Column + 1;
   end Put;

   procedure Put (File : File_Type; Item : String) is
   begin
      Require (File, True);
      if File.Line_Length > 0 then
         for Letter of Item loop
            Put (File, Letter);
         end loop;
      elsif Fwrite (Item, 1, Item'Length, File.Stream) < Item'Length then
         raise Device_Error with "cannot write";
      else
         File.Column := File.Column + Item'Length;
      end if;
   end Put;

   --  Writes a number or a literal, which is never split between lines, with blanks before and after it.
   procedure Put_Item (File : File_Type; Item : String; Before : Integer; After : Integer := 0) is
      Length : constant Integer := Integer'Max (Before, 0) + Item'Length + Integer'Max (After, 0);
   begin
      if Opened (File).Line_Length > 0 and then File.Column + Length - 1 > File.Line_Length then
         if Length > File.Line_Length then
            raise Layout_Error with "the item is longer than a line";
         end if;
         New_Line (File);
      end if;
      for Blank in 1 .. Before loop
         Put (File, ' ');
      end loop;
      Put (File, Item);
      for Blank in 1 .. After loop
         Put (File, ' ');
      end loop;
   end Put_Item;

   procedure Put_Item (To : out String; Item : String; At_Left : Boolean := False) is
      First : constant Integer := (if At_Left then To'First else To'Last - Item'Length + 1);
   begin
      if Item'Length > To'Length then
         raise Layout_Error with "the string is too short";
      end if;
      To := (others => ' ');
      To (First .. First + Item'Length - 1) := Item;
   end Put_Item;

   function Based_Image (Value : Unsigned; Is_Negative : Boolean; Base : Integer) return String is
      Text  : Numeral := (others => '#');
      First : Integer := Text'Last + Boolean'Pos (Base = 10);
   begin
      Prepend (Text, First, Value, Unsigned (Base));
      if Base /= 10 then
         First := First - 1;
         Prepend (Text, First, Unsigned (Base));
      end if;
      Text (First - 1) := '-';
      return Text (First - Boolean'Pos (Is_Negative) .. Text'Last);
   end Based_Image;

   procedure Put_Whole (File : File_Type; Value : Unsigned; Is_Negative : Boolean; Width, Base : Integer) is
      Text : constant String := Based_Image (Value, Is_Negative, Base);
   begin
      Put_Item (File, Text, Width - Text'Length);
   end Put_Whole;

   procedure Put_Real (File : File_Type; Value : Long_Float; Single : Boolean; Fore, Aft, Exp : Integer) is
      Text  : constant String := Decimal (Value, Single, Fore, Aft, Exp);
      Whole : Integer := 0;
   begin
      while Whole < Text'Length and then Text (Whole + 1) /= '.' loop
         Whole := Whole + 1;
      end loop;
      Put_Item (File, Text, Fore - Whole);
   end Put_Real;

   function In_Case (Image : String; Lower : Boolean) return String is
      Result : String := Image;
   begin
      for Item of Result loop
         if Lower and Item in 'A' .. 'Z' and Image (Image'First) /= ''' then
            Item := Character'Val (Character'Pos (Item) + 32);
         end if;
      end loop;
      return Result;
   end In_Case;

   --  Input.

   function Next_In_Stream (File : File_Type) return Integer is (Ungetc (Getc_Unlocked (File.Stream), File.Stream));

   function Peek (File : File_Type) return Integer is
   begin
      Require (File, False);
      return (if File.At_Line_End then Line_Feed else Next_In_Stream (File));
   end Peek;

   function End_Of_Line (File : File_Type) return Boolean is (Peek (File) in Line_Feed | End_Of_Stream);

   function End_Of_Page (File : File_Type) return Boolean is
   begin
      if Peek (File) /= Line_Feed then
         return Peek (File) = End_Of_Stream;
      end if;
      File.At_Line_End := File.At_Line_End or else Getc_Unlocked (File.Stream) = Line_Feed;
      File.At_Page_End :=
        File.At_Page_End or else (Next_In_Stream (File) = Form_Feed and then Getc_Unlocked (File.Stream) = Form_Feed);
      return File.At_Page_End or else Next_In_Stream (File) = End_Of_Stream;
   end End_Of_Page;

   function End_Of_File (File : File_Type) return Boolean is
     (End_Of_Page (File) and then Next_In_Stream (File) = End_Of_Stream);

   procedure Pass_Line_End (File : File_Type) is
   begin
      File.At_Line_End := True;
      Next_Line (File);
      --  To look past the end of a line of the standard input would be to wait for the next.
      if File.At_Page_End or else (File /= Standard_Input and then End_Of_Page (File)) then
         Next_Page (File);
      end if;
      File.At_Line_End := False;
      File.At_Page_End := False;
   end Pass_Line_End;

   --  The next byte of a file that is open for input.
   function Read (File : File_Type) return Integer is
      Code : constant Integer := (if File.At_Line_End then Line_Feed else Getc_Unlocked (File.Stream));
   begin
      if Code = Line_Feed then
         Pass_Line_End (File);
      elsif Code /= End_Of_Stream then
         File.Column := File.Column + 1;
      end if;
      return Code;
   end Read;

   procedure Require_More (File : File_Type) is
   begin
      if Peek (File) = End_Of_Stream then
         raise End_Error with "end of file";
      end if;
   end Require_More;

   procedure Skip_Line (File : File_Type) is
      Code : Integer;
   begin
      --  The last line may lack its terminator.
      if Opened (File).Column = 1 or File.Is_Output then
         Require_More (File);
      end if;
      loop
         Code := Read (File);
         exit when Code in Line_Feed | End_Of_Stream;
      end loop;
      if Code = End_Of_Stream then
         Pass_Line_End (File);
      end if;
   end Skip_Line;

   function Get (File : File_Type) return Character is
      Code : Integer;
   begin
      Require (File, False);
      loop
         Code := Read (File);
         exit when Code /= Line_Feed;
      end loop;
      return (if Code = End_Of_Stream then raise End_Error with "end of file" else Character'Val (Code));
   end Get;

   procedure Get_Line (File : File_Type; Item : out String; Last : out Natural) is
      Code : Integer;
   begin
      Last := Item'First - 1;
      if Item'Length > 0 then
         Require_More (File);
      end if;
      while Last < Item'Last loop
         Code := Read (File);
         if Code = End_Of_Stream then
            Pass_Line_End (File);
         end if;
         exit when Code in Line_Feed | End_Of_Stream;
         Last := Last + 1;
         Item (Last) := Character'Val (Code);
      end loop;
   end Get_Line;

   function Get_Line (File : File_Type; Chunk : Positive := 256) return String is
      Text : String (1 .. Chunk);
      Last : Natural;
   begin
      Get_Line (File, Text, Last);
      if Last < Chunk or else Peek (File) = End_Of_Stream then
         return Text (1 .. Last);
      end if;
      return Text & Get_Line (File, 2 * Chunk);
   end Get_Line;

   type Token_Kind is (Whole_Number, Real_Number, Word);

   --  Whether a character can follow the part of a token that has been read.
   function Continues (Token : String; Next : Character; Kind : Token_Kind) return Boolean is
      Previous : constant Character := (if Token = "" then ' ' else Upper (Token (Token'Last)));
      Marks    : Integer := 0;
      Point    : Boolean := False;
      Exponent : Boolean := False;
   begin
      if Kind = Word then
         return (if Token /= "" and then Token (Token'First) = '''
                   then Token'Length = 1 or (Token'Length = 2 and Next = ''')
                 else Upper (Next) in 'A' .. 'Z' or (if Token = "" then Next = ''' else Next in '0' .. '9')
                      or (Next = '_' and Previous not in ' ' | '_'));
      elsif Next in '0' .. '9' then
         return True;
      end if;
      for Item of Token loop
         Marks := Marks + Boolean'Pos (Item in '#' | ':');
         Point := Point or Item = '.';
         Exponent := Exponent or (Marks /= 1 and Upper (Item) = 'E');
      end loop;
      return (case Upper (Next) is
                 when '+' | '-'        => Token = "" or (Exponent and Previous = 'E'),
                 when '_'              => Digit_Value (Previous) < 16,
                 when '#' | ':'        => Marks < 2 and not Exponent and Digit_Value (Previous) < 16,
                 when '.'              => Kind = Real_Number and not Point and not Exponent and Marks < 2,
                 when 'E'              => not Exponent and Previous not in ' ' | '+' | '-',
                 when 'A' .. 'D' | 'F' => Marks = 1,
                 when others           => False);
   end Continues;

   --  The text of the next number or literal; with a width, that many characters of the line.
   function Token (File : File_Type; Kind : Token_Kind; Width : Integer := 0) return String is
      Text : String (1 .. 1024);
      Last : Integer := 0;
      Code : Integer;
   begin
      while Width = 0 and then Peek (File) in 9 .. 13 | 32 loop
         Code := Read (File);
      end loop;
      Require_More (File);
      loop
         Code := Peek (File);
         exit when Code in Line_Feed | End_Of_Stream or Last = Text'Last;
         exit when (if Width > 0 then Last = Width else not Continues (Text (1 .. Last), Character'Val (Code), Kind));
         Last := Last + 1;
         Code := Read (File);
         Text (Last) := (if Code = 9 then ' ' else Character'Val (Code));
      end loop;
      return Text (1 .. Last);
   end Token;

   --  Where the first number or literal of a string starts.
   function Token_Start (From : String) return Integer is
   begin
      for First in From'Range loop
         if From (First) not in ' ' | ASCII.HT then
            return First;
         end if;
      end loop;
      raise End_Error with "the string is blank";
   end Token_Start;

   function Token_End (From : String; Kind : Token_Kind) return Integer is
      First : constant Integer := Token_Start (From);
      Last  : Integer := First - 1;
   begin
      while Last < From'Last and then Continues (From (First .. Last), From (Last + 1), Kind) loop
         Last := Last + 1;
      end loop;
      return Last;
   end Token_End;

   --  Opening and closing.

   procedure Terminate_Line (File : File_Type) is
   begin
      if Opened (File).Is_Output
        and (File.Column > 1 or (File.Line = 1 and File.Page = 1 and not File.Is_Appended)) then
         Write (File, ASCII.LF);
      end if;
   end Terminate_Line;

   function Stream_Mode (Is_Output, Is_Appended : Boolean) return String is
     ((if Is_Appended then 'a' elsif Is_Output then 'w' else 'r') & ASCII.NUL);

   procedure Open (File : in out File_Type; Name : String; Is_Output, Is_Appended, Is_New : Boolean) is
      Stream : Address;
   begin
      if File /= null then
         raise Status_Error with "file already open";
      end if;
      Stream := (if Is_New then (if Name = "" then Tmpfile else Fopen (Name & ASCII.NUL, "w+" & ASCII.NUL))
                 else Fopen (Name & ASCII.NUL, Stream_Mode (False, False)));
      if Stream = null then
         raise Name_Error with Name & ": cannot open the file";
      elsif Is_Output and then not Is_New and then Freopen (null, Stream_Mode (True, Is_Appended), Stream) = null then
         raise Use_Error with Name & ": cannot write to the file";
      end if;
      File := New_File (Stream, Is_Output, Name);
      File.Is_Appended := Is_Appended;
   end Open;

   procedure Reset (File : File_Type; Is_Output, Is_Appended : Boolean) is
   begin
      Terminate_Line (File);
      File.all := (Stream => Freopen (null, Stream_Mode (Is_Output, Is_Appended), File.Stream), Is_Output => Is_Output,
                   Is_Appended => Is_Appended, Name => File.Name, Next => File.Next, others => <>);
      if File.Stream = null then
         raise Use_Error with "cannot reset the file";
      end if;
   end Reset;

   --  The block stays, because the file may still be the current input or output.
   procedure Close (File : in out File_Type) is
      Status : Integer;
   begin
      Terminate_Line (File);
      Status := Fclose (File.Stream);
      File.Stream := null;
      File := null;
      if Status /= 0 then
         raise Device_Error with "cannot close the file";
      end if;
   end Close;

   procedure Finalize_Files is
      File   : File_Type := Open_Files;
      Unused : Integer;
   begin
      while File /= null loop
         if File.Stream /= null and File.Is_Output and File.Column > 1 then
            Unused := Putc_Unlocked (Line_Feed, File.Stream);
            File.Column := 1;
         end if;
         File := File.Next;
      end loop;
   end Finalize_Files;
end System.Files;
