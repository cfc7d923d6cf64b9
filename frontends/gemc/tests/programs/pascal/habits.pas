// What -std=iso7185 refuses.
Program Habits;
Var Line_Count: Integer;
Const Size = 4; Last = Size * 2 - 1; Third = 1 / 3;
Type Row = Array [0..Size - 1] Of Integer;
Var Cells: Row; I: Integer;

Function Kind_Of(N: Integer): Char; Forward;

Procedure Rule();
Begin WriteLn('', '--':0, '|') End;

Function Kind_Of(N: Integer): Char;
Begin
  Case N Of
    0: Kind_Of := 'z';
    1..3, Last: Kind_Of := 's'
  Otherwise
    Line_Count := Line_Count + 1;
    Kind_Of := 'o'
  End
End;

Begin
  Line_Count := 0;
  For I := 0 To Size - 1 Do Cells[I] := I * -2;
  For I := -1 To Last Do Write(Kind_Of(I));
  WriteLn(Line_Count:0, Cells[3]:3);
  Rule();
  Case Line_Count Of 0: WriteLn('none'); Else WriteLn(Third:0:2, 2.5:3:0, Round(7):2) End;
  ReadLn
End. Nothing after the period is read: { ' "
