#include "host/src/link/row_feed.hpp"

#include <algorithm>
#include <utility>

#include "host/src/input/worker_thread.hpp"

namespace quadrant {
namespace {

// With fewer seconds in hand, a slow PC at a doubled feed has only just the time to plan more.
constexpr double kFewSeconds = 1.5;

// Each line that shares a row takes memory too: some 10 MB for this many.
constexpr std::size_t kMostLinesInHand = 250'000;

// In virtual time the machine stands while rows are made, so those beyond the first seconds are
// made a few at a time.
constexpr int kRowsInATurn = 64;

}  // namespace

double host_now(Transport& transport) {
  if (!transport.charges_host_time()) return transport.now();
  const double owed = transport.exchange_host_time(0);
  transport.exchange_host_time(owed);
  return transport.now() + owed;
}

RowFeed::RowFeed(RowSource& source, const RowEncoder::Config& config, double read_ahead,
                 Transport* simulator)
    : source_(source), config_(config), read_ahead_(read_ahead), simulator_(simulator) {
  if (may_hurry()) source_.hurry_when([this] { return late(); });
  if (simulator == nullptr)
    thread_ = start_worker("quadrant rows", [this] { read_until_closed(); });
}

RowFeed::~RowFeed() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  room_.notify_all();
  if (thread_.joinable()) thread_.join();
  if (may_hurry()) source_.hurry_when([] { return false; });  // it may outlive the feed
}

double RowFeed::seconds_in_hand() const {
  return rows_.empty() ? 0 : rows_.back().path_time - rows_.front().path_time;
}

bool RowFeed::late() const {
  // In virtual time the machine has yet to use up what it would have while this row was made.
  const double used = simulator_ != nullptr ? host_now(*simulator_) - simulator_->now() : 0;
  const std::lock_guard lock(mutex_);
  return closing_ || seconds_in_hand() - used <= std::min(kFewSeconds, read_ahead_ / 2);
}

bool RowFeed::has_room() const {
  return rows_.empty() || (rows_.size() < kMostRowsInHand && lines_in_hand_ < kMostLinesInHand &&
                           seconds_in_hand() < read_ahead_);
}

void RowFeed::make_row() {
  made_.reset();
  try {
    if (!encoder_) {
      encoder_.emplace(static_cast<RowSource&>(*this), config_);
      encoder_->front();
      opening_ = {encoder_->first_row(), encoder_->start()};
    }
    EncodedRow* row = encoder_->front();
    if (row == nullptr) return;
    made_ = std::move(*row);
    encoder_->pop();
  } catch (...) {
    thrown_ = std::current_exception();
  }
}

// The end is told with the last row, so that a stream is never found whole but not ended.
void RowFeed::hand_over() {
  finished_ = !made_ || (made_->wire.flags & protocol::Row::kLast) != 0;
  if (!made_) return;
  line_counts_.push_back(made_->lines.vertices());
  lines_in_hand_ += line_counts_.back();
  rows_.push_back(std::move(*made_));
}

void RowFeed::read_until_closed() {
  for (;;) {
    make_row();
    std::unique_lock lock(mutex_);
    hand_over();
    room_.wait(lock, [this] { return finished_ || closing_ || has_room(); });
    if (finished_ || closing_) return;
  }
}

void RowFeed::catch_up() {
  // A source that calls the controller comes back here.
  if (simulator_ == nullptr || std::exchange(reading_, true)) return;
  const double link_time = simulator_->exchange_host_time(0);
  if (resting_) made_at_ = simulator_->now();
  for (int made = 0; made_at_ <= simulator_->now(); ++made) {
    if (std::exchange(in_the_making_, false)) hand_over();
    resting_ =
        finished_ || !has_room() || (made >= kRowsInATurn && seconds_in_hand() >= kFirstSeconds);
    if (resting_) break;
    make_row();
    in_the_making_ = true;
    made_at_ += simulator_->exchange_host_time(0);
  }
  simulator_->exchange_host_time(link_time);
  reading_ = false;
}

EncodedRow* RowFeed::front() {
  const std::lock_guard lock(mutex_);
  if (!rows_.empty()) return &rows_.front();
  if (finished_ && thrown_) std::rethrow_exception(thrown_);
  return nullptr;
}

void RowFeed::pop() {
  const std::lock_guard lock(mutex_);
  rows_.pop_front();
  lines_in_hand_ -= line_counts_.front();
  line_counts_.pop_front();
  room_.notify_one();
}

bool RowFeed::ended() const {
  const std::lock_guard lock(mutex_);
  return finished_ && rows_.empty() && !thrown_;
}

bool RowFeed::full() const {
  const std::lock_guard lock(mutex_);
  return finished_ || !has_room() || seconds_in_hand() >= kFirstSeconds;
}

}  // namespace quadrant
