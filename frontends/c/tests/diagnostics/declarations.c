int twice = 1;
int twice = 2; // error: `twice` is defined twice
long twice; // error: conflicting types
static int twice; // error: `static` in one declaration
unsigned float odd; // error: do not go together
size_type count; // error: `size_type` is not the name of a type
int negative[-1]; // error: cannot be negative
int varying[twice]; // error: must be a constant
int copy = twice; // error: not a constant
void nothing; // error: cannot have the type `void`
struct node { int value; struct node next; }; // error: incomplete
struct pair { int a; char a; }; // error: `a` names two members
struct flags { char wide : 9; }; // error: from 1 to 8
union node *other; // error: is the tag of a `struct`
int table[2] = {[2] = 1}; // error: outside the array
struct pair both = {.b = 1}; // error: no member `b`
_Static_assert(sizeof(int) == 2, "too wide"); // error: static assertion failed: too wide
int make(void)[3]; // error: cannot return `int [3]`
