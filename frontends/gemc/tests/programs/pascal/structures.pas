program structures(output);
{ Files inside other variables, packed subranges, the ends of sets and loops, and types that take no room. }
type
  nothing = record end;
  log = record lines: integer; case open: boolean of true: (notes: text); false: (code: integer) end;
  tight = packed record a: -128..127; b: 0..65535; c: -129..0; d: 200..255 end;
  large = array [1..300] of integer;
var
  logs: array [1..2] of log; spare: ^log; block: ^large; void: ^nothing; none: nothing;
  t: tight; all: set of 0..255; letters: set of char; i, n: integer; c: char;

function roundtrip(depth: integer): integer;
var f: file of set of 0..70; s: set of 0..70;
begin
  f^ := [depth, 70];
  rewrite(f); write(f, [depth, 70]);
  if depth > 0 then n := roundtrip(depth - 1);
  reset(f); read(f, s);
  roundtrip := n + ord(s = [70, depth]) + ord(eof(f))
end;

procedure show(t: tight; unused: nothing; var copy: large; original: large);
begin copy[300] := 0; writeln(t.a:1, t.b:6, t.c:5, t.d:4, original[300]:2) end;

begin
  for i := 1 to 2 do
    with logs[i] do begin open := true; rewrite(notes); write(notes, 11 * i) end;
  new(spare, true); spare^.open := true; rewrite(spare^.notes);
  for i := 2 downto 1 do begin reset(logs[i].notes); read(logs[i].notes, n); write(spare^.notes, n:1) end;
  reset(spare^.notes); read(spare^.notes, n); dispose(spare, true);
  write(n:1); n := 0; writeln(roundtrip(3):2);
  t.a := -128; t.b := 65535; t.c := -129; t.d := 255;
  new(void); new(block); block^[300] := 9; none := void^;
  show(t, none, block^, block^); dispose(block); dispose(void);
  n := 63; all := [0, n..n + 1, 4 * n + 3, n + 500..n];
  for i := -300 to 300 do if i in all then write(i:4);
  for i := -300 to 3000 do if i in [-5..-4, 1999, 2001, 2003..n + 1940] - [-4] then write(i:5);
  for i := -300 to 300 do if i in [-3, -1, 1, 60] then write(i:3);
  writeln;
  letters := []; n := 0;
  for c := chr(250) to chr(255) do letters := letters + [c];
  for i := maxint - 1 to maxint do n := n + 1;
  for i := -maxint downto -maxint - 1 do n := n + 1;
  writeln(n:1, letters >= [chr(255)], chr(249) in letters:6, 'z!' < '~ ')
end.
