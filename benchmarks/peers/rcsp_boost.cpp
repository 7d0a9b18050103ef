// Boost's r_c_shortest_paths on an OR-Library file with no lower limits and at most ten resources.
// usage: rcsp_boost FILE      Prints the least cost, or -1, and the milliseconds that the search took.
#include <algorithm>
#include <array>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/r_c_shortest_paths.hpp>
#include <chrono>
#include <fstream>
#include <iostream>

// The cost, and then the resources.
using Use = std::array<int, 11>;
struct Step { int number; Use use; };
using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Step>;

int main(int count, char **arguments) {
  std::ifstream in(count == 2 ? arguments[1] : "");
  int n, m, k;
  if (!(in >> n >> m >> k) || k > 10) {
    std::cerr << "usage: rcsp_boost FILE\n";
    return 2;
  }

  std::vector<Use> rows(n + 2, Use{});
  for (Use &row : rows) std::for_each(row.begin() + 1, row.begin() + 1 + k, [&](int &value) { in >> value; });
  const Use most = rows[1];
  Graph graph(n);
  for (int arc = 0; arc < m; arc++) {
    int from, to, value;
    in >> from >> to;
    Use use = rows[to + 1];
    for (int r = 0; r <= k && in >> value; r++) use[r] += value;
    add_edge(from - 1, to - 1, Step{arc, use}, graph);
  }

  std::vector<std::vector<Graph::edge_descriptor>> paths;
  std::vector<Use> front;
  auto began = std::chrono::steady_clock::now();
  // The overload for one solution may return a dearer path in Boost 1.74, so the whole front is asked for.
  boost::r_c_shortest_paths(
      graph, get(boost::vertex_index, graph), get(&Step::number, graph), 0, n - 1, paths, front, rows[2],
      [&](const Graph &g, Use &after, const Use &before, Graph::edge_descriptor arc) {
        for (int r = 0; r <= k; r++)
          if ((after[r] = before[r] + g[arc].use[r]) > most[r] && r > 0) return false;
        return true;
      },
      [&](const Use &a, const Use &b) { return std::equal(a.begin(), a.begin() + k + 1, b.begin(), std::less_equal<>()); });
  std::chrono::duration<double, std::milli> took = std::chrono::steady_clock::now() - began;
  std::cout << (front.empty() ? -1 : std::min_element(front.begin(), front.end())->front()) << ' ' << took.count() << '\n';
}
