--  Simulates couriers in a city: a queue of events with variants, and shortest routes on a grid of streets.
with Bench; use Bench;
procedure Dispatch is
   Side : constant := 40;
   type Coordinate is range 1 .. Side;
   type Place is record
      East, North : Coordinate;
   end record;
   type Minutes is range 0 .. 2**30;
   type Courier is range 1 .. 12;
   type Direction is (Left, Right, Down, Up);
   type Event_Kind is (Step, Order, Arrival);
   type Event (Kind : Event_Kind := Step) is record
      Time  : Minutes;
      Where : Place;
      case Kind is
         when Step    => null;
         when Order   => Target : Place;
         when Arrival => Who : Courier;
      end case;
   end record;

   package Queues is
      type Queue (Capacity : Positive) is private;
      function Is_Empty (Q : Queue) return Boolean;
      procedure Insert (Q : in out Queue; Item : Event);
      procedure Remove_First (Q : in out Queue; Item : out Event);
   private
      type Events is array (Positive range <>) of Event;
      type Queue (Capacity : Positive) is record
         Length : Natural := 0;
         Heap   : Events (1 .. Capacity);
      end record;
   end Queues;

   package body Queues is
      function Is_Empty (Q : Queue) return Boolean is (Q.Length = 0);

      procedure Insert (Q : in out Queue; Item : Event) is
         Hole : Positive := Q.Length + 1;
      begin
         Q.Length := Hole;
         while Hole > 1 and then Item.Time < Q.Heap (Hole / 2).Time loop
            Q.Heap (Hole) := Q.Heap (Hole / 2);
            Hole := Hole / 2;
         end loop;
         Q.Heap (Hole) := Item;
      end Insert;

      procedure Remove_First (Q : in out Queue; Item : out Event) is
         Last  : constant Event := Q.Heap (Q.Length);
         Hole  : Positive := 1;
         Child : Positive;
      begin
         Item := Q.Heap (1);
         Q.Length := Q.Length - 1;
         while 2 * Hole <= Q.Length loop
            Child := 2 * Hole;
            if Child < Q.Length and then Q.Heap (Child + 1).Time < Q.Heap (Child).Time then
               Child := Child + 1;
            end if;
            exit when Last.Time <= Q.Heap (Child).Time;
            Q.Heap (Hole) := Q.Heap (Child);
            Hole := Child;
         end loop;
         Q.Heap (Hole) := Last;
      end Remove_First;
   end Queues;
   use Queues;

   Streets  : array (Coordinate, Coordinate, Direction) of Minutes;
   Couriers : array (Courier) of Place := (others => (1, 1));
   Is_Free  : array (Courier) of Boolean := (others => True);
   Agenda   : Queue (100);
   Now      : Event;

   function Anywhere return Place is
      East : constant Coordinate := Coordinate (Random (Side) + 1);
   begin
      return (East, Coordinate (Random (Side) + 1));
   end Anywhere;

   function Beside (From : Place; Way : Direction) return Place is
     (case Way is
         when Left  => (Coordinate'Max (From.East - 1, 1), From.North),
         when Right => (Coordinate'Min (From.East + 1, Side), From.North),
         when Down  => (From.East, Coordinate'Max (From.North - 1, 1)),
         when Up    => (From.East, Coordinate'Min (From.North + 1, Side)));

   function Travel_Time (From, To : Place) return Minutes is
      Best     : array (Coordinate, Coordinate) of Minutes := (others => (others => Minutes'Last));
      Frontier : Queue (1_000);
      Reached  : Event := (Step, 0, From);
   begin
      while Reached.Where /= To loop
         for Way in Direction loop
            declare
               Next : constant Place := Beside (Reached.Where, Way);
               Time : constant Minutes := Reached.Time + Streets (Reached.Where.East, Reached.Where.North, Way);
            begin
               if Time < Best (Next.East, Next.North) then
                  Best (Next.East, Next.North) := Time;
                  Insert (Frontier, (Step, Time, Next));
               end if;
            end;
         end loop;
         Remove_First (Frontier, Reached);
      end loop;
      return Reached.Time;
   end Travel_Time;

   procedure Assign (Job : Event) is
   begin
      for Who in Courier loop
         if Is_Free (Who) then
            Is_Free (Who) := False;
            Insert (Agenda, (Kind => Arrival, Where => Job.Target, Who => Who,
                             Time => Job.Time + Travel_Time (Couriers (Who), Job.Where)
                               + Travel_Time (Job.Where, Job.Target)));
            return;
         end if;
      end loop;
      Note (-1);
   end Assign;

   Orders : Natural := Rounds (2_500);
   Origin : Place;
begin
   for Street of Streets loop
      Street := Minutes (Random (9) + 1);
   end loop;
   Insert (Agenda, (Order, 0, (1, 1), (Side, Side)));
   while not Is_Empty (Agenda) loop
      Remove_First (Agenda, Now);
      if Now.Kind = Arrival then
         Couriers (Now.Who) := Now.Where;
         Is_Free (Now.Who) := True;
         Note (Integer (Now.Time));
      elsif Orders > 0 then
         Assign (Now);
         Orders := Orders - 1;
         Origin := Anywhere;
         Insert (Agenda, (Order, Now.Time + 20, Origin, Anywhere));
      end if;
   end loop;
   Report ("dispatch");
end Dispatch;
