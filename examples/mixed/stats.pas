{ A file without a main program: other files can call its routines, by their names in lower case. }
const last = 4; width = 20;
var histogram: array [0..last] of integer;

function clamp(value, low, high: integer): integer; external;

procedure observe(value: integer);
var bucket: 0..last;
begin
  bucket := clamp(value div width, 0, last);
  histogram[bucket] := histogram[bucket] + 1
end;

procedure report;
var bucket: 0..last; star: integer;
begin
  for bucket := 0 to last do begin
    write(bucket * width:3, histogram[bucket]:5, ' ');
    for star := 1 to histogram[bucket] div 10 do write('*');
    writeln
  end
end;
