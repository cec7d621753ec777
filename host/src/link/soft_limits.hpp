// Keeps a stream within the travel of the axes that are homed.
#pragma once

#include "quadrant/machine/machine.hpp"

namespace quadrant {

// It judges nominal positions, so compensation cannot trip it. A row that would leave the travel
// throws InputError before it is sent. A stream may start outside, and may go no farther out.
class SoftLimits final : public RowSource {
 public:
  SoftLimits(RowSource& rows, const Machine& machine, AxisMask axes)
      : rows_(rows), machine_(machine), axes_(axes) {}

  bool next(Row& row) override;
  void hurry_when(const std::function<bool()>& late) override { rows_.hurry_when(late); }

 private:
  RowSource& rows_;
  const Machine& machine_;
  AxisMask axes_;
  bool started_ = false;
  Axes start_{};
  Axes position_{};
  Axes velocity_{};
};

}  // namespace quadrant
