--  Counts the words of a text in a hash table behind a private type, sorts them, and fills lines with them.
with Bench; use Bench;
procedure Concordance is
   package Counts is
      type Table (Size : Positive) is limited private;
      procedure Add (To : in out Table; Word : String);
      procedure Visit (Source : Table; Action : not null access procedure (Word : String; Count : Positive));
   private
      type Item (Length : Natural);
      type Link is access Item;
      type Item (Length : Natural) is record
         Count : Positive;
         Next  : Link;
         Word  : String (1 .. Length);
      end record;
      type Buckets is array (Positive range <>) of Link;
      type Table (Size : Positive) is record
         Heads : Buckets (1 .. Size);
      end record;
   end Counts;

   package body Counts is
      type Hash is mod 2**32;

      function Hash_Of (Word : String) return Hash is
         Result : Hash := 2_166_136_261;
      begin
         for I in Word'Range loop
            Result := (Result xor Character'Pos (Word (I))) * 16_777_619;
         end loop;
         return Result;
      end Hash_Of;

      procedure Add (To : in out Table; Word : String) is
         Head    : Link renames To.Heads (Natural (Hash_Of (Word) mod Hash (To.Size)) + 1);
         Current : Link := Head;
      begin
         while Current /= null and then Current.Word /= Word loop
            Current := Current.Next;
         end loop;
         if Current = null then
            Head := new Item'(Word'Length, 1, Head, Word);
         else
            Current.Count := Current.Count + 1;
         end if;
      end Add;

      procedure Visit (Source : Table; Action : not null access procedure (Word : String; Count : Positive)) is
         Current : Link;
      begin
         for Head of Source.Heads loop
            Current := Head;
            while Current /= null loop
               Action (Current.Word, Current.Count);
               Current := Current.Next;
            end loop;
         end loop;
      end Visit;
   end Counts;

   type Text is access String;
   type Texts is array (Positive range <>) of Text;

   function Invent (Length : Positive) return String is
      Syllables : constant String := "antheriononatreisormalu";
      Result    : String (1 .. Length) := (others => ' ');
      Next      : Positive := 1;
      Start     : Positive;
   begin
      while Next < Length - 8 loop
         Start := Random (Syllables'Length - 2) + 1;
         Result (Next .. Next + 2) := Syllables (Start .. Start + 2);
         if Start = 2 then
            Result (Next) := 'N';
         end if;
         Next := Next + 3 + Boolean'Pos (Random (5) < 3);
      end loop;
      return Result;
   end Invent;

   function Lower (Word : String) return String is
      Result : String := Word;
   begin
      for I in Result'Range loop
         if Result (I) in 'A' .. 'Z' then
            Result (I) := Character'Val (Character'Pos (Result (I)) + 32);
         end if;
      end loop;
      return Result;
   end Lower;

   procedure Sort (Items : in out Texts) is
      Middle : constant Integer := (Items'First + Items'Last) / 2;
   begin
      if Items'Length > 1 then
         Sort (Items (Items'First .. Middle));
         Sort (Items (Middle + 1 .. Items'Last));
         declare
            Left : constant Texts := Items (Items'First .. Middle);
            L    : Positive := Left'First;
            R    : Positive := Middle + 1;
         begin
            for K in Items'Range loop
               exit when L > Left'Last;
               if R > Items'Last or else Left (L).all <= Items (R).all then
                  Items (K) := Left (L);
                  L := L + 1;
               else
                  Items (K) := Items (R);
                  R := R + 1;
               end if;
            end loop;
         end;
      end if;
   end Sort;

   procedure Digest (Source : String) is
      Table : Counts.Table (4_093);
      Words : Texts (1 .. 20_000);
      Last  : Natural := 0;
      First : Positive := Source'First;
      Line  : String (1 .. 200);
      Used  : Natural := 0;

      procedure Collect (Word : String; Count : Positive) is
      begin
         Last := Last + 1;
         Words (Last) := new String'(Word & ':' & Positive'Image (Count));
      end Collect;
   begin
      for I in Source'Range loop
         if Source (I) = ' ' then
            if I > First then
               Counts.Add (Table, Lower (Source (First .. I - 1)));
            end if;
            First := I + 1;
         end if;
      end loop;
      Counts.Visit (Table, Collect'Access);
      Sort (Words (1 .. Last));
      for Word of Words (1 .. Last) loop
         if Used + Word'Length >= 100 then
            Note (Used + Character'Pos (Line (Used / 2 + 1)));
            Used := 0;
         end if;
         Line (Used + 1 .. Used + Word'Length + 1) := Word.all & ' ';
         Used := Used + Word'Length + 1;
      end loop;
   end Digest;
begin
   for Pass in 1 .. Rounds (80) loop
      Digest (Invent (200_000));
   end loop;
   Report ("concordance");
end Concordance;
