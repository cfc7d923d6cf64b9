/* Poses a tree of joints and skins a mesh with it: matrices that are too large for registers, passed by value. */
#include <math.h>

#include "bench.h"

enum { JOINTS = 200, VERTICES = 300, KEYS = 8 };
typedef struct { double m[4][4]; } Matrix;
typedef struct { double x, y, z; } Vector;
typedef struct { double w; Vector v; } Rotation;
typedef struct { Rotation rotation; Vector shift; double scale; } Pose;
typedef struct { int parent; Pose keys[KEYS]; Matrix world, unbind, skin; } Joint;
typedef struct { Vector place; int joints[2]; double weight; } Vertex;
typedef struct { Vector low, high; } Box;

static double between(double low, double high) { return low + (high - low) * random_below(1000) / 1000; }
static Vector scaled(Vector a, double k) { return (Vector){a.x * k, a.y * k, a.z * k}; }
static Vector sum(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vector blend(Vector a, Vector b, double t) { return sum(scaled(a, 1 - t), scaled(b, t)); }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vector any_vector(void) {
    Vector v;
    v.x = between(-1, 1), v.y = between(-1, 1), v.z = between(-1, 1);
    return v;
}

static Rotation normalized(Rotation r) {
    double k = 1 / sqrt(r.w * r.w + dot(r.v, r.v));
    return (Rotation){r.w * k, scaled(r.v, k)};
}

static Pose pose_between(Pose a, Pose b, double t) {
    Rotation rotation = {a.rotation.w * (1 - t) + b.rotation.w * t, blend(a.rotation.v, b.rotation.v, t)};
    return (Pose){normalized(rotation), blend(a.shift, b.shift, t), a.scale * (1 - t) + b.scale * t};
}

static Matrix identity(void) {
    Matrix result = {{{0}}};
    for (int i = 0; i < 4; i++) result.m[i][i] = 1;
    return result;
}

static Matrix product(Matrix a, Matrix b) {
    Matrix result;
    for (int row = 0; row < 4; row++)
        for (int column = 0; column < 4; column++) {
            double total = 0;
            for (int k = 0; k < 4; k++) total += a.m[row][k] * b.m[k][column];
            result.m[row][column] = total;
        }
    return result;
}

static Matrix matrix_of(Pose pose) {
    double w = pose.rotation.w, x = pose.rotation.v.x, y = pose.rotation.v.y, z = pose.rotation.v.z, s = 2 * pose.scale;
    return (Matrix){{{s * (0.5 - y * y - z * z), s * (x * y - w * z), s * (x * z + w * y), pose.shift.x},
                     {s * (x * y + w * z), s * (0.5 - x * x - z * z), s * (y * z - w * x), pose.shift.y},
                     {s * (x * z - w * y), s * (y * z + w * x), s * (0.5 - x * x - y * y), pose.shift.z},
                     {0, 0, 0, 1}}};
}

/* By Gauss-Jordan elimination, with the largest pivot of each column. */
static Matrix inverse(Matrix a) {
    Matrix result = identity();
    for (int column = 0; column < 4; column++) {
        int pivot = column;
        for (int row = column + 1; row < 4; row++)
            if (fabs(a.m[row][column]) > fabs(a.m[pivot][column])) pivot = row;
        double k = 1 / a.m[pivot][column];
        for (int i = 0; i < 4; i++) {
            double ours = a.m[pivot][i] * k, theirs = result.m[pivot][i] * k;
            a.m[pivot][i] = a.m[column][i], result.m[pivot][i] = result.m[column][i];
            a.m[column][i] = ours, result.m[column][i] = theirs;
        }
        for (int row = 0; row < 4; row++) {
            double share = a.m[row][column];
            for (int i = 0; i < 4 && row != column; i++) {
                a.m[row][i] -= share * a.m[column][i];
                result.m[row][i] -= share * result.m[column][i];
            }
        }
    }
    return result;
}

static Vector moved(Matrix a, Vector p) {
    double out[3];
    for (int i = 0; i < 3; i++) out[i] = a.m[i][0] * p.x + a.m[i][1] * p.y + a.m[i][2] * p.z + a.m[i][3];
    return (Vector){out[0], out[1], out[2]};
}

static Box including(Box box, Vector p) {
    Vector low = {p.x < box.low.x ? p.x : box.low.x, p.y < box.low.y ? p.y : box.low.y, p.z < box.low.z ? p.z : box.low.z};
    Vector high = {p.x > box.high.x ? p.x : box.high.x, p.y > box.high.y ? p.y : box.high.y, p.z > box.high.z ? p.z : box.high.z};
    return (Box){low, high};
}

static void animate(Joint *joints, int tick) {
    int key = tick / 16 % KEYS;
    for (Joint *joint = joints; joint < joints + JOINTS; joint++) {
        Pose pose = pose_between(joint->keys[key], joint->keys[(key + 1) % KEYS], tick % 16 / 16.0);
        joint->world = product(joint->parent < 0 ? identity() : joints[joint->parent].world, matrix_of(pose));
        if (tick % 8 == 0) joint->unbind = inverse(joint->world);
        joint->skin = product(joint->world, joint->unbind);
    }
}

static Box skin(const Joint *joints, const Vertex *vertices) {
    Box box = {{0, 0, 0}, {0, 0, 0}};
    for (const Vertex *v = vertices; v < vertices + VERTICES; v++) {
        Vector first = moved(joints[v->joints[0]].skin, v->place), second = moved(joints[v->joints[1]].skin, v->place);
        box = including(box, blend(first, second, v->weight));
    }
    return box;
}

int main(int argc, char **argv) {
    (void)argv;
    Joint *joints = allocate(JOINTS * sizeof *joints);
    Vertex *vertices = allocate(VERTICES * sizeof *vertices);
    for (int i = 0; i < JOINTS; i++) {
        joints[i].parent = i ? random_below(i) : -1;
        for (Pose *key = joints[i].keys; key < joints[i].keys + KEYS; key++) {
            key->rotation = normalized((Rotation){2, any_vector()});
            key->shift = any_vector();
            key->scale = between(0.9, 1.1);
        }
    }
    for (Vertex *v = vertices; v < vertices + VERTICES; v++) {
        v->place = any_vector();
        v->joints[0] = random_below(JOINTS), v->joints[1] = random_below(JOINTS);
        v->weight = between(0, 1);
    }
    uint32_t checksum = 0;
    for (int tick = 0, ticks = amount(argc, 20000, 16); tick < ticks; tick++) {
        animate(joints, tick);
        Box box = skin(joints, vertices);
        checksum = mix(checksum, (uint32_t)(1000 * dot(box.high, box.high) + 999 * dot(box.low, box.low)));
    }
    printf("skeleton: %08x\n", checksum);
    return 0;
}
