/* Runs the routines that the arguments name, each in a process of its own. Prints a line for each: the words that it
   noted, and then how it ended. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_NOTES = 200000 };

void note(unsigned long word) {
    static int notes;
    if (++notes > MOST_NOTES) abort();
    printf("%lx ", word);
}

int main(int count, char **names) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (int index = 1; index < count; index++) {
        void (*routine)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, names[index]);
        if (fork() == 0) {
            setrlimit(RLIMIT_CPU, &(struct rlimit){2, 2});
            routine();
            fflush(stdout);
            _exit(0);
        }
        int status;
        wait(&status);
        printf("; %d\n", status);
        fflush(stdout);
    }
}
