//! Ada programs with parts in C.

use crate::{Folder, Succeed};

const CALLER: &str = "
int visit(int count, void (*each)(int)) { for (int i = 1; i <= count; i++) each(i); return count; }
void note(int);
void twice(int value) { note(value); note(value); }";

const CALLED_BACK: &str = "
with Ada.Text_IO; use Ada.Text_IO;
procedure Main is
   Sum : Integer := 0;
   Enough : exception;
   function Visit (Count : Integer; Each : access procedure (N : Integer)) return Integer with Import, Convention => C;
   procedure Twice (N : Integer) with Import, Convention => C;
   procedure Note (N : Integer) with Export, Convention => C;
   procedure Note (N : Integer) is
   begin
      Sum := Sum + N;
   end Note;
   procedure Add (N : Integer) with Convention => C is
   begin
      Twice (N);
      if Sum > 20 then
         raise Enough;
      end if;
   end Add;
begin
   Put_Line (Integer'Image (Visit (100, Add'Access)));
exception
   when Enough => Put_Line (Integer'Image (Sum));
end Main;";

#[test]
fn nested_subprograms_are_called_back_and_raise_through_c() {
    let folder = Folder::new();
    folder.write("caller.c", CALLER);
    folder.write("main.adb", CALLED_BACK);
    folder.command("cc", &["-c", "caller.c"]).succeed();
    for (level, part) in [("-O0", "caller.o"), ("-O2", "caller.c")] {
        folder.gemc(&[level, "--verify-each", "main.adb", part]).succeed();
        assert_eq!(folder.command(folder.path("a.out"), &[]).succeed(), " 30\n");
    }
}

#[test]
fn packages_under_a_main_program_in_c_share_their_units() {
    let folder = Folder::new();
    folder.write("stock.ads", "package Stock is Count : Natural := 1; procedure Add (N : Integer); end;");
    folder.write(
        "stock.adb",
        "package body Stock is procedure Add (N : Integer) is begin\nCount := Count + N; end; begin Count := Count * 10; end;",
    );
    for (name, sign) in [("buy", '+'), ("sell", '-')] {
        let profile = format!("function {name} (N : Integer) return Integer");
        folder.write(format!("{name}.ads"), format!("{profile} with Export, Convention => C;"));
        folder.write(
            format!("{name}.adb"),
            format!("with Stock; {profile} is begin Stock.Add ({sign}N); return Stock.Count; end;"),
        );
    }
    folder.write("main.c", "int printf(const char *, ...), buy(int), sell(int);\nint main(void) { buy(5); printf(\"%d\\n\", sell(3)); return sell(99); }");
    folder.gemc(&["-c", "buy.adb", "sell.adb"]).succeed();
    for parts in [["buy.o", "sell.o"], ["buy.adb", "sell.adb"]] {
        folder.gemc(&["-O2", "main.c", parts[0], parts[1]]).succeed();
        let output = folder.command(folder.path("a.out"), &[]).output().unwrap();
        assert_eq!((output.status.code(), &*output.stdout), (Some(1), &b"12\n"[..]));
        assert!(String::from_utf8_lossy(&output.stderr).starts_with("stock.adb:2: raised CONSTRAINT_ERROR"));
    }
}
