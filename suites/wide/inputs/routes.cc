// For the compiler to work on: templates, containers, lambdas and virtual calls.
#include <algorithm>
#include <vector>

struct Toll {
  virtual ~Toll() = default;
  virtual long cost(int length) const = 0;
};

template <int Rate> struct ByLength final : Toll {
  long cost(int length) const override { return long{Rate} * length; }
};

struct Road {
  int to, length;
  const Toll *toll;
};

template <class Cost, class Price>
std::vector<Cost> cheapest(const std::vector<std::vector<Road>> &roads, int start, Price price) {
  using Entry = std::pair<Cost, int>;
  const auto later = [](const Entry &a, const Entry &b) { return b < a; };
  std::vector<Cost> best(roads.size(), Cost(-1));
  std::vector<Entry> frontier{{Cost(0), start}};
  while (!frontier.empty()) {
    std::pop_heap(frontier.begin(), frontier.end(), later);
    const auto [cost, town] = frontier.back();
    frontier.pop_back();
    if (best[town] >= 0) continue;
    best[town] = cost;
    for (const Road &road : roads[town]) {
      frontier.emplace_back(cost + price(road), road.to);
      std::push_heap(frontier.begin(), frontier.end(), later);
    }
  }
  return best;
}

long dearest(const std::vector<std::vector<Road>> &roads, int start) {
  static const ByLength<3> usual;
  const auto costs = cheapest<long>(roads, start, [](const Road &road) {
    return road.toll ? road.toll->cost(road.length) : usual.cost(road.length);
  });
  return *std::max_element(costs.begin(), costs.end());
}
