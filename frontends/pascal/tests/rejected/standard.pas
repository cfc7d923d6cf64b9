program standard;
var i: integer;
const ten = 10; {! declarations out of the order }
      eleven = ten + 1; {! an expression where a constant is needed }
      long_name = 1; {! underscores }

procedure outside; external; {! `external` routines }

procedure shadow;
const before = ten;
      ten = 3; {! after this block has used its outer meaning }
type partial = record case integer of 1: () end; {! leaves out values of its tag }
begin
  for i := 1 to 2 do {! the `var` part of the same block }
end;

begin
  shadow(); {! empty parentheses }
  i := 2 * -3; {! a sign after an operator }
  case i of
    1..2: ; {! a range of case constants }
    otherwise {! `otherwise` in a `case` statement }
  end;
  writeln; {! the program heading does not list it }
  // {! `//` comments }
end.
