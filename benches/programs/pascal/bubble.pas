program bubble(output);
{ Hennessy's bubble: bubble sort of random integers. }
const count = 500; rounds = 800;
var
  items: array [1..count] of integer;
  seed, checksum, pass, i: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure sort;
var top, i, kept: integer;
begin
  top := count;
  while top > 1 do begin
    i := 1;
    while i < top do begin
      if items[i] > items[i + 1] then begin
        kept := items[i]; items[i] := items[i + 1]; items[i + 1] := kept
      end;
      i := i + 1
    end;
    top := top - 1
  end
end;

begin
  seed := 1; checksum := 0;
  for pass := 1 to rounds do begin
    for i := 1 to count do items[i] := random(100003) - 50000;
    sort;
    checksum := checksum + items[pass mod count + 1]
  end;
  writeln('bubble: ', checksum:1)
end.
