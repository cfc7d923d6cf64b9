program algebra(output);
{ Differentiates and simplifies expression trees, whose nodes are variant records on the heap, and evaluates them. }
const rounds = 3000; prime = 32749;
type
  kind = (constant, unknown, negation, sum, product);
  term = ^node;
  node = record
    case tag: kind of
      constant: (value: integer);
      unknown: (letter: 'x'..'z');
      negation: (operand: term);
      sum, product: (left, right: term)
  end;
  point = array ['x'..'z'] of integer;
var
  f, g: term;
  at: point;
  by: char;
  seed, nodes, checksum, pass: integer;

function random(limit: integer): integer;
begin
  seed := (seed * 421 + 54773) mod 259200;
  random := seed mod limit
end;

function make(what: kind): term;
var t: term;
begin new(t); t^.tag := what; nodes := nodes + 1; make := t end;

function number(n: integer): term;
var t: term;
begin t := make(constant); t^.value := n mod prime; number := t end;

procedure discard(t: term);
begin
  case t^.tag of
    constant, unknown: ;
    negation: discard(t^.operand);
    sum, product: begin discard(t^.left); discard(t^.right) end
  end;
  dispose(t)
end;

function isnumber(t: term; n: integer): boolean;
begin if t^.tag = constant then isnumber := t^.value = n else isnumber := false end;

function negate(a: term): term;
var t: term;
begin
  if a^.tag = constant then begin t := number(prime - a^.value); dispose(a) end
  else if a^.tag = negation then begin t := a^.operand; dispose(a) end
  else begin t := make(negation); t^.operand := a end;
  negate := t
end;

{ Takes over both operands. }
function combine(what: kind; a, b: term): term;
var t: term;
begin
  if b^.tag = constant then begin t := a; a := b; b := t end;
  if b^.tag = constant then begin
    if what = sum then t := number(a^.value + b^.value) else t := number(a^.value * b^.value);
    dispose(a); dispose(b)
  end
  else if isnumber(a, ord(what = product)) then begin t := b; dispose(a) end
  else if (what = product) and isnumber(a, 0) then begin t := a; discard(b) end
  else begin t := make(what); t^.left := a; t^.right := b end;
  combine := t
end;

function copy(t: term): term;
var c: term;
begin
  c := make(t^.tag);
  c^ := t^;
  if t^.tag = negation then c^.operand := copy(t^.operand)
  else if t^.tag in [sum, product] then begin c^.left := copy(t^.left); c^.right := copy(t^.right) end;
  copy := c
end;

function derive(t: term; by: char): term;
begin
  with t^ do
    case tag of
      constant: derive := number(0);
      unknown: derive := number(ord(letter = by));
      negation: derive := negate(derive(operand, by));
      sum: derive := combine(sum, derive(left, by), derive(right, by));
      product: derive := combine(sum, combine(product, derive(left, by), copy(right)),
                                 combine(product, copy(left), derive(right, by)))
    end
end;

function evaluate(t: term; var at: point): integer;
var n: integer;
begin
  with t^ do
    case tag of
      constant: n := value;
      unknown: n := at[letter];
      negation: n := prime - evaluate(operand, at);
      sum: n := evaluate(left, at) + evaluate(right, at);
      product: n := evaluate(left, at) * evaluate(right, at)
    end;
  evaluate := n mod prime
end;

function invent(depth: integer): term;
var a, b: term; choice: integer;
begin
  choice := random(13);
  if depth = 0 then
    if choice < 3 then a := number(random(7))
    else begin a := make(unknown); a^.letter := chr(ord('x') + choice mod 3) end
  else if choice = 0 then a := negate(invent(depth - 1))
  else begin
    a := invent(depth - 1); b := invent(depth - 1);
    if choice < 7 then a := combine(sum, a, b) else a := combine(product, a, b)
  end;
  invent := a
end;

begin
  seed := 1; nodes := 0; checksum := 0;
  for pass := 1 to rounds do begin
    f := invent(6);
    for by := 'x' to 'z' do at[by] := random(101);
    for by := 'x' to 'z' do begin
      g := derive(f, by); discard(f); f := g;
      checksum := checksum mod 1000003 * 3 + evaluate(f, at)
    end;
    discard(f)
  end;
  writeln('algebra: ', nodes:1, ' nodes, ', checksum:1)
end.
