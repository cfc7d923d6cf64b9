/* SQLite: fills a shop's database in memory through prepared statements, then runs the scripts in sql/ and prints
 * a checksum of each statement's rows. Any argument selects a small run. */
#include <sqlite3.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef WORKLOADS
#define WORKLOADS "."
#endif

static sqlite3 *database;
static uint64_t random_state = 1;

static void require(int condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "failed: %s: %s\n", what, sqlite3_errmsg(database));
    exit(1);
}

static int random_below(int limit) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (int)(random_state >> 33) % limit;
}

/* phrase(n) in SQL: words that depend on n alone. */
static void phrase(sqlite3_context *context, int count, sqlite3_value **arguments) {
    static const char *const words[] = {"amber", "brass", "cedar", "dusty", "early", "flint", "green",
                                        "heavy", "ivory", "jade",  "kiln",  "linen", "maple"};
    (void)count;
    unsigned n = (unsigned)sqlite3_value_int(arguments[0]) * 2654435761u;
    char *text = sqlite3_mprintf("%s %s %s %u", words[n % 13], words[n / 13 % 13], words[n / 169 % 13], n >> 22);
    sqlite3_result_text(context, text, -1, sqlite3_free);
}

/* Runs a statement many times, with the run's number as ?1 and random numbers below `limit` as the rest. */
static void repeat(const char *sql, int times, int limit) {
    sqlite3_stmt *statement;
    require(sqlite3_prepare_v2(database, sql, -1, &statement, NULL) == SQLITE_OK, sql);
    long long sum = 0;
    for (int run = 1; run <= times; run++) {
        for (int i = 1; i <= sqlite3_bind_parameter_count(statement); i++)
            sqlite3_bind_int(statement, i, i == 1 ? run : random_below(limit));
        while (sqlite3_step(statement) == SQLITE_ROW) sum += sqlite3_column_int64(statement, 0);
        require(sqlite3_reset(statement) == SQLITE_OK, sql);
    }
    sqlite3_finalize(statement);
    printf("%.30s: sum %lld, %d changes\n", sql, sum, sqlite3_total_changes(database));
}

static void print_checksum(const char *script, int number, sqlite3_stmt *statement) {
    uint32_t hash = 2166136261u;
    int rows = 0;
    for (; sqlite3_step(statement) == SQLITE_ROW; rows++)
        for (int column = 0; column < sqlite3_column_count(statement); column++) {
            const unsigned char *text = sqlite3_column_text(statement, column);
            do hash = (hash ^ (text ? *text : 255u)) * 16777619u;
            while (text && *text++);
        }
    require(sqlite3_reset(statement) == SQLITE_OK, sqlite3_sql(statement));
    if (rows) printf("%s %d: %d rows, %08x\n", script, number, rows, (unsigned)hash);
}

static void run_script(const char *name) {
    static char text[16384];
    snprintf(text, sizeof text, "%s/sql/%s.sql", WORKLOADS, name);
    FILE *file = fopen(text, "r");
    require(file != NULL, text);
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    require(feof(file), "reading the whole script");
    fclose(file);
    const char *rest = text;
    for (int number = 1; *rest; number++) {
        sqlite3_stmt *statement;
        require(sqlite3_prepare_v2(database, rest, -1, &statement, &rest) == SQLITE_OK, name);
        if (statement) print_checksum(name, number, statement);
        sqlite3_finalize(statement);
    }
}

/* Prepares each query anew, for the parser's and the planner's sake. */
static void run_fresh_queries(int count) {
    for (int i = 0; i < count; i++) {
        char *sql = sqlite3_mprintf("SELECT c.name, sum(quantity * price) FROM sale JOIN customer c ON c.id = customer "
                                    "JOIN product p ON p.id = product WHERE c.id IN (%d, %d) AND c.name <> %Q "
                                    "GROUP BY 1 ORDER BY 2 DESC", i, i * 2, "it's");
        require(sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK, sql);
        sqlite3_free(sql);
    }
}

int main(int argc, char **argv) {
    (void)argv;
    int sales = argc > 1 ? 1000 : 56000, customers = sales / 10;
    require(sqlite3_open(":memory:", &database) == SQLITE_OK, "open");
    int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC;
    require(sqlite3_create_function(database, "phrase", 1, flags, NULL, phrase, NULL, NULL) == SQLITE_OK, "phrase");
    run_script("schema");
    repeat("INSERT INTO customer VALUES (?1 - 1, phrase(?1), ?2 % 17, 0)", customers, 1000);
    repeat("INSERT INTO product VALUES (?1 - 1, phrase(-?1), ?2 / 4.0 + 1)", customers, 1000);
    repeat("INSERT INTO sale VALUES (?1, ?2, ?3, 1 + ?4 % 9, date('2020-01-01', (?1 % 999) || ' days'))",
           sales, customers);
    repeat("SELECT sum(quantity) + ?1 FROM sale WHERE customer = ?2", sales / 2, customers);
    run_fresh_queries(customers / 2);
    run_script("queries");
    run_script("changes");
    require(sqlite3_exec(database, "INSERT INTO product VALUES (-1, '', 0)", NULL, NULL, NULL) == SQLITE_CONSTRAINT,
            "refusing a free product");
    puts(sqlite3_errmsg(database));
    return sqlite3_close(database);
}
