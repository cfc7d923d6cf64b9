package System is
   Min_Int               : constant := -2**63;
   Max_Int               : constant := 2**63 - 1;
   Max_Binary_Modulus    : constant := 2**64;
   Max_Nonbinary_Modulus : constant := 2**32 - 1;
   Max_Base_Digits       : constant := 15;
   Max_Digits            : constant := 15;
   Storage_Unit          : constant := 8;
   Word_Size             : constant := 64;
   Memory_Size           : constant := 2**64;

   type Address is private;
   Null_Address : constant Address;
private
   type Address is access all Character;
   Null_Address : constant Address := null;
end System;
