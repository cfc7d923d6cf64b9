--  Hennessy's tree: sorts by insertion into a binary tree, and checks the tree.
with Ada.Unchecked_Deallocation;
with Bench; use Bench;
procedure Tree is
   type Node;
   type Link is access Node;
   type Node is record
      Left, Right : Link;
      Value       : Integer;
   end record;
   procedure Free is new Ada.Unchecked_Deallocation (Node, Link);

   procedure Insert (Value : Integer; Into : Link) is
   begin
      if Value < Into.Value then
         if Into.Left = null then
            Into.Left := new Node'(null, null, Value);
         else
            Insert (Value, Into.Left);
         end if;
      elsif Value > Into.Value then
         if Into.Right = null then
            Into.Right := new Node'(null, null, Value);
         else
            Insert (Value, Into.Right);
         end if;
      end if;
   end Insert;

   function Is_Ordered (Root : Link) return Boolean is
     ((Root.Left = null or else (Root.Left.Value < Root.Value and then Is_Ordered (Root.Left)))
      and (Root.Right = null or else (Root.Right.Value > Root.Value and then Is_Ordered (Root.Right))));

   procedure Release (Root : in out Link) is
   begin
      if Root /= null then
         Release (Root.Left);
         Release (Root.Right);
         Free (Root);
      end if;
   end Release;

   Root : Link;
begin
   for Pass in 1 .. Rounds (450) loop
      Root := new Node'(null, null, Random (100_000));
      for Count in 2 .. 5_000 loop
         Insert (Random (100_000), Root);
      end loop;
      Note (Boolean'Pos (Is_Ordered (Root)) + Root.Value);
      Release (Root);
   end loop;
   Report ("tree");
end Tree;
