program quick(output);
{ Hennessy's quick: quicksort of random integers. }
const count = 5000; rounds = 600;
type list = array [1..count] of integer;
var
  items: list;
  seed, checksum, pass, i: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure quicksort(var a: list; low, high: integer);
var i, j, pivot, kept: integer;
begin
  i := low; j := high;
  pivot := a[(low + high) div 2];
  repeat
    while a[i] < pivot do i := i + 1;
    while pivot < a[j] do j := j - 1;
    if i <= j then begin
      kept := a[i]; a[i] := a[j]; a[j] := kept;
      i := i + 1; j := j - 1
    end
  until i > j;
  if low < j then quicksort(a, low, j);
  if i < high then quicksort(a, i, high)
end;

begin
  seed := 1; checksum := 0;
  for pass := 1 to rounds do begin
    for i := 1 to count do items[i] := random(100003) - 50000;
    quicksort(items, 1, count);
    checksum := checksum + items[pass] + items[count - pass]
  end;
  writeln('quick: ', checksum:1)
end.
