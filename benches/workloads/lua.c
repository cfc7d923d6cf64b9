/* Lua: runs the scripts in lua/, each in a fresh state with a few C functions. Any argument selects a small run. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdint.h>
#include <stdio.h>

#ifndef WORKLOADS
#define WORKLOADS "."
#endif

/* checksum(text) -> integer */
static int checksum(lua_State *state) {
    size_t length;
    const unsigned char *text = (const unsigned char *)luaL_checklstring(state, 1, &length);
    uint32_t hash = 2166136261u;
    while (length--) hash = (hash ^ *text++) * 16777619u;
    lua_pushinteger(state, hash);
    return 1;
}

/* random(n) -> 1..n, from a seed kept in the closure. */
static int seeded_random(lua_State *state) {
    uint64_t limit = (uint64_t)luaL_checkinteger(state, 1);
    uint64_t seed = (uint64_t)lua_tointeger(state, lua_upvalueindex(1)) * 48271 % 2147483647;
    lua_pushinteger(state, (lua_Integer)seed);
    lua_replace(state, lua_upvalueindex(1));
    lua_pushinteger(state, (lua_Integer)(1 + seed % limit));
    return 1;
}

static int run(const char *name, int scale) {
    lua_State *state = luaL_newstate();
    if (!state) return 1;
    luaL_openlibs(state);
    lua_register(state, "checksum", checksum);
    lua_pushinteger(state, 1);
    lua_pushcclosure(state, seeded_random, 1);
    lua_setglobal(state, "random");
    lua_pushinteger(state, scale);
    lua_setglobal(state, "scale");
    int failed = luaL_dofile(state, lua_pushfstring(state, "%s/lua/%s.lua", WORKLOADS, name));
    if (failed) fprintf(stderr, "%s\n", lua_tostring(state, -1));
    lua_close(state);
    return failed;
}

int main(int argc, char **argv) {
    (void)argv;
    int scale = argc > 1 ? 1 : 72;
    return run("numbers", scale) || run("strings", scale) || run("objects", scale) || run("control", scale);
}
