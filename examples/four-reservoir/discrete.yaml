# The classic discrete four-reservoir test problem, whose optimum is 401.3.
# Its figures have no units; hm3 and days stand in.
model: reservoirs
name: Four reservoirs, discrete
horizon: {start: "2024-01-01 00:00", step: 1d, steps: 12}
whole_releases: true
reservoirs:
  - name: r1
    to: r4
    initial_hm3: 5
    final_hm3: 5
    min_hm3: 0
    max_hm3: 10
    inflow_hm3: 2
    min_release_hm3: 0
    max_release_hm3: 3
    benefit_per_hm3: [1.1, 1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8, 1.4]
  - name: r2
    to: r3
    initial_hm3: 5
    final_hm3: 5
    min_hm3: 0
    max_hm3: 10
    inflow_hm3: 3
    min_release_hm3: 0
    max_release_hm3: 4
    benefit_per_hm3: [1.4, 1.1, 1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8]
  - name: r3
    to: r4
    initial_hm3: 5
    final_hm3: 5
    min_hm3: 0
    max_hm3: 10
    inflow_hm3: 0
    min_release_hm3: 0
    max_release_hm3: 4
    benefit_per_hm3: [1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8, 1.4, 1.1]
  - name: r4
    initial_hm3: 5
    final_hm3: 7
    min_hm3: 0
    max_hm3: 15
    inflow_hm3: 0
    min_release_hm3: 0
    max_release_hm3: 7
    benefit_per_hm3: [2.6, 2.9, 3.6, 4.4, 4.2, 4, 3.8, 4.1, 3.6, 3.1, 2.7, 2.5]
