#include "host/src/tune/fourier.hpp"

#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/FFT>

namespace quadrant {
namespace {

bool has_small_factors(std::size_t length) {
  for (const std::size_t factor : {2, 3, 5}) {
    while (length % factor == 0) length /= factor;
  }
  return length == 1;
}

}  // namespace

std::size_t fourier_length(std::size_t length) {
  while (length > 0 && !has_small_factors(length)) --length;
  return length;
}

Bins fourier(std::span<const double> samples, double period, double highest) {
  if (samples.size() < 2) return {};
  const std::size_t length = fourier_length(samples.size());
  Bins bins{1 / (static_cast<double>(length) * period), std::vector<std::complex<double>>(length)};
  Eigen::FFT<double>().fwd(bins.values.data(), samples.data(), static_cast<Eigen::Index>(length));
  bins.values.resize(std::min(length / 2, static_cast<std::size_t>(highest / bins.spacing) + 1));
  bins.values.shrink_to_fit();
  return bins;
}

std::vector<Band> bands_of(const Bins& bins, double lowest, double width) {
  std::vector<Band> bands;
  if (bins.values.empty()) return bands;
  auto bin = static_cast<std::size_t>(std::ceil(lowest / bins.spacing));
  while (bin < bins.values.size()) {
    const auto count = std::clamp<std::size_t>(std::lround(width * static_cast<double>(bin)), 1,
                                               bins.values.size() - bin);
    Band& band = bands.emplace_back(Band{.bins = static_cast<double>(count)});
    for (const std::size_t end = bin + count; bin < end; ++bin) {
      band.frequency += bins.frequency(bin) / band.bins;
      band.power += std::norm(bins.values[bin]) / band.bins;
    }
  }
  return bands;
}

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

void detrend(std::vector<double>& samples) {
  if (samples.size() < 2) return;
  const auto count = static_cast<double>(samples.size());
  const auto from_middle = [&](std::size_t i) { return static_cast<double>(i) - (count - 1) / 2; };
  double mean = 0;
  double slope = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    mean += samples[i] / count;
    slope += samples[i] * from_middle(i) * 12 / (count * (count * count - 1));
  }
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] -= mean + slope * from_middle(i);
}

}  // namespace quadrant
