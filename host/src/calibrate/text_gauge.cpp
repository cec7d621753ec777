// Finds the readings in a gauge's lines.
#include "quadrant/calibrate/text_gauge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <chrono>
#include <cmath>
#include <utility>

#include "quadrant/error.hpp"
#include "quadrant/input/quantity.hpp"
#include "quadrant/input/text.hpp"

namespace quadrant {
namespace {

// After any of these an interferometer's count is not to be trusted, even if it goes on.
constexpr std::array kFaultWords{"beam",     "err",       "lost",    "loss",      "fault", "fail",
                                 "overflow", "overspeed", "invalid", "no signal", "***"};

// SCPI's codes for infinity and for not-a-number begin here.
constexpr double kScpiFault = 9e37;

// A gauge that is asked, and has answered with junk or not at all, is asked this often in all.
constexpr int kAskings = 3;

struct Number {
  double value;
  bool has_point;
  std::string unit;
};

bool is_digit(char letter) { return std::isdigit(static_cast<unsigned char>(letter)) != 0; }
bool is_letter(char letter) { return std::isalpha(static_cast<unsigned char>(letter)) != 0; }

class Scanner {
 public:
  explicit Scanner(std::string text) : text_(std::move(text)) {}

  // Nothing, if one of them is garbled.
  std::optional<std::vector<Number>> numbers() {
    std::vector<Number> found;
    while (at_ < text_.size()) {
      const std::size_t start = at_;
      const bool negative = here() == '-';
      // Some gauges pad between the sign and the digits.
      if (take("+-")) skip_spaces();
      const std::size_t digits = at_;
      if (!is_digit(here()) && !(here() == '.' && is_digit(here(1)))) {
        at_ = start + 1;
        continue;
      }
      skip_digits();
      const bool has_point = take(".");
      skip_digits();
      if (here() == 'e' &&
          (is_digit(here(1)) || ((here(1) == '+' || here(1) == '-') && is_digit(here(2))))) {
        at_ += 2;
        skip_digits();
      }
      const std::optional<double> value = parse_number(text_.substr(digits, at_ - digits));
      if (!value || here() == '.') return std::nullopt;
      const std::size_t end = at_;
      skip_spaces();
      const std::size_t word = at_;
      while (is_letter(here())) ++at_;
      const std::string unit = text_.substr(word, at_ - word);
      if (has_point && word == end && at_ > word && is_digit(here())) return std::nullopt;
      found.push_back({negative ? -*value : *value, has_point, unit});
    }
    return found;
  }

 private:
  char here(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  bool take(std::string_view letters) {
    if (letters.find(here()) == std::string_view::npos) return false;
    ++at_;
    return true;
  }
  void skip_spaces() {
    while (here() == ' ') ++at_;
  }
  void skip_digits() {
    while (is_digit(here())) ++at_;
  }

  std::string text_;
  std::size_t at_ = 0;
};

// What the gauge's own word for its unit stands for, if that is a unit of this axis.
std::optional<double> stated_unit(const std::string& word, Measure measure) {
  if (!is_unit(word)) return std::nullopt;
  try {
    return unit_factor(word, measure);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// A decimal comma becomes a point, on a line that has one comma for each number and no point.
std::string with_points(std::string text, int numbers) {
  const auto commas = std::ranges::count(text, ',');
  if (text.find('.') == std::string::npos && commas == numbers)
    std::ranges::replace(text, ',', '.');
  return text;
}

[[noreturn]] void refuse_fault(std::string_view line) {
  throw MachineError("bad_reading",
                     fmt::format("the gauge says {}, so its count is lost. Clear the beam or the "
                                 "fault, and test again",
                                 in_quotes(line)));
}

}  // namespace

std::optional<double> parse_gauge_line(std::string_view line, const GaugeFormat& format,
                                       const Machine& machine, int axis) {
  std::string text = lower_case(line);
  for (const std::string_view all_well : {"no err", "no fault"}) {
    if (const std::size_t at = text.find(all_well); at != std::string::npos)
      text.erase(at, all_well.size());
  }
  if (std::ranges::any_of(kFaultWords,
                          [&](const char* word) { return text.find(word) != std::string::npos; })) {
    refuse_fault(line);
  }
  const auto printable = [](char letter) {
    return letter == '\t' || (letter >= ' ' && letter <= '~');
  };
  if (!std::ranges::all_of(text, printable)) return std::nullopt;

  const int wanted = std::popcount(format.axes);
  std::optional<std::vector<Number>> numbers =
      Scanner(with_points(text, format.skip + wanted)).numbers();
  if (!numbers) return std::nullopt;
  // Beside a number with a point or a unit, a bare whole one is a channel or a status.
  const Measure measure = position_measure(machine, axis);
  const auto is_bare = [&](const Number& each) {
    return !each.has_point && !stated_unit(each.unit, measure);
  };
  if (!std::ranges::all_of(*numbers, is_bare)) std::erase_if(*numbers, is_bare);
  if (std::ssize(*numbers) < format.skip + wanted) return std::nullopt;
  const Number& number = (*numbers)[format.skip + std::popcount(format.axes & ((1U << axis) - 1))];
  if (std::abs(number.value) >= kScpiFault) refuse_fault(line);
  const std::optional<double> unit = stated_unit(number.unit, measure);
  return number.value * (unit ? std::copysign(*unit, format.unit[axis]) : format.unit[axis]);
}

double read_gauge(GaugeLines& lines, const GaugeFormat& format, const Machine& machine, int axis,
                  const std::function<void()>& meanwhile) {
  const auto start = std::chrono::steady_clock::now();
  const auto waited = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  std::optional<std::string> junk;
  const auto go_on = [&] {
    if (meanwhile) meanwhile();
    if (waited() < format.timeout) return;
    const int wanted = format.skip + std::popcount(format.axes);
    std::string what =
        junk ? fmt::format("no line with {} in {:g} s; the last was {}",
                           wanted > 1 ? fmt::format("{} numbers", wanted) : "a number",
                           format.timeout, in_quotes(*junk))
             : fmt::format("no whole line in {:g} s", format.timeout);
    what += ". " + lines.advice();
    if (junk && wanted > 1) what += ", or name the one axis that it reads with --axis";
    throw MachineError("no_reading", fmt::format("{} gave {}", lines.name(), what));
  };
  for (int asked = 0;; go_on()) {
    if (waited() >= asked * format.timeout / kAskings && (asked == 0 || lines.is_asked())) {
      lines.ask();
      ++asked;
    }
    const std::optional<std::string> line = lines.next(go_on);
    if (!line) continue;
    if (const std::optional<double> reading = parse_gauge_line(*line, format, machine, axis))
      return *reading;
    junk = line;
  }
}

}  // namespace quadrant
