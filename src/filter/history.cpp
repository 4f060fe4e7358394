#include "filter/history.h"

#include "linalg/dense.h"

namespace dkf {

std::shared_ptr<double> Arena::take(Index size, Index records) {
  constexpr Index largest_chunk = Index{1} << 23;
  if (!chunk_ || used_ + size > chunk_->size()) {
    chunk_ = std::make_shared<const Buffer>(
        Buffer::to_be_filled(std::max(size, std::min(size * (records / 2), largest_chunk))));
    used_ = 0;
  }
  return {chunk_, chunk_->data() + std::exchange(used_, used_ + size)};
}

Record::Record(bool advances, std::shared_ptr<const Model> model, const Data& data, const Belief& after,
               const Link& link, Arena& arena, Index records)
    : model_(std::move(model)),
      unknown_inputs_(static_cast<std::int32_t>(after.unknown_inputs)),
      advances_(advances) {
  const std::array<ConstMatrixView, 9> parts{
      as_column(data.packed), after.mean, after.L, after.weak.W, after.N, link.offset, link.J, link.U,
      link.directions};
  const Index packed = after.weak.packed_size();
  Index total = packed;
  for (const ConstMatrixView part : parts) total += part.rows() * part.cols();
  values_ = arena.take(total, records);
  double* next = values_.get();
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const ConstMatrixView part = parts[i];
    sizes_[i] = {static_cast<std::int32_t>(part.rows()), static_cast<std::int32_t>(part.cols())};
    copy(part, {next, part.rows(), part.cols(), part.rows()});
    next += part.rows() * part.cols();
  }
  sizes_.back() = {static_cast<std::int32_t>(packed), 1};
  after.weak.pack({next, packed});
  std::copy(data.y.begin(), data.y.end(), values_.get());
}

ConstMatrixView Record::part(std::size_t index) const {
  const double* start = values_.get();
  for (std::size_t i = 0; i < index; ++i) start += Index{sizes_[i].rows} * sizes_[i].cols;
  return {start, sizes_[index].rows, sizes_[index].cols, sizes_[index].rows};
}

ConstMatrixView Record::loading() const {
  const ConstMatrixView factor = L();
  return {factor.data(), factor.rows(), factor.cols() + weak_count() + sizes_[4].cols, factor.rows()};
}

Weak Record::weak() const {
  Weak result;
  result.unpack(mean().rows(), part(9).col(0));
  return result;
}

Index Record::bytes() const {
  Index values = 0;
  for (const Size size : sizes_) values += Index{size.rows} * size.cols;
  return Index{sizeof(Record)} + values * Index{sizeof(double)};
}

History::History(Index lag, Index time, const Belief& belief) : lag_(lag), first_time_(time) {
  append(false, nullptr, {}, belief, {});
}

void History::set_lag(Index lag) noexcept {
  lag_ = lag;
  for (; lag_ != unbounded && steps_ > lag_; --steps_, ++first_time_) {
    records_.pop_front();
    while (!records_.front().advances()) records_.pop_front();
  }
}

void History::append(bool advances, std::shared_ptr<const Model> model, const Data& data, const Belief& after,
                     const Link& link) {
  records_.emplace_back(advances, std::move(model), data, after, link, arena_, std::ssize(records_));
  if (advances) ++steps_;
  set_lag(lag_);
}

void History::truncate(std::size_t size) noexcept {
  for (; records_.size() > size; records_.pop_back()) steps_ -= records_.back().advances() ? 1 : 0;
}

void History::swap(History& other) noexcept {
  records_.swap(other.records_);
  std::swap(lag_, other.lag_);
  std::swap(first_time_, other.first_time_);
  std::swap(steps_, other.steps_);
}

Index History::bytes() const {
  Index total = 0;
  for (const Record& record : records_) total += record.bytes();
  return total;
}

Belief History::first_belief() const {
  const Record& first = records_.front();
  return {
      Matrix(first.mean()),           Matrix(first.L()), Matrix(first.N()), Matrix(), first.unknown_inputs(),
      is_lower_triangular(first.L()), first.weak()};
}

std::vector<Event> History::events() const {
  std::vector<Event> result;
  result.reserve(records_.size() - 1);
  for (auto record = records_.begin() + 1; record != records_.end(); ++record) {
    result.push_back({record->advances(), record->model(), {record->data().begin(), record->data().end()}});
  }
  return result;
}

}  // namespace dkf
