program syntax(output);
const limit := 10; {! expected `=`, found `:=` }
var
  i, j: integer {! a `;` is missing }
  x: real;
  file: char; {! expected a declaration or `begin`, found `file` }

procedure show(list: array [1..3] of integer); {! the name of a type is needed }
begin
  i = 1; {! an assignment is written `:=` }
  if i > 0 then j := 1; {! a `;` before `else` }
  else j := 2;
  i := 2 {! a `;` is missing }
  j := 3;
  writeln("text"); {! single quotes }
  if i != 3 then i := 4; {! is written `<>` }
  while i < 3 begin i := i + 1 end; {! expected `do`, found `begin` }
  repeat i := 1 until i = 3 then; {! expected `;` or `end`, found `then` }
  i := (j + ; {! expected a value, found `;` }
  writeln(i, j; {! expected `,` or `)` }
  x := 1.5 % 2; {! `%` has no meaning }
end;

procedure unfinished;
begin
  if i = 1 then begin
    i := 2;
end;

procedure next; {! expected `end`, found `procedure` }
begin writeln('open) end; {! no closing quote }
end;

begin
end {! `.` after the program's last `end` }
