#include "host/src/tune/shake.hpp"

#include <algorithm>
#include <cmath>

#include "host/src/tune/fourier.hpp"

namespace quadrant {
namespace {

// A few passes say little of one bin's noise, so its neighbours are heard too. The narrow mean
// keeps a tone in its own bins.
constexpr std::size_t kNoiseReaches[] = {2, 20};

// What no model of a real machine gets right, as shares of the deflection and of the input.
constexpr double kDeflectionError = 0.01;
constexpr double kInputError = 0.003;

constexpr double kGainBandWidth = 0.02;

struct Averaged {
  Bins mean;
  std::vector<double> variance;  // of the mean
};

template <typename Signal>
Averaged average(const Shake& shake, const Signal& signal) {
  std::vector<Bins> spectra;
  for (const ShakenPass& pass : shake.passes) {
    std::vector<double> samples = signal(pass);
    detrend(samples);
    spectra.push_back(fourier(samples, shake.period, shake.highest));
  }
  const auto count = static_cast<double>(spectra.size());
  Averaged averaged{spectra[0]};
  for (std::size_t k = 0; k < averaged.mean.values.size(); ++k) {
    std::complex<double>& mean = averaged.mean.values[k] = 0;
    double& variance = averaged.variance.emplace_back();
    for (const Bins& bins : spectra) mean += bins.values[k] / count;
    for (const Bins& bins : spectra) {
      variance += std::norm(bins.values[k] - mean) / (count * (count - 1));
    }
  }
  return averaged;
}

double variance_near(const std::vector<double>& variance, std::size_t bin) {
  double most = 0;
  for (const std::size_t wanted : kNoiseReaches) {
    // The lowest bins hold all of the drift, and must not drown the others.
    const std::size_t reach = std::min(wanted, bin / 4);
    const std::size_t end = std::min(bin + reach + 1, variance.size());
    double sum = 0;
    for (std::size_t k = bin - reach; k < end; ++k) sum += variance[k];
    most = std::max(most, sum / static_cast<double>(end + reach - bin));
  }
  return most;
}

}  // namespace

std::vector<FitPoint> Shake::points() const {
  const Bins input = average(*this, [](const ShakenPass& pass) { return pass.motor; }).mean;
  const Averaged deflection = average(*this, [](const ShakenPass& pass) {
    std::vector<double> bent = pass.slide;
    for (std::size_t i = 0; i < bent.size(); ++i) bent[i] -= pass.motor[i];
    return bent;
  });
  std::vector<FitPoint> points;
  for (std::size_t k = 1; k < input.values.size(); ++k) {
    FitPoint point{input.frequency(k), deflection.mean.values[k], input.values[k]};
    point.noise =
        std::hypot(std::sqrt(variance_near(deflection.variance, k)),
                   kDeflectionError * std::abs(point.output), kInputError * std::abs(point.input));
    if (point.frequency >= lowest && point.noise > 0) points.push_back(point);
  }
  return points;
}

Spectrum Shake::gain() const {
  const auto bands = [&](std::vector<double> ShakenPass::* signal) {
    const Averaged averaged = average(*this, [&](const ShakenPass& pass) { return pass.*signal; });
    return bands_of(averaged.mean, lowest, kGainBandWidth);
  };
  const std::vector<Band> wanted = bands(&ShakenPass::wanted);
  const std::vector<Band> slide = bands(&ShakenPass::slide);
  Spectrum spectrum;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    spectrum.frequency.push_back(wanted[i].frequency);
    spectrum.amplitude.push_back(std::sqrt(slide[i].power / wanted[i].power));
  }
  return spectrum;
}

}  // namespace quadrant
