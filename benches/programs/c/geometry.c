/* Plane geometry on integer points, with small structs by value: convex hulls, boxes, crossings, containment. */
#include "bench.h"

typedef struct { int x, y; } Point;
typedef struct { Point from, to; } Segment;
typedef struct { Point low, high; } Box;
typedef struct { const Point *corners; int count; } Polygon;

static int smaller(int a, int b) { return a < b ? a : b; }
static int larger(int a, int b) { return a > b ? a : b; }
static int sign(int64_t value) { return (value > 0) - (value < 0); }

static Point plus(Point a, Point b) { return (Point){a.x + b.x, a.y + b.y}; }
static Point minus(Point a, Point b) { return (Point){a.x - b.x, a.y - b.y}; }
static Point lowest(Point a, Point b) { return (Point){smaller(a.x, b.x), smaller(a.y, b.y)}; }
static Point highest(Point a, Point b) { return (Point){larger(a.x, b.x), larger(a.y, b.y)}; }
static int64_t cross(Point a, Point b) { return (int64_t)a.x * b.y - (int64_t)a.y * b.x; }
static int64_t square_length(Point a) { return (int64_t)a.x * a.x + (int64_t)a.y * a.y; }
static int precedes(Point a, Point b) { return a.x < b.x || (a.x == b.x && a.y < b.y); }
static int dominated(Point a, Point b) { return a.x <= b.x && a.y <= b.y; }

/* 1 if the point is left of the segment, -1 if right of it, 0 if in line. */
static int side(Segment s, Point p) { return sign(cross(minus(s.to, s.from), minus(p, s.from))); }
static int straddles(Segment a, Segment b) { return side(a, b.from) != side(a, b.to); }
static Box bounds(Segment s) { return (Box){lowest(s.from, s.to), highest(s.from, s.to)}; }
static Box join(Box a, Box b) { return (Box){lowest(a.low, b.low), highest(a.high, b.high)}; }
static int overlap(Box a, Box b) { return dominated(a.low, b.high) && dominated(b.low, a.high); }
static int crosses(Segment a, Segment b) { return overlap(bounds(a), bounds(b)) && straddles(a, b) && straddles(b, a); }

static Segment edge(Polygon polygon, int i) {
    return (Segment){polygon.corners[i], polygon.corners[i + 1 == polygon.count ? 0 : i + 1]};
}

static Point random_point(int reach) {
    int x = random_below(2 * reach) - reach;
    return (Point){x, random_below(2 * reach) - reach};
}

static void shell_sort(Point *points, int count) {
    for (int gap = 121; gap > 0; gap /= 3)
        for (int i = gap; i < count; i++) {
            Point moving = points[i];
            int at = i;
            for (; at >= gap && precedes(moving, points[at - gap]); at -= gap) points[at] = points[at - gap];
            points[at] = moving;
        }
}

static int extend_chain(Point *chain, int length, int fixed, Point next) {
    while (length > fixed && side((Segment){chain[length - 2], chain[length - 1]}, next) <= 0) length--;
    chain[length] = next;
    return length + 1;
}

/* Andrew's monotone chain. */
static Polygon convex_hull(Point *points, int count, Point *corners) {
    shell_sort(points, count);
    int length = 0;
    for (int i = 0; i < count; i++) length = extend_chain(corners, length, 1, points[i]);
    int lower = length;
    for (int i = count - 2; i >= 0; i--) length = extend_chain(corners, length, lower, points[i]);
    return (Polygon){corners, length - 1};
}

static int contains(Polygon polygon, Point point) {
    int winding = 0;
    for (int i = 0; i < polygon.count; i++) {
        Segment s = edge(polygon, i);
        if (s.from.y <= point.y) winding += s.to.y > point.y && side(s, point) > 0;
        else winding -= s.to.y <= point.y && side(s, point) < 0;
    }
    return winding != 0;
}

static uint32_t measure(Polygon polygon) {
    int64_t twice_area = 0, diameter = 0;
    Box box = bounds(edge(polygon, 0));
    for (int i = 0; i < polygon.count; i++) {
        Segment s = edge(polygon, i);
        twice_area += cross(s.from, s.to);
        box = join(box, bounds(s));
        for (int j = 0; j < i; j++) {
            int64_t span = square_length(minus(s.from, polygon.corners[j]));
            if (span > diameter) diameter = span;
        }
    }
    return (uint32_t)(twice_area + diameter + square_length(minus(box.high, box.low)));
}

static int count_crossings(Polygon path) {
    int count = 0;
    for (int i = 2; i < path.count; i++)
        for (int j = 0; j < i - 1; j++) count += crosses(edge(path, i), edge(path, j));
    return count;
}

int main(int argc, char **argv) {
    (void)argv;
    enum { POINTS = 240 };
    Point points[POINTS], corners[POINTS + 1];
    uint32_t checksum = 0, crossings = 0, inside = 0;
    for (int round = amount(argc, 1700, 2); round > 0; round--) {
        points[0] = random_point(1000);
        for (int i = 1; i < POINTS; i++) points[i] = plus(points[i - 1], random_point(3000));
        Polygon walk = {points, POINTS};
        crossings += (uint32_t)count_crossings(walk);
        for (int i = 0; i < 100; i++) inside += (uint32_t)contains(walk, random_point(20000));
        checksum = mix(checksum, measure(convex_hull(points, POINTS, corners)));
    }
    printf("geometry: %u crossings, %u inside, %08x\n", crossings, inside, checksum);
    return 0;
}
