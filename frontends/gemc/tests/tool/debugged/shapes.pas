program shapes(output);
type point = record x, y: integer end;

procedure measure(size: integer);
var corner: point;

  procedure area(scale: integer);
  var sides: array [1..3] of integer; product: integer;
  begin
    sides[1] := corner.x; sides[2] := corner.y; sides[3] := scale;
    product := sides[1] * sides[2] * sides[3];
    writeln(product) { STOP }
  end;

begin
  corner.x := size; corner.y := size + 1;
  area(10)
end;

begin
  measure(2)
end.
