with Ada.Text_IO;

procedure Shapes is
   type Point is record
      X, Y : Integer;
   end record;
   type Triple is array (1 .. 3) of Integer;

   procedure Measure (Size : Integer) is
      Corner : Point := (Size, Size + 1);

      procedure Area (Scale : Integer) is
         Sides   : Triple := (Corner.X, Corner.Y, Scale);
         Product : Integer := Sides (1) * Sides (2) * Sides (3);
      begin
         Ada.Text_IO.Put_Line (Integer'Image (Product)); -- STOP
      end Area;
   begin
      Area (10);
   end Measure;
begin
   Measure (2);
end Shapes;
