/* The types of FMI 2.0 that a co-simulation FMU needs, for the specification's
 * "default" platform. Written from sections 2.1 and 4.2 of the standard. */
#ifndef PVCORE_FMI2_H
#define PVCORE_FMI2_H

#include <stddef.h>

#if defined(_WIN32)
#define FMI_EXPORT __declspec(dllexport)
#else
#define FMI_EXPORT __attribute__((visibility("default")))
#endif

typedef enum { fmi2OK, fmi2Warning, fmi2Discard, fmi2Error, fmi2Fatal } fmi2Status;
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;
typedef enum {
    fmi2DoStepStatus,
    fmi2PendingStatus,
    fmi2LastSuccessfulTime,
    fmi2Terminated
} fmi2StatusKind;

typedef struct {
    void (*logger)(void *environment, const char *instance_name, fmi2Status status,
                   const char *category, const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, fmi2Status status);
    void *environment;
} fmi2CallbackFunctions;

#endif
