with Ada.IO_Exceptions;
with System.Files; use System;
package Ada.Text_IO is
   type File_Mode is (In_File, Out_File, Append_File);
   type Count is range 0 .. Integer'Last;
   type Type_Set is (Lower_Case, Upper_Case);
   subtype File_Type is System.Handles.File_Type;
   subtype Positive_Count is Count range 1 .. Count'Last;
   subtype Field is Integer range 0 .. 255;
   subtype Number_Base is Integer range 2 .. 16;
   Unbounded : constant Count := 0;

   Status_Error : exception renames IO_Exceptions.Status_Error;
   Mode_Error   : exception renames IO_Exceptions.Mode_Error;
   Name_Error   : exception renames IO_Exceptions.Name_Error;
   Use_Error    : exception renames IO_Exceptions.Use_Error;
   Device_Error : exception renames IO_Exceptions.Device_Error;
   End_Error    : exception renames IO_Exceptions.End_Error;
   Data_Error   : exception renames IO_Exceptions.Data_Error;
   Layout_Error : exception renames IO_Exceptions.Layout_Error;

   procedure Create (File : in out File_Type; Mode : File_Mode := Out_File; Name : String := ""; Form : String := "") is
   begin
      Files.Open (File, Name, Mode /= In_File, Mode = Append_File, Is_New => True);
   end Create;

   procedure Open (File : in out File_Type; Mode : File_Mode; Name : String; Form : String := "") is
   begin
      Files.Open (File, Name, Mode /= In_File, Mode = Append_File, Is_New => False);
   end Open;

   procedure Close (File : in out File_Type) renames Files.Close;
   function Is_Open (File : File_Type) return Boolean is (File /= null);
   function Name (File : File_Type) return String is (Files.Opened (File).Name.all);
   function Form (File : File_Type) return String is (Name (File) (1 .. 0));
   function Mode (File : File_Type) return File_Mode is
     (if Files.Opened (File).Is_Appended then Append_File elsif File.Is_Output then Out_File else In_File);

   procedure Delete (File : in out File_Type) is
      Path : constant String := Name (File);
   begin
      Close (File);
      if Path /= "" and then Files.Remove (Path & ASCII.NUL) /= 0 then
         raise Use_Error with Path & ": cannot delete the file";
      end if;
   end Delete;

   procedure Reset (File : in out File_Type; Mode : File_Mode) is
   begin
      Files.Reset (File, Mode /= In_File, Mode = Append_File);
   end Reset;

   procedure Reset (File : in out File_Type) is
   begin
      Reset (File, Mode (File));
   end Reset;

   function Standard_Input return File_Type is (Files.Standard_Input);
   function Current_Input return File_Type is (Files.Input);
   function Standard_Output return File_Type is (Files.Standard_Output);
   function Current_Output return File_Type is (Files.Output);
   function Standard_Error return File_Type is (Files.Standard_Error);
   function Current_Error return File_Type is (Files.Error);

   procedure Set_Input (File : File_Type) is
   begin
      Files.Require (File, Is_Output => False);
      Files.Input := File;
   end Set_Input;

   procedure Set_Output (File : File_Type) is
   begin
      Files.Require (File, Is_Output => True);
      Files.Output := File;
   end Set_Output;

   procedure Set_Error (File : File_Type) is
   begin
      Files.Require (File, Is_Output => True);
      Files.Error := File;
   end Set_Error;

   procedure Flush (File : File_Type) is
   begin
      Files.Require (File, Is_Output => True);
      if Runtime.Fflush (File.Stream) /= 0 then
         raise Device_Error with "cannot write";
      end if;
   end Flush;

   procedure Flush is
   begin
      Flush (Files.Output);
   end Flush;

   procedure Set_Line_Length (File : File_Type; To : Count) is
   begin
      Files.Writable (File).Line_Length := Integer (To);
   end Set_Line_Length;

   procedure Set_Line_Length (To : Count) is
   begin
      Set_Line_Length (Files.Output, To);
   end Set_Line_Length;

   function Line_Length (File : File_Type) return Count is (Count (Files.Writable (File).Line_Length));
   function Line_Length return Count is (Line_Length (Files.Output));
   function Col (File : File_Type) return Positive_Count is (Count (Files.Opened (File).Column));
   function Col return Positive_Count is (Col (Files.Output));
   function Line (File : File_Type) return Positive_Count is (Count (Files.Opened (File).Line));
   function Line return Positive_Count is (Line (Files.Output));
   function End_Of_Line (File : File_Type) return Boolean is (Files.End_Of_Line (File));
   function End_Of_Line return Boolean is (End_Of_Line (Files.Input));
   function Page_Length (File : File_Type) return Count is (Count (Files.Writable (File).Page_Length));
   function Page_Length return Count is (Page_Length (Files.Output));
   function Page (File : File_Type) return Positive_Count is (Count (Files.Opened (File).Page));
   function Page return Positive_Count is (Page (Files.Output));
   function End_Of_Page (File : File_Type) return Boolean is (Files.End_Of_Page (File));
   function End_Of_Page return Boolean is (End_Of_Page (Files.Input));
   function End_Of_File (File : File_Type) return Boolean is (Files.End_Of_File (File));
   function End_Of_File return Boolean is (End_Of_File (Files.Input));
   function Get_Line (File : File_Type) return String is (Files.Get_Line (File));
   function Get_Line return String is (Get_Line (Files.Input));

   procedure New_Line (File : File_Type; Spacing : Positive_Count := 1) is
   begin
      for Step in 1 .. Spacing loop
         Files.New_Line (File);
      end loop;
   end New_Line;

   procedure New_Line (Spacing : Positive_Count := 1) is
   begin
      New_Line (Files.Output, Spacing);
   end New_Line;

   procedure New_Page (File : File_Type) is
   begin
      Files.New_Line (File, Ends_Page => True);
   end New_Page;

   procedure New_Page is
   begin
      New_Page (Files.Output);
   end New_Page;

   procedure Skip_Line (File : File_Type; Spacing : Positive_Count := 1) is
   begin
      for Step in 1 .. Spacing loop
         Files.Skip_Line (File);
      end loop;
   end Skip_Line;

   procedure Skip_Line (Spacing : Positive_Count := 1) is
   begin
      Skip_Line (Files.Input, Spacing);
   end Skip_Line;

   procedure Set_Page_Length (File : File_Type; To : Count) is
   begin
      Files.Writable (File).Page_Length := Integer (To);
   end Set_Page_Length;

   procedure Set_Page_Length (To : Count) is
   begin
      Set_Page_Length (Files.Output, To);
   end Set_Page_Length;

   procedure Skip_Page (File : File_Type) is
   begin
      Files.Require_More (File);
      loop
         Files.Skip_Line (File);
         exit when Line (File) = 1 or else Files.Peek (File) = Files.End_Of_Stream;
      end loop;
   end Skip_Page;

   procedure Skip_Page is
   begin
      Skip_Page (Files.Input);
   end Skip_Page;

   procedure Set_Line (File : File_Type; To : Positive_Count) is
   begin
      if Files.Opened (File).Page_Length in 1 .. Integer (To) - 1 then
         raise Layout_Error with "the line is beyond the length of a page";
      elsif File.Is_Output and Line (File) > To then
         New_Page (File);
      end if;
      while Line (File) /= To loop
         if File.Is_Output then
            New_Line (File);
         else
            Skip_Line (File);
         end if;
      end loop;
   end Set_Line;

   procedure Set_Line (To : Positive_Count) is
   begin
      Set_Line (Files.Output, To);
   end Set_Line;

   procedure Set_Col (File : File_Type; To : Positive_Count) is
   begin
      if Files.Opened (File).Line_Length in 1 .. Integer (To) - 1 then
         raise Layout_Error with "the column is beyond the length of a line";
      elsif File.Is_Output then
         if Col (File) > To then
            New_Line (File);
         end if;
         Files.Put_Item (File, "", Integer (To - Col (File)));
      end if;
      while not File.Is_Output and then (Col (File) /= To or End_Of_Line (File)) loop
         if Files.Read (File) = Files.End_Of_Stream then
            raise End_Error with "end of file";
         end if;
      end loop;
   end Set_Col;

   procedure Set_Col (To : Positive_Count) is
   begin
      Set_Col (Files.Output, To);
   end Set_Col;

   procedure Put (File : File_Type; Item : Character) is
   begin
      Files.Put (File, Item);
   end Put;

   procedure Put (Item : Character) is
   begin
      Put (Files.Output, Item);
   end Put;

   procedure Put (File : File_Type; Item : String) is
   begin
      Files.Put (File, Item);
   end Put;

   procedure Put (Item : String) is
   begin
      Put (Files.Output, Item);
   end Put;

   procedure Put_Line (File : File_Type; Item : String) is
   begin
      Files.Put (File, Item);
      Files.New_Line (File);
   end Put_Line;

   procedure Put_Line (Item : String) is
   begin
      Put_Line (Files.Output, Item);
   end Put_Line;

   procedure Get (File : File_Type; Item : out Character) is
   begin
      Item := Files.Get (File);
   end Get;

   procedure Get (Item : out Character) is
   begin
      Get (Files.Input, Item);
   end Get;

   procedure Get (File : File_Type; Item : out String) is
   begin
      for Letter of Item loop
         Letter := Files.Get (File);
      end loop;
   end Get;

   procedure Get (Item : out String) is
   begin
      Get (Files.Input, Item);
   end Get;

   procedure Get_Line (File : File_Type; Item : out String; Last : out Natural) is
   begin
      Files.Get_Line (File, Item, Last);
   end Get_Line;

   procedure Get_Line (Item : out String; Last : out Natural) is
   begin
      Get_Line (Files.Input, Item, Last);
   end Get_Line;

   procedure Get_Immediate (File : File_Type; Item : out Character) is
   begin
      Files.Require_More (File);
      Item := Character'Val (Files.Read (File));
   end Get_Immediate;

   procedure Get_Immediate (Item : out Character) is
   begin
      Get_Immediate (Files.Input, Item);
   end Get_Immediate;

   procedure Look_Ahead (File : File_Type; Item : out Character; End_Of_Line : out Boolean) is
   begin
      End_Of_Line := Files.End_Of_Line (File);
      Item := (if End_Of_Line then ASCII.NUL else Character'Val (Files.Peek (File)));
   end Look_Ahead;

   procedure Look_Ahead (Item : out Character; End_Of_Line : out Boolean) is
   begin
      Look_Ahead (Files.Input, Item, End_Of_Line);
   end Look_Ahead;

   generic
      type Num is range <>;
   package Integer_IO is
      Default_Width : Field := Num'Width;
      Default_Base  : Number_Base := 10;

      procedure Get (From : String; Item : out Num; Last : out Positive) is
         pragma Unsuppress (Range_Check);
      begin
         Last := Files.Token_End (From, Files.Whole_Number);
         Item := Num'Value (From (Files.Token_Start (From) .. Last));
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & From;
      end Get;

      procedure Get (File : File_Type; Item : out Num; Width : Field := 0) is
         pragma Unsuppress (Range_Check);
         Text : constant String := Files.Token (File, Files.Whole_Number, Width);
      begin
         Item := Num'Value (Text);
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & Text;
      end Get;

      procedure Get (Item : out Num; Width : Field := 0) is
      begin
         Get (Files.Input, Item, Width);
      end Get;

      procedure Put (File : File_Type; Item : Num; Width : Field := Default_Width;
        Base : Number_Base := Default_Base) is
      begin
         Files.Put_Whole (File, Runtime.Magnitude (Long_Integer (Item)), Item < 0, Width, Base);
      end Put;

      procedure Put (Item : Num; Width : Field := Default_Width; Base : Number_Base := Default_Base) is
      begin
         Put (Files.Output, Item, Width, Base);
      end Put;

      procedure Put (To : out String; Item : Num; Base : Number_Base := Default_Base) is
      begin
         Files.Put_Item (To, Files.Based_Image (Runtime.Magnitude (Long_Integer (Item)), Item < 0, Base));
      end Put;
   end Integer_IO;

   generic
      type Num is mod <>;
   package Modular_IO is
      Default_Width : Field := Num'Width;
      Default_Base  : Number_Base := 10;

      procedure Get (From : String; Item : out Num; Last : out Positive) is
         pragma Unsuppress (Range_Check);
      begin
         Last := Files.Token_End (From, Files.Whole_Number);
         Item := Num'Value (From (Files.Token_Start (From) .. Last));
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & From;
      end Get;

      procedure Get (File : File_Type; Item : out Num; Width : Field := 0) is
         pragma Unsuppress (Range_Check);
         Text : constant String := Files.Token (File, Files.Whole_Number, Width);
      begin
         Item := Num'Value (Text);
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & Text;
      end Get;

      procedure Get (Item : out Num; Width : Field := 0) is
      begin
         Get (Files.Input, Item, Width);
      end Get;

      procedure Put (File : File_Type; Item : Num; Width : Field := Default_Width;
        Base : Number_Base := Default_Base) is
      begin
         Files.Put_Whole (File, Runtime.Unsigned (Item), False, Width, Base);
      end Put;

      procedure Put (Item : Num; Width : Field := Default_Width; Base : Number_Base := Default_Base) is
      begin
         Put (Files.Output, Item, Width, Base);
      end Put;

      procedure Put (To : out String; Item : Num; Base : Number_Base := Default_Base) is
      begin
         Files.Put_Item (To, Files.Based_Image (Runtime.Unsigned (Item), False, Base));
      end Put;
   end Modular_IO;

   generic
      type Num is digits <>;
   package Float_IO is
      Default_Fore : Field := 2;
      Default_Aft  : Field := Num'Digits - 1;
      Default_Exp  : Field := 3;

      procedure Get (From : String; Item : out Num; Last : out Positive) is
         pragma Unsuppress (Range_Check);
      begin
         Last := Files.Token_End (From, Files.Real_Number);
         Item := Num'Value (From (Files.Token_Start (From) .. Last));
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & From;
      end Get;

      procedure Get (File : File_Type; Item : out Num; Width : Field := 0) is
         pragma Unsuppress (Range_Check);
         Text : constant String := Files.Token (File, Files.Real_Number, Width);
      begin
         Item := Num'Value (Text);
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & Text;
      end Get;

      procedure Get (Item : out Num; Width : Field := 0) is
      begin
         Get (Files.Input, Item, Width);
      end Get;

      procedure Put (File : File_Type; Item : Num;
         Fore : Field := Default_Fore; Aft : Field := Default_Aft; Exp : Field := Default_Exp) is
      begin
         Files.Put_Real (File, Long_Float (Item), Num'Digits <= 6, Fore, Aft, Exp);
      end Put;

      procedure Put (Item : Num;
         Fore : Field := Default_Fore; Aft : Field := Default_Aft; Exp : Field := Default_Exp) is
      begin
         Put (Files.Output, Item, Fore, Aft, Exp);
      end Put;

      procedure Put (To : out String; Item : Num; Aft : Field := Default_Aft; Exp : Field := Default_Exp) is
      begin
         Files.Put_Item (To, Runtime.Decimal (Long_Float (Item), Num'Digits <= 6, 1, Aft, Exp));
      end Put;
   end Float_IO;

   generic
      type Enum is (<>);
   package Enumeration_IO is
      Default_Width   : Field := 0;
      Default_Setting : Type_Set := Upper_Case;

      procedure Get (From : String; Item : out Enum; Last : out Positive) is
         pragma Unsuppress (Range_Check);
      begin
         Last := Files.Token_End (From, Files.Word);
         Item := Enum'Value (From (Files.Token_Start (From) .. Last));
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & From;
      end Get;

      procedure Get (File : File_Type; Item : out Enum) is
         pragma Unsuppress (Range_Check);
         Text : constant String := Files.Token (File, Files.Word);
      begin
         Item := Enum'Value (Text);
      exception
         when Constraint_Error => raise Data_Error with "bad input: " & Text;
      end Get;

      procedure Get (Item : out Enum) is
      begin
         Get (Files.Input, Item);
      end Get;

      procedure Put (File : File_Type; Item : Enum; Width : Field := Default_Width;
        Set : Type_Set := Default_Setting) is
         Text : constant String := Files.In_Case (Enum'Image (Item), Lower => Set = Lower_Case);
      begin
         Files.Put_Item (File, Text, Before => 0, After => Width - Text'Length);
      end Put;

      procedure Put (Item : Enum; Width : Field := Default_Width; Set : Type_Set := Default_Setting) is
      begin
         Put (Files.Output, Item, Width, Set);
      end Put;

      procedure Put (To : out String; Item : Enum; Set : Type_Set := Default_Setting) is
      begin
         Files.Put_Item (To, Files.In_Case (Enum'Image (Item), Lower => Set = Lower_Case), At_Left => True);
      end Put;
   end Enumeration_IO;
end Ada.Text_IO;
