site_name: evohydro
site_description: Schedules hydropower and pumped storage with genetic algorithms
use_directory_urls: false  # so that the site also opens from a disk
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_hooks.py]

theme:
  name: readthedocs
  highlightjs: false  # it would come from another host; Pygments colours the code instead
  navigation_depth: 2
  sticky_navigation: false
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.highlight: {noclasses: true}
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Getting started:
      - Installing: install.md
      - Tutorial: tutorial.md
      - Notebook: prices-to-front.md
      - Upgrading: upgrading.md
  - How-to guides:
      - Problem files: problem-files.md
      - Data files: data-files.md
      - Running: running.md
      - Reports and choosing: report.md
      - From Python: python.md
      - Planning again: replanning.md
      - Backtests: backtests.md
      - Price risk: price-risk.md
      - Choosing what to build: design.md
      - Sweeps: sweeps.md
      - Long runs: long-runs.md
      - Clusters: cluster.md
      - Your own pymoo algorithm: pymoo.md
      - A model of your own: own-model.md
  - Models:
      - Cascade: cascade.md
      - Pumpback: pumpback.md
      - Microgrid: microgrid.md
      - Basin: basin.md
      - Waterway: waterway.md
  - Methods:
      - The genetic algorithm: methods.md
      - Bounds and gaps: bounds.md
      - Solving the cascade: cascade-method.md
      - Solving the pumpback plant: pumpback-method.md
      - Solving the microgrid: microgrid-method.md
      - Solving the basin: basin-method.md
      - Solving the waterway: waterway-method.md
      - Benchmarks: benchmarks.md
  - Reference:
      - Keys: reference.md
      - Commands: commands.md
      - Python API: api.md
      - Plug-in API: plugin-api.md
      - The run folder: outputs.md
      - Size limits: limits.md
      - Glossary: glossary.md
      - Sources: sources.md
  - Development:
      - Contributing: contributing.md
      - Architecture: architecture.md
      - Adding a constraint: adding-a-constraint.md
