program overlays(output);
{ Every way in which two accesses can meet: variants, var parameters, whole records, strings and reused memory. }
type
  point = record x, y: integer end;
  span = record first, last: integer end;
  bytes = packed array [1..4] of 0..255;
  shape = record
    case integer of
      1: (p: point);
      2: (s: span);
      3: (n: integer);
      4: (b: bytes)
  end;
  holder = record inner: point; name: packed array [1..3] of char end;
var
  link: ^shape; cell, same: ^integer; h, other: ^holder;
  word: packed array [1..3] of char;
  numbers: file of integer;
  i, sum: integer;

procedure setpoint(var p: point; value: integer);
begin p.x := value; p.y := -value end;

function first(var s: span): integer;
begin first := s.first end;

function watch(var n: integer; var p: point): integer;
var before: integer;
begin before := n; p.x := before + 1; watch := n - before end;

function through(var n: integer): integer;
begin n := 1; cell^ := 2; through := n end;

function buffered(var n: integer): integer;
var before: integer;
begin before := n; get(numbers); buffered := numbers^ * 100 + before end;

begin
  new(link); sum := 0;
  for i := 1 to 3 do begin
    link^.n := 0; setpoint(link^.p, 257 * i);
    sum := sum * 10 + first(link^.s) div 257 + link^.b[2] - link^.n mod 256
  end;
  writeln(sum:1, link^.s.last:5);
  new(h); other := h;
  h^.inner.x := 5; link^.p.x := 6;
  other^.inner := link^.p;
  write(h^.inner.x:1); writeln(watch(h^.inner.x, other^.inner):2, watch(link^.n, link^.p):2);
  h^.name[2] := '?'; word := 'abc'; other^.name := word; word[2] := h^.name[3];
  writeln(h^.name[2], word);
  new(cell); writeln(through(cell^):1, through(i):2);
  for i := 1 to 3 do begin
    same := cell; same^ := i; sum := cell^;
    dispose(cell); new(cell); cell^ := sum * 7
  end;
  rewrite(numbers); write(numbers, cell^, 4); reset(numbers);
  writeln(buffered(numbers^):1)
end.
