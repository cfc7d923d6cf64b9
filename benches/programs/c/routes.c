/* Graph algorithms on a road map: shortest paths with a heap, a spanning tree, breadth-first search and ranking. */
#include "bench.h"

typedef struct { int from, to, length; } Road;
typedef struct { int towns, roads, *first_road; Road *road; } Map;
typedef struct { int key, item; } Entry;
typedef struct { Entry *entries; int count; } Heap;

enum { UNREACHED = 1 << 30, SIDE = 80, TOWNS = SIDE * SIDE, MOST_ROADS = 5 * TOWNS };

static int before(Entry a, Entry b) { return a.key < b.key; }

static void push(Heap *heap, Entry entry) {
    int at = heap->count++;
    for (; at > 0 && before(entry, heap->entries[(at - 1) / 2]); at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
}

static Entry pop(Heap *heap) {
    Entry least = heap->entries[0], last = heap->entries[--heap->count];
    int at = 0;
    for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        if (child + 1 < heap->count && before(heap->entries[child + 1], heap->entries[child])) child++;
        if (!before(heap->entries[child], last)) break;
        heap->entries[at] = heap->entries[child];
    }
    heap->entries[at] = last;
    return least;
}

static void add_road(Map *map, int from, int to, int length) {
    if (to >= 0 && to < map->towns && random_below(8)) map->road[map->roads++] = (Road){from, to, length};
}

/* One-way roads on a grid with gaps, and a few long ones. */
static void build_map(Map *map) {
    static const int steps[] = {-SIDE, -1, 1, SIDE};
    map->roads = 0;
    for (int town = 0; town < map->towns; town++) {
        map->first_road[town] = map->roads;
        for (int i = 0; i < 4; i++) add_road(map, town, town + steps[i], 10 + random_below(90));
        if (random_below(50) == 0) add_road(map, town, random_below(map->towns), 500);
    }
    map->first_road[map->towns] = map->roads;
}

static uint32_t shortest_paths(const Map *map, int start, Heap *heap, int *distance) {
    uint32_t sum = 0;
    for (int town = 0; town < map->towns; town++) distance[town] = UNREACHED;
    push(heap, (Entry){distance[start] = 0, start});
    while (heap->count > 0) {
        Entry nearest = pop(heap);
        if (nearest.key > distance[nearest.item]) continue;
        sum += (uint32_t)nearest.key;
        for (int i = map->first_road[nearest.item]; i < map->first_road[nearest.item + 1]; i++) {
            Entry next = {nearest.key + map->road[i].length, map->road[i].to};
            if (next.key >= distance[next.item]) continue;
            distance[next.item] = next.key;
            push(heap, next);
        }
    }
    return sum;
}

/* A negative parent marks a root, and gives the size of its set. */
static int find_root(int *parent, int town) {
    return parent[town] < 0 ? town : (parent[town] = find_root(parent, parent[town]));
}

static uint32_t spanning_length(const Map *map, Heap *heap, int *parent) {
    uint32_t length = 0;
    for (int town = 0; town < map->towns; town++) parent[town] = -1;
    for (int i = 0; i < map->roads; i++)
        if (map->road[i].from < map->road[i].to) push(heap, (Entry){map->road[i].length, i});
    while (heap->count > 0) {
        Road road = map->road[pop(heap).item];
        int a = find_root(parent, road.from), b = find_root(parent, road.to);
        if (a == b) continue;
        int larger = parent[a] < parent[b] ? a : b, smaller = a + b - larger;
        parent[larger] += parent[smaller];
        parent[smaller] = larger;
        length += (uint32_t)road.length;
    }
    return length;
}

static int farthest_town(const Map *map, int start, int *queue) {
    uint64_t seen[TOWNS / 64] = {0};
    int count = 0;
    queue[count++] = start;
    seen[start / 64] |= (uint64_t)1 << start % 64;
    for (int head = 0; head < count; head++)
        for (int i = map->first_road[queue[head]]; i < map->first_road[queue[head] + 1]; i++) {
            int to = map->road[i].to;
            if (seen[to / 64] >> to % 64 & 1) continue;
            seen[to / 64] |= (uint64_t)1 << to % 64;
            queue[count++] = to;
        }
    return queue[count - 1];
}

/* Where a random traveller is likeliest to be, in fixed point. */
static int busiest_town(const Map *map, int *share, int *next) {
    int busiest = 0;
    for (int town = 0; town < map->towns; town++) share[town] = 10000;
    for (int step = 0; step < 8; step++) {
        for (int town = 0; town < map->towns; town++) next[town] = 1500;
        for (const Road *road = map->road; road < map->road + map->roads; road++)
            next[road->to] += share[road->from] * 85 / 100 /
                (map->first_road[road->from + 1] - map->first_road[road->from]);
        memcpy(share, next, (size_t)map->towns * sizeof *share);
    }
    for (int town = 1; town < map->towns; town++)
        if (share[town] > share[busiest]) busiest = town;
    return busiest;
}

int main(int argc, char **argv) {
    (void)argv;
    static int first_road[TOWNS + 1], scratch[2][TOWNS];
    Map map = {amount(argc, TOWNS, TOWNS / 8), 0, first_road, allocate(MOST_ROADS * sizeof(Road))};
    Heap heap = {allocate(MOST_ROADS * sizeof(Entry)), 0};
    uint32_t checksum = 0;
    for (int round = amount(argc, 50, 1); round > 0; round--) {
        build_map(&map);
        int town = busiest_town(&map, scratch[0], scratch[1]);
        for (int trip = 0; trip < 3; trip++) {
            checksum = mix(checksum, shortest_paths(&map, town, &heap, scratch[0]));
            town = farthest_town(&map, town, scratch[0]);
        }
        checksum = mix(checksum, spanning_length(&map, &heap, scratch[0]));
    }
    printf("routes: %08x\n", checksum);
    return 0;
}
