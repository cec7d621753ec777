#include "host/src/tune/shake.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/src/tune/fourier.hpp"

namespace quadrant {
namespace {

// A few passes say little of one bin's noise, so its neighbours are heard too. The narrow mean
// keeps a tone in its own bins.
constexpr std::size_t kNoiseReaches[] = {2, 20};

// What no model of a real machine gets right, as shares of the deflection and of the input.
constexpr double kDeflectionError = 0.01;
constexpr double kInputError = 0.003;

constexpr double kGainBandWidth = 0.025;
constexpr double kNoisiestGain = 0.2;  // as a share of the gain, or of this if that is more:
constexpr double kUsualGain = 2;

struct Averaged {
  Bins mean;
  std::vector<double> variance;  // of the mean
};

// A drift would leak into every bin, but its difference is only in the first.
std::vector<double> differences(std::vector<double> samples) {
  for (std::size_t i = 0; i + 1 < samples.size(); ++i) samples[i] = samples[i + 1] - samples[i];
  if (!samples.empty()) samples.pop_back();
  return samples;
}

// Getting up to speed leaves ringing in proportion to the speed. So each bin is fitted with a line
// through the passes, which is read at a speed of zero.
template <typename Signal>
Averaged average(const Shake& shake, const Signal& signal) {
  const auto count = static_cast<double>(shake.passes.size());
  std::vector<Bins> spectra;
  double mean_speed = 0;
  for (const ShakenPass& pass : shake.passes) {
    spectra.push_back(fourier(signal(pass), shake.period, shake.highest));
    mean_speed += pass.velocity / count;
  }
  const auto speed = [&](std::size_t pass) { return shake.passes[pass].velocity - mean_speed; };
  double spread = 0;
  for (std::size_t pass = 0; pass < spectra.size(); ++pass) spread += speed(pass) * speed(pass);

  Averaged averaged{{spectra[0].spacing}};
  for (std::size_t k = 0; k < spectra[0].values.size(); ++k) {
    std::complex<double> mean;
    std::complex<double> slope;
    for (std::size_t pass = 0; pass < spectra.size(); ++pass) {
      mean += spectra[pass].values[k] / count;
      slope += spectra[pass].values[k] * speed(pass) / spread;
    }
    double squares = 0;
    for (std::size_t pass = 0; pass < spectra.size(); ++pass) {
      squares += std::norm(spectra[pass].values[k] - mean - slope * speed(pass));
    }
    averaged.mean.values.push_back(mean - slope * mean_speed);
    averaged.variance.push_back(squares / (count * (count - 2)));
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
  const Bins input =
      average(*this, [](const ShakenPass& pass) { return differences(pass.motor); }).mean;
  const Averaged deflection = average(*this, [](const ShakenPass& pass) {
    std::vector<double> bent = pass.slide;
    for (std::size_t i = 0; i < bent.size(); ++i) bent[i] -= pass.motor[i];
    return differences(bent);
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
  const auto faded = [&](std::vector<double> ShakenPass::* signal) {
    return average(*this, [&](const ShakenPass& pass) {
      // With no model to take up the ringing at the ends, they are faded out instead.
      std::vector<double> samples = differences(differences(pass.*signal));
      const std::size_t spare = samples.size() - fourier_length(samples.size());
      samples.erase(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(spare));
      for (std::size_t i = 0; i < samples.size(); ++i) {
        const double time = static_cast<double>(std::min(i, samples.size() - i)) * period;
        samples[i] *= std::pow(std::sin(std::numbers::pi / 2 * std::min(time / kMargin, 1.0)), 2);
      }
      return samples;
    });
  };
  const Bins wanted = faded(&ShakenPass::wanted).mean;
  const Averaged slide = faded(&ShakenPass::slide);
  Spectrum spectrum;
  auto bin = static_cast<std::size_t>(std::ceil(lowest / wanted.spacing));
  for (const Band& band : bands_of(wanted, lowest, kGainBandWidth)) {
    std::complex<double> gain;
    double variance = 0;
    for (const auto end = bin + static_cast<std::size_t>(band.bins); bin < end; ++bin) {
      const std::complex weight = std::conj(wanted.values[bin]) / (band.power * band.bins);
      gain += weight * slide.mean.values[bin];
      variance += std::norm(weight) * variance_near(slide.variance, bin);
    }
    // Points that are mostly noise would only draw spikes.
    if (!(std::sqrt(variance) < kNoisiestGain * std::max(std::abs(gain), kUsualGain))) continue;
    spectrum.frequency.push_back(band.frequency);
    spectrum.amplitude.push_back(std::abs(gain));
  }
  return spectrum;
}

}  // namespace quadrant
