program towers(output);
{ Hennessy's towers: the towers of Hanoi, with the discs in linked cells. }
const discs = 16; cells = 18; rounds = 500;
type
  peg = 1..3;
  link = 0..cells;
  cell = record size: 1..discs; next: link end;
var
  top: array [peg] of link;
  space: array [1..cells] of cell;
  spare: link;
  moves, faults, pass, i: integer;

procedure push(size: integer; onto: peg);
var fresh: link;
begin
  if top[onto] > 0 then
    if space[top[onto]].size <= size then faults := faults + 1;
  fresh := spare;
  spare := space[fresh].next;
  space[fresh].next := top[onto];
  space[fresh].size := size;
  top[onto] := fresh
end;

function pop(from: peg): integer;
var old: link;
begin
  old := top[from];
  pop := space[old].size;
  top[from] := space[old].next;
  space[old].next := spare;
  spare := old
end;

procedure tower(from, onto: peg; height: integer);
var other: peg;
begin
  if height = 1 then begin
    push(pop(from), onto);
    moves := moves + 1
  end
  else begin
    other := 6 - from - onto;
    tower(from, other, height - 1);
    tower(from, onto, 1);
    tower(other, onto, height - 1)
  end
end;

begin
  moves := 0; faults := 0;
  for pass := 1 to rounds do begin
    for i := 1 to cells do space[i].next := i - 1;
    spare := cells;
    for i := 1 to 3 do top[i] := 0;
    for i := discs downto 1 do push(i, 1);
    tower(1, 2 + pass mod 2, discs)
  end;
  writeln('towers: ', moves:1, ' moves, ', faults:1, ' faults')
end.
