# The classic continuous four-reservoir test problem, whose optimum is 308.2915.
# Its figures have no units; hm3 and days stand in.
model: reservoirs
name: Four reservoirs, continuous
horizon: {start: "2024-01-01 00:00", step: 1d, steps: 12}
reservoirs:
  - name: r1
    to: r4
    initial_hm3: 6
    final_hm3: 6
    min_hm3: 1
    max_hm3: [12, 12, 10, 9, 8, 8, 9, 10, 10, 12, 12, 12]
    inflow_hm3: [0.5, 1, 2, 3, 3.5, 2.5, 2, 1.25, 1.25, 0.75, 1.75, 1]
    min_release_hm3: 0.005
    max_release_hm3: 4
    benefit_per_hm3: [1.1, 1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8, 1.4]
  - name: r2
    to: r3
    initial_hm3: 6
    final_hm3: 6
    min_hm3: 1
    max_hm3: [15, 15, 15, 12, 12, 12, 15, 17, 18, 18, 18, 18]
    inflow_hm3: [0.4, 0.7, 2, 2, 4, 3.5, 3, 2.5, 1.3, 1.2, 1, 0.7]
    min_release_hm3: 0.005
    max_release_hm3: 4.5
    benefit_per_hm3: [1.4, 1.1, 1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8]
  - name: r3
    to: r4
    initial_hm3: 6
    final_hm3: 6
    min_hm3: 1
    max_hm3: 8
    inflow_hm3: 0
    min_release_hm3: 0.005
    max_release_hm3: 4.5
    benefit_per_hm3: [1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8, 1.4, 1.1]
  - name: r4
    initial_hm3: 8
    final_hm3: 8
    min_hm3: 1
    max_hm3: 15
    inflow_hm3: 0
    min_release_hm3: 0.005
    max_release_hm3: 8
    benefit_per_hm3: [2.6, 2.9, 3.6, 4.4, 4.2, 4, 3.8, 4.1, 3.6, 3.1, 2.7, 2.5]
