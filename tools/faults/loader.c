// A Vulkan loader that forwards to the real one and misbehaves on request. `with-loader` builds and uses it.
//   MOCK_GPU=1    reports the adapter as a discrete GPU, so that the hardware variant of the kernels runs
//   MOCK_LOSE=N   loses the device at the Nth wait
//   MOCK_LOSE_AFTER=FILE  loses it at the first wait once that file exists
//   MOCK_STALL=N  never returns from the Nth wait, whatever its timeout
//   MOCK_DROP=N   drops the Nth indirect dispatch, as an aborted Metal command buffer does
//   MOCK_SKIP=N   drops the Nth copy between buffers, and all that follow it in its command buffer
// Each fault with an N says on stderr that it has struck.
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DISCRETE_GPU = 2, ERROR_DEVICE_LOST = -4, TYPE_WORD = 4, TYPE_WORD_2 = 8 };

static void *(*real_instance_lookup)(void *, const char *), *(*real_device_lookup)(void *, const char *);
static void (*real_properties)(void *, uint32_t *), (*real_properties_2)(void *, uint32_t *);
static void (*real_dispatch)(void *, uint64_t, uint64_t);
static void (*real_copy)(void *, uint64_t, uint64_t, uint32_t, void *);
static int (*real_wait)(void *, void *, uint64_t), (*real_end)(void *);
static void *aborted;

static long setting(const char *name) { return getenv(name) ? atol(getenv(name)) : 0; }

static int strikes(const char *name, long count) {
    return count == setting(name) && fprintf(stderr, "%s has struck\n", name);
}

static void properties(void *adapter, uint32_t *words) {
    real_properties(adapter, words);
    if (setting("MOCK_GPU")) words[TYPE_WORD] = DISCRETE_GPU;
}

static void properties_2(void *adapter, uint32_t *words) {
    real_properties_2(adapter, words);
    if (setting("MOCK_GPU")) words[TYPE_WORD_2] = DISCRETE_GPU;
}

static int wait_for(void *device, void *info, uint64_t timeout) {
    static long count, lost;
    int result = real_wait(device, info, timeout);
    if (strikes("MOCK_STALL", ++count))
        for (;;) pause();
    lost |= strikes("MOCK_LOSE", count);
    lost |= getenv("MOCK_LOSE_AFTER") && !access(getenv("MOCK_LOSE_AFTER"), F_OK);
    return lost ? ERROR_DEVICE_LOST : result;
}

static void dispatch(void *commands, uint64_t buffer, uint64_t offset) {
    static long count;
    if (!strikes("MOCK_DROP", ++count)) real_dispatch(commands, buffer, offset);
}

static void copy(void *commands, uint64_t from, uint64_t to, uint32_t regions, void *list) {
    static long count;
    if (strikes("MOCK_SKIP", ++count)) aborted = commands;
    if (commands != aborted) real_copy(commands, from, to, regions, list);
}

static int end(void *commands) {
    if (commands == aborted) aborted = NULL;
    return real_end(commands);
}

static void *device_lookup(void *device, const char *name);

static void *intercept(const char *name, void *real) {
    if (!real) return real;
    if (!strcmp(name, "vkGetDeviceProcAddr")) return real_device_lookup = real, device_lookup;
    if (!strcmp(name, "vkGetPhysicalDeviceProperties")) return real_properties = real, properties;
    if (strstr(name, "vkGetPhysicalDeviceProperties2")) return real_properties_2 = real, properties_2;
    if (strstr(name, "vkWaitSemaphores")) return real_wait = real, wait_for;
    if (!strcmp(name, "vkCmdDispatchIndirect")) return real_dispatch = real, dispatch;
    if (!strcmp(name, "vkCmdCopyBuffer")) return real_copy = real, copy;
    if (!strcmp(name, "vkEndCommandBuffer")) return real_end = real, end;
    return real;
}

static void *device_lookup(void *device, const char *name) { return intercept(name, real_device_lookup(device, name)); }

void *vkGetInstanceProcAddr(void *instance, const char *name) {
    if (!real_instance_lookup) real_instance_lookup = dlsym(dlopen(REAL_LOADER, RTLD_NOW), "vkGetInstanceProcAddr");
    return intercept(name, real_instance_lookup(instance, name));
}
