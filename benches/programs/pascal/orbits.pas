program orbits(output);
{ Follows bodies under gravity with small records and routines, and fits a polynomial to one path by least squares. }
const bodies = 24; steps = 12000; terms = 6; interval = 0.0005; softening = 0.05;
type
  vector = record x, y, z: real end;
  body = record position, velocity: vector; mass: real end;
  column = array [1..terms] of real;
  matrix = array [1..terms] of column;
var
  sky: array [1..bodies] of body;
  normal: matrix;
  moments, fit: column;
  seed, step, i: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure scatter(var v: vector; scale: real);
begin
  v.x := scale * (random(2003) - 1001); v.y := scale * (random(2003) - 1001); v.z := scale * (random(2003) - 1001)
end;

procedure difference(a, b: vector; var c: vector);
begin c.x := a.x - b.x; c.y := a.y - b.y; c.z := a.z - b.z end;

procedure addscaled(var sum: vector; v: vector; scale: real);
begin
  with sum do begin x := x + scale * v.x; y := y + scale * v.y; z := z + scale * v.z end
end;

function dot(a, b: vector): real;
begin dot := a.x * b.x + a.y * b.y + a.z * b.z end;

procedure advance(time: real);
var i, j: integer; apart: vector; squared, pull: real;
begin
  for i := 1 to bodies - 1 do
    for j := i + 1 to bodies do begin
      difference(sky[i].position, sky[j].position, apart);
      squared := dot(apart, apart) + softening;
      pull := time / (squared * sqrt(squared));
      addscaled(sky[i].velocity, apart, -sky[j].mass * pull);
      addscaled(sky[j].velocity, apart, sky[i].mass * pull)
    end;
  for i := 1 to bodies do
    with sky[i] do addscaled(position, velocity, time)
end;

function energy: real;
var i, j: integer; apart: vector; total: real;
begin
  total := 0;
  for i := 1 to bodies do
    with sky[i] do begin
      total := total + mass * dot(velocity, velocity) / 2;
      for j := i + 1 to bodies do begin
        difference(position, sky[j].position, apart);
        total := total - mass * sky[j].mass / sqrt(dot(apart, apart) + softening)
      end
    end;
  energy := total
end;

procedure observe(time, value: real);
var powers: column; i, j: integer;
begin
  powers[1] := 1;
  for i := 2 to terms do powers[i] := powers[i - 1] * time;
  for i := 1 to terms do begin
    moments[i] := moments[i] + powers[i] * value;
    for j := 1 to terms do normal[i, j] := normal[i, j] + powers[i] * powers[j]
  end
end;

{ The normal equations are positive definite, so no pivots are chosen. }
procedure solve(a: matrix; b: column; var x: column);
var i, j, k: integer; factor: real;
begin
  for k := 1 to terms do
    for i := k + 1 to terms do begin
      factor := a[i, k] / a[k, k];
      b[i] := b[i] - factor * b[k];
      for j := k to terms do a[i, j] := a[i, j] - factor * a[k, j]
    end;
  for i := terms downto 1 do begin
    for j := i + 1 to terms do b[i] := b[i] - a[i, j] * x[j];
    x[i] := b[i] / a[i, i]
  end
end;

procedure forget;
var i, j: integer;
begin
  for i := 1 to terms do begin
    moments[i] := 0;
    for j := 1 to terms do normal[i, j] := 0
  end
end;

begin
  seed := 1;
  forget;
  for i := 1 to bodies do
    with sky[i] do begin
      scatter(position, 1 / 256); scatter(velocity, 1 / 2048); mass := (1 + random(7)) / 16
    end;
  write('orbits: energy ', energy:1:3);
  for step := 1 to 4 * steps do begin
    advance(interval / 4);
    observe(step / (2 * steps) - 1, sky[1].position.x);
    if step > 100 * terms then solve(normal, moments, fit)
  end;
  writeln(' to ', energy:1:3, ', fit ', fit[1]:1:3, fit[2]:8:3)
end.
