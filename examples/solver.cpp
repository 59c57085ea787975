// All eccentricities, by one search from each vertex. docs/your-code.md has the protocol.
//
//     c++ -O2 -o solver examples/solver.cpp
//     medianbench verify --algorithm exec:./solver

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

int main() {
    int n, m, u, v;
    if (std::scanf(" p eccentricities %d %d", &n, &m) != 2) {
        std::puts("c decline it solves only eccentricities");
        return 0;
    }
    std::vector<std::vector<int>> neighbours(n);
    for (int e = 0; e < m && std::scanf("%d %d", &u, &v) == 2; ++e) {
        neighbours[u - 1].push_back(v - 1);
        neighbours[v - 1].push_back(u - 1);
    }
    std::vector<long long> weight(n), eccentricity(n);
    for (long long w; std::scanf(" w %d %lld", &v, &w) == 2;) weight[v - 1] = w;

    const auto start = std::chrono::steady_clock::now();
    std::vector<int> distance(n), queue(n);
    long long work = 0;
    for (int source = 0; source < n; ++source) {
        std::fill(distance.begin(), distance.end(), -1);
        distance[source] = 0;
        queue[0] = source;
        for (int head = 0, tail = 1; head < tail; ++head) {
            const int at = queue[head];
            eccentricity[source] = std::max(eccentricity[source], distance[at] + weight[at]);
            work += 1 + neighbours[at].size();
            for (const int next : neighbours[at]) {
                if (distance[next] < 0) {
                    distance[next] = distance[at] + 1;
                    queue[tail++] = next;
                }
            }
        }
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

    std::printf("c accepts weights\nc seconds %.9f\nc work %lld\n", seconds.count(), work);
    for (const long long value : eccentricity) std::printf("%lld\n", value);
}
