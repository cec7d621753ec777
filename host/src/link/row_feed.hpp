// Reads and encodes a stream's rows ahead of the link, so that the link never waits for a planner.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>

#include "host/src/link/row_encoder.hpp"

namespace quadrant {

// The most rows that are kept in hand, in some 4 MB.
inline constexpr std::size_t kMostRowsInHand = 32'768;

// The seconds of path that are enough to start on. The rest are read while the machine moves.
inline constexpr double kFirstSeconds = 3;

// The time on the PC. It is ahead of a simulator's by the work that has yet to be charged for.
double host_now(Transport& transport);

// Against a real clock the source is read by a thread. In virtual time catch_up() reads it, and a
// row is kept from the link until the PC that the simulator stands for would have made it. Unless
// the PC's time is free, the source is hurried whenever the rows in hand are getting few.
class RowFeed final : private RowSource {
 public:
  // What a stream starts with.
  struct Opening {
    Row first;
    protocol::Start start{};
  };

  // `simulator` is null if the clock is real. `read_ahead` is in seconds of path.
  RowFeed(RowSource& source, const RowEncoder::Config& config, double read_ahead,
          Transport* simulator);
  // Waits for the source to return from the row that it is making.
  ~RowFeed() override;
  RowFeed(const RowFeed&) = delete;
  RowFeed& operator=(const RowFeed&) = delete;

  // The rest is for the link's owner, and never waits.

  void catch_up();

  // The next row, or null if there is none yet or none left. It stays the next until pop(). What
  // the source threw is thrown here, after the rows before it.
  EncodedRow* front();
  void pop();

  // Whether every row has been popped.
  bool ended() const;

  // Whether it holds enough to start on, all that it may, or all that there is.
  bool full() const;

  // Valid once there has been a front(), or it has ended.
  const Opening& opening() const { return opening_; }

 private:
  bool next(Row& row) override { return !closing_ && source_.next(row); }
  void read_until_closed();
  void make_row();
  void hand_over();
  bool has_room() const;
  double seconds_in_hand() const;
  bool late() const;
  bool may_hurry() const { return simulator_ == nullptr || simulator_->charges_host_time(); }

  RowSource& source_;
  const RowEncoder::Config config_;
  const double read_ahead_;
  Transport* const simulator_;

  // For whoever reads the source.
  std::optional<RowEncoder> encoder_;
  Opening opening_;
  std::optional<EncodedRow> made_;  // with none, the source has ended or thrown
  std::exception_ptr thrown_;
  bool in_the_making_ = false;  // in virtual time, until made_at_
  double made_at_ = 0;
  bool resting_ = true;
  bool reading_ = false;

  mutable std::mutex mutex_;  // for the rest
  std::condition_variable room_;
  std::deque<EncodedRow> rows_;
  std::deque<std::size_t> line_counts_;  // of each, since the link takes a row's lines before pop()
  std::size_t lines_in_hand_ = 0;
  bool finished_ = false;
  std::atomic<bool> closing_ = false;

  std::thread thread_;
};

}  // namespace quadrant
