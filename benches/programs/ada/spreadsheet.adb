--  A spreadsheet: parses formulas from strings into trees of variant records, and recalculates with error values.
with Ada.Unchecked_Deallocation;
with Bench; use Bench;
procedure Spreadsheet is
   subtype Column is Character range 'A' .. 'Z';
   subtype Row is Integer range 1 .. 60;
   type Kind is (Number, Reference, Total, Sum, Difference, Product, Quotient);
   type Node (Form : Kind);
   type Formula is access Node;
   type Node (Form : Kind) is record
      case Form is
         when Number =>
            Value : Integer;
         when Reference | Total =>
            X : Column;
            Y : Row;
         when Sum .. Quotient =>
            Left, Right : Formula;
      end case;
   end record;
   type Cell is record
      Content  : Formula;
      Value    : Integer := 0;
      Is_Known : Boolean := False;
   end record;
   procedure Free is new Ada.Unchecked_Deallocation (Node, Formula);

   Sheet        : array (Column, Row) of Cell;
   Syntax_Error : exception;

   function Parse (Text : String) return Formula is
      Next : Positive := Text'First;

      function Peek return Character is (if Next <= Text'Last then Text (Next) else ';');

      function Take (Wanted : Character) return Boolean is
      begin
         while Peek = ' ' loop
            Next := Next + 1;
         end loop;
         return Found : constant Boolean := Peek = Wanted do
            Next := Next + Boolean'Pos (Found);
         end return;
      end Take;

      function Numeral return Natural is
         Value : Natural := 0;
      begin
         if Take ('+') or else Peek not in '0' .. '9' then
            raise Syntax_Error;
         end if;
         while Peek in '0' .. '9' loop
            Value := Value * 10 + Character'Pos (Peek) - Character'Pos ('0');
            Next := Next + 1;
         end loop;
         return Value;
      end Numeral;

      function Expression return Formula;

      function Primary return Formula is
         Inner  : Formula;
         Letter : Character;
      begin
         if Take ('(') then
            Inner := Expression;
            return (if Take (')') then Inner else raise Syntax_Error);
         end if;
         Letter := Peek;
         if Letter not in Column | 'a' .. 'z' then
            return new Node'(Number, Numeral);
         end if;
         Next := Next + 1;
         return (if Letter in Column then new Node'(Reference, Letter, Numeral)
                 else new Node'(Total, Character'Val (Character'Pos (Letter) - 32), Numeral));
      end Primary;

      function Term return Formula is
         Left : constant Formula := Primary;
      begin
         return (if Take ('*') then new Node'(Product, Left, Term)
                 elsif Take ('/') then new Node'(Quotient, Left, Term) else Left);
      end Term;

      function Expression return Formula is
         Left : constant Formula := Term;
      begin
         return (if Take ('&') then new Node'(Sum, Left, Expression)
                 elsif Take ('-') then new Node'(Difference, Left, Expression) else Left);
      end Expression;
   begin
      return Expression;
   end Parse;

   function Value_Of (X : Column; Y : Row) return Integer;

   function Evaluate (Tree : Formula) return Integer is
      Result : Integer := 0;
   begin
      case Tree.Form is
         when Number     => return Tree.Value;
         when Reference  => return Value_Of (Tree.X, Tree.Y);
         when Sum        => return Evaluate (Tree.Left) + Evaluate (Tree.Right);
         when Difference => return Evaluate (Tree.Left) - Evaluate (Tree.Right);
         when Product    => return Evaluate (Tree.Left) * Evaluate (Tree.Right) rem 10_007;
         when Quotient   => return Evaluate (Tree.Left) / (abs Evaluate (Tree.Right) + 1);
         when Total =>
            for Y in Row'First .. Tree.Y loop
               Result := Result + Value_Of (Tree.X, Y);
            end loop;
            return Result rem 10_007;
      end case;
   end Evaluate;

   function Value_Of (X : Column; Y : Row) return Integer is
      This : Cell renames Sheet (X, Y);
   begin
      if not This.Is_Known then
         This.Value := Evaluate (This.Content) rem 10_007;
         This.Is_Known := True;
      end if;
      return This.Value;
   end Value_Of;

   procedure Release (Tree : in out Formula) is
   begin
      if Tree /= null and then Tree.Form in Sum .. Quotient then
         Release (Tree.Left);
         Release (Tree.Right);
      end if;
      Free (Tree);
   end Release;

   --  A formula that refers only to the rows above.
   function Invent (Y : Row; Depth : Natural) return String is
      Signs  : constant String := "&-*/";
      Choice : constant Natural := Random (8);
      Letter : constant Natural := Random (26);
   begin
      if Y = 1 or else (Depth = 0 and Choice < 2) then
         return Integer'Image (Random (100));
      elsif Depth = 0 then
         return Character'Val (Letter + (if Choice = 2 then 97 else 65)) & Integer'Image (Random (Y - 1) + 1);
      end if;
      declare
         Left : constant String := Invent (Y, Depth - 1);
      begin
         return "(" & Left & " " & Signs (Choice mod 4 + 1) & " " & Invent (Y, Letter mod Depth) & ")";
      end;
   end Invent;
begin
   for Pass in 1 .. Rounds (60) loop
      for X in Column loop
         for Y in Row loop
            Release (Sheet (X, Y).Content);
            Sheet (X, Y).Content := Parse (Invent (Y, 3));
         end loop;
      end loop;
      for Edit in 1 .. 12 loop
         Sheet (Character'Val (65 + Edit), 1).Content.Value := Edit;
         for Each of Sheet loop
            Each.Is_Known := False;
         end loop;
         for X in Column loop
            Note (Value_Of (X, Row'Last));
         end loop;
      end loop;
   end loop;
   Report ("spreadsheet");
end Spreadsheet;
