#include "host/src/link/link_owner.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "host/src/input/worker_thread.hpp"

namespace quadrant {
namespace {

using Seconds = std::chrono::duration<double>;

// The thread waits on the port for this long, so it is also the longest that work waits for it.
constexpr double kTurnTime = 0.001;
constexpr double kLongestPoll = 0.005;

// A transport may stand for a board and still keep a simulator's time, so its clock is tried.
bool runs_by_itself(Transport& transport) {
  if (transport.simulated()) return false;
  const double start = transport.now();
  for (int waited = 0; waited < 20 && transport.now() == start; ++waited) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return transport.now() != start;
}

}  // namespace

// Keeps the PC's time inside the owner, which delays the link, apart from that outside.
class LinkOwner::VirtualTurn {
 public:
  explicit VirtualTurn(LinkOwner& owner) : owner_(owner) {
    if (++owner.depth_ == 1) absence_ = owner.transport_.exchange_host_time(owner.link_time_);
  }
  ~VirtualTurn() {
    if (--owner_.depth_ == 0) owner_.link_time_ = owner_.transport_.exchange_host_time(0);
  }

  void make_up_for_absence() const {
    Transport& transport = owner_.transport_;
    for (const double end = transport.now() + absence_; transport.now() < end;) {
      owner_.take_turn(end - transport.now());
    }
  }

 private:
  LinkOwner& owner_;
  double absence_ = 0;
};

LinkOwner::LinkOwner(Transport& transport, const ControllerSettings& settings)
    : transport_(transport),
      real_time_(runs_by_itself(transport)),
      patience_(settings.link_timeout),
      link_(transport, settings),
      welcome_(link_.welcome()) {
  publish();
  if (real_time_) thread_ = start_worker("quadrant link", [this] { serve_until_closed(); });
}

LinkOwner::~LinkOwner() {
  if (real_time_) {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    changed_.notify_all();
    thread_.join();
  } else {
    try {
      run([](Link&) {});               // the link was alive for as long as the caller was away
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): it is being closed anyway
    }
  }
  link_.close();
}

void LinkOwner::serve_until_closed() {
  std::unique_lock lock(mutex_);
  while (!closing_) {
    const bool failed = failure_ != nullptr;
    if (failed && requests_.empty()) {
      changed_.wait(lock);
      continue;
    }
    lock.unlock();
    std::exception_ptr failure;
    try {
      failed ? do_requests() : take_turn(kTurnTime);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) failure_ = std::move(failure);
  }
}

void LinkOwner::take_turn(double timeout) {
  do_requests();
  halt_unattended_jogs();
  link_.poll(timeout);
  if (duty_) duty_(link_);
  publish();
}

void LinkOwner::do_requests() {
  std::unique_lock lock(mutex_);
  // Later ones wait for the next turn, so that a busy client cannot keep the duty from its turn.
  for (std::size_t left = requests_.size(); left > 0 && !requests_.empty(); --left) {
    Request& request = *requests_.front();
    requests_.pop_front();
    lock.unlock();
    attended_ = true;
    try {
      request.work(link_);
    } catch (...) {
      request.error = std::current_exception();
    }
    publish();
    lock.lock();
    request.done = true;
    changed_.notify_all();
  }
}

// The link's timeout cannot end a jog whose front end has hung, since the owner keeps it alive.
void LinkOwner::halt_unattended_jogs() {
  const double now = transport_.now();
  if (attended_.exchange(false)) attended_at_ = now;
  const AxisMask axes = jogging_ & link_.status().moving;
  if (axes == 0 || now - attended_at_ < patience_) return;
  jogging_ &= ~axes;
  link_.call(protocol::Kind::kHalt, {axes, 1});
}

void LinkOwner::set_jogging(int axis, bool jogging) {
  attended_ = true;
  if (jogging) {
    jogging_ |= 1U << axis;
  } else {
    jogging_ &= ~(1U << axis);
  }
}

void LinkOwner::publish() {
  const std::lock_guard lock(mutex_);
  const bool news = latest_.status.serial != link_.status().serial;
  latest_ = {link_.status(), link_.statistics()};
  latest_.statistics.samples_dropped = samples_dropped_;
  if (news) changed_.notify_all();
}

void LinkOwner::refresh_view() {
  const std::lock_guard lock(mutex_);
  views_[std::this_thread::get_id()] = latest_;
}

const LinkOwner::View& LinkOwner::view() {
  const std::lock_guard lock(mutex_);
  return views_.try_emplace(std::this_thread::get_id(), latest_).first->second;
}

void LinkOwner::run(const Work& work) {
  Request request{work};
  std::unique_lock turn(turn_, std::defer_lock);
  std::optional<VirtualTurn> account;
  if (!real_time_ && turn.try_lock()) {
    account.emplace(*this);
    try {
      account->make_up_for_absence();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): as on the thread, the work
    }  // is done all the same, and meets the failure itself
  }

  std::unique_lock lock(mutex_);
  requests_.push_back(&request);
  changed_.notify_all();
  while (!request.done) {
    if (!real_time_ && (turn.owns_lock() || turn.try_lock())) {
      lock.unlock();
      do_requests();
      lock.lock();
    } else {
      changed_.wait_for(lock, Seconds(kLongestPoll));
    }
  }
  lock.unlock();
  refresh_view();
  if (request.error) std::rethrow_exception(request.error);
}

void LinkOwner::poll(double timeout) {
  if (real_time_) {
    attended_ = true;
    const std::uint32_t seen = view().status.serial;
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, Seconds(timeout > 0 ? std::min(timeout, kLongestPoll) : 0),
                      [&] { return latest_.status.serial != seen || failure_; });
    views_[std::this_thread::get_id()] = latest_;
    if (failure_) std::rethrow_exception(failure_);
    return;
  }
  const std::lock_guard turn(turn_);
  const VirtualTurn account(*this);
  account.make_up_for_absence();
  attended_ = true;
  take_turn(timeout);
  refresh_view();
}

}  // namespace quadrant
