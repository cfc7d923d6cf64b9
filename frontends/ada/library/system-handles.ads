--  The private types of the predefined units, which all of those can see through.
package System.Handles is
   type Exception_Id is private;
   type Exception_Occurrence is limited private;
   type File_Type is limited private;

   type File_Block is record
      Stream      : Address;
      Is_Output   : Boolean := False;
      Is_Appended : Boolean := False;
      --  Whether a line terminator, and a page terminator after it, were read from the stream and not yet from
      --  the file.
      At_Line_End : Boolean := False;
      At_Page_End : Boolean := False;
      Page        : Integer := 1;
      Line        : Integer := 1;
      Column      : Integer := 1;
      Line_Length : Integer := 0;
      Page_Length : Integer := 0;
      Name        : access String;
      Next        : File_Type;
   end record;
private
   --  The address of the name, as C stores a string.
   type Exception_Id is new Address;

   --  Generated code relies on the identity being first.
   type Exception_Occurrence is record
      Identity : Exception_Id;
      File     : Address;
      Line     : Integer := 0;
      Length   : Natural := 0;
      Message  : String (1 .. 200);
   end record;

   type File_Type is access File_Block;
end System.Handles;
