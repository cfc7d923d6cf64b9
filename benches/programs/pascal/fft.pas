program fft(output);
{ Hennessy's fft: fast Fourier transforms of 256 complex points. }
const points = 256; half = 128; rounds = 30000;
type
  complex = record re, im: real end;
  signal = array [1..points] of complex;
  roots = array [1..half] of complex;
var
  z, work: signal;
  e: roots;
  seed, pass, i: integer;
  angle, checksum: real;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

{ Stockham's form, which needs no reversal of bits. }
procedure transform(var z, work: signal; var e: roots; scale: real);
var span, first, i, target: integer; re, im: real;
begin
  span := 1;
  repeat
    first := 0;
    repeat
      for i := first + 1 to first + span do begin
        target := i + first;
        work[target].re := z[i].re + z[i + half].re;
        work[target].im := z[i].im + z[i + half].im;
        re := z[i].re - z[i + half].re;
        im := z[i].im - z[i + half].im;
        work[target + span].re := e[first + 1].re * re - e[first + 1].im * im;
        work[target + span].im := e[first + 1].re * im + e[first + 1].im * re
      end;
      first := first + span
    until first >= half;
    for i := 1 to points do z[i] := work[i];
    span := 2 * span
  until span > half;
  for i := 1 to points do begin
    z[i].re := scale * z[i].re;
    z[i].im := -scale * z[i].im
  end
end;

begin
  seed := 1; checksum := 0;
  for i := 1 to half do begin
    angle := 8 * arctan(1) * (i - 1) / points;
    e[i].re := cos(angle); e[i].im := sin(angle)
  end;
  for pass := 0 to rounds - 1 do begin
    if pass mod 20 = 0 then
      for i := 1 to points do begin z[i].re := random(201) - 100; z[i].im := random(201) - 100 end;
    transform(z, work, e, 0.0625);
    checksum := checksum + abs(z[pass mod points + 1].re)
  end;
  writeln('fft: ', checksum:1:1)
end.
