with System.Runtime; use System;
package Ada.Command_Line is
   type Exit_Status is new Integer;
   Success : constant Exit_Status := 0;
   Failure : constant Exit_Status := 1;

   function Argument_Count return Natural is (Runtime.Argument_Count);
   function Argument (Number : Positive) return String is
     (if Number > Argument_Count then raise Constraint_Error with "there is no such argument"
      else Runtime.To_Ada (Runtime.Arguments (Number)));
   function Command_Name return String is
     (if Runtime.Arguments = null then "" else Runtime.To_Ada (Runtime.Arguments (0)));

   procedure Set_Exit_Status (Code : Exit_Status) is
   begin
      Runtime.Status := Integer (Code);
   end Set_Exit_Status;
end Ada.Command_Line;
