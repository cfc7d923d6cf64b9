program tree(output);
{ Hennessy's tree: sorts random integers by insertion in a binary tree. }
const count = 5000; rounds = 500;
type
  link = ^node;
  node = record left, right: link; key: integer end;
var
  root: link;
  seed, checksum, pass, i: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

procedure insert(key: integer; var t: link);
begin
  if t = nil then begin
    new(t);
    t^.left := nil; t^.right := nil; t^.key := key
  end
  else if key < t^.key then insert(key, t^.left)
  else if key > t^.key then insert(key, t^.right)
end;

{ The height of a tree, which it takes apart. }
function harvest(t: link): integer;
var left, right: integer;
begin
  if t = nil then harvest := 0
  else begin
    left := harvest(t^.left);
    right := harvest(t^.right);
    dispose(t);
    if left > right then harvest := left + 1 else harvest := right + 1
  end
end;

begin
  seed := 1; checksum := 0;
  for pass := 1 to rounds do begin
    root := nil;
    for i := 1 to count do insert(random(100003), root);
    checksum := checksum + harvest(root)
  end;
  writeln('tree: ', checksum:1)
end.
