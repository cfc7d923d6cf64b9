program names(output, data); {! `data` is in the program heading, so declare it }
label 1, 2, 3, {! no statement has the label 3 }
  10000; {! from 0 to 9999 }
const size = 10;
type
  link = ^nod; {! `nod` is not declared }
  pair = record a, b: integer; a: char end; {! already has a field `a` }
var
  count, i: integer;
  Count: real; {! `Count` is already declared }
  title: string; {! use `packed array [1..n] of char` }
  p: pair;

procedure later; forward; {! its body never follows }
function twice(n: integer): integer; forward;

function twice(n: real): integer; {! differs from its `forward` one }
begin twice := 2 end;

function forgetful: integer; {! never sets its result }
begin
  writeln
end;

procedure jumper;
begin
  twice := 1; {! only inside that function }
  goto 2; {! cannot jump into a structured statement }
1: {! belongs to an outer block }
end;

begin
  cuont := 1; {! did you mean `count`? }
  cuont := 2;
  size := 3; {! `size` is a constant, but a variable is needed }
  i := pair; {! `pair` is a type, but a value is needed }
  p.c := 1; {! has no field `c` }
  inc(i); {! `i := i + 1` }
  twice(3); {! its value must be used }
  i := jumper; {! gives no value }
  goto 4; {! label 4 is not declared }
1: if i = 1 then begin 2: i := 2 end;
1: {! marks two statements }
end.
