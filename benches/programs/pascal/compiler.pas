program compiler(output);
{ Compiles a small language to stack code by recursive descent, and interprets the code. }
label 99;
const longest = 8; codesize = 400; stacksize = 2000; compilations = 4000; runs = 12;
type
  symbol = (stop, ident, number, plus, minus, times, slash, percent, equal, less, lparen, rparen, comma, semicolon,
            becomes, beginword, endword, ifword, thenword, whileword, doword, varword, procword, callword, outword);
  symbols = set of symbol;
  name = packed array [1..longest] of char;
  operation = (literal, load, store, invoke, reserve, leave, jump, jumpfalse, emit,
               add, subtract, multiply, divide, remainder, same, below);
  instruction = packed record op: operation; level: 0..7; operand: integer end;
  entry = record
    spelling: name;
    level: integer;
    case isprocedure: boolean of
      true: (start: integer);
      false: (slot: integer)
  end;
var
  source: text;
  ch: char;
  sym: symbol;
  spelling: name;
  value, here, checksum, pass: integer;
  words: array [beginword..outword] of name;
  single: array [char] of symbol;
  table: array [0..50] of entry;
  code: array [0..codesize] of instruction;

procedure fail(reason: integer);
begin writeln('error ', reason:1); goto 99 end;

procedure advance;
var length: integer; word: symbol;

  procedure nextchar;
  begin if eof(source) then ch := '.' else read(source, ch) end;

begin
  while ch = ' ' do nextchar;
  if ch in ['a'..'z'] then begin
    spelling := '        '; length := 0;
    repeat
      if length < longest then begin length := length + 1; spelling[length] := ch end;
      nextchar
    until not (ch in ['a'..'z', '0'..'9']);
    sym := ident;
    for word := beginword to outword do
      if words[word] = spelling then sym := word
  end
  else if ch in ['0'..'9'] then begin
    sym := number; value := 0;
    repeat value := 10 * value + ord(ch) - ord('0'); nextchar until not (ch in ['0'..'9'])
  end
  else begin sym := single[ch]; nextchar end
end;

procedure expect(wanted: symbol);
begin if sym = wanted then advance else fail(ord(wanted)) end;

procedure generate(what: operation; depth, argument: integer);
begin
  if here > codesize then fail(100);
  with code[here] do begin op := what; level := depth; operand := argument end;
  here := here + 1
end;

procedure block(depth, names: integer);
var slots, skip: integer;

  procedure declare(isroutine: boolean);
  begin
    names := names + 1;
    table[names].spelling := spelling;
    with table[names] do begin
      level := depth; isprocedure := isroutine;
      if isroutine then start := here else begin slot := slots; slots := slots + 1 end
    end;
    expect(ident)
  end;

  function lookup(isroutine: boolean): integer;
  var i: integer;
  begin
    table[0].spelling := spelling;
    i := names;
    while table[i].spelling <> spelling do i := i - 1;
    if (i = 0) or (table[i].isprocedure <> isroutine) then fail(101);
    lookup := i;
    expect(ident)
  end;

  procedure expression;

    procedure chain(operators: symbols; procedure operand);
    var pending: symbol;
    begin
      operand;
      while sym in operators do begin
        pending := sym;
        advance; operand;
        case pending of
          plus: generate(add, 0, 0);
          minus: generate(subtract, 0, 0);
          times: generate(multiply, 0, 0);
          slash: generate(divide, 0, 0);
          percent: generate(remainder, 0, 0);
          equal: generate(same, 0, 0);
          less: generate(below, 0, 0)
        end
      end
    end;

    procedure factor;
    var i: integer;
    begin
      if sym = number then begin generate(literal, 0, value); advance end
      else if sym = lparen then begin advance; expression; expect(rparen) end
      else begin i := lookup(false); generate(load, depth - table[i].level, table[i].slot) end
    end;

    procedure term;
    begin chain([times, slash, percent], factor) end;

    procedure sum;
    begin chain([plus, minus], term) end;

  begin chain([equal, less], sum) end;

  procedure statement;
  var i, again, test: integer; first: symbol;
  begin
    first := sym;
    if not (sym in [ident, beginword, ifword, whileword, callword, outword]) then fail(102);
    if sym <> ident then advance;
    case first of
      ident: begin
        i := lookup(false); expect(becomes); expression;
        generate(store, depth - table[i].level, table[i].slot)
      end;
      callword: begin i := lookup(true); generate(invoke, depth - table[i].level, table[i].start) end;
      outword: begin expression; generate(emit, 0, 0) end;
      beginword: begin
        statement;
        while sym = semicolon do begin advance; statement end;
        expect(endword)
      end;
      ifword, whileword: begin
        again := here; expression;
        test := here; generate(jumpfalse, 0, 0);
        if first = ifword then expect(thenword) else expect(doword);
        statement;
        if first = whileword then generate(jump, 0, again);
        code[test].operand := here
      end
    end
  end;

begin
  slots := 3;
  skip := here; generate(jump, 0, 0);
  if sym = varword then begin
    repeat advance; declare(false) until sym <> comma;
    expect(semicolon)
  end;
  while sym = procword do begin
    advance; declare(true); block(depth + 1, names); expect(semicolon)
  end;
  code[skip].operand := here;
  generate(reserve, 0, slots); statement; generate(leave, 0, 0)
end;

procedure interpret;
var
  stack: array [1..stacksize] of integer;
  counter, frame, top: integer;

  function base(levels: integer): integer;
  var found: integer;
  begin
    found := frame;
    while levels > 0 do begin found := stack[found]; levels := levels - 1 end;
    base := found
  end;

begin
  counter := 0; frame := 1; top := 0;
  stack[1] := 0; stack[2] := 0; stack[3] := 0;
  repeat
    with code[counter] do begin
      counter := counter + 1;
      if op >= add then top := top - 1;
      case op of
        literal: begin top := top + 1; stack[top] := operand end;
        load: begin top := top + 1; stack[top] := stack[base(level) + operand] end;
        store: begin stack[base(level) + operand] := stack[top]; top := top - 1 end;
        invoke: begin
          stack[top + 1] := base(level); stack[top + 2] := frame; stack[top + 3] := counter;
          frame := top + 1; counter := operand
        end;
        reserve: top := top + operand;
        leave: begin top := frame - 1; counter := stack[frame + 2]; frame := stack[frame + 1] end;
        jump: counter := operand;
        jumpfalse: begin if stack[top] = 0 then counter := operand; top := top - 1 end;
        emit: begin checksum := (checksum * 31 + stack[top]) mod 1000003; top := top - 1 end;
        add: stack[top] := stack[top] + stack[top + 1];
        subtract: stack[top] := stack[top] - stack[top + 1];
        multiply: stack[top] := stack[top] * stack[top + 1];
        divide: stack[top] := stack[top] div stack[top + 1];
        remainder: stack[top] := stack[top] mod stack[top + 1];
        same: stack[top] := ord(stack[top] = stack[top + 1]);
        below: stack[top] := ord(stack[top] < stack[top + 1])
      end
    end
  until counter = 0
end;

procedure prepare;
var c: char;
begin
  words[beginword] := 'begin   '; words[endword] := 'end     '; words[ifword] := 'if      ';
  words[thenword] := 'then    '; words[whileword] := 'while   '; words[doword] := 'do      ';
  words[varword] := 'var     '; words[procword] := 'proc    '; words[callword] := 'call    ';
  words[outword] := 'out     ';
  for c := chr(0) to chr(255) do single[c] := stop;
  single['+'] := plus; single['-'] := minus; single['*'] := times; single['/'] := slash; single['%'] := percent;
  single['='] := equal; single['<'] := less; single['('] := lparen; single[')'] := rparen;
  single[','] := comma; single[';'] := semicolon; single[':'] := becomes;
  rewrite(source);
  writeln(source, 'var n, answer, count;');
  writeln(source, 'proc fib var k, first;');
  writeln(source, 'begin k : n; answer : k;');
  writeln(source, '  if 1 < k then begin');
  writeln(source, '    n : k - 1; call fib; first : answer; n : k - 2; call fib; answer : first + answer end end;');
  writeln(source, 'proc primes var candidate, prime;');
  writeln(source, '  proc test var d;');
  writeln(source, '  begin d : 2; prime : 1;');
  writeln(source, '    while prime * (d * d < candidate + 1) do');
  writeln(source, '      begin if candidate % d = 0 then prime : 0; d : d + 1 end end;');
  writeln(source, 'begin candidate : 2; count : 0;');
  writeln(source, '  while candidate < 9000 do begin call test; count : count + prime; candidate : candidate + 1 end end;');
  writeln(source, 'begin n : 21; call fib; out answer; call primes; out count; out count / 7 end.')
end;

begin
  prepare;
  checksum := 0;
  for pass := 1 to compilations do begin
    reset(source); ch := ' '; here := 0;
    advance; block(0, 0)
  end;
  for pass := 1 to runs do interpret;
  writeln('compiler: ', here:1, ' instructions, ', checksum:1);
99:
end.
