program puzzle(output);
{ Hennessy's puzzle: Baskett's search for a way to pack eighteen blocks into a cube of side 5. }
const side = 8; last = 511; shapes = 13; rounds = 400;
type
  position = 0..last;
  shape = 1..shapes;
  kind = 1..4;
var
  filled: array [position] of boolean;
  covers: array [shape, position] of boolean;
  reach: array [shape] of position;
  kindof: array [shape] of kind;
  left: array [kind] of integer;
  trials, solved, pass: integer;

function fits(s: shape; at: position): boolean;
label 1;
var k: position;
begin
  fits := false;
  for k := 0 to reach[s] do
    if covers[s, k] then
      if filled[at + k] then goto 1;
  fits := true;
1:
end;

{ Gives the next empty position, or zero if there is none. }
function place(s: shape; at: position): position;
label 1;
var k: position;
begin
  for k := 0 to reach[s] do
    if covers[s, k] then filled[at + k] := true;
  left[kindof[s]] := left[kindof[s]] - 1;
  place := 0;
  for k := at to last do
    if not filled[k] then begin place := k; goto 1 end;
1:
end;

procedure remove(s: shape; at: position);
var k: position;
begin
  for k := 0 to reach[s] do
    if covers[s, k] then filled[at + k] := false;
  left[kindof[s]] := left[kindof[s]] + 1
end;

function trial(at: position): boolean;
label 1;
var s: shape; next: position;
begin
  trials := trials + 1;
  trial := true;
  for s := 1 to shapes do
    if left[kindof[s]] > 0 then
      if fits(s, at) then begin
        next := place(s, at);
        if next = 0 then goto 1;
        if trial(next) then goto 1;
        remove(s, at)
      end;
  trial := false;
1:
end;

procedure define(s: shape; k: kind; width, depth, height: integer);
var x, y, z: integer;
begin
  for x := 0 to last do covers[s, x] := false;
  for x := 0 to width - 1 do
    for y := 0 to depth - 1 do
      for z := 0 to height - 1 do covers[s, x + side * (y + side * z)] := true;
  kindof[s] := k;
  reach[s] := width - 1 + side * (depth - 1 + side * (height - 1))
end;

procedure prepare;
var x, y, z: integer;
begin
  for x := 0 to last do filled[x] := true;
  for x := 1 to 5 do
    for y := 1 to 5 do
      for z := 1 to 5 do filled[x + side * (y + side * z)] := false;
  define(1, 1, 4, 2, 1); define(2, 1, 2, 1, 4); define(3, 1, 1, 4, 2);
  define(4, 1, 2, 4, 1); define(5, 1, 4, 1, 2); define(6, 1, 1, 2, 4);
  define(7, 2, 3, 1, 1); define(8, 2, 1, 3, 1); define(9, 2, 1, 1, 3);
  define(10, 3, 2, 2, 1); define(11, 3, 2, 1, 2); define(12, 3, 1, 2, 2);
  define(13, 4, 2, 2, 2);
  left[1] := 13; left[2] := 3; left[3] := 1; left[4] := 1
end;

begin
  trials := 0; solved := 0;
  for pass := 1 to rounds do begin
    prepare;
    if trial(place(1, 1 + side * (1 + side))) then solved := solved + 1
  end;
  writeln('puzzle: ', solved:1, ' solved in ', trials:1, ' trials')
end.
