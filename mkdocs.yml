# `make docs` builds the manual into site/. The site loads nothing from the network.
site_name: rasim
site_description: A Monte Carlo resource adequacy simulator
use_directory_urls: false  # Links then also work in pages that are opened from disk.

hooks:
  - docs/site_hooks.py
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  /repository/

# With --strict, each of these warnings fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  icon:
    logo: material/transmission-tower
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
extra_css:
  - site.css

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search:
      separator: '[\s\-,:=\[\]()"`/.]+'  # So that `peak_mw` finds `load.peak_mw`.
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site_hooks.py]
            docstring_style: numpy
            docstring_section_style: list
            # These members of Result and Study serve the package itself, and are not public.
            filters: ["!^_", "!^(extended|write_data|draws|hourly_years|inputs|notes|settings|uses_control)$"]
            heading_level: 3
            members_order: alphabetical
            separate_signature: true
            line_length: 80
            show_bases: false
            show_root_toc_entry: false
            show_source: false

# The hook adds tutorial.md, and the pages under repository/, which lie outside docs/.
nav:
  - Home: index.md
  - Overview and limits: repository/README.md
  - Guides:
      - A first study: first-study.md
      - PJM's reserve margin and ratings: pjm-reserve-margin.md
      - A system outside PJM: outside-pjm.md
      - A study of several areas: multi-area-study.md
      - Coming from PRAS: from-pras.md
      - Tutorial notebook: tutorial.md
  - Modeling:
      - Methods: methods.md
      - Weather: weather.md
      - Real fleets: fleets.md
      - Several areas: areas.md
      - Accreditation: accreditation.md
      - Demand resources: demand-resources.md
      - Smaller errors: precision.md
      - Batches: batches.md
  - Reference:
      - Study keys and tables: reference.md
      - Input files: input-files.md
      - Commands and results: results.md
      - The report: report.md
      - Python reference: api.md
      - Glossary: glossary.md
      - Example studies: repository/scenarios/README.md
      - Example data: repository/inputs/README.md
  - The project:
      - Validation: validation.md
      - Performance: performance.md
      - Benchmarks: repository/benchmarks/README.md
      - Upgrading: upgrading.md
      - Architecture: architecture.md
      - Contributing: repository/CONTRIBUTING.md
