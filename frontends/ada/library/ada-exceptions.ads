with System.Runtime; use System;
package Ada.Exceptions is
   subtype Exception_Id is Runtime.Exception_Id;
   subtype Exception_Occurrence is Runtime.Occurrence;
   Null_Id         : constant Exception_Id := null;
   Null_Occurrence : constant Exception_Occurrence := (others => <>);

   function Exception_Identity (X : Exception_Occurrence) return Exception_Id is (X.Identity);
   function Exception_Name (Id : Exception_Id) return String is
     (if Id = null then raise Constraint_Error with "no exception" else Runtime.Name_Of (Id));
   function Exception_Name (X : Exception_Occurrence) return String is (Exception_Name (X.Identity));
   function Exception_Message (X : Exception_Occurrence) return String is
     (if X.Identity = null then raise Constraint_Error with "no exception" else X.Message (1 .. X.Length));
   function Exception_Information (X : Exception_Occurrence) return String is
     ("raised " & Exception_Name (X) & (if X.Length > 0 then " : " else "") & Exception_Message (X) & ASCII.LF);

   procedure Raise_Exception (E : Exception_Id; Message : String := "") with No_Return is
   begin
      Runtime.Raise_With_Message ((if E = null then Constraint_Error'Identity else E), Message, null, 0);
   end Raise_Exception;

   procedure Reraise_Occurrence (X : Exception_Occurrence) is
   begin
      if X.Identity /= null then
         Runtime.Raise_Again (X);
      end if;
   end Reraise_Occurrence;

   procedure Save_Occurrence (Target : out Exception_Occurrence; Source : Exception_Occurrence) is
   begin
      Target := Source;
   end Save_Occurrence;
end Ada.Exceptions;
