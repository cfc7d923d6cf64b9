program types(input, output);
type
  colour = (red, green, blue);
  backward = 5..1; {! lower bound is greater }
  fraction = 0.5..1.5; {! must be ordinal }
  wide = set of 0..256; {! from 0 to 255 }
  huge = array [integer] of char; {! more than 2147483647 bytes }
  nested = file of text; {! cannot contain files }
  word = packed array [1..4] of char;
  odd = record case c: colour of red: (); green, red: () end; {! already a case for red }
var
  i: integer; x: real; c: colour; w: word; digit: 0..9;
  a: array [1..3] of integer;
  b: array [1..3] of integer;
  p: ^odd; f, g: file of integer;

procedure copied(t: text); begin end; {! must be a `var` parameter }
function whole: word; begin end; {! can return only } {! never sets its result }
procedure bump(var n: integer); begin end;
procedure letter(var c: char); begin end;
procedure apply(function f(x: real): real); begin end;

begin
  i := x; {! use `round`, `trunc` or `div` }
  w := 'abc'; {! exactly 4 characters, not 3 }
  a := b; {! declared apart }
  f := g; {! a file cannot be assigned }
  digit := 10; {! 10 is outside the range 0..9 }
  i := 2147483648; {! greater than maxint }
  i := x div 2; {! it needs integers }
  if i then; {! a condition must be `boolean` }
  if i > 0 and i < 9 then; {! comparisons need parentheses }
  if 0 < i < 9 then; {! cannot be chained }
  if a = a then; {! compare their components }
  a['x'] := 1; {! the array's index has type `1..3` }
  i[1] := 1; {! only an array can have an index }
  p.c := red; {! write `^.` }
  bump(3); {! needs a variable }
  bump((i)); {! needs a variable }
  bump(digit); {! exactly type `integer` }
  bump(i, i); {! takes 1 parameter, but this call gives 2 }
  letter(w[1]); {! component of a packed array }
  apply(sin); {! is built in }
  apply(bump); {! does not have the parameters and result }
  for i := 1 to 3 do i := 2; {! the loop must not change it }
  for x := 1 to 3 do; {! must be ordinal }
  case c of red: ; 1: end; {! a constant of type `colour` }
  case i of i: end; {! a constant is needed }
  writeln(c); {! can be written }
  writeln(i:3:1); {! only a real can be written with }
  read(w); {! can be read }
  writeln(f, 1); {! needs a `text` file }
  new(i); {! needs a pointer }
  new(p, 7); {! selects no variant }
  pack(w, 1, w); {! an array that is not packed }
  i := succ(x); {! must be ordinal }
  if c in [red, 1] then {! the first member of this set }
end.
