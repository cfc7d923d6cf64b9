#define TEXT(...) #__VA_ARGS__
#define EXPANDED(...) TEXT(__VA_ARGS__)
#define JOIN(a, b) a##b
#define SELF SELF + 1
#define PING(x) PONG(x) x
#define PONG(x) PING(x)
#define LOG(format, ...) log(format, ##__VA_ARGS__)
#define LIST(first, ...) {first __VA_OPT__(, __VA_ARGS__)}
#define APPLY(f, arguments) f arguments
#define NOTHING
#define MINUS -
TEXT( a  "b\n" 'c' ,d ) EXPANDED(SELF __LINE__)
JOIN(1, e3) JOIN(, x) JOIN(<, <=) JOIN(SE, LF)
PING(7)
LOG("a") LOG("a", 1, 2)
LIST(1) LIST(1, 2) LIST(1, NOTHING)
APPLY(JOIN, (p, q)) JOIN NOTHING (p, q)
-MINUS x
spl\
it __COUNTER__ __COUNTER__
#if -1 < 0u || (0 && 1 / 0)
wrong
#elif defined SELF && '\377' < 256 && __has_include(<stddef.h>) && __has_builtin(__builtin_expect)
right
#endif
#pragma push_macro("MINUS")
#undef MINUS
MINUS
#pragma pop_macro("MINUS")
MINUS
