program sudoku(output);
{ Makes sudoku puzzles by emptying cells while the solution stays unique. The candidates of a cell are a set. }
const puzzles = 80;
type
  digit = 1..9;
  digits = set of digit;
  index = 0..8;
  grid = array [index, index] of 0..9;
var
  board: grid;
  inrow, incolumn, inbox: array [index] of digits;
  seed, steps, clues, pass: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

function box(row, column: index): index;
begin box := row div 3 * 3 + column div 3 end;

procedure put(row, column: index; d: digit);
begin
  board[row, column] := d;
  inrow[row] := inrow[row] + [d];
  incolumn[column] := incolumn[column] + [d];
  inbox[box(row, column)] := inbox[box(row, column)] + [d]
end;

procedure erase(row, column: index);
var gone: digits;
begin
  gone := [board[row, column]];
  board[row, column] := 0;
  inrow[row] := inrow[row] - gone;
  incolumn[column] := incolumn[column] - gone;
  inbox[box(row, column)] := inbox[box(row, column)] - gone
end;

function size(s: digits): integer;
var d: digit; count: integer;
begin
  count := 0;
  for d := 1 to 9 do
    if d in s then count := count + 1;
  size := count
end;

{ Counts solutions up to a limit, and leaves the last one in `found`. }
function solutions(limit: integer; var found: grid): integer;
var count: integer;

  procedure search;
  var row, column, bestrow, bestcolumn: index; open, best: digits; fewest: integer; d: digit;
  begin
    steps := steps + 1;
    fewest := 10;
    for row := 0 to 8 do
      for column := 0 to 8 do
        if (fewest > 1) and (board[row, column] = 0) then begin
          open := [1..9] - (inrow[row] + incolumn[column] + inbox[box(row, column)]);
          if size(open) < fewest then begin
            fewest := size(open); best := open; bestrow := row; bestcolumn := column
          end
        end;
    if fewest = 10 then begin count := count + 1; found := board end
    else
      for d := 1 to 9 do
        if (d in best) and (count < limit) then begin
          put(bestrow, bestcolumn, d); search; erase(bestrow, bestcolumn)
        end
  end;

begin count := 0; search; solutions := count end;

procedure invent;
var full, other: grid; row, column: index; d: digit; cell, first: integer;
begin
  for row := 0 to 8 do begin
    inrow[row] := []; incolumn[row] := []; inbox[row] := [];
    for column := 0 to 8 do board[row, column] := 0
  end;
  for d := 1 to 9 do put(d - 1, random(89) div 10, d);
  if solutions(1, full) = 1 then begin
    for row := 0 to 8 do
      for column := 0 to 8 do put(row, column, full[row, column]);
    first := random(79);
    for cell := first to first + 80 do begin
      row := cell * 37 mod 81 div 9; column := cell * 37 mod 9;
      erase(row, column);
      if solutions(2, other) > 1 then begin put(row, column, full[row, column]); clues := clues + 1 end
    end
  end
end;

begin
  seed := 1; steps := 0; clues := 0;
  for pass := 1 to puzzles do invent;
  writeln('sudoku: ', clues:1, ' clues, ', steps:1, ' steps')
end.
