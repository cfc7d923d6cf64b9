/* A ray tracer made of tiny routines that pass vectors by value. It prints only coarse averages, which
 * differences in the last bit, such as those of a fused multiply-add, cannot move. */
#include "bench.h"
#include <math.h>

typedef struct { double x, y, z; } Vector;
typedef struct { float red, green, blue; } Colour;
typedef struct { Vector origin, direction; } Ray;
typedef struct { Vector centre; double radius; Colour colour; float shine; } Sphere;
typedef struct { double distance; const Sphere *sphere; } Hit;

static Vector vector(double x, double y, double z) { return (Vector){x, y, z}; }
static Vector add(Vector a, Vector b) { return vector(a.x + b.x, a.y + b.y, a.z + b.z); }
static Vector scale(Vector a, double factor) { return vector(a.x * factor, a.y * factor, a.z * factor); }
static Vector subtract(Vector a, Vector b) { return vector(a.x - b.x, a.y - b.y, a.z - b.z); }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vector unit(Vector a) { return scale(a, 1 / sqrt(dot(a, a))); }
static Vector reflect(Vector a, Vector normal) { return subtract(a, scale(normal, 2 * dot(a, normal))); }
static Vector along(Ray ray, double distance) { return add(ray.origin, scale(ray.direction, distance)); }

static Vector cross(Vector a, Vector b) {
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static Colour dim(Colour c, float factor) { return (Colour){c.red * factor, c.green * factor, c.blue * factor}; }
static Colour brighten(Colour a, Colour b) { return (Colour){a.red + b.red, a.green + b.green, a.blue + b.blue}; }
static Colour blend(Colour a, Colour b, float share) { return brighten(dim(a, 1 - share), dim(b, share)); }
static float clamp(float value) { return value < 0 ? 0 : value > 1 ? 1 : value; }

enum { SPHERES = 17, LIGHTS = 2, BOUNCES = 4 };
static Sphere spheres[SPHERES];
static const Vector lights[LIGHTS] = {{-9.1, 12.3, -4.7}, {7.9, 8.2, -9.4}};
static const double too_near = 1e-6, too_far = 1e9;

static double distance_to(Ray ray, const Sphere *sphere) {
    Vector offset = subtract(sphere->centre, ray.origin);
    double middle = dot(offset, ray.direction);
    double square = middle * middle - dot(offset, offset) + sphere->radius * sphere->radius;
    if (square < 0) return too_far;
    double distance = middle - sqrt(square);
    return distance > too_near ? distance : too_far;
}

static Hit nearest_hit(Ray ray) {
    Hit hit = {too_far, NULL};
    for (int i = 0; i < SPHERES; i++) {
        double distance = distance_to(ray, &spheres[i]);
        if (distance < hit.distance) hit = (Hit){distance, &spheres[i]};
    }
    return hit;
}

static Colour sky(Vector direction) {
    return blend((Colour){1, 1, 1}, (Colour){0.4f, 0.6f, 1}, clamp((float)direction.y + 0.5f));
}

static Colour light_at(Vector point, Vector normal, Colour surface) {
    Colour colour = dim(surface, 0.1f);
    for (int i = 0; i < LIGHTS; i++) {
        Ray to_light = {point, unit(subtract(lights[i], point))};
        double facing = dot(normal, to_light.direction);
        if (facing > 0 && !nearest_hit(to_light).sphere) colour = brighten(colour, dim(surface, (float)facing / 2));
    }
    return colour;
}

static Colour trace(Ray ray, int bounces) {
    Hit hit = nearest_hit(ray);
    if (!hit.sphere) return sky(ray.direction);
    Vector point = along(ray, hit.distance), normal = unit(subtract(point, hit.sphere->centre));
    Colour colour = light_at(point, normal, hit.sphere->colour);
    if (bounces == 0) return colour;
    return blend(colour, trace((Ray){point, reflect(ray.direction, normal)}, bounces - 1), hit.sphere->shine);
}

static float random_share(void) { return (float)random_below(256) / 256; }

static void build_scene(void) {
    spheres[0] = (Sphere){{0, -500, 0}, 500, {0.7f, 0.7f, 0.6f}, 0.2f};
    for (int i = 1; i < SPHERES; i++) {
        Sphere *sphere = &spheres[i];
        sphere->radius = 0.4 + random_share() / 2;
        sphere->centre = vector(i % 4 * 2 - 3, sphere->radius, (i - 1) / 4 * 2 - 3);
        sphere->colour.red = random_share();
        sphere->colour.green = random_share();
        sphere->colour.blue = random_share();
        sphere->shine = random_share();
    }
}

/* The mean colour of one row of the picture, from 0 to 255. */
static Vector render_row(Vector eye, int row, int size) {
    Vector ahead = unit(scale(eye, -1)), right = unit(cross(vector(0, 1, 0), ahead)), up = cross(ahead, right);
    Vector sum = {0, 0, 0};
    for (int column = 0; column < size; column++) {
        Vector offset = add(scale(right, (column + 0.5) / size - 0.5), scale(up, 0.5 - (row + 0.5) / size));
        Colour colour = trace((Ray){eye, unit(add(ahead, offset))}, BOUNCES);
        sum = add(sum, vector(clamp(colour.red), clamp(colour.green), clamp(colour.blue)));
    }
    return scale(sum, 255.0 / size);
}

int main(int argc, char **argv) {
    (void)argv;
    int size = amount(argc, 900, 32);
    build_scene();
    for (int band = 0; band < 4; band++) {
        Vector sum = {0, 0, 0};
        for (int row = 0; row < size / 4; row++)
            sum = add(sum, render_row(vector(2.3, 3.7, -9.2), band * size / 4 + row, size));
        Vector mean = scale(sum, 4.0 / size);
        printf("band %d: %.2f %.2f %.2f\n", band, mean.x, mean.y, mean.z);
    }
    return 0;
}
