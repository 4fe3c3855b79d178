site_name: sam
site_description: Social accounting matrices and input-output tables, in Python and on the command line
use_directory_urls: false

# The site loads nothing from the network: this theme carries its fonts, and code is coloured when the site is built.
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [assets/manual.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - toc:
      permalink: true
  - pymdownx.highlight:
      noclasses: true
      pygments_style: friendly
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      custom_templates: docs/templates
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            line_length: 100
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/balance.md
      - tutorials/project.md
      - tutorials/plan.md
  - How to:
      - how-to/files.md
      - how-to/roles.md
      - how-to/balancing.md
      - how-to/ras.md
      - how-to/reshaping.md
      - how-to/input-output.md
      - how-to/checking.md
      - how-to/multipliers.md
      - how-to/projection.md
      - how-to/growth.md
      - how-to/growth-parts.md
      - how-to/transition.md
      - how-to/simulation.md
      - how-to/policy.md
      - how-to/results.md
      - how-to/large-tables.md
  - Background:
      - methods.md
      - terms.md
  - Reference:
      - Commands and names: reference.md
      - api/index.md
      - api/files.md
      - api/tables.md
      - api/balancing.md
      - api/multipliers.md
      - api/projection.md
      - api/growth.md
      - api/dynamics.md
  - Project:
      - benchmarks.md
      - contributing.md
