program concordance(output);
{ Indexes the words of a text in a balanced tree, with the lines of each, and then ranks them by frequency. }
const longest = 12; lines = 6000; rounds = 8; most = 20000;
type
  word = packed array [1..longest] of char;
  mention = ^mentionrecord;
  mentionrecord = record line: integer; next: mention end;
  tree = ^node;
  node = record
    key: word;
    count, height: integer;
    mentions: mention;
    left, right: tree
  end;
var
  book: text;
  root: tree;
  ranked: array [1..most] of tree;
  letters: set of char;
  seed, distinct, checksum, pass, i: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure compose;
var line, w, k, stem: integer;
begin
  rewrite(book);
  for line := 1 to lines do begin
    for w := 1 to 6 + random(7) do begin
      stem := random(89);
      stem := stem * random(97) + 1;
      if w = 1 then write(book, chr(ord('A') + stem mod 26)) else write(book, chr(ord('a') + stem mod 26));
      for k := 1 to 1 + stem mod 9 do write(book, chr(ord('a') + (stem div k + k * k) mod 26));
      if random(11) = 0 then write(book, ', ') else write(book, ' ')
    end;
    writeln(book, line:1, '.')
  end
end;

function heightof(t: tree): integer;
begin if t = nil then heightof := 0 else heightof := t^.height end;

procedure measure(t: tree);
begin
  with t^ do
    if heightof(left) > heightof(right) then height := heightof(left) + 1 else height := heightof(right) + 1
end;

procedure rotate(var t: tree; leftward: boolean);
var risen: tree;
begin
  if leftward then begin risen := t^.right; t^.right := risen^.left; risen^.left := t end
  else begin risen := t^.left; t^.left := risen^.right; risen^.right := t end;
  measure(t); measure(risen);
  t := risen
end;

procedure balance(var t: tree);
var lean: integer;
begin
  lean := heightof(t^.left) - heightof(t^.right);
  if lean > 1 then begin
    if heightof(t^.left^.left) < heightof(t^.left^.right) then rotate(t^.left, true);
    rotate(t, false)
  end
  else if lean < -1 then begin
    if heightof(t^.right^.right) < heightof(t^.right^.left) then rotate(t^.right, false);
    rotate(t, true)
  end
  else measure(t)
end;

procedure enter(var t: tree; w: word; line: integer);
var m: mention;
begin
  if t = nil then begin
    new(t);
    with t^ do begin key := w; count := 0; height := 1; mentions := nil; left := nil; right := nil end
  end;
  if w = t^.key then begin
    new(m); m^.line := line; m^.next := t^.mentions;
    t^.mentions := m; t^.count := t^.count + 1
  end
  else begin
    if w < t^.key then enter(t^.left, w, line) else enter(t^.right, w, line);
    balance(t)
  end
end;

procedure scan;
var line, length: integer; w: word; c: char;
begin
  reset(book); line := 1;
  while not eof(book) do
    if eoln(book) then begin readln(book); line := line + 1 end
    else if book^ in letters then begin
      w := '            '; length := 0;
      repeat
        read(book, c);
        if c in ['A'..'Z'] then c := chr(ord(c) - ord('A') + ord('a'));
        if length < longest then begin length := length + 1; w[length] := c end
      until not (book^ in letters);
      enter(root, w, line)
    end
    else get(book)
end;

procedure gather(t: tree);
var m: mention;
begin
  if t <> nil then
    with t^ do begin
      gather(left);
      distinct := distinct + 1; ranked[distinct] := t;
      while mentions <> nil do begin
        m := mentions; mentions := m^.next;
        checksum := (checksum * 7 + m^.line) mod 1000003;
        dispose(m)
      end;
      gather(right)
    end
end;

function commoner(a, b: tree): boolean;
begin if a^.count = b^.count then commoner := a^.key < b^.key else commoner := a^.count > b^.count end;

procedure shellsort(function before(a, b: tree): boolean);
var gap, i, j: integer; moved: tree; settled: boolean;
begin
  gap := distinct;
  while gap > 1 do begin
    gap := gap div 3 + 1;
    for i := gap + 1 to distinct do begin
      moved := ranked[i]; j := i; settled := false;
      while (j > gap) and not settled do
        if before(moved, ranked[j - gap]) then begin ranked[j] := ranked[j - gap]; j := j - gap end
        else settled := true;
      ranked[j] := moved
    end
  end
end;

begin
  seed := 1; checksum := 0;
  letters := ['a'..'z', 'A'..'Z'];
  for pass := 1 to rounds do begin
    compose;
    root := nil; distinct := 0;
    scan; gather(root); shellsort(commoner);
    writeln('concordance: ', distinct:1, ' words, ', ranked[2]^.key, ranked[2]^.count:5, checksum:8);
    for i := 1 to distinct do dispose(ranked[i])
  end
end.
