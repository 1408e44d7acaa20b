site_name: gaitseg
site_description: Cuts recordings of human walking into gait cycles and phases
# Links name files, so the built site can be read from a folder with no server.
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, notebooks, python]

# It adds the home page, the notebooks and the reference.
hooks: [docs/site/hooks.py]

theme:
  name: material
  font: false
  palette:
    primary: blue grey
    accent: blue
  features:
    - content.code.copy
    - navigation.sections
    - navigation.tabs
    - search.highlight
extra_css: [site/style.css]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            extensions: [docs/site/docstrings.py]
            filters: ["!^_"]
            heading_level: 1
            inherited_members: true
            members_order: source
            separate_signature: true
            show_labels: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Guide:
      - Finding cycles:
          - segmenting.md
          - trials.md
          - video.md
          - wearables.md
          - steps.md
          - real-time.md
          - command-line.md
          - conventions.md
      - Getting signals:
          - formats.md
          - loggers.md
          - datasets.md
          - preprocessing.md
          - simulation.md
      - From cycles to findings:
          - review.md
          - parameters.md
          - study.md
          - plots.md
          - cohorts.md
          - daily-life.md
      - Measured:
          - accuracy.md
          - performance.md
  - Published methods:
      - methods/peaks.md
      - methods/varying-period.md
      - methods/foot-switches.md
      - methods/hip-phases.md
      - methods/trajectories.md
  - Notebooks:
      - notebooks/quickstart.md
      - notebooks/trials.md
      - notebooks/visit.md
      - notebooks/methods.md
      - notebooks/parkinsons.md
      - notebooks/cohort.md
      - notebooks/week.md
      - notebooks/live.md
  - Reference:
      - Overview: api.md
  - Development: development.md
