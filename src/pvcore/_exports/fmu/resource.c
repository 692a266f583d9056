/* Reads what _exports/fmu_archive.py writes:
 *
 *     pvcore.fmu 1
 *     <guid> <model> <number of parameters>
 *     <name> <value>      irradiance, temperature, cells, then each parameter
 *
 * A value is a double's bits in hexadecimal: strtod follows the host's locale. */
#include "resource.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#endif

#define FILE_NAME "/device.txt"

enum { CONDITIONS = 3, MOST_VALUES = CONDITIONS + PVCORE_MAX_PARAMETERS };

/* Hosts write file:/x, file:///x, file://localhost/x, or a bare path. */
static const char *skip_scheme(const char *uri) {
    if (strncmp(uri, "file:", 5) != 0) return uri;
    uri += 5;
    if (strncmp(uri, "//localhost/", 12) == 0) uri += 11;
    if (strncmp(uri, "///", 3) == 0) uri += 2;
#ifdef _WIN32
    if (uri[0] == '/' && uri[1] == '/' && uri[2] && uri[3] == ':') uri += 2;
    if (uri[0] == '/' && uri[1] && uri[2] == ':') uri += 1;
#endif
    return uri;
}

static void decode_path(const char *encoded, char *path) {
    for (; *encoded; encoded++) {
        if (encoded[0] == '%' && isxdigit((unsigned char)encoded[1]) &&
            isxdigit((unsigned char)encoded[2])) {
            const char digits[3] = {encoded[1], encoded[2], 0};
            *path++ = (char)strtol(digits, NULL, 16);
            encoded += 2;
        } else {
            *path++ = *encoded;
        }
    }
    *path = 0;
}

static FILE *open_utf8(const char *path) {
#ifdef _WIN32
    wchar_t wide[4096];
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 4096)) return NULL;
    return _wfopen(wide, L"r");
#else
    return fopen(path, "r");
#endif
}

static FILE *open_resource(const char *location) {
    char *path = malloc(strlen(location) + sizeof FILE_NAME);
    FILE *file;
    if (!path) return NULL;
    decode_path(skip_scheme(location), path);
    file = open_utf8(strcat(path, FILE_NAME));
    if (!file) { /* a host that does not escape a folder's own % */
        strcpy(path, skip_scheme(location));
        file = open_utf8(strcat(path, FILE_NAME));
    }
    free(path);
    return file;
}

static const char *read_device(const pvcore_api *api, FILE *file, const char *guid,
                               pvcore_device **device, pvcore_conditions *conditions,
                               int *responds, pvcore_error *error) {
    const char *damaged = "resources/device.txt is damaged; export the FMU again";
    char own_guid[64], model_name[64], texts[MOST_VALUES][64];
    const char *names[MOST_VALUES];
    double values[MOST_VALUES];
    const pvcore_model *model;
    unsigned version, count, k;
    if (fscanf(file, "pvcore.fmu %4u %63s %63s %4u", &version, own_guid, model_name,
               &count) != 4 || version != 1 || count > PVCORE_MAX_PARAMETERS)
        return damaged;
    if (strcmp(guid, own_guid) != 0)
        return "the GUID is not this FMU's; use its own modelDescription.xml";
    for (k = 0; k < CONDITIONS + count; k++) {
        char digits[17], *end;
        uint64_t bits;
        if (fscanf(file, "%63s %16s", texts[k], digits) != 2) return damaged;
        bits = strtoull(digits, &end, 16);
        if (end != digits + 16) return damaged;
        memcpy(&values[k], &bits, sizeof bits);
        names[k] = texts[k];
    }
    model = api->model_find(model_name);
    if (!model) return damaged;
    conditions->irradiance = values[0];
    conditions->temperature = values[1];
    conditions->cells_in_series = values[2];
    *responds = (model->flags & PVCORE_MODEL_CONDITION_LAW) != 0;
    if (api->device_create(model, count, names + CONDITIONS, values + CONDITIONS,
                           conditions, device, error) != PVCORE_OK)
        return error->message;
    return NULL;
}

const char *pvcore_fmu_load(const pvcore_api *api, const char *location,
                            const char *guid, pvcore_device **device,
                            pvcore_conditions *conditions, int *responds,
                            pvcore_error *error) {
    FILE *file = open_resource(location);
    const char *cause;
    if (!file)
        return "cannot open device.txt; give the file URI of the unpacked "
               "resources folder";
    cause = read_device(api, file, guid, device, conditions, responds, error);
    fclose(file);
    return cause;
}
