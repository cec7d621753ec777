// Turns rows of the carriage into rows of the motors. The mix is linear, so the cubics stay exact.
#pragma once

#include "quadrant/machine/motors.hpp"

namespace quadrant {

class MotorRows final : public RowSource {
 public:
  // Axes that are not among `moving` stay at `present`.
  MotorRows(RowSource& rows, Kinematics kinematics, AxisMask moving, const Axes& present)
      : rows_(rows),
        kinematics_(kinematics),
        held_(coupled_axes(kinematics, moving) & ~moving),
        present_(present) {}

  bool next(Row& row) override {
    if (!rows_.next(row)) return false;
    for (int i = 0; i < kAxes; ++i) {
      if (!has_axis(held_, i)) continue;
      row.position[i] = present_[i];
      row.velocity[i] = 0;
    }
    row.position = to_motors(kinematics_, row.position);
    row.velocity = to_motors(kinematics_, row.velocity);
    return true;
  }

  void hurry_when(const std::function<bool()>& late) override { rows_.hurry_when(late); }

 private:
  RowSource& rows_;
  Kinematics kinematics_;
  AxisMask held_;
  Axes present_;
};

}  // namespace quadrant
