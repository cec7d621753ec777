// The lines that gauges print.
#include "quadrant/calibrate/text_gauge.hpp"

#include <gtest/gtest.h>

#include "quadrant/error.hpp"
#include "quadrant/machine/machine_file.hpp"

namespace quadrant {
namespace {

std::optional<double> reading(std::string_view line, const GaugeFormat& format = {}, int axis = 0) {
  static const Machine kMetric = load_machine("router").machine;
  return parse_gauge_line(line, format, kMetric, axis);
}

TEST(GaugeLine, TheUsualFormsAreRead) {
  const std::vector<std::pair<const char*, double>> lines{{"12.5", 12.5},
                                                          {"  -0.003\t", -0.003},
                                                          {"01A-0012.345", -12.345},
                                                          {"-   7.250 mm", -7.25},
                                                          {"+1.25000E+01", 12.5},
                                                          {"X=.5in", 12.7},
                                                          {"CH2: 1500 um", 1.5},
                                                          {"3,75", 3.75},
                                                          {"42", 42},
                                                          {"1.000 mm, no error", 1},
                                                          {"1 MW +004.120 mm", 4.12}};
  for (const auto& [line, value] : lines)
    EXPECT_NEAR(reading(line).value_or(1e9), value, 1e-12) << line;
}

TEST(GaugeLine, AUnitThatIsPrintedWinsButTheSignIsTheUsers) {
  const GaugeFormat counts{.unit = {-0.001}};
  EXPECT_DOUBLE_EQ(reading("2500", counts).value_or(0), -2.5);
  EXPECT_DOUBLE_EQ(reading("0.1 in", counts).value_or(0), -2.54);
}

TEST(GaugeLine, ACounterHasANumberForEachAxis) {
  EXPECT_EQ(reading("X 1.0 Z -2.0", {.axes = 0b101}, 2), -2);
  EXPECT_EQ(reading("17.25,1.5,2.5", {.axes = 0b11, .skip = 1}, 1), 2.5);
  EXPECT_EQ(reading("1.0", {.axes = 0b11}), std::nullopt);
}

TEST(GaugeLine, JunkIsNoReading) {
  for (const char* line :
       {"", "ready", "1.2.3", "12.3x4", "\x02 1.5", "1.5\xc3", "-", "1e999", "nan"}) {
    EXPECT_EQ(reading(line), std::nullopt) << line;
  }
}

TEST(GaugeLine, AFaultIsNeverTakenForAReading) {
  for (const char* line : {"12.5 BEAM BLOCKED", "Err 04", "********", "+9.91E37", "Signal lost"}) {
    EXPECT_THROW(reading(line), MachineError) << line;
  }
}

}  // namespace
}  // namespace quadrant
