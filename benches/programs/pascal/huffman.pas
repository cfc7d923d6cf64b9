program huffman(output);
{ Compresses bytes by move-to-front and Huffman coding, expands them again, and compares. }
const size = 60000; rounds = 25; lastnode = 510;
type
  byte = 0..255;
  buffer = record length: integer; bytes: packed array [1..size] of byte end;
  node = record weight: integer; parent: 0..lastnode; child: array [0..1] of 0..lastnode end;
var
  plain, ranks, coded, restored: buffer;
  nodes: array [0..lastnode] of node;
  seed, total, wrong, pass, i: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure append(var b: buffer; value: byte);
begin b.length := b.length + 1; b.bytes[b.length] := value end;

procedure invent;
var choice: integer;
begin
  plain.length := 0;
  while plain.length < size do begin
    choice := random(101);
    if (choice < 55) and (plain.length > 8) then append(plain, plain.bytes[plain.length - choice mod 8])
    else if choice < 99 then append(plain, ord('a') + random(23))
    else append(plain, random(251))
  end
end;

procedure movetofront(var from, into: buffer; encoding: boolean);
var recent: packed array [byte] of byte; i, rank, k: integer; value: byte;
begin
  for k := 0 to 255 do recent[k] := k;
  into.length := 0;
  for i := 1 to from.length do begin
    if encoding then begin
      rank := 0;
      while recent[rank] <> from.bytes[i] do rank := rank + 1
    end
    else rank := from.bytes[i];
    value := recent[rank];
    for k := rank downto 1 do recent[k] := recent[k - 1];
    recent[0] := value;
    if encoding then append(into, rank) else append(into, value)
  end
end;

procedure plant(var sample: buffer);
var i, fresh, side, lightest: integer;
begin
  for i := 0 to lastnode do
    with nodes[i] do begin weight := ord(i < 256); parent := 0 end;
  for i := 1 to sample.length do
    with nodes[sample.bytes[i]] do weight := weight + 1;
  for fresh := 256 to lastnode do
    for side := 0 to 1 do begin
      lightest := -1;
      for i := 0 to fresh - 1 do
        if nodes[i].parent = 0 then
          if lightest < 0 then lightest := i
          else if nodes[i].weight < nodes[lightest].weight then lightest := i;
      nodes[lightest].parent := fresh;
      nodes[fresh].child[side] := lightest;
      nodes[fresh].weight := nodes[fresh].weight + nodes[lightest].weight
    end
end;

procedure encode(var from, into: buffer);
var pending, count, i: integer;

  procedure putbit(bit: integer);
  begin
    pending := 2 * pending + bit; count := count + 1;
    if count = 8 then begin append(into, pending); pending := 0; count := 0 end
  end;

  procedure putpath(n: integer);
  begin
    with nodes[n] do begin
      if parent <> lastnode then putpath(parent);
      putbit(ord(nodes[parent].child[1] = n))
    end
  end;

begin
  into.length := 0; pending := 0; count := 0;
  for i := 1 to from.length do putpath(from.bytes[i]);
  while count > 0 do putbit(0)
end;

procedure decode(var from, into: buffer; length: integer);
var position, pending, count, n: integer;

  function getbit: integer;
  begin
    if count = 0 then begin position := position + 1; pending := from.bytes[position]; count := 8 end;
    getbit := pending div 128;
    pending := pending mod 128 * 2; count := count - 1
  end;

begin
  into.length := 0; position := 0; count := 0;
  while into.length < length do begin
    n := lastnode;
    repeat n := nodes[n].child[getbit] until n < 256;
    append(into, n)
  end
end;

begin
  seed := 1; total := 0; wrong := 0;
  for pass := 1 to rounds do begin
    invent;
    movetofront(plain, ranks, true); plant(ranks); encode(ranks, coded);
    decode(coded, ranks, size); movetofront(ranks, restored, false);
    total := total + coded.length;
    for i := 1 to size do
      if plain.bytes[i] <> restored.bytes[i] then wrong := wrong + 1
  end;
  writeln('huffman: ', total:1, ' bytes, ', wrong:1, ' wrong')
end.
