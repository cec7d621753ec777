// --slack, for the commands that run a table on a machine whose file may not know its gap.
#pragma once

#include "host/cli/options.hpp"

namespace quadrant::cli {

class SlackOption {
 public:
  void declare(Options& options) {
    options.add("--slack", "LENGTH", text_,
                "Reach the start from this far back (twice the stated gap)");
  }

  double length(const Machine& machine) const {
    return text_.empty() ? 0 : positive_quantity("--slack", text_, length_measure(machine.units));
  }

 private:
  std::string text_;
};

}  // namespace quadrant::cli
