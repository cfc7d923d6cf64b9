void labels(void) {
    goto nowhere; // error: `nowhere` is not a label
}

void jumps(int n) {
    break; // error: not inside a loop or `switch`
    case 1: n++; // error: not inside a `switch`
    switch (n) {
    case 1 ... 5:
    case 3: // error: duplicate case value 3
    default:
        continue; // error: not inside a loop
    default: n++; // error: two `default` labels
    }
again:
again: n++; // error: labels two statements
    goto inside; // error: enters the scope of a variable-length array
    { int cells[n]; inside: cells[0] = 0; }
    goto within; // error: enters a statement expression
    n = ({ within: 1; });
}
