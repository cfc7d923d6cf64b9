"a \"b\\n\" 'c' ,d" "SELF + 1 12"
1e3 x <<= SELF + 1
PING(7) 7
log("a") log("a", 1, 2)
{1} {1 , 2} {1}
pq JOIN (p, q)
- - x
split 0 1
right
MINUS
-
