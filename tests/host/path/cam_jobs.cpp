#include "tests/host/path/cam_jobs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

namespace quadrant::test {
namespace {

constexpr double kChordError = 0.008;  // mm

struct Point {
  double x, y, z;
};
using Stroke = std::vector<Point>;

double distance_to_chord(const Point& p, const Point& a, const Point& b) {
  const Point d{b.x - a.x, b.y - a.y, b.z - a.z};
  const double along = (p.x - a.x) * d.x + (p.y - a.y) * d.y + (p.z - a.z) * d.z;
  const double u = std::clamp(along / (d.x * d.x + d.y * d.y + d.z * d.z + 1e-30), 0.0, 1.0);
  return std::hypot(p.x - a.x - u * d.x, p.y - a.y - u * d.y, p.z - a.z - u * d.z);
}

// Douglas and Peucker's thinning. It appends all that it keeps but the first point.
void add_chords(std::span<const Point> points, Stroke& stroke) {
  const auto miss = [&](const Point& p) {
    return distance_to_chord(p, points.front(), points.back());
  };
  const auto farthest = std::ranges::max_element(points, {}, miss);
  if (miss(*farthest) <= kChordError) return stroke.push_back(points.back());
  const auto at = static_cast<std::size_t>(farthest - points.begin());
  add_chords(points.first(at + 1), stroke);
  add_chords(points.subspan(at), stroke);
}

// `curve` runs from 0 to 1.
void add_curve(const std::function<Point(double)>& curve, int samples, Stroke& stroke) {
  Stroke points;
  for (int i = 0; i <= samples; ++i) points.push_back(curve(static_cast<double>(i) / samples));
  stroke.push_back(points[0]);
  add_chords(points, stroke);
}

std::string cut(const std::vector<Stroke>& strokes) {
  std::string text = "G0 Z1\n";
  for (const Stroke& stroke : strokes) {
    text += fmt::format("G0 X{:.3f} Y{:.3f}\n", stroke[0].x, stroke[0].y);
    for (const Point& p : stroke)
      text += fmt::format("G1 X{:.3f} Y{:.3f} Z{:.3f}\n", p.x, p.y, p.z);
    text += "G0 Z1\n";
  }
  return text + "G0 X0 Y0\nG0 Z0\n";
}

// From 0 to 1, evenly and the same everywhere.
double scatter(int index, double step) { return std::fmod((index + 1) * step, 1.0); }

}  // namespace

std::string raster_job(int size) {
  constexpr double kBall = 1.5;
  const auto height = [](double x, double y) {
    double z = 1.5 * std::sin(x / 3.1) * std::cos(y / 2.3) + 0.4 * std::sin(1.3 * x + y);
    const double from_dome = std::hypot(x - 42, y - 2);
    if (from_dome < 10 + kBall)
      z = std::max(z, -3 - kBall + std::sqrt(std::pow(10 + kBall, 2) - from_dome * from_dome));
    const double beyond_boss = std::max(std::hypot(x - 15, y - 3) - 7, 0.0);
    if (beyond_boss < kBall) z = 6 - kBall + std::sqrt(kBall * kBall - beyond_boss * beyond_boss);
    return z - 9;
  };
  Stroke stroke;
  for (int pass = 0; pass < size; ++pass) {
    const auto along = [&](double u) {
      const double x = 60 * (pass % 2 == 0 ? u : 1 - u);
      return Point{x, 0.6 * pass, height(x, 0.6 * pass)};
    };
    add_curve(along, 3000, stroke);
  }
  return cut({stroke});
}

std::string v_carving_job(int size) {
  std::vector<Stroke> strokes(size);
  for (int leaf = 0; leaf < size; ++leaf) {
    const double angle = 2 * M_PI * scatter(leaf, 0.381966);
    const double length = 6 + 12 * scatter(leaf, 0.754878);
    const double curl = 5 * scatter(leaf, 0.569840) - 2.5;
    const auto spine = [&](double u) {
      const double heading = angle + curl * u * u;
      return Point{(4 + length * u) * std::cos(heading), (4 + length * u) * std::sin(heading),
                   -length / 8 * std::sin(M_PI * u) * (1 + 0.2 * std::sin(11 * u))};
    };
    add_curve([&](double u) { return spine(u / 2); }, 200, strokes[leaf]);
    for (const double side : {-1.0, 1.0}) {
      const Point root = spine(0.5);
      const double heading = angle + curl / 4 + side;
      const auto vein = [&](double u) {
        const double out = 1 - std::abs(2 * u - 1);
        const double turned = heading + 0.6 * side * out;
        return Point{root.x + 3 * out * std::cos(turned), root.y + 3 * out * std::sin(turned),
                     root.z * (1 - out)};
      };
      add_curve(vein, 100, strokes[leaf]);
    }
    add_curve([&](double u) { return spine((1 + u) / 2); }, 200, strokes[leaf]);
  }
  return cut(strokes);
}

std::string adaptive_job(int size) {
  Stroke stroke;
  const auto trochoid = [&](double u) {
    const double t = 2 * M_PI * size * u;
    const double radius = 2.5 + 1.5 * std::sin(t / 40);
    const double c = std::cos(t);
    return Point{0.12 * t + radius * (c > 0 ? c : 0.35 * c),
                 radius * std::sin(t) + 5 * std::sin(t / 90), -2 + 0.3 * std::clamp(-c, 0.0, 0.6)};
  };
  add_curve(trochoid, 300 * size, stroke);
  return cut({stroke});
}

std::string text_job(int size) {
  constexpr int kCurves = 7;
  std::vector<Stroke> strokes(size);
  for (int letter = 0; letter < size; ++letter) {
    const auto around = [&](double place, double radius) {
      const double angle = 2 * M_PI * place / kCurves;
      return Point{7.0 * letter + 0.7 * radius * std::cos(angle), radius * std::sin(angle), -0.3};
    };
    for (int k = 0; k < kCurves; ++k) {
      const int index = letter * kCurves + k;
      const Point from = around(k, 3.5);
      const Point control = around(k + 0.4, 1 + 6 * scatter(index, 0.618034));
      const Point to = around(k + 0.85, 3.5);
      const auto bezier = [&](double u) {
        const auto mix = [&](double a, double b, double c) {
          return std::lerp(std::lerp(a, b, u), std::lerp(b, c, u), u);
        };
        return Point{mix(from.x, control.x, to.x), mix(from.y, control.y, to.y), from.z};
      };
      add_curve(bezier, 100, strokes[letter]);
      if (index % 3 != 0) continue;
      strokes[letter].push_back(around(k + 0.85, 4.5));
      strokes[letter].push_back(around(k + 1, 4.5));
    }
    strokes[letter].push_back(strokes[letter][0]);
  }
  return cut(strokes);
}

std::string program_of(const std::string& job, int laps) {
  std::string text = "G21 G90 G17 G94 G64 P0.01 F6000\n";
  for (int lap = 0; lap < laps; ++lap) text += job;
  return text + "M2\n";
}

}  // namespace quadrant::test
