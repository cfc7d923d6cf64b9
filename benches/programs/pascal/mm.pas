program mm(output);
{ Hennessy's mm: multiplies two matrices of reals. }
const size = 40; rounds = 3000;
type matrix = array [1..size, 1..size] of real;
var
  a, b, product: matrix;
  checksum: real;
  seed, pass, i, j: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure fill(var m: matrix);
var row, column: integer;
begin
  for row := 1 to size do
    for column := 1 to size do m[row, column] := (random(121) - 60) / 4
end;

procedure innerproduct(var sum: real; var left, right: matrix; row, column: integer);
var k: integer;
begin
  sum := 0;
  for k := 1 to size do sum := sum + left[row, k] * right[k, column]
end;

begin
  seed := 1; checksum := 0;
  for pass := 1 to rounds do begin
    if pass mod 10 = 1 then begin fill(a); fill(b) end;
    for i := 1 to size do
      for j := 1 to size do innerproduct(product[i, j], a, b, i, j);
    checksum := checksum + product[pass mod size + 1, pass mod 7 + 1]
  end;
  writeln('mm: ', checksum:1:4)
end.
