// Three modules with bypass diodes, in unequal light: every peak of power.
#include <algorithm>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include <pvcore.h>

namespace {

const pvcore_api *const pv = pvcore_get_api(PVCORE_ABI_VERSION);

struct Destroy {
    void operator()(pvcore_device *device) const { pv->device_destroy(device); }
    void operator()(pvcore_circuit *circuit) const { pv->circuit_destroy(circuit); }
};
using Device = std::unique_ptr<pvcore_device, Destroy>;
using Circuit = std::unique_ptr<pvcore_circuit, Destroy>;

// Calls a function whose last arguments are the new handle and an error.
template <class Owner, class Function, class... Arguments>
Owner make(Function function, Arguments... arguments) {
    typename Owner::pointer handle;
    pvcore_error error;
    if (function(arguments..., &handle, &error)) throw std::runtime_error(error.message);
    return Owner(handle);
}

Circuit make_string(size_t length) {
    const char *names[] = {"photocurrent", "saturation_current", "ideality",
                           "resistance_series", "resistance_shunt"};
    const double values[] = {8.2, 4e-10, 1.0, 0.33, 160};
    const pvcore_conditions rated = {1000, 25, 54};
    auto device = make<Device>(pv->device_create, pv->model_find("desoto"), size_t{5},
                               names, values, &rated);
    auto module = make<Circuit>(pv->circuit_of_device, device.get());
    auto bypassed = make<Circuit>(pv->circuit_bypass, module.get(), 0.5);
    std::vector<const pvcore_circuit *> parts(length, bypassed.get());
    return make<Circuit>(pv->circuit_series, length, parts.data());
}

void print_peaks() {
    if (!pv || pv->struct_size < sizeof *pv)
        throw std::runtime_error("libpvcore does not match this pvcore.h");
    const double irradiance[] = {1000, 750, 300}, temperature[] = {45, 45, 45};
    auto string = make_string(3);
    pvcore_error error;
    if (pv->circuit_set_conditions(string.get(), irradiance, temperature, &error))
        throw std::runtime_error(error.message);

    std::vector<pvcore_point> peaks(8);
    size_t count;
    if (auto status = pv->circuit_peaks(string.get(), peaks.size(), peaks.data(), &count))
        throw std::runtime_error(pv->status_message(status));
    peaks.resize(std::min(count, peaks.size()));
    for (const auto &peak : peaks)
        std::printf("%.9f W at %.9f V\n", peak.voltage * peak.current, peak.voltage);
}

}  // namespace

int main() {
    try {
        print_peaks();
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
