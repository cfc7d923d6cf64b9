program perm(output);
{ Hennessy's perm: visits every permutation of an array by recursive swapping. }
const length = 7; rounds = 6000;
var
  items: array [1..length] of integer;
  calls, checksum, pass, i: integer;

procedure swap(var a, b: integer);
var kept: integer;
begin kept := a; a := b; b := kept end;

procedure permute(count: integer);
var k: integer;
begin
  calls := calls + 1;
  if count = 1 then checksum := checksum + items[1] - items[2]
  else begin
    permute(count - 1);
    for k := count - 1 downto 1 do begin
      swap(items[count], items[k]);
      permute(count - 1);
      swap(items[count], items[k])
    end;
    checksum := checksum + items[count]
  end
end;

begin
  calls := 0; checksum := 0;
  for pass := 1 to rounds do begin
    for i := 1 to length do items[i] := (i + pass) mod 11;
    permute(length)
  end;
  writeln('perm: ', calls:1, ' calls, ', checksum:1)
end.
