program formats(output);
{ Default widths, the rounding of reals, and numbers read back from text. }
var t: text; x, y: real; i: integer; c: char;
begin
  writeln(1, -maxint - 1, true, false, 'c', 'text');
  x := 1234.5;
  writeln(x, -x);
  writeln(x:1, x:10, -x:12, 0.0:9, 9.996:10, 1e-300:9, 9.99e99:9);
  writeln(0.125:5:2, 0.375:5:2, 2.675:5:2, -0.25:5:1, 99.96:6:1, 0.05:4:1, 0.004:5:2, -0.001:5:1, 0.0:4:1);
  writeln(1e15:1:1, ' ', 0.1:1:20, ' ', 1e-5:1:7);
  writeln(true:2, false:7, 'abc':2, 'abc':5, 'c':3, -5:1);
  writeln(round(2.5):3, round(-2.5):3, round(0.49999999999999994):3, trunc(-2.9):3, round(2147483647.4):11);
  rewrite(t);
  writeln(t, ' -2147483648 +007x 0.000125e+4');
  write(t, '123456789012345678901234567890e-29 5');
  page(t);
  reset(t);
  read(t, i); write(i);
  readln(t, i, c, x); write(i:2, c, x:5:2);
  readln(t, x, y); write(x:12:9, y:4:1);
  read(t, c); writeln(ord(c):3, eoln(t), eof(t):6);
  readln(t); writeln(eof(t))
end.
