program queens(output);
{ Hennessy's queens: places eight queens by backtracking. }
const rounds = 100000;
type
  rows = array [1..8] of boolean;
  rising = array [2..16] of boolean;
  falling = array [-7..7] of boolean;
  board = array [1..8] of integer;
var checksum, pass: integer;

procedure try(column: integer; var solved: boolean; var row: rows; var up: rising; var down: falling; var queen: board);
var r: integer;
begin
  r := 0;
  solved := false;
  while not solved and (r < 8) do begin
    r := r + 1;
    if row[r] and up[column + r] and down[column - r] then begin
      queen[column] := r;
      row[r] := false; up[column + r] := false; down[column - r] := false;
      if column < 8 then try(column + 1, solved, row, up, down, queen) else solved := true;
      if not solved then begin
        row[r] := true; up[column + r] := true; down[column - r] := true
      end
    end
  end
end;

procedure solve(shown: integer);
var row: rows; up: rising; down: falling; queen: board; solved: boolean; i: integer;
begin
  for i := 1 to 8 do row[i] := true;
  for i := 2 to 16 do up[i] := true;
  for i := -7 to 7 do down[i] := true;
  try(1, solved, row, up, down, queen);
  if solved then checksum := checksum + queen[shown] * shown
end;

begin
  checksum := 0;
  for pass := 1 to rounds do solve(pass mod 8 + 1);
  writeln('queens: ', checksum:1)
end.
