--  Compresses with a sliding window into a stream of bits, expands again, and compares the check values.
with Bench;      use Bench;
with Interfaces; use Interfaces;
procedure Archive is
   type Bytes is array (Natural range <>) of Unsigned_8;
   type Stream (Last : Natural) is record
      Data    : Bytes (0 .. Last);
      Next    : Natural := 0;
      Pending : Unsigned_32 := 0;
      Count   : Natural range 0 .. 32 := 0;
   end record;
   subtype Width is Natural range 1 .. 16;

   Window   : constant := 4_096;
   Shortest : constant := 3;
   Longest  : constant := Shortest + 15;
   Table    : array (Unsigned_8) of Unsigned_32;
   Damaged  : exception;

   function Check_Value (Data : Bytes) return Unsigned_32 is
      Value : Unsigned_32 := Unsigned_32'Last;
   begin
      for Byte of Data loop
         Value := Table (Unsigned_8 (Value and 255) xor Byte) xor Shift_Right (Value, 8);
      end loop;
      return not Value;
   end Check_Value;

   procedure Write (To : in out Stream; Value : Natural; Bits : Width) is
   begin
      To.Pending := To.Pending or Shift_Left (Unsigned_32 (Value), To.Count);
      To.Count := To.Count + Bits;
      while To.Count >= 8 loop
         To.Data (To.Next) := Unsigned_8 (To.Pending mod 256);
         To.Next := To.Next + 1;
         To.Pending := Shift_Right (To.Pending, 8);
         To.Count := To.Count - 8;
      end loop;
   end Write;

   function Read (From : in out Stream; Bits : Width) return Natural is
      Value : Unsigned_32;
   begin
      while From.Count < Bits loop
         From.Pending := From.Pending or Shift_Left (Unsigned_32 (From.Data (From.Next)), From.Count);
         From.Next := From.Next + 1;
         From.Count := From.Count + 8;
      end loop;
      Value := From.Pending and (2**Bits - 1);
      From.Pending := Shift_Right (From.Pending, Bits);
      From.Count := From.Count - Bits;
      return Natural (Value);
   end Read;

   procedure Compress (Input : Bytes; Output : in out Stream) is
      type Key is mod 2**12;
      Heads    : array (Key) of Integer := (others => -1);
      Earlier  : array (0 .. Window - 1) of Integer;
      Position : Natural := Input'First;

      function Key_At (I : Natural) return Key is
        ((Key (Input (I)) * 64) xor (Key (Input (I + 1)) * 8) xor Key (Input (I + 2)));

      procedure Find (Best_Length, Best_Start : out Natural) is
         Limit     : constant Natural := Natural'Min (Longest, Input'Last - Position + 1);
         Candidate : Integer := (if Limit < Shortest then -1 else Heads (Key_At (Position)));
         Length    : Natural;
      begin
         Best_Length := 0;
         Best_Start := 0;
         for Attempt in 1 .. 16 loop
            exit when Candidate < 0 or else Position - Candidate >= Window;
            Length := 0;
            while Length < Limit and then Input (Candidate + Length) = Input (Position + Length) loop
               Length := Length + 1;
            end loop;
            if Length > Best_Length then
               Best_Length := Length;
               Best_Start := Candidate;
            end if;
            Candidate := Earlier (Candidate mod Window);
         end loop;
      end Find;

      Length, Start : Natural;
   begin
      while Position <= Input'Last loop
         Find (Length, Start);
         if Length >= Shortest then
            Write (Output, 1 + 2 * (Position - Start), 13);
            Write (Output, Length - Shortest, 4);
         else
            Length := 1;
            Write (Output, 2 * Natural (Input (Position)), 9);
         end if;
         for I in Position .. Natural'Min (Position + Length - 1, Input'Last - 2) loop
            Earlier (I mod Window) := Heads (Key_At (I));
            Heads (Key_At (I)) := I;
         end loop;
         Position := Position + Length;
      end loop;
      Write (Output, 0, 7);
   end Compress;

   procedure Expand (Input : in out Stream; Output : out Bytes) is
      Position : Natural := Output'First;
      Distance : Natural;
   begin
      while Position <= Output'Last loop
         Distance := (if Read (Input, 1) = 1 then Read (Input, 12) else 0);
         for Count in 1 .. (if Distance = 0 then 1 else Read (Input, 4) + Shortest) loop
            Output (Position) := (if Distance = 0 then Unsigned_8 (Read (Input, 8)) else Output (Position - Distance));
            Position := Position + 1;
         end loop;
      end loop;
   end Expand;

   Original, Copy : Bytes (0 .. 99_999);
   Packed         : Stream (120_000);
begin
   for Byte in Table'Range loop
      Table (Byte) := Unsigned_32 (Byte);
      for Bit in 1 .. 8 loop
         Table (Byte) := Shift_Right (Table (Byte), 1) xor (if Table (Byte) mod 2 = 1 then 16#EDB8_8320# else 0);
      end loop;
   end loop;
   for Pass in 1 .. Rounds (70) loop
      for I in Original'Range loop
         Original (I) := (if I > 300 and then Random (8) > 0 then Original (I - 17 * (I / 50 mod 16 + 1))
                          else Unsigned_8 (Random (24) + 97));
      end loop;
      Packed.Next := 0;
      Compress (Original, Packed);
      Note (Packed.Next);
      Packed.Next := 0;
      Packed.Count := 0;
      Expand (Packed, Copy);
      if Check_Value (Copy) /= Check_Value (Original) then
         raise Damaged;
      end if;
      Packed.Pending := 0;
      Packed.Count := 0;
   end loop;
   Report ("archive");
end Archive;
