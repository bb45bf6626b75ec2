/* Preloaded into a program, this makes the folder that PRETEND_NFS names, and all below it, look like NFS. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>

int statfs(const char* path, struct statfs* info) {
    int (*real)(const char*, struct statfs*);
    *(void**)&real = dlsym(RTLD_NEXT, "statfs");
    const int result = real(path, info);
    const char* folder = getenv("PRETEND_NFS");
    if (result == 0 && folder != NULL && strncmp(path, folder, strlen(folder)) == 0) info->f_type = NFS_SUPER_MAGIC;
    return result;
}
