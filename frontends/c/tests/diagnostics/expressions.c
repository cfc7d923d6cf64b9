struct point { int x; unsigned flag : 1; };
int takes_one(int);

void mistakes(struct point point, const int fixed, double real, int *pointer) {
    unknown + unknown; // error: `unknown` is not declared
    point.z; // error: `struct point` has no member `z`
    point->x; // error: must be a pointer
    fixed = 1; // error: read-only
    3 = fixed; // error: only an lvalue
    real % 2; // error: invalid operands: `double` and `int`
    &point.flag; // error: a bit-field has no address
    takes_one(); // error: too few arguments
    takes_one(point); // error: cannot convert `struct point` to `int`
    real(); // error: only a function can be called
    (double)pointer; // error: cannot cast
    if (point) real++; // error: a condition must be a scalar
    _Generic(real, int: 1); // error: no association for `double`
    real = 08; // error: invalid digit
    real = (1 + ; // error: expected an expression, found `;`
    real = 1 // error: expected `;`
    real @ 2; // error: stray `@`
}
