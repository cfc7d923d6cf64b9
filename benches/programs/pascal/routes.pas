program routes(output);
{ Finds shortest routes in a road map with a binary heap, and a cheapest connecting network with disjoint sets. }
const width = 120; towns = 14400; roads = 43200; searches = 100; far = 1000000000;
type
  town = 1..towns;
  link = 0..roads;
  road = record ends: array [boolean] of town; next: array [boolean] of link; length: 1..1000 end;
  item = record key, owner: integer end;
  heap = record size: integer; items: array [1..roads] of item end;
var
  map: array [1..roads] of road;
  first: array [town] of link;
  distance: array [town] of integer;
  leader: array [town] of town;
  queue: heap;
  seed, built, checksum, pass: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure push(var h: heap; key, owner: integer);
var hole: integer; rising: boolean;
begin
  with h do begin
    size := size + 1; hole := size; rising := true;
    while rising and (hole > 1) do
      if items[hole div 2].key > key then begin items[hole] := items[hole div 2]; hole := hole div 2 end
      else rising := false;
    items[hole].key := key; items[hole].owner := owner
  end
end;

procedure pop(var h: heap; var least: item);
label 1;
var hole, child: integer; last: item;
begin
  with h do begin
    least := items[1]; last := items[size]; size := size - 1; hole := 1;
    while 2 * hole <= size do begin
      child := 2 * hole;
      if child < size then
        if items[child + 1].key < items[child].key then child := child + 1;
      if last.key <= items[child].key then goto 1;
      items[hole] := items[child]; hole := child
    end;
1:  items[hole] := last
  end
end;

procedure connect(a, b: town);
var side: boolean;
begin
  built := built + 1;
  with map[built] do begin
    ends[false] := a; ends[true] := b; length := 1 + random(997);
    for side := false to true do begin next[side] := first[ends[side]]; first[ends[side]] := built end
  end
end;

procedure survey;
var t: town;
begin
  built := 0;
  for t := 1 to towns do first[t] := 0;
  for t := 1 to towns do begin
    if t mod width <> 0 then connect(t, t + 1);
    if t + width <= towns then connect(t, t + width);
    if (t + width < towns) and (random(7) < 3) then connect(t, t + width + 1)
  end
end;

function farthest(from: town): integer;
var t: town; nearest: item; r: link; side: boolean; through: integer;
begin
  for t := 1 to towns do distance[t] := far;
  distance[from] := 0; push(queue, 0, from);
  while queue.size > 0 do begin
    pop(queue, nearest);
    if nearest.key = distance[nearest.owner] then begin
      farthest := nearest.key;
      r := first[nearest.owner];
      while r <> 0 do
        with map[r] do begin
          side := ends[true] = nearest.owner;
          through := nearest.key + length;
          if through < distance[ends[not side]] then begin
            distance[ends[not side]] := through;
            push(queue, through, ends[not side])
          end;
          r := next[side]
        end
    end
  end
end;

function group(t: town): town;
begin
  while leader[t] <> t do begin leader[t] := leader[leader[t]]; t := leader[t] end;
  group := t
end;

function network: integer;
var t, a, b: town; r, total: integer; shortest: item;
begin
  for t := 1 to towns do leader[t] := t;
  for r := 1 to built do push(queue, map[r].length, r);
  total := 0;
  while queue.size > 0 do begin
    pop(queue, shortest);
    with map[shortest.owner] do begin a := group(ends[false]); b := group(ends[true]) end;
    if a <> b then begin leader[a] := b; total := total + shortest.key end
  end;
  network := total
end;

begin
  seed := 1; checksum := 0; queue.size := 0;
  for pass := 0 to searches - 1 do begin
    if pass mod 5 = 0 then begin survey; checksum := checksum + network end;
    checksum := checksum mod 1000003 * 3 + farthest(1 + random(towns - 1))
  end;
  writeln('routes: ', built:1, ' roads, ', checksum:1)
end.
